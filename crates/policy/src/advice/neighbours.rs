//! Finds the earlier rules that a rule is worth comparing with, so that warnings take time in proportion to the policy.
//!
//! Each rule is filed under one thing that it requires, such as a tool's name, a folder or the start of a command. Two
//! rules that require the same sort of thing can share a call only if one's text starts with the other's.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

/// Up to this many rules, each is compared with all the earlier ones.
const ALL_UP_TO: usize = 256;
/// Past that, a rule is compared with at most this many rules of each sort, and with at most this many sorts.
const MAX_OF_A_SORT: usize = 128;
const MAX_SORTS: usize = 16;

/// One thing that a rule requires: a value that starts with any of `texts`.
pub(super) struct Mark<'a> {
    /// The key that is tested, and how its texts are to be read.
    pub sort: (&'a str, &'static str),
    pub texts: Vec<String>,
}

#[derive(Default)]
struct Shelf {
    positions: Vec<usize>,
    by_text: BTreeMap<String, Vec<usize>>,
}

impl Shelf {
    /// The rules with a text that starts `text`, and then those with one that starts with it.
    fn related<'a>(&'a self, text: &'a str) -> impl Iterator<Item = usize> {
        let ends = text.char_indices().map(|(at, _)| at).chain([text.len()]);
        let shorter = ends.filter_map(|end| self.by_text.get(&text[..end]));
        let after = self.by_text.range::<str, _>((Excluded(text), Unbounded));
        let longer = after.map_while(move |(own, rules)| own.starts_with(text).then_some(rules));
        shorter.chain(longer).flatten().copied()
    }
}

/// The positions of rules, by what they require.
#[derive(Default)]
pub(super) struct Neighbours<'a> {
    positions: Vec<usize>,
    /// The rules that have no mark, and so may match any call.
    unmarked: Vec<usize>,
    shelves: BTreeMap<(&'a str, &'static str), Shelf>,
}

impl<'a> Neighbours<'a> {
    /// Files a rule under the mark that the fewest others have. Of equals, that is the last.
    pub fn insert(&mut self, position: usize, marks: &[Mark<'a>]) {
        self.positions.push(position);
        let crowd = |mark: &&Mark<'a>| -> usize {
            let shelf = self.shelves.get(&mark.sort);
            let same = mark
                .texts
                .iter()
                .filter_map(|text| shelf?.by_text.get(text));
            same.map(Vec::len).sum()
        };
        let Some(mark) = marks.iter().rev().min_by_key(crowd) else {
            return self.unmarked.push(position);
        };
        let shelf = self.shelves.entry(mark.sort).or_default();
        shelf.positions.push(position);
        for text in &mark.texts {
            shelf
                .by_text
                .entry(text.clone())
                .or_default()
                .push(position);
        }
    }

    /// The rules to compare with one that has these marks, in order.
    pub fn of(&self, marks: &[Mark<'a>]) -> Vec<usize> {
        if self.positions.len() <= ALL_UP_TO {
            return self.positions.clone();
        }
        let mut found: Vec<usize> = self.unmarked.iter().copied().take(MAX_OF_A_SORT).collect();
        for mark in marks {
            if let Some(shelf) = self.shelves.get(&mark.sort) {
                let related = mark.texts.iter().flat_map(|text| shelf.related(text));
                found.extend(related.take(MAX_OF_A_SORT));
            }
        }
        let is_other = |sort| marks.iter().all(|mark| mark.sort != sort);
        let others = self.shelves.iter().filter(|(sort, _)| is_other(**sort));
        for (_, shelf) in others.take(MAX_SORTS) {
            found.extend(shelf.positions.iter().take(MAX_OF_A_SORT));
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
