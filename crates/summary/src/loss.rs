//! What a call destroys.

use std::fmt;

use sayso_core::Kind;
use serde::Serialize;
use ts_rs::TS;

use crate::clause::fits;
use crate::draft::{Draft, words_of};

#[rustfmt::skip]
const DELETING_VERBS: &[&str] = &[
    "delete", "remove", "rm", "rmdir", "unlink", "destroy", "erase", "purge", "wipe", "truncate",
];
/// These words delete in `drop_table`, but not in `list_trash` or `drag_and_drop`.
#[rustfmt::skip]
const MAYBE_DELETING: &[&str] = &[
    "drop", "trash", "clear", "prune", "flush", "reset", "discard", "teardown", "uninstall",
];
/// An argument whose name ends in one of these words chooses what its tool does.
const CHOICES: &[&str] = &["action", "method", "operation", "op", "mode", "command"];
const MAX_CHOICE_CHARS: usize = 40;

/// Why a call counts as destructive. It displays as an English sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(rename = "SummaryLoss")]
#[non_exhaustive]
pub enum Loss {
    /// It deletes files or folders.
    DeletesFiles,
    /// It writes a file with no content.
    EmptiesFile,
    /// It deletes rows.
    DeletesRows,
    /// It overwrites values in existing rows.
    ChangesRows,
    /// It drops or empties a table, a database or a volume.
    DropsData,
    /// It discards changes that git has not committed.
    DiscardsChanges,
    /// It discards or replaces a branch, a stash or commits.
    DiscardsHistory,
    /// It is an HTTP `DELETE`, or deletes cloud resources.
    DeletesRemote,
    /// It formats or overwrites a disk.
    ErasesDisk,
    /// Its tool's name or one of its arguments says that it deletes.
    SaysDelete,
    /// It has a command line or SQL that is too long or does not parse, so a loss cannot be ruled out.
    Unchecked,
}

impl Loss {
    pub(crate) fn gravity(self) -> u8 {
        match self {
            Self::Unchecked => 0,
            Self::SaysDelete => 1,
            Self::ChangesRows | Self::EmptiesFile => 2,
            Self::DeletesFiles | Self::DeletesRows => 3,
            Self::DiscardsChanges
            | Self::DiscardsHistory
            | Self::DeletesRemote
            | Self::DropsData => 4,
            Self::ErasesDisk => 5,
        }
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DeletesFiles => "This deletes files or folders.",
            Self::EmptiesFile => "This leaves a file empty, so anything in it is lost.",
            Self::DeletesRows => "This deletes rows from a database.",
            Self::ChangesRows => "This overwrites existing values in a database.",
            Self::DropsData => {
                "This deletes stored data, such as a table, a column or a whole database."
            }
            Self::DiscardsChanges => "This discards changes that have not been committed.",
            Self::DiscardsHistory => "This can discard commits, a branch or a stash.",
            Self::DeletesRemote => "This asks an online service to delete something.",
            Self::ErasesDisk => "This erases a disk.",
            Self::SaysDelete => {
                "The tool's name or arguments say that it deletes or resets something."
            }
            Self::Unchecked => {
                "Sayso cannot tell whether this deletes anything. Read all of it first."
            }
        })
    }
}

/// The loss that the name of any tool, or an argument such as `action: delete`, announces.
pub(crate) fn by_names(draft: &Draft<'_>) -> Option<Loss> {
    // Given only its repository, mcp-server-git's `git_reset` unstages changes and keeps them.
    let only_unstages = draft.tool == "git_reset"
        && draft
            .arguments()
            .all(|argument| argument.name == "repo_path");
    let is_harmless =
        only_unstages || draft.kind == Kind::Read || draft.tool_says(&["drag", "browser"]);
    let tool_deletes =
        draft.tool_says(DELETING_VERBS) || (draft.tool_says(MAYBE_DELETING) && !is_harmless);
    let chooses_deletion = draft.arguments().any(|argument| {
        let choice = match argument.value.as_str() {
            Some(choice) if fits(choice, MAX_CHOICE_CHARS) && !choice.contains(' ') => choice,
            _ if *argument.value == true => return starts_with_deletion(argument.name),
            _ => return false,
        };
        let is_choice = words_of(argument.name)
            .pop()
            .is_some_and(|last| CHOICES.contains(&last.as_str()));
        is_choice && starts_with_deletion(choice)
    });
    (tool_deletes || chooses_deletion).then_some(Loss::SaysDelete)
}

fn starts_with_deletion(name: &str) -> bool {
    let words = words_of(name);
    let first = words.first().map_or("", String::as_str);
    DELETING_VERBS.contains(&first) || ["drop", "trash", "trashed"].contains(&first)
}
