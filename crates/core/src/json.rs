//! Reads JSON that is not quite valid.

use serde_json::Value;

/// The length of an escape such as `\u00e9`.
const ESCAPE_LENGTH: usize = 6;

/// Reads JSON as JavaScript and Python write it: with half a surrogate pair, a raw control character or `NaN`.
pub fn read_loosely(text: &str) -> serde_json::Result<Value> {
    serde_json::from_str(text).or_else(|_| serde_json::from_str(&repair(text)))
}

/// Replaces a lone surrogate with U+FFFD, escapes control characters, and writes `null` for a number that JSON lacks.
fn repair(text: &str) -> String {
    let mut repaired = String::with_capacity(text.len());
    let mut rest = text;
    let mut in_string = false;
    while let Some(c) = rest.chars().next() {
        let (length, replacement) = match c {
            '\\' if in_string => repair_escape(rest),
            '\0'..' ' if in_string => (1, Some(format!("\\u{:04x}", u32::from(c)))),
            'N' | 'I' | '-' if !in_string => repair_number(rest),
            _ => (c.len_utf8(), None),
        };
        if c == '"' {
            in_string = !in_string;
        }
        let (taken, after) = rest.split_at(length);
        repaired.push_str(replacement.as_deref().unwrap_or(taken));
        rest = after;
    }
    repaired
}

/// Returns the length of the escape at the start of `text`, and its replacement if it needs one.
fn repair_escape(text: &str) -> (usize, Option<String>) {
    let next = || text.get(ESCAPE_LENGTH..).and_then(escaped_unit);
    match escaped_unit(text) {
        Some(0xD800..0xDC00) if matches!(next(), Some(0xDC00..0xE000)) => (2 * ESCAPE_LENGTH, None),
        Some(0xD800..0xE000) => (ESCAPE_LENGTH, Some(char::REPLACEMENT_CHARACTER.to_string())),
        _ => (text.chars().take(2).map(char::len_utf8).sum(), None),
    }
}

/// Returns the UTF-16 code unit of a `\u` escape at the start of `text`.
fn escaped_unit(text: &str) -> Option<u16> {
    u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok()
}

/// Returns how many bytes to take from the start of `text`, and their replacement if they are a number that JSON lacks.
fn repair_number(text: &str) -> (usize, Option<String>) {
    let words = ["NaN", "Infinity", "-Infinity"];
    match words.iter().find(|word| text.starts_with(**word)) {
        Some(word) => (word.len(), Some("null".to_owned())),
        None => (1, None),
    }
}
