//! The terms that a call is indexed under, and searched by.
//!
//! Text cannot be split into words, because a search finds any part of it and Japanese has no spaces. So a term
//! is an n-gram of one to three characters, or a field with its value. Terms are hashed, which bounds their
//! number and keeps readable text out of the index. They are stored, so changing how they are made needs a
//! migration that empties the index.

use crate::any_case::AnyCase;

const MAX_NGRAM: usize = 3;
const BITS: u32 = 20;
/// More terms would slow a search down, and hardly narrow it.
const MAX_QUERY_TERMS: usize = 24;
/// Every call has this term, for a search that gives no other.
const EVERY_CALL: &str = "all";

#[derive(Default)]
pub(crate) struct Terms(Vec<u32>);

impl Terms {
    /// Adds each n-gram of `text`, with its ASCII letters in lower case.
    pub fn add_text(&mut self, text: impl Iterator<Item = char>) {
        let mut last = [0; MAX_NGRAM];
        for (at, c) in text.enumerate() {
            last.rotate_left(1);
            last[MAX_NGRAM - 1] = c.to_ascii_lowercase().into();
            for length in 1..=MAX_NGRAM.min(at + 1) {
                self.add(term(last.into_iter().skip(MAX_NGRAM - length)));
            }
        }
    }

    pub fn add_field(&mut self, field: u32, value: &str) {
        self.add(field_term(field, value));
    }

    fn add(&mut self, term: u32) {
        // A long text repeats its terms, so repeats are dropped now and then to bound the memory.
        if self.0.len() >= 2 << BITS {
            self.drop_repeats();
        }
        self.0.push(term);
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
}

/// An FTS5 query for the calls that have these fields, and each n-gram of `text` in any of its spellings.
pub(crate) fn query(fields: impl Iterator<Item = (u32, String)>, text: &AnyCase) -> String {
    let letters = text.letters();
    let ngrams = letters.windows(letters.len().clamp(1, MAX_NGRAM));
    let mut groups: Vec<Vec<u32>> = ngrams.map(terms_of_ngram).collect();
    groups.extend(fields.map(|(field, value)| vec![field_term(field, &value)]));
    // The order of hashes is as good as random, so the terms that are kept come from all over the text.
    groups.sort_unstable();
    groups.dedup();
    groups.truncate(MAX_QUERY_TERMS);
    if groups.is_empty() {
        return EVERY_CALL.to_owned();
    }
    let any_of = |terms: Vec<u32>| {
        let terms = terms.into_iter().map(encode_term).map(String::from_iter);
        format!("({})", terms.collect::<Vec<_>>().join(" OR"))
    };
    let groups: Vec<String> = groups.into_iter().map(any_of).collect();
    groups.join(" AND ")
}

/// The term of each way to spell an n-gram.
fn terms_of_ngram(letters: &[Vec<char>]) -> Vec<u32> {
    let mut spellings = vec![Vec::new()];
    for letter in letters {
        let mut longer = Vec::new();
        for start in &spellings {
            longer.extend(
                letter
                    .iter()
                    .map(|c| [start.as_slice(), &[u32::from(*c)]].concat()),
            );
        }
        spellings = longer;
    }
    spellings.into_iter().map(term).collect()
}

fn field_term(field: u32, value: &str) -> u32 {
    term(
        [u32::MAX, field]
            .into_iter()
            .chain(value.chars().map(u32::from)),
    )
}

/// FNV-1a, a character at a time, with its high bits folded in.
fn term(parts: impl IntoIterator<Item = u32>) -> u32 {
    let hash = parts.into_iter().fold(0x811C_9DC5_u32, |hash, part| {
        (hash ^ part).wrapping_mul(0x0100_0193)
    });
    (hash ^ (hash >> BITS)) & ((1 << BITS) - 1)
}

/// Writes a term as a space and four lower-case letters or digits, which is never an FTS5 keyword.
fn encode_term(term: u32) -> [char; 5] {
    let digit = |shift: u32| char::from_digit((term >> shift) & 31, 32).unwrap_or('0');
    [' ', digit(15), digit(10), digit(5), digit(0)]
}
