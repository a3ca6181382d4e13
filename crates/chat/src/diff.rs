//! The lines that differ between two versions of a file.

use std::time::Duration;

use sayso_policy::Redactor;
use serde::Serialize;
use similar::{ChangeTag, TextDiff};
use ts_rs::TS;

const CONTEXT_LINES: usize = 2;
/// After this long the search for the shortest diff stops. The result is still correct, only longer.
const DIFF_TIMEOUT: Duration = Duration::from_millis(200);

/// The changes that a call would make to a file as it is now.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Diff {
    /// Whether the call creates the file.
    pub is_new: bool,
    /// The changed parts, in order.
    pub hunks: Vec<Hunk>,
    /// How many lines it adds.
    pub added: usize,
    /// How many lines it removes.
    pub removed: usize,
}

/// A run of changed lines, with the unchanged lines around it.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Hunk {
    /// The number of its first line in the current file, from 1. It is 0 where that is not known.
    pub line: usize,
    /// Each starts with `+`, `-` or a space, or with `@` if it is a heading.
    pub lines: Vec<String>,
}

impl Diff {
    pub(crate) fn new(is_new: bool, hunks: Vec<Hunk>) -> Self {
        let count = |sign: char| {
            let lines = hunks.iter().flat_map(|hunk| &hunk.lines);
            lines.filter(|line| line.starts_with(sign)).count()
        };
        Self {
            is_new,
            added: count('+'),
            removed: count('-'),
            hunks,
        }
    }
}

/// Compares two versions of a file. `before` is `None` if the file does not exist yet.
pub(crate) fn text_diff(before: Option<&str>, after: &str, reveal: bool) -> Diff {
    let lines = TextDiff::configure()
        .timeout(DIFF_TIMEOUT)
        .diff_lines(before.unwrap_or_default(), after);
    let has_only_crlf = |text: &str| text.matches('\n').count() == text.matches("\r\n").count();
    let keeps_crlf = before.is_some_and(|before| before.contains("\r\n") && has_only_crlf(before))
        && has_only_crlf(after);
    let hunk = |group: &Vec<similar::DiffOp>| {
        let line = |change: similar::Change<&str>| {
            let text = change.value().trim_end_matches('\n');
            // A changed line ending shows as a character; one that stays is of no interest.
            let text = if keeps_crlf || change.tag() == ChangeTag::Equal {
                text.strip_suffix('\r').unwrap_or(text)
            } else {
                text
            };
            format!(
                "{}{}",
                change.tag(),
                if reveal {
                    text.into()
                } else {
                    Redactor::default().text(text)
                }
            )
        };
        Hunk {
            line: group.first().map_or(0, |op| op.old_range().start) + 1,
            lines: group
                .iter()
                .flat_map(|op| lines.iter_changes(op))
                .map(line)
                .collect(),
        }
    };
    let hunks = lines.grouped_ops(CONTEXT_LINES).iter().map(hunk).collect();
    Diff::new(before.is_none(), hunks)
}
