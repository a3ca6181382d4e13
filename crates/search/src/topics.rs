//! Summarises a server by the names of its tools.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::words;

/// Most servers' tools have these verbs in their names, so they say nothing about one server.
const COMMON_VERBS: [&str; 10] = [
    "get", "list", "create", "update", "delete", "add", "set", "manage", "read", "write",
];

/// What a server's tools are about: up to `most` of the commonest words in their `names`, without the usual verbs.
pub fn topics<'a>(names: impl IntoIterator<Item = &'a str>, most: usize) -> Vec<String> {
    let mut counts = BTreeMap::<String, usize>::new();
    for word in names
        .into_iter()
        .flat_map(words::split)
        .map(str::to_lowercase)
    {
        if (2..=24).contains(&word.len())
            && !COMMON_VERBS.contains(&word.as_str())
            && !words::is_stop_word(&word)
        {
            *counts.entry(word).or_default() += 1;
        }
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|(_, count)| Reverse(*count));
    counts
        .into_iter()
        .take(most)
        .map(|(word, _)| word)
        .collect()
}
