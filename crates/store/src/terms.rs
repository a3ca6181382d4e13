//! The terms that a call is indexed under, and searched by.
//!
//! Text cannot be split into words, because a search finds any part of it and Japanese has no spaces. So a term
//! is an n-gram of one to three characters, or a field with its value. Terms are hashed, which bounds their
//! number and keeps readable text out of the index. They are stored, so changing how they are made needs a
//! migration that empties the index.

use std::ops::RangeInclusive;

pub(crate) const MAX_NGRAM: usize = 3;
const BITS: u32 = 20;
/// More terms would slow a search down, and hardly narrow it.
const MAX_QUERY_TERMS: usize = 24;
/// Every call has this term, for a search that gives no other.
const EVERY_CALL: &str = "all";

#[derive(Default)]
pub(crate) struct Terms(Vec<u32>);

impl Terms {
    /// Adds each n-gram of `text` that has one of these lengths. ASCII letters must be in lower case already.
    pub fn add_text(&mut self, text: &str, lengths: RangeInclusive<usize>) {
        let mut last = [0; MAX_NGRAM];
        for (at, c) in text.chars().enumerate() {
            last.rotate_left(1);
            last[MAX_NGRAM - 1] = c.into();
            for length in lengths
                .clone()
                .filter(|length| (1..=at + 1).contains(length))
            {
                self.add(last.into_iter().skip(MAX_NGRAM - length));
            }
        }
    }

    pub fn add_field(&mut self, field: u32, value: &str) {
        self.add(
            [u32::MAX, field]
                .into_iter()
                .chain(value.chars().map(u32::from)),
        );
    }

    /// FNV-1a, a character at a time, with its high bits folded in.
    fn add(&mut self, parts: impl IntoIterator<Item = u32>) {
        let hash = parts.into_iter().fold(0x811C_9DC5_u32, |hash, part| {
            (hash ^ part).wrapping_mul(0x0100_0193)
        });
        // A long text repeats its terms, so repeats are dropped now and then to bound the memory.
        if self.0.len() >= 2 << BITS {
            self.drop_repeats();
        }
        self.0.push((hash ^ (hash >> BITS)) & ((1 << BITS) - 1));
    }

    fn drop_repeats(&mut self) {
        self.0.sort_unstable();
        self.0.dedup();
    }

    /// The text that FTS5 indexes for a call.
    pub fn into_document(mut self) -> String {
        self.drop_repeats();
        EVERY_CALL
            .chars()
            .chain(self.0.into_iter().flat_map(encode_term))
            .collect()
    }

    /// An FTS5 query for the calls that have all these terms.
    pub fn into_query(mut self) -> String {
        if self.0.is_empty() {
            return EVERY_CALL.to_owned();
        }
        self.drop_repeats();
        self.0
            .into_iter()
            .take(MAX_QUERY_TERMS)
            .flat_map(encode_term)
            .collect()
    }
}

/// Writes a term as a space and four lower-case letters or digits, which is never an FTS5 keyword.
fn encode_term(term: u32) -> [char; 5] {
    let digit = |shift: u32| char::from_digit((term >> shift) & 31, 32).unwrap_or('0');
    [' ', digit(15), digit(10), digit(5), digit(0)]
}
