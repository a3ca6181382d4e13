//! The settings that all the finders share while one value is masked.

use std::cell::Cell;
use std::ops::Range;

/// How much text the shell and SQL parsers are given for one value, however large it is.
const MAX_PARSED_BYTES: usize = 1 << 20;
/// Starting a parser costs about as much as reading this many bytes.
const MIN_PARSE_COST: usize = 128;
/// The longest quoted secret. This much is also masked where the budget leaves a secret's end unknown.
pub(super) const MAX_SECRET_BYTES: usize = 512;

/// How far a mask may reach.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// Over the whole secret.
    Whole,
    /// Only over characters that mean nothing to a shell, a path or a URL, so that it cannot hide
    /// what a call does from the person who approves it.
    Inert,
}

/// One search for the secrets in a text, or in all the texts of a JSON value.
pub(super) struct Search {
    pub reach: Reach,
    parse_budget: Cell<usize>,
}

impl Search {
    pub fn new(reach: Reach) -> Self {
        Self {
            reach,
            parse_budget: Cell::new(MAX_PARSED_BYTES),
        }
    }

    /// Counts `bytes` against the budget for parsing. Returns false once that is used up.
    pub fn take_budget(&self, bytes: usize) -> bool {
        let left = self.parse_budget.get();
        self.parse_budget
            .set(left.saturating_sub(bytes.max(MIN_PARSE_COST)));
        left > 0
    }
}

/// Adds all that a secret at `start` could take up, for a text of `length` bytes that is not parsed.
pub(super) fn add_unparsed(places: &mut Vec<Range<usize>>, start: usize, length: usize) {
    let end = length.min(start + MAX_SECRET_BYTES);
    match places.last_mut() {
        Some(last) if (last.start..=last.end).contains(&start) => last.end = last.end.max(end),
        _ => places.push(start..end),
    }
}

/// The bytes as text for a parser. Each byte that is not UTF-8 becomes `?`, so positions stay the same.
pub(super) fn as_text(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}
