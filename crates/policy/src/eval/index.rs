//! Finds the rules that could match a call, so that a decision does not pay for all the others.

use std::collections::{BTreeSet, HashMap};

use crate::eval::selector::{Anchor, Matcher};

/// A rule with more server and tool pairs than this is indexed by its tools alone.
const MAX_PAIRS: usize = 256;

/// The positions of rules, by the anchor of their server and then by that of their tool.
#[derive(Default)]
pub(crate) struct RuleIndex(AnchorMap<AnchorMap<Vec<usize>>>);

impl RuleIndex {
    pub fn insert(&mut self, position: usize, server: &Matcher, tool: &Matcher) {
        let mut servers = server.anchors();
        let tools = tool.anchors();
        if servers.len() * tools.len() > MAX_PAIRS {
            servers = Matcher::Any.anchors();
        }
        for server in servers {
            let by_tool = self.0.entry(server);
            for tool in &tools {
                by_tool.entry(tool.clone()).push(position);
            }
        }
    }

    /// Positions of the rules whose selectors may match, in order.
    pub fn candidates(&self, server: &str, tool: &str) -> Vec<usize> {
        let mut found: Vec<usize> = self
            .0
            .find(server)
            .flat_map(|by_tool| by_tool.find(tool))
            .flatten()
            .copied()
            .collect();
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// A map from anchors to values, in which a name finds every anchor that it fits.
#[derive(Default)]
struct AnchorMap<T> {
    exact: HashMap<String, T>,
    prefixes: HashMap<String, T>,
    suffixes: HashMap<String, T>,
    prefix_lengths: BTreeSet<usize>,
    suffix_lengths: BTreeSet<usize>,
}

impl<T: Default> AnchorMap<T> {
    fn entry(&mut self, anchor: Anchor) -> &mut T {
        match anchor {
            Anchor::Exact(name) => self.exact.entry(name).or_default(),
            Anchor::Prefix(prefix) => {
                self.prefix_lengths.insert(prefix.len());
                self.prefixes.entry(prefix).or_default()
            }
            Anchor::Suffix(suffix) => {
                self.suffix_lengths.insert(suffix.len());
                self.suffixes.entry(suffix).or_default()
            }
        }
    }

    fn find<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a T> {
        let by_prefix = self
            .prefix_lengths
            .range(..=name.len())
            .filter_map(|n| self.prefixes.get(name.get(..*n)?));
        let by_suffix = self
            .suffix_lengths
            .range(..=name.len())
            .filter_map(|n| self.suffixes.get(name.get(name.len() - n..)?));
        self.exact
            .get(name)
            .into_iter()
            .chain(by_prefix)
            .chain(by_suffix)
    }
}
