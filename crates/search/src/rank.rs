//! Scores each tool against a query.

use std::collections::HashMap;

use crate::query::{Concept, Query};
use crate::words;

/// The parts of a tool that a search reads.
#[derive(Debug, Clone, Copy)]
pub struct Entry<'a> {
    /// The name of the server that has the tool.
    pub server: &'a str,
    /// The tool's name, which counts most.
    pub name: &'a str,
    /// The tool's description. Only its first 800 bytes are read.
    pub description: &'a str,
    /// The names of its arguments, and the values that they can take.
    pub arguments: &'a str,
}

const NAME_WEIGHT: f64 = 3.5;
const SERVER_WEIGHT: f64 = 3.0;
/// A description's lead says what the tool does. The rest goes on to details and other tools, so it counts less.
const LEAD_WEIGHT: f64 = 1.2;
const REST_WEIGHT: f64 = 0.4;
const ARGUMENT_WEIGHT: f64 = 0.4;
const LEAD_BYTES: usize = 160;
const MAX_DESCRIPTION_BYTES: usize = 800;
const MAX_ARGUMENT_BYTES: usize = 320;
/// BM25's `k1`, which sets how quickly further mentions stop counting.
const SATURATION: f64 = 1.6;
/// A tool's score grows by up to this share as the query covers more of the words in its name.
const NAME_COVERAGE_BONUS: f64 = 0.5;
/// A tool's score grows by this share if the query names its server.
const SERVER_BONUS: f64 = 0.4;

/// How one tool matches the query's terms.
struct Matches {
    /// For each term, its mentions in the tool, weighted by the field that they are in.
    frequencies: Vec<f64>,
    /// The share of the words in the tool's name that the query has.
    name_coverage: f64,
}

struct Ranked {
    index: usize,
    /// Whether the query has the tool's exact name, which puts it before all others.
    is_named: bool,
    score: f64,
}

/// Returns the indexes in `entries` of up to `most` tools, best first. A tool that shares nothing with the query is left
/// out.
pub fn rank(entries: &[Entry<'_>], query: &str, most: usize) -> Vec<usize> {
    let text = query.trim();
    let mut query = Query::new(text);
    let matches: Vec<Matches> = entries
        .iter()
        .map(|entry| Matches::of(entry, &mut query))
        .collect();
    let scorer = Scorer::new(&query, &matches);
    let mut server_factors = HashMap::new();
    let mut ranked = Vec::new();
    for (index, (entry, matches)) in entries.iter().zip(&matches).enumerate() {
        let factor = *server_factors
            .entry(entry.server)
            .or_insert_with(|| server_factor(text, entry.server));
        let score = scorer.score(matches) * factor;
        let is_named = names_tool(text, entry.name);
        if is_named || score > 0.0 {
            ranked.push(Ranked {
                index,
                is_named,
                score,
            });
        }
    }
    ranked.sort_by(|a, b| {
        b.is_named
            .cmp(&a.is_named)
            .then(b.score.total_cmp(&a.score))
    });
    ranked.iter().take(most).map(|tool| tool.index).collect()
}

impl Matches {
    fn of(entry: &Entry<'_>, query: &mut Query) -> Self {
        let (lead, rest) = split_lead(truncate(entry.description, MAX_DESCRIPTION_BYTES));
        let mut frequencies = vec![0.0; query.term_count()];
        let matched_words = query.count_mentions(entry.name, NAME_WEIGHT, &mut frequencies);
        for (field, weight) in [
            (entry.server, SERVER_WEIGHT),
            (lead, LEAD_WEIGHT),
            (rest, REST_WEIGHT),
            (
                truncate(entry.arguments, MAX_ARGUMENT_BYTES),
                ARGUMENT_WEIGHT,
            ),
        ] {
            query.count_mentions(field, weight, &mut frequencies);
        }
        let name_words = words::split(entry.name).count().max(matched_words).max(1);
        Self {
            frequencies,
            name_coverage: matched_words as f64 / name_words as f64,
        }
    }
}

/// BM25's inverse document frequencies (IDF) for one query, by which a rare word counts more than a common one.
struct Scorer<'a> {
    concepts: &'a [Concept],
    term_idfs: Vec<f64>,
    concept_idfs: Vec<f64>,
}

impl<'a> Scorer<'a> {
    fn new(query: &'a Query, tools: &[Matches]) -> Self {
        let term_idf = |term: usize| idf(tools, |tool| tool.frequencies[term] > 0.0);
        let concept_idf = |concept: &Concept| {
            idf(tools, |tool| {
                concept
                    .iter()
                    .any(|synonym| tool.frequencies[synonym.term] >= LEAD_WEIGHT)
            })
        };
        Self {
            concepts: query.concepts(),
            term_idfs: (0..query.term_count()).map(term_idf).collect(),
            concept_idfs: query.concepts().iter().map(concept_idf).collect(),
        }
    }

    /// Each concept of the query counts once, through whichever of its terms matches best.
    fn score(&self, tool: &Matches) -> f64 {
        let mut total = 0.0;
        for (concept, concept_idf) in self.concepts.iter().zip(&self.concept_idfs) {
            let mut best: f64 = 0.0;
            for synonym in concept {
                // A rare synonym of a common word should not count as rare, so the two frequencies are averaged.
                let idf = f64::midpoint(self.term_idfs[synonym.term], *concept_idf);
                let frequency = tool.frequencies[synonym.term];
                best = best.max(synonym.weight * idf * frequency / (frequency + SATURATION));
            }
            total += best;
        }
        total * (1.0 + NAME_COVERAGE_BONUS * tool.name_coverage)
    }
}

fn idf(tools: &[Matches], is_match: impl Fn(&Matches) -> bool) -> f64 {
    let count = tools.iter().filter(|tool| is_match(tool)).count() as f64;
    (1.0 + (tools.len() as f64 - count + 0.5) / (count + 0.5)).ln()
}

/// Whether the query is the tool's name, or has a name such as `list_issues` that is no ordinary word.
fn names_tool(query: &str, name: &str) -> bool {
    name.eq_ignore_ascii_case(query)
        || (name.contains(['_', '-']) && query.split([' ', ',']).any(|word| word == name))
}

/// A server counts as named if the query has the first word of its name.
fn server_factor(query: &str, server: &str) -> f64 {
    let is_in_query = |word: &str| {
        let mut query_words = query.split(|c: char| !c.is_ascii_alphanumeric());
        query_words.any(|query_word| query_word.eq_ignore_ascii_case(word))
    };
    if words::split(server).next().is_some_and(is_in_query) {
        1.0 + SERVER_BONUS
    } else {
        1.0
    }
}

fn truncate(text: &str, max_bytes: usize) -> &str {
    &text[..text.floor_char_boundary(max_bytes)]
}

/// Splits a description into its lead and the rest, between words if possible.
fn split_lead(description: &str) -> (&str, &str) {
    let lead = truncate(description, LEAD_BYTES);
    if lead.len() == description.len() {
        return (description, "");
    }
    description.split_at(lead.rfind(' ').unwrap_or(lead.len()))
}
