//! Finds text whatever its letter case, in every script.
//!
//! SQLite's `lower` changes only ASCII letters, and the search index was built with it. So the stored text stays as it
//! is, and a query lists the other spellings of each of its letters.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// Turkish pairs these differently from other languages, so a search takes them for one letter.
const LETTERS_I: [char; 3] = ['i', 'İ', 'ı'];
/// SQLite refuses a pattern of more than 50,000 bytes. The end of a longer text is not compared.
const MAX_CHARS: usize = 3000;

/// A text to find. It holds each of its characters in all the spellings that `lower` can leave.
pub(crate) struct AnyCase(Vec<Vec<char>>);

impl AnyCase {
    pub fn new(text: &str) -> Self {
        // A pattern would end at a NUL.
        let letters = text.chars().filter(|c| *c != '\0').take(MAX_CHARS);
        Self(letters.map(spellings).collect())
    }

    pub fn letters(&self) -> &[Vec<char>] {
        &self.0
    }

    /// A `GLOB` pattern for a text that has been through `lower` and contains this one.
    pub fn pattern(&self) -> String {
        let mut pattern = String::from("*");
        for letter in &self.0 {
            match letter.as_slice() {
                [only] if !matches!(only, '*' | '?' | '[') => pattern.push(*only),
                all => pattern.extend(['['].iter().chain(all).chain(&[']'])),
            }
        }
        pattern + "*"
    }

    /// The number of characters before its first occurrence in `text`.
    pub fn position_in(&self, text: &str) -> Option<usize> {
        let text: Vec<char> = text.to_ascii_lowercase().chars().collect();
        text.windows(self.0.len().max(1)).position(|part| {
            let mut pairs = self.0.iter().zip(part);
            pairs.all(|(letter, found)| letter.contains(found))
        })
    }
}

fn spellings(letter: char) -> Vec<char> {
    if LETTERS_I.contains(&letter.to_ascii_lowercase()) {
        return LETTERS_I.to_vec();
    }
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
    class.case_fold_simple();
    let all = class.iter().flat_map(|range| range.start()..=range.end());
    all.filter(|other| !other.is_ascii_uppercase()).collect()
}
