//! Decodes users' files and pasted text, and makes text safe to show in a terminal.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Reads a file that a person brought: UTF-8 or UTF-16, with or without a byte-order mark.
/// Other encodings are not guessed at; the error is the line, from 1, of the first bad byte.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, u32> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, broken) = encoding.decode_without_bom_handling(&bytes[mark..]);
    match text.find(|c| c == '\0' || (broken && c == char::REPLACEMENT_CHARACTER)) {
        Some(at) => Err(u32::try_from(text[..at].matches('\n').count() + 1).unwrap_or(u32::MAX)),
        None => Ok(text),
    }
}

/// What a text that was copied from a page or a chat was meant to be: the inside of its first fenced
/// block, with plain spaces where its layout has no-break or wide ones. Every line keeps its number.
pub fn as_pasted(text: &str) -> String {
    let is_fence = |line: &str| line.trim_start().starts_with("```");
    let is_fenced = text.lines().any(is_fence);
    let mut fences = 0;
    let lines = text.split('\n').map(|line| {
        fences += usize::from(is_fence(line));
        if is_fenced && (fences != 1 || is_fence(line)) {
            String::new()
        } else {
            with_plain_spaces(line)
        }
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Spaces inside quotes, and between the words of a value, stay as they are.
fn with_plain_spaces(line: &str) -> String {
    let is_odd = |c: char| c.is_whitespace() && !c.is_ascii();
    let mut plain = String::new();
    let mut quote = None;
    // The start of a line counts as following a mark.
    let mut last = ':';
    for (at, c) in line.char_indices() {
        let is_after_mark = ":-,=[{".contains(last);
        let is_before_mark = || {
            line[at..]
                .chars()
                .take(8)
                .find(|next| !next.is_whitespace())
                .is_none_or(|next| "=:]}#".contains(next))
        };
        let is_layout = quote.is_none() && is_odd(c) && (is_after_mark || is_before_mark());
        plain.push(if is_layout { ' ' } else { c });
        quote = match quote {
            None if is_after_mark && matches!(c, '"' | '\'') => Some(c),
            Some(open) if c == open && last != '\\' => None,
            other => other,
        };
        if !c.is_whitespace() {
            last = c;
        }
    }
    plain
}

/// The known word that `found` is most likely a misspelling of.
pub fn did_you_mean<'a>(found: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if found.len() > 200 {
        return None;
    }
    let found = found.to_lowercase();
    known
        .into_iter()
        .map(|word| (strsim::jaro_winkler(&found, &word.to_lowercase()), word))
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, word)| word)
}

/// Spells out control, zero-width and direction-changing characters, so that a terminal shows
/// the text and does not obey it. Line feeds and tabs stay.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    let shown = |c: char| {
        if is_hidden(c) {
            format!("<U+{:04X}>", u32::from(c))
        } else {
            c.to_string()
        }
    };
    Cow::Owned(text.chars().map(shown).collect())
}

/// Whether [`visible`] spells this character out.
pub fn is_hidden(c: char) -> bool {
    (c.is_control() && !matches!(c, '\n' | '\t'))
        || matches!(c,
            '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{115F}' | '\u{1160}' | '\u{180E}' | '\u{200B}'..='\u{200F}'
            | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{206F}' | '\u{3164}' | '\u{FEFF}' | '\u{FFA0}'
            | '\u{FFF9}'..='\u{FFFB}' | '\u{E0000}'..='\u{E0FFF}')
}
