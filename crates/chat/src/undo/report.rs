//! What an undo did, or would do.

use std::collections::HashSet;
use std::path::Path;

use sayso_undo::{Action, Plan, Skip, Step};
use serde::Serialize;
use ts_rs::TS;

use super::changes::Changes;
use super::selection::shown;

/// What became of each file in an undo.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct UndoReport {
    /// The undo's own id in History, by which it can be undone. It is absent if no file was touched.
    pub call_id: Option<String>,
    /// In the order of their paths.
    pub files: Vec<UndoneFile>,
    /// What the snapshots do not cover. Its list of files is empty.
    pub notes: Changes,
}

/// One file of an undo. It is a line of `sayso undo --json`.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct UndoneFile {
    /// Its absolute path.
    pub path: String,
    /// What became of it.
    pub result: UndoResult,
    /// Where it was moved back to.
    pub to: Option<String>,
    /// Why it was skipped.
    pub skip: Option<Skip>,
    /// Whether it was skipped, but its latest changes were undone.
    pub is_partly_undone: bool,
    /// Whether it was a hard link, and is now a file of its own.
    pub lost_hard_link: bool,
}

/// What an undo does with a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum UndoResult {
    /// Its earlier version is back.
    Restored,
    /// It had been created, and is gone again.
    Removed,
    /// It is back where it was moved from.
    MovedBack,
    /// It was as before already.
    Unchanged,
    /// It is not as it was before.
    Skipped,
}

impl UndoneFile {
    /// Whether the undo changes anything at its path.
    pub fn is_touched(&self) -> bool {
        self.is_partly_undone || !matches!(self.result, UndoResult::Unchanged | UndoResult::Skipped)
    }
}

/// A move is one line, and a folder that goes with its files has none unless there is something to say about it.
pub(super) fn files_of(plan: &Plan) -> Vec<UndoneFile> {
    let steps = || plan.steps.iter();
    let is_written = |step: &&Step| step.action() != Action::Keep;
    let written: HashSet<&Path> = steps()
        .filter(is_written)
        .map(|step| step.file.path.as_path())
        .collect();
    let moved_back = |step: &Step| {
        let source = step.file.moved_from.as_deref();
        source
            .filter(|source| step.skip.is_none() && (written.contains(source) || is_written(&step)))
            .map(Path::to_owned)
    };
    let mut explained: HashSet<&Path> = HashSet::new();
    let mut above_skipped: HashSet<&Path> = HashSet::new();
    for step in steps() {
        if step.skip.is_none() {
            explained.extend(step.file.moved_from.as_deref());
        } else {
            above_skipped.extend(step.file.path.ancestors().skip(1));
        }
        if is_written(&step) {
            explained.extend(step.file.path.ancestors().skip(1));
        }
    }
    let is_listed = |step: &&Step| {
        let path = step.file.path.as_path();
        match &step.skip {
            Some(Skip::NotEmpty) => !above_skipped.contains(path),
            Some(_) => true,
            None => !step.file.is_implied || (is_written(step) && !explained.contains(path)),
        }
    };
    let line = |step: &Step| {
        let to = moved_back(step);
        UndoneFile {
            path: shown(&step.file.path),
            result: match step.action() {
                _ if step.skip.is_some() => UndoResult::Skipped,
                _ if to.is_some() => UndoResult::MovedBack,
                Action::Restore => UndoResult::Restored,
                Action::Remove => UndoResult::Removed,
                _ => UndoResult::Unchanged,
            },
            to: to.as_deref().map(shown),
            skip: step.skip.clone(),
            is_partly_undone: step.skip.is_some() && is_written(&step),
            lost_hard_link: step.loses_hard_link(),
        }
    };
    let mut files: Vec<UndoneFile> = steps().filter(is_listed).map(line).collect();
    let unlinked: HashSet<String> = steps()
        .filter(|step| step.loses_hard_link())
        .map(|step| shown(&step.file.path))
        .collect();
    for file in &mut files {
        file.lost_hard_link |= file.to.as_ref().is_some_and(|to| unlinked.contains(to));
    }
    files
}
