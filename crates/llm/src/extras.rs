//! What the user adds to a provider's requests: headers, and fields of the body.

use std::collections::BTreeMap;

use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use sayso_core::Secret;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value};
use ts_rs::TS;

use crate::error::Error;

/// These headers frame the request, so the user cannot set them.
const RESERVED_HEADERS: [&str; 4] = [
    "host",
    "content-length",
    "content-type",
    "transfer-encoding",
];
/// These fields carry the conversation or decide how the reply is sent, so the user cannot set them.
const RESERVED_FIELDS: [&str; 6] = ["model", "messages", "input", "contents", "tools", "stream"];
/// A shorter part of a header's value is taken for an ordinary word, such as `Bearer`.
const MIN_SECRET_PART_BYTES: usize = 8;

/// Extra HTTP headers for a provider, by name.
///
/// The values are secrets, so each is serialised as null. When settings are read back, a null means that the stored
/// value is kept.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, TS)]
pub struct Headers(pub BTreeMap<String, Option<Secret>>);

impl Serialize for Headers {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.keys().map(|name| (name, ())))
    }
}

impl Headers {
    /// The texts to mask in a provider's errors: each value, and its longer parts, such as the token in a cookie.
    pub(crate) fn secrets(&self) -> Vec<&str> {
        let mut secrets = Vec::new();
        for value in self.0.values().flatten() {
            let value = value.expose().trim();
            let parts = value.split([' ', ';', ',', '=', ':', '"']);
            secrets.push(value);
            secrets.extend(parts.filter(|part| part.len() >= MIN_SECRET_PART_BYTES));
        }
        secrets
    }

    pub(crate) fn to_header_map(&self) -> Result<HeaderMap, Error> {
        let mut headers = HeaderMap::new();
        for (name, value) in &self.0 {
            let Some((name, value)) = parse_header(name, value.as_ref()) else {
                // If the user typed `NAME=VALUE` by mistake, the name holds the secret after its `=`.
                let name = name.chars().take_while(|c| *c != '=').collect();
                return Err(Error::BadHeader { name });
            };
            headers.insert(name, value);
        }
        Ok(headers)
    }
}

fn parse_header(name: &str, value: Option<&Secret>) -> Option<(HeaderName, HeaderValue)> {
    let name = HeaderName::try_from(name).ok()?;
    if RESERVED_HEADERS.contains(&name.as_str()) {
        return None;
    }
    let mut value = HeaderValue::from_str(value?.expose().trim()).ok()?;
    value.set_sensitive(true);
    Some((name, value))
}

pub(crate) fn check_fields(fields: &Map<String, Value>) -> Result<(), Error> {
    for name in RESERVED_FIELDS {
        if fields.contains_key(name) {
            return Err(Error::OwnField {
                name: name.to_owned(),
            });
        }
    }
    Ok(())
}

/// Applies `fields` to `body` like a JSON merge patch: objects are merged, and a null removes a field.
pub(crate) fn merge(body: &mut Map<String, Value>, fields: &Map<String, Value>) {
    for (name, value) in fields {
        match (body.get_mut(name), value) {
            (_, Value::Null) => {
                body.shift_remove(name);
            }
            (Some(Value::Object(inner)), Value::Object(fields)) => merge(inner, fields),
            _ => {
                body.insert(name.clone(), value.clone());
            }
        }
    }
}
