//! Reads JSON that is not quite valid.

use std::borrow::Cow;

use serde_json::Value;

/// Reads JSON as JavaScript and Python write it: with half a surrogate pair, a raw control character or `NaN`.
pub fn read_loosely(text: &str) -> serde_json::Result<Value> {
    serde_json::from_str(text).or_else(|_| serde_json::from_str(&mended(text)))
}

fn mended(text: &str) -> String {
    let surrogate = |text: &str| {
        let unit = u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok()?;
        (0xD800..0xE000).contains(&unit).then_some(unit < 0xDC00)
    };
    let (mut out, mut rest, mut is_in_text) = (String::with_capacity(text.len()), text, false);
    while let Some(c) = rest.chars().next() {
        let word = || {
            ["NaN", "Infinity", "-Infinity"]
                .into_iter()
                .find(|word| rest.starts_with(word))
        };
        let (length, replacement): (usize, Option<Cow<'_, str>>) = match (is_in_text, c) {
            (true, '\\') => match surrogate(rest) {
                Some(true) if rest.get(6..).and_then(surrogate) == Some(false) => (12, None),
                Some(_) => (6, Some("\u{FFFD}".into())),
                None => (rest.chars().take(2).map(char::len_utf8).sum(), None),
            },
            (true, '\0'..' ') => (1, Some(format!("\\u{:04x}", u32::from(c)).into())),
            (false, 'N' | 'I' | '-') => {
                word().map_or((1, None), |word| (word.len(), Some("null".into())))
            }
            _ => (c.len_utf8(), None),
        };
        is_in_text ^= c == '"';
        let (taken, after) = rest.split_at(length);
        out.push_str(replacement.as_deref().unwrap_or(taken));
        rest = after;
    }
    out
}
