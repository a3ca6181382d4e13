//! JSON-RPC ids and envelopes, shared by the connections in this crate and by the proxy.
//!
//! Nothing here rebuilds a message. Members stay as the text that their sender wrote, so a number of any size survives.
//!
//! Release builds optimise this crate for size and the proxy for speed. The functions that the proxy calls for every
//! message are `#[inline]`, so that they are compiled with the proxy's settings.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};

use serde::de::{Deserialize, DeserializeOwned, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Value, json};

/// The error code for a message that is not valid JSON.
pub const PARSE_ERROR: i32 = -32700;
/// The error code for JSON that is not a valid request.
pub const INVALID_REQUEST: i32 = -32600;
/// The error code for a request whose `params` cannot be used.
pub const INVALID_PARAMS: i32 = -32602;
/// The error code for a failure that is not the request's fault.
pub const INTERNAL_ERROR: i32 = -32603;

/// Every whole number with up to this many digits is exact as a 64-bit float.
const MAX_EXACT_DIGITS: usize = 15;

/// The id of a request.
///
/// Two spellings of one JSON value are equal, such as `2` and `2.0`, because a peer may parse an id and write it back in
/// its own way. A number never equals a string; see [`Id::in_other_type`] for peers that confuse the two.
#[derive(Debug, Clone)]
pub struct Id {
    raw: String,
    /// The normal spelling, where that differs from `raw`.
    normalised: Option<String>,
}

impl Id {
    /// Takes the JSON text of an `id` member.
    #[inline]
    pub fn new(raw: &str) -> Self {
        let normalised = if is_whole_number(raw) {
            None
        } else {
            normal_spelling(raw)
        };
        Self {
            raw: raw.to_owned(),
            normalised,
        }
    }

    /// The JSON text of the id, exactly as its sender wrote it.
    #[inline]
    pub fn raw(&self) -> &str {
        &self.raw
    }

    /// The JSON text of the id in its normal spelling, which equal ids share.
    #[inline]
    pub fn key(&self) -> &str {
        self.normalised.as_deref().unwrap_or(&self.raw)
    }

    /// Whether the id is a JSON string.
    #[inline]
    pub fn is_string(&self) -> bool {
        self.raw.starts_with('"')
    }

    pub(crate) fn is_null(&self) -> bool {
        self.raw == "null"
    }

    /// The string `"13"` for the number `13`, and the reverse. Some servers change an id's type when they answer.
    /// Returns `None` for an id that is not a whole number in either form.
    pub fn in_other_type(&self) -> Option<Self> {
        let digits = self.digits()?;
        Some(if self.is_string() {
            Self::new(digits)
        } else {
            Self::new(&format!("\"{digits}\""))
        })
    }

    /// The whole number that the id holds, whether or not it is in quotes.
    pub(crate) fn as_number(&self) -> Option<u64> {
        self.digits()?.parse().ok()
    }

    /// Whether a response with this id can be the answer to `request`, where no other request is in question.
    pub(crate) fn answers(&self, request: &Self) -> bool {
        self == request || self.in_other_type().as_ref() == Some(request)
    }

    fn digits(&self) -> Option<&str> {
        let key = self.key();
        let unquoted = key.strip_prefix('"').and_then(|key| key.strip_suffix('"'));
        let text = unquoted.unwrap_or(key);
        is_whole_number(text.strip_prefix('-').unwrap_or(text)).then_some(text)
    }

    /// The line that answers this request with a result.
    pub fn result(&self, result: &Value) -> String {
        format!(r#"{{"jsonrpc":"2.0","id":{},"result":{result}}}"#, self.raw)
    }

    /// The line that answers this request with an error. The message is marked as Sayso's, so that nobody takes it for
    /// the server's.
    pub fn error(&self, code: i32, message: &str) -> String {
        let error = json!({"code": code, "message": format!("[sayso] {message}")});
        format!(r#"{{"jsonrpc":"2.0","id":{},"error":{error}}}"#, self.raw)
    }
}

/// Whether `text` is a short, unsigned whole number in its normal spelling. Nearly every id is.
#[inline]
fn is_whole_number(text: &str) -> bool {
    let has_leading_zero = text.len() > 1 && text.starts_with('0');
    (1..=MAX_EXACT_DIGITS).contains(&text.len())
        && !has_leading_zero
        && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[inline]
fn normal_spelling(raw: &str) -> Option<String> {
    if raw.starts_with('"') && !raw.contains('\\') {
        return None;
    }
    match serde_json::from_str(raw).ok()? {
        // JavaScript reads every number as a float, so ids that round to the same float cannot be told apart.
        Value::Number(number) => Some(number.as_f64()?.to_string()),
        other => Some(other.to_string()),
    }
}

impl PartialEq for Id {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Id {}

impl Hash for Id {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// The members of a JSON object, in order and with any duplicates. Their values are left as JSON text.
#[derive(Default)]
pub struct Members<'a>(Vec<(Key<'a>, &'a RawValue)>);

#[derive(serde::Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Members<'a> {
    /// Returns `None` unless `json` is exactly one object.
    #[inline]
    pub fn read(json: &'a str) -> Option<Self> {
        serde_json::from_str(json).ok()
    }

    /// Reads the start of an object that is cut short or malformed. The member in which reading fails counts as null.
    fn leading(json: &'a str) -> Self {
        let mut members = Self::default();
        let _ = serde_json::Deserializer::from_str(json).deserialize_map(Collector(&mut members));
        members
    }

    /// Each member's name and the text of its value.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&str, &'a str)> {
        self.0.iter().map(|(name, value)| (&*name.0, value.get()))
    }

    /// The text of a member's value. If the name occurs twice the last one counts, as it does in most parsers.
    #[inline]
    pub fn raw(&self, key: &str) -> Option<&'a str> {
        self.0
            .iter()
            .rfind(|(name, _)| name.0 == key)
            .map(|(_, value)| value.get())
    }

    /// A member's value, or `None` if it is missing or has another type.
    #[inline]
    pub fn parsed<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_str(self.raw(key)?).ok()
    }
}

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut members = Members(Vec::with_capacity(4));
        deserializer.deserialize_map(Collector(&mut members))?;
        Ok(members)
    }
}

