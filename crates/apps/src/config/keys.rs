//! The settings that both importing and guarding carry over, under every name that an app has for them.
//!
//! A key with dots in it is a path through nested objects.

use serde_json::Value;

/// The keys that hold a remote server's address.
pub(crate) const URL: [&str; 4] = ["httpUrl", "url", "serverUrl", "uri"];
/// Sayso cannot do what these keys ask for, and the server would not work without it.
pub(crate) const UNSUPPORTED: [&str; 5] = [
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

pub(crate) fn get<'a>(entry: &'a Value, key: &str) -> Option<&'a Value> {
    key.split('.')
        .try_fold(entry, |value, part| value.get(part))
}

/// Returns the value of the first of `keys` that the entry has.
pub(crate) fn first_of<'a>(entry: &'a Value, keys: &[&str]) -> Option<&'a Value> {
    keys.iter().find_map(|key| get(entry, key))
}

/// Returns the members of an object. Any other value has none.
pub(crate) fn members(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

/// Returns the items of an array. Any other value has none.
pub(crate) fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// Returns a string without its quotes, and any other value as JSON.
pub(crate) fn to_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Returns whether a value means the same as leaving its key out.
pub(crate) fn is_blank(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.is_empty(),
        Value::Object(members) => members.is_empty(),
        other => other.is_null() || other == false || other == "",
    }
}
