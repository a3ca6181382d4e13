//! The patches that Codex writes, which begin with `*** Begin Patch`.

use std::collections::HashSet;

use sayso_shell::{PatchAction, patch_sections};
use serde_json::Value;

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
    let patch = draft.take_text(PATCH)?;
    // The hook lists the patch's files in `paths`. That only repeats the sentence and the patch, which is displayed.
    if let Some(paths) = draft.take(&["paths"])
        && lists_files_of(patch, paths.value)
    {
        draft.shown.push(paths.name.to_owned());
    }
    clauses(patch)
}

fn lists_files_of(patch: &str, paths: &Value) -> bool {
    let sections = patch_sections(patch);
    let files: HashSet<&str> = sections.iter().map(|section| section.path).collect();
    let is_in_patch = |path: &Value| path.as_str().is_some_and(|path| files.contains(path));
    paths
        .as_array()
        .is_some_and(|paths| !paths.is_empty() && paths.iter().all(is_in_patch))
}

/// The loss of a patch in Codex's format or in git's.
pub(crate) fn loss(patch: &str) -> Option<Loss> {
    let deletes = patch_sections(patch)
        .iter()
        .any(|section| section.action == PatchAction::Delete)
        || patch.lines().any(|line| line.starts_with("+++ /dev/null"));
    deletes.then_some(Loss::DeletesFiles)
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
        // The file that a `Move to` would rename.
        let mut updated = None;
        for section in patch_sections(patch) {
            let path = section.path;
            match section.action {
                PatchAction::Add => changes.added.push(path),
                PatchAction::Delete => changes.deleted.push(path),
                PatchAction::Update if section.added + section.removed > 0 => {
                    changes.edited.push(path)
                }
                PatchAction::Update => {}
                PatchAction::MoveTo => changes.moved.push((updated?, path)),
                _ => return None,
            }
            updated = (section.action == PatchAction::Update).then_some(path);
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
