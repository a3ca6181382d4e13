//! Secrets that follow their name in a text, as in a `.env` file, JSON, YAML or a long option.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use super::names::{is_password, is_secret_name};
use super::search::{MAX_SECRET_BYTES, Reach};
use crate::MASK;
use crate::words::Words;

/// The end of a name that may be a secret's, and the separator between it and its value.
const ASSIGNMENT: &str =
    r#"(?i-u)(pass(?:word|wd|phrase|code)?|pwd|secret|token|key|credentials?)["']?( ?= ?|: *| +)"#;
/// What follows `password:` in a type declaration.
const TYPES: [&str; 6] = ["string", "str", "text", "bytes", "required", "optional"];
const NO_VALUE: [&str; 6] = ["none", "null", "nil", "undefined", "true", "false"];
/// The shortest token or key. A password may be shorter.
const MIN_TOKEN_BYTES: usize = 6;
/// From this length on, a value that starts with `/` may be Base64 rather than a path.
const MIN_BASE64_BYTES: usize = 20;
const MAX_NAME_BYTES: usize = 64;

static PATTERN: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(ASSIGNMENT).ok());

pub(super) fn prepare() {
    LazyLock::force(&PATTERN);
}

/// The values in `NAME=value`, `"name": "value"`, `Name: value` and `--name value`.
pub(super) fn find(text: &[u8], reach: Reach) -> Vec<Range<usize>> {
    let Some(pattern) = PATTERN.as_ref() else {
        return std::iter::once(0..text.len()).collect();
    };
    let mut places = Vec::new();
    let mut from = 0;
    while let Some((ending, separator)) = pattern
        .find_at(text, from)
        .and_then(|found| pattern.captures_at(text, found.start()))
        .and_then(|groups| groups.get(1).zip(groups.get(2)))
    {
        from = separator.end();
        let before = text.get(..ending.end()).unwrap_or_default();
        let is_of_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_.-".contains(byte);
        let length = before
            .iter()
            .rev()
            .take(MAX_NAME_BYTES)
            .take_while(is_of_name)
            .count();
        let (before, name) = before.split_at(before.len() - length);
        let name = String::from_utf8_lossy(name);
        let is_option = name.starts_with("--") && reach == Reach::Whole;
        if !is_secret_name(&name) || (separator.as_bytes().trim_ascii().is_empty() && !is_option) {
            continue;
        }
        // After `://` or `@` the text is part of a host's name, which an approver has to see.
        if reach == Reach::Inert && (before.ends_with(b"://") || before.ends_with(b"@")) {
            continue;
        }
        let value = AssignedValue::at(text, from);
        let value = if opens_line(before) {
            value.or_rest_of_line(text)
        } else {
            value
        };
        if value.is_secret(text, &name, separator.as_bytes(), reach) {
            from = value.place.end;
            places.push(value.place);
        } else {
            // What was read is not read again, so that the work stays linear.
            from = from.max(value.place.end.saturating_sub(MAX_SECRET_BYTES));
        }
    }
    places
}

/// Whether only indentation, a list's or a diff's mark, or `export` comes between the start of a line and here.
fn opens_line(before: &[u8]) -> bool {
    let before = before.strip_suffix(b"export ").unwrap_or(before);
    let mut back = before
        .iter()
        .rev()
        .take(MAX_NAME_BYTES)
        .skip_while(|byte| b" \t+-".contains(byte));
    back.next().is_none_or(|byte| *byte == b'\n')
}

/// A value, without its quotes.
struct AssignedValue {
    place: Range<usize>,
    quote: Option<u8>,
}

