//! Statements that more than one module runs, some of them on both of the database's drivers.

pub(crate) const POLICY_REVISION: &str = "SELECT coalesce(max(revision), 0) FROM policies";

/// The start and the `seq` of each call of server `?1` and tool `?2` that started after `?3`. `?4` lists the id and
/// the start of each that is in a journal, which has no `seq` yet. The tour's calls never count against the user's limits.
pub(crate) const RUNS: &str = "
    SELECT started_at, seq FROM calls WHERE server = ?1 AND tool = ?2 AND started_at > ?3 AND client != 'tour'
    UNION ALL
    SELECT value ->> 1, NULL FROM json_each(?4)
    WHERE value ->> 1 > ?3 AND NOT EXISTS (SELECT 1 FROM calls WHERE calls.id = value ->> 0)";

/// Counts a use of remembered approval `?2` at time `?1`, unless it has run out or was revoked.
pub(crate) const USE_REMEMBERED: &str = "
    UPDATE remembered SET uses = uses + 1, last_used_at = ?1
    WHERE id = ?2 AND coalesce(expires_at > ?1, 1) AND coalesce(uses < most_uses, 1)";

/// The fields of a call that are kept in other tables.
macro_rules! joined_columns {
    () => {
        "(SELECT title FROM chats WHERE chats.id = chat_id) AS chat_title,
         (SELECT value ->> '$' FROM records WHERE collection = 'call-runs' AND name = calls.id) AS run_id"
    };
}
pub(crate) use joined_columns;

macro_rules! select_calls {
    ($rest:literal) => {
        concat!(
            "SELECT calls.*, ",
            $crate::sql::joined_columns!(),
            " FROM calls ",
            $rest
        )
    };
}
pub(crate) use select_calls;

pub(crate) const CALL: &str = select_calls!("WHERE id = ?");
pub(crate) const REPLY_CALLS: &str =
    select_calls!("WHERE chat_id = ? AND message_id BETWEEN ? AND ? ORDER BY message_id, seq");
pub(crate) const WAITING_CALLS: &str =
    select_calls!("WHERE NOT chained AND finished_at IS NULL AND status = 'pending' ORDER BY seq");
