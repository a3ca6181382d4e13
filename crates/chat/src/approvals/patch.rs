//! What one of Codex's patches would change, and what it would destroy.

use std::path::Path;

use sayso_shell::{PatchAction, PatchSection, patch_sections};
use serde_json::Value;

use crate::approvals::file_change::{FileLoss, loss_if_lines_removed, loss_if_replaced};
use crate::diff::{Diff, Hunk};

/// Each is a file to look at. Any further file counts as a possible loss.
const MAX_FILES: usize = 200;

/// Every line of one of Codex's patches. Its headings name the files, and it has no line numbers.
pub(super) fn patch_diff(patch: &str) -> Diff {
    let lines = patch
        .lines()
        .filter(|line| !["*** Begin Patch", "*** End Patch"].contains(line));
    let line = |line: &str| {
        if line.starts_with(['+', '-', ' ']) {
            line.to_owned()
        } else {
            format!("@{line}")
        }
    };
    let hunk = Hunk {
        line: 0,
        lines: lines.map(line).collect(),
    };
    Diff::new(false, vec![hunk])
}

/// Compares a call of `apply_patch` with the files of `project`.
pub(super) fn patch_losses(arguments: &Value, project: &str) -> Vec<FileLoss> {
    let patch = arguments["command"].as_str().unwrap_or_default();
    let loss = |(at, section): (usize, PatchSection<'_>)| {
        // The hook lists the same files in `paths`, in full if the agent is not in the project's own folder.
        let listed = arguments["paths"][at]
            .as_str()
            .filter(|path| path.ends_with(section.path));
        let path = Path::new(project).join(listed.unwrap_or(section.path));
        match section.action {
            PatchAction::Delete => None,
            _ if at >= MAX_FILES => Some(FileLoss::NotChecked {
                path: path.to_string_lossy().into_owned(),
            }),
            PatchAction::Add | PatchAction::MoveTo => loss_if_replaced(path.to_str()?),
            PatchAction::Update => loss_if_lines_removed(path.to_str()?, section.removed),
            _ => None,
        }
    };
    patch_sections(patch)
        .into_iter()
        .filter(|section| section.action != PatchAction::Unknown)
        .enumerate()
        .filter_map(loss)
        .collect()
}