/// Adds members as it reads them, so that those before an error are kept.
struct Collector<'m, 'de>(&'m mut Members<'de>);

impl<'de> Visitor<'de> for Collector<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        let Members(members) = self.0;
        while let Some(key) = access.next_key()? {
            let value = access.next_value();
            members.push((key, *value.as_ref().unwrap_or(&RawValue::NULL)));
            value?;
        }
        Ok(())
    }
}

/// The outer members of one message, read as most parsers would read them. A member that is null counts as absent,
/// except for the id.
#[non_exhaustive]
pub struct Envelope<'a> {
    /// Absent in a notification.
    pub id: Option<Id>,
    /// Absent in a response.
    pub method: Option<String>,
    /// The JSON text of a request's or a notification's parameters.
    pub params: Option<&'a str>,
    /// The JSON text of a successful response's result.
    pub result: Option<&'a str>,
    /// The JSON text of a failed response's error.
    pub error: Option<&'a str>,
}

impl<'a> Envelope<'a> {
    /// Returns `None` unless `message` is exactly one JSON object.
    #[inline]
    pub fn read(message: &'a str) -> Option<Self> {
        let members = Members::read(message)?;
        let not_null = |key: &str| members.raw(key).filter(|raw| *raw != "null");
        Some(Self {
            id: members.raw("id").map(Id::new),
            method: members.parsed("method"),
            params: not_null("params"),
            result: not_null("result"),
            error: not_null("error"),
        })
    }
}

/// The text of each message in `line`, or `None` if the line is not a batch.
#[inline]
pub fn batch(line: &str) -> Option<Vec<&str>> {
    if !line.starts_with('[') {
        return None;
    }
    let messages: Vec<&RawValue> = serde_json::from_str(line).ok()?;
    Some(messages.into_iter().map(RawValue::get).collect())
}

/// The start and the end of a line that is too long or too malformed to parse. They usually still show its id, so that
/// the request can get an error instead of waiting for ever.
pub struct LineEnds {
    head: String,
    tail: String,
}

impl LineEnds {
    /// How much of each end is kept.
    pub const BYTES: usize = 512;

    /// Takes both ends of `line`.
    pub fn of(line: &[u8]) -> Self {
        let text = |part: Option<&[u8]>| String::from_utf8_lossy(part.unwrap_or_default()).into();
        Self {
            head: text(line.chunks(Self::BYTES).next()),
            tail: text(line.rchunks(Self::BYTES).next()),
        }
    }

    /// Replaces the end with that of `rest`, for a line that is read in pieces.
    pub fn ending_with(self, rest: &[u8]) -> Self {
        Self {
            head: self.head,
            tail: Self::of(rest).tail,
        }
    }

    /// The line's id, if its start shows that it is a request.
    pub fn request_id(&self) -> Option<Id> {
        self.id_beside(&["method"])
    }

    /// The line's id, if its start shows that it is a response.
    pub fn response_id(&self) -> Option<Id> {
        self.id_beside(&["result", "error"])
    }

    /// Whether the line is more likely a message than a log entry that happens to have an `id` and an `error`.
    pub(crate) fn looks_like_a_message(&self) -> bool {
        self.head.contains("jsonrpc") || self.trailing_id().is_some()
    }

    fn id_beside(&self, keys: &[&str]) -> Option<Id> {
        let leading = Members::leading(self.head.trim_start_matches(['\u{FEFF}', '[', ' ']));
        if keys.iter().all(|key| leading.raw(key).is_none()) {
            return None;
        }
        match leading.raw("id") {
            None | Some("null") => self.trailing_id(),
            Some(id) => Some(Id::new(id)),
        }
    }

    /// The id among the members that close the outermost object.
    fn trailing_id(&self) -> Option<Id> {
        let last_members = self.tail.get(self.tail.rfind("\"id\"")?..)?;
        let object = format!("{{{last_members}");
        Members::read(&object)?.raw("id").map(Id::new)
    }
}
