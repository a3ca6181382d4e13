//! The settings of an entry that importing and guarding both carry over, under each name that an app has for them.

use serde_json::Value;

use crate::config::entries::Found;
use crate::server::callback_port;

/// A server would not work without what these stand for.
pub(crate) const UNSUPPORTED_KEYS: [&str; 5] = [
    "envFile",
    "headersHelper",
    "http_headers_helper",
    "authProviderType",
    "socket",
];
pub(crate) const CLIENT_ID: [&str; 4] = [
    "oauth.clientId",
    "oauth.client_id",
    "auth.CLIENT_ID",
    "client_id",
];
pub(crate) const CLIENT_SECRET: [&str; 3] = [
    "oauth.clientSecret",
    "oauth.client_secret",
    "auth.CLIENT_SECRET",
];
pub(crate) const CALLBACK: [&str; 3] = [
    "oauth.redirectUri",
    "oauth.redirect_uri",
    "oauth.callback_url",
];
pub(crate) const CALLBACK_PORT: [&str; 2] = ["oauth.callbackPort", "oauth.callback_port"];

pub(crate) fn first_of<'a>(entry: &'a Value, keys: &[&str]) -> Option<&'a Value> {
    keys.iter()
        .find_map(|key| key.split('.').try_fold(entry, |value, key| value.get(key)))
}

pub(crate) fn says_nothing(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.is_empty(),
        Value::Object(members) => members.is_empty(),
        other => other.is_null() || other == false || other == "",
    }
}

/// An extension of goose's or Zed's, which has no command.
pub(crate) fn is_built_in(entry: &Value) -> bool {
    let is_own_type = ["builtin", "platform", "frontend", "inline_python"]
        .iter()
        .any(|kind| entry["type"] == *kind);
    let is_only_a_switch = entry
        .as_object()
        .is_some_and(|members| members.len() == 1 && members.contains_key("enabled"));
    is_own_type
        || is_only_a_switch
        || (entry.get("command").is_none() && entry.get("settings").is_some())
}

/// The redirect address that is registered for the entry's OAuth client, if Sayso can listen there.
pub(crate) fn callback(found: &Found<'_>) -> Option<String> {
    let at_port = |port: &Value| match found.spelling.list {
        "mcp" => format!("http://127.0.0.1:{port}/mcp/oauth/callback"),
        "mcp_servers" => format!("http://127.0.0.1:{port}/callback"),
        _ => format!("http://localhost:{port}/callback"),
    };
    let written = first_of(found.entry, &CALLBACK)
        .and_then(Value::as_str)
        .map(str::to_owned);
    written
        .or_else(|| first_of(found.entry, &CALLBACK_PORT).map(at_port))
        .filter(|callback| callback_port(callback).is_some())
}

/// How long the app waits for a call. Apps that count in milliseconds take no figure under 1,000, so such a one is in seconds.
pub(crate) fn timeout_seconds(found: &Found<'_>) -> Option<u32> {
    let written =
        first_of(found.entry, &["timeout.execution", found.spelling.timeout])?.as_f64()?;
    let seconds = if found.spelling.timeout_is_in_seconds || written < 1000.0 {
        written
    } else {
        written / 1000.0
    };
    Some(seconds.ceil() as u32).filter(|seconds| *seconds > 0)
}
