//! The patches that Codex writes, which begin with `*** Begin Patch`.

use crate::clause::MAX_ITEMS;
use crate::draft::Draft;
use crate::files::transfer_clause;
use crate::{Clause, Loss, Phrase, Term, TermForm};

const PATCH: &[&str] = &["command", "input", "patch"];

pub(crate) fn write(draft: &mut Draft<'_>) -> Option<Vec<Clause>> {
    if !draft.tool_says(&["patch", "diff"]) {
        return None;
    }
    for text in draft
        .arguments()
        .filter_map(|argument| argument.value.as_str())
    {
        draft.add_loss(loss(text));
    }
    if draft.tool_key() != "apply_patch" {
        return None;
    }
    // The hook lists the patch's files in `paths`.
    draft.accept(&["paths"]);
    clauses(draft.take_text(PATCH)?)
}

/// The loss of a patch in Codex's format or in git's.
pub(crate) fn loss(patch: &str) -> Option<Loss> {
    let deletes = |line: &str| {
        line.trim_start().starts_with("*** Delete File:") || line.starts_with("+++ /dev/null")
    };
    patch.lines().any(deletes).then_some(Loss::DeletesFiles)
}

#[derive(Default)]
struct Changes<'a> {
    added: Vec<&'a str>,
    edited: Vec<&'a str>,
    moved: Vec<(&'a str, &'a str)>,
    deleted: Vec<&'a str>,
}

impl<'a> Changes<'a> {
    fn of(patch: &'a str) -> Option<Self> {
        let mut changes = Self::default();
        // The file of the latest `Update File`, and whether a changed line has followed.
        let mut updated: Option<(&str, bool)> = None;
        for line in patch.lines() {
            let heading = line.trim().strip_prefix("*** ");
            match heading.and_then(|heading| heading.split_once(':')) {
                Some(("Add File", path)) => {
                    changes.added.push(path.trim());
                    updated = None;
                }
                Some(("Delete File", path)) => {
                    changes.deleted.push(path.trim());
                    updated = None;
                }
                Some(("Update File", path)) => updated = Some((path.trim(), false)),
                Some(("Move to", path)) => changes.moved.push((updated?.0, path.trim())),
                Some(_) => return None,
                None => {
                    if let Some((path, false)) = updated
                        && line.starts_with(['+', '-'])
                    {
                        changes.edited.push(path);
                        updated = Some((path, true));
                    }
                }
            }
        }
        Some(changes)
    }
}

pub(crate) fn clauses(patch: &str) -> Option<Vec<Clause>> {
    let Changes {
        added,
        edited,
        moved,
        deleted,
    } = Changes::of(patch)?;
    let of_files = |phrase: Phrase, files: Vec<&str>| {
        (!files.is_empty()).then(|| Clause::new(phrase, [Term::list(TermForm::Path, files)]))
    };
    let mut clauses = Vec::new();
    clauses.extend(of_files(Phrase::Create, added));
    clauses.extend(of_files(Phrase::Edit, edited));
    if moved.len() > MAX_ITEMS {
        clauses.extend(of_files(
            Phrase::MoveSeveral,
            moved.iter().map(|(from, _)| *from).collect(),
        ));
    } else {
        for (from, to) in moved {
            clauses.push(transfer_clause(
                Phrase::Move,
                Term::path(from),
                Term::path(to),
            ));
        }
    }
    clauses.extend(of_files(Phrase::Delete, deleted));
    (!clauses.is_empty()).then_some(clauses)
}
