//! Turns a query into concepts, each of which can be matched by any of several terms.

use std::cmp::Reverse;

use foldhash::HashMap;
use rust_stemmers::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;

use crate::words;

const MAX_QUERY_CHARS: usize = 400;
/// How much a synonym counts, compared with the word that the query has.
const SYNONYM_WEIGHT: f64 = 0.7;
const PREFIX_BUCKETS: usize = 32 * 32;

/// A word or a phrase of the query, followed by its synonyms.
pub(crate) type Concept = Vec<WeightedTerm>;

#[derive(PartialEq)]
pub(crate) struct WeightedTerm {
    /// The term's index in the query.
    pub term: usize,
    pub weight: f64,
}

struct SynonymGroup {
    /// The stems of its single English words.
    stems: Vec<String>,
    /// Its Japanese words and its hyphenated English phrases, which are not stemmed.
    phrases: Vec<&'static str>,
}

pub(crate) struct Query {
    /// Stems of English words, and pieces of text in other scripts.
    terms: Vec<String>,
    concepts: Vec<Concept>,
    stemmer: Stemmer,
    /// Caches which term, if any, each word that has been read is a form of.
    term_by_word: HashMap<String, Option<usize>>,
    /// Whether any term falls into each [`prefix_bucket`]. A stem begins as its word does, so most words can be ruled out
    /// without being stemmed.
    has_prefix: [bool; PREFIX_BUCKETS],
}

/// A small hash of a word's first two bytes, which ignores letter case.
fn prefix_bucket(word: &str) -> usize {
    word.bytes()
        .take(2)
        .fold(0, |bucket, letter| bucket * 32 + usize::from(letter % 32))
}

impl Query {
    pub fn new(text: &str) -> Self {
        let text: String = text.nfkc().take(MAX_QUERY_CHARS).collect();
        let mut query = Self {
            terms: Vec::new(),
            concepts: Vec::new(),
            stemmer: Stemmer::create(Algorithm::English),
            term_by_word: HashMap::default(),
            has_prefix: [false; PREFIX_BUCKETS],
        };
        let groups = query.synonym_groups();
        query.add_english_words(&text, &groups);
        let rest = query.add_known_phrases(&text, &groups);
        for bigram in words::bigrams(&rest) {
            query.add_concept(&bigram, []);
        }
        query
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    pub fn concepts(&self) -> &[Concept] {
        &self.concepts
    }

    /// Adds `weight` to a term's frequency for each mention of it in `text`. Returns the number of mentions.
    pub fn count_mentions(&mut self, text: &str, weight: f64, frequencies: &mut [f64]) -> usize {
        let mut mentions = 0;
        for word in words::split(text) {
            if let Some(term) = self.term_of(word) {
                frequencies[term] += weight;
                mentions += 1;
            }
        }
        if !text.is_ascii() {
            for (index, term) in self.terms.iter().enumerate() {
                if !term.is_ascii() && text.contains(term.as_str()) {
                    frequencies[index] += weight;
                    mentions += 1;
                }
            }
        }
        mentions
    }

    /// The index of the term that an English word is a form of.
    fn term_of(&mut self, word: &str) -> Option<usize> {
        if !self.has_prefix[prefix_bucket(word)] {
            return None;
        }
        if let Some(term) = self.term_by_word.get(word) {
            return *term;
        }
        let stem = self.stem(word);
        let term = self.terms.iter().position(|term| *term == stem);
        self.term_by_word.insert(word.to_owned(), term);
        term
    }

    fn stem(&self, word: &str) -> String {
        self.stemmer.stem(&word.to_ascii_lowercase()).into_owned()
    }

    fn synonym_groups(&self) -> Vec<SynonymGroup> {
        let mut groups = Vec::new();
        for synonyms in words::synonym_groups() {
            let (english, phrases): (Vec<&str>, Vec<&str>) =
                synonyms.partition(|word| word.is_ascii() && !word.contains('-'));
            let stems = english.into_iter().map(|word| self.stem(word)).collect();
            groups.push(SynonymGroup { stems, phrases });
        }
        groups
    }

    fn add_english_words(&mut self, text: &str, groups: &[SynonymGroup]) {
        // A word such as `GitHub` is added both whole and in parts, since tools write it both ways.
        let whole_words = text.split(|c: char| !c.is_ascii_alphanumeric());
        for word in whole_words
            .chain(words::split(text))
            .map(str::to_ascii_lowercase)
        {
            if word.len() < 2 || words::is_stop_word(&word) {
                continue;
            }
            let stem = self.stem(&word);
            let mut synonyms = Vec::new();
            for group in groups.iter().filter(|group| group.stems.contains(&stem)) {
                synonyms.extend(group.stems.iter().map(String::as_str));
                synonyms.extend(group.phrases.iter().copied());
            }
            self.add_concept(&stem, synonyms);
        }
    }

    /// Adds the Japanese words and English phrases that the list of synonyms knows. Returns the rest of the text.
    fn add_known_phrases(&mut self, text: &str, groups: &[SynonymGroup]) -> String {
        let mut phrases = Vec::new();
        for group in groups {
            phrases.extend(group.phrases.iter().map(|phrase| (*phrase, group)));
        }
        // The longest come first, so that データベース does not also count as データ.
        phrases.sort_by_key(|(phrase, _)| Reverse(phrase.len()));
        let mut rest = text.to_lowercase();
        let hyphenated = format!("-{}-", rest.replace(|c: char| !c.is_alphanumeric(), "-"));
        for (phrase, group) in phrases {
            let is_present = if phrase.is_ascii() {
                hyphenated.contains(&format!("-{phrase}-"))
            } else {
                rest.contains(phrase)
            };
            if is_present {
                rest = rest.replace(phrase, " ");
                self.add_concept(phrase, group.stems.iter().map(String::as_str));
            }
        }
        rest
    }

    fn add_concept<'a>(&mut self, term: &str, synonyms: impl IntoIterator<Item = &'a str>) {
        let mut concept = vec![WeightedTerm {
            term: self.add_term(term),
            weight: 1.0,
        }];
        for synonym in synonyms {
            concept.push(WeightedTerm {
                term: self.add_term(synonym),
                weight: SYNONYM_WEIGHT,
            });
        }
        if !self.concepts.contains(&concept) {
            self.concepts.push(concept);
        }
    }

    /// Returns the term's index, and adds the term if it is new.
    fn add_term(&mut self, term: &str) -> usize {
        if let Some(index) = self.terms.iter().position(|known| known == term) {
            return index;
        }
        self.has_prefix[prefix_bucket(term)] = true;
        self.terms.push(term.to_owned());
        self.terms.len() - 1
    }
}