impl AssignedValue {
    /// Reads the value that starts at `start`, quoted or not.
    fn at(text: &[u8], start: usize) -> Self {
        let length = |rest: &[u8], ends: &[u8]| {
            let mut escaped = false;
            rest.iter().position(|byte| {
                let is_end = !escaped && ends.contains(byte);
                escaped = !escaped && *byte == b'\\';
                is_end
            })
        };
        let bare = |start: usize| {
            let rest = text.get(start..).unwrap_or_default();
            start..start + length(rest, b" \t\r\n;&|<>()`'\"").unwrap_or(rest.len())
        };
        let is_assigned = text
            .get(..start)
            .is_some_and(|before| before.ends_with(b"="));
        match text.get(start..) {
            Some([quote @ (b'"' | b'\''), rest @ ..]) => {
                let closed = length(
                    rest.get(..MAX_SECRET_BYTES).unwrap_or(rest),
                    &[*quote, b'\n'],
                );
                let place = match closed.filter(|length| rest.get(*length) == Some(quote)) {
                    // A shell joins `"ab"cd` into one word.
                    Some(length)
                        if is_assigned
                            && rest.get(length + 1).is_some_and(u8::is_ascii_alphanumeric) =>
                    {
                        start..bare(start + length + 2).end
                    }
                    Some(length) => start + 1..start + 1 + length,
                    None => bare(start + 1),
                };
                Self {
                    place,
                    quote: Some(*quote),
                }
            }
            _ => {
                let mut place = bare(start);
                if text
                    .get(place.clone())
                    .is_some_and(|word| word.ends_with(b","))
                {
                    place.end -= 1;
                }
                Self { place, quote: None }
            }
        }
    }

    /// In a `.env` file a value runs to the end of its line, whatever a shell would make of it.
    fn or_rest_of_line(mut self, text: &[u8]) -> Self {
        let rest = text.get(self.place.end..).unwrap_or_default();
        let length = rest
            .iter()
            .take_while(|byte| !byte.is_ascii_whitespace())
            .count();
        let ends_line = is_end_of_line(rest.get(length..).unwrap_or_default());
        if self.quote.is_none()
            && ends_line
            && !matches!(rest.get(..length), Some([b',', ..] | [.., b')' | b';']))
        {
            self.place.end += length;
        }
        self
    }

    /// Whether this is a real secret, rather than a path, a piece of code or a word in a sentence.
    fn is_secret(&self, text: &[u8], name: &str, separator: &[u8], reach: Reach) -> bool {
        let value = text.get(self.place.clone()).unwrap_or_default();
        let after = text.get(self.place.end..).unwrap_or_default();
        let is_password = is_password(&Words::of(name)) && name != "PWD";
        let has_digit = value.iter().any(u8::is_ascii_digit);
        let is_base64 = value.len() >= MIN_BASE64_BYTES
            && has_digit
            && value.iter().any(u8::is_ascii_uppercase)
            && !value.contains(&b'.');
        let is_path = matches!(value, [b'/', ..] | [b'~' | b'.', b'/', ..]) && !is_base64;
        if is_placeholder(value, self.quote != Some(b'\''))
            || (!is_password && (is_path || value.len() < MIN_TOKEN_BYTES))
        {
            return false;
        }
        if self.quote.is_some() {
            return true;
        }
        let is_any = |words: &[&str]| {
            words
                .iter()
                .any(|word| word.as_bytes().eq_ignore_ascii_case(value))
        };
        let is_name = value
            .iter()
            .all(|byte| byte.is_ascii_alphabetic() || b"_.".contains(byte));
        let is_code = is_any(&NO_VALUE)
            || matches!(value, [b'=' | b'{' | b'[', ..])
            || (is_name && after.starts_with(b"("));
        match separator {
            _ if is_code => false,
            b"=" => true,
            _ if separator.trim_ascii().is_empty() => !value.starts_with(b"-"),
            _ if name.to_ascii_lowercase().ends_with("-key") => true,
            // With a space or a colon it is a line of a config file, or else code or prose.
            _ if matches!(after, [b';' | b',' | b')', ..]) => false,
            _ => {
                has_digit
                    || (is_password
                        && reach == Reach::Whole
                        && is_end_of_line(after)
                        && !is_any(&TYPES))
            }
        }
    }
}

/// Whether the line ends here, apart from a comment.
fn is_end_of_line(rest: &[u8]) -> bool {
    matches!(rest, [] | [b'\r' | b'\n', ..] | [b' ', b'#', ..])
}

/// Whether a value is empty, a variable, a template's blank or a mask. `may_expand` is false inside single quotes.
pub(super) fn is_placeholder(value: &[u8], may_expand: bool) -> bool {
    match value {
        [] | [b'{', b'{', ..] => true,
        [b'$', b'A'..=b'Z' | b'_' | b'{' | b'(', ..] => may_expand,
        _ => value.starts_with(MASK.as_bytes()),
    }
}
