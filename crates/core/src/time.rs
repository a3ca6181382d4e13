//! Times, and ids that sort by time.

/// Returns the current time in milliseconds since 1970.
pub fn now() -> i64 {
    chrono::Utc::now().timestamp_millis()
}

/// Formats a time from [`now`] as RFC 3339, in UTC.
pub fn rfc3339(millis: i64) -> String {
    chrono::DateTime::from_timestamp_millis(millis)
        .unwrap_or_default()
        .to_rfc3339_opts(chrono::SecondsFormat::Millis, true)
}

/// Formats a time from [`now`] as a date in the user's time zone, such as `Monday, 2026-01-05`.
pub fn local_date(millis: i64) -> String {
    let time = chrono::DateTime::from_timestamp_millis(millis).unwrap_or_default();
    time.with_timezone(&chrono::Local)
        .format("%A, %Y-%m-%d")
        .to_string()
}

/// Names the user's time zone, with the offset that it has at a time from [`now`], such as `Asia/Tokyo (UTC+09:00)`.
pub fn local_zone(millis: i64) -> String {
    let time = chrono::DateTime::from_timestamp_millis(millis).unwrap_or_default();
    let offset = time.with_timezone(&chrono::Local).format("UTC%:z");
    // `TZ` overrides the system's zone on Unix. It may also hold a file's path, or a rule such as `JST-9`.
    let name = match std::env::var("TZ") {
        Ok(chosen) if cfg!(unix) => {
            let name = chosen.rsplit("zoneinfo/").next().unwrap_or_default();
            let name = name.trim_start_matches(':');
            let is_name = name.contains('/') && !name.starts_with('/') && !name.contains(',');
            is_name.then(|| name.to_owned())
        }
        _ => iana_time_zone::get_timezone().ok(),
    };
    name.map_or_else(|| offset.to_string(), |name| format!("{name} ({offset})"))
}

/// Returns a new id for a chat or a call. It is a version 7 UUID, so later ids sort after earlier ones.
pub fn new_id() -> String {
    uuid::Uuid::now_v7().to_string()
}
