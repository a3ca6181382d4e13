//! What one of Codex's patches would change, and what it would destroy.

use std::path::Path;

use serde_json::Value;

use crate::approvals::diff::{Diff, Hunk};
use crate::approvals::file_change::{FileLoss, loss_if_lines_removed, loss_if_replaced};

/// Each is a file to look at.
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
    // Each heading, with the number of lines that are removed under it.
    let mut sections: Vec<(&str, &str, usize)> = Vec::new();
    for line in patch.lines() {
        let heading = line.trim().strip_prefix("*** ");
        if let Some((action, name)) = heading.and_then(|heading| heading.split_once(':')) {
            sections.push((action, name.trim(), 0));
        } else if line.starts_with('-') {
            // The lines under `Move to` belong to the `Update File` before it.
            let updated = sections
                .iter_mut()
                .rev()
                .take(2)
                .find(|(action, ..)| *action != "Move to");
            if let Some((.., removed)) = updated {
                *removed += 1;
            }
        }
    }
    let loss = |(at, (action, name, removed)): (usize, (&str, &str, usize))| {
        // The hook lists the same files in `paths`, in full if the agent is not in the project's own folder.
        let listed = arguments["paths"][at]
            .as_str()
            .filter(|path| path.ends_with(name));
        let path = Path::new(project).join(listed.unwrap_or(name));
        match action {
            // Codex writes these even if the file exists.
            "Add File" | "Move to" => loss_if_replaced(path.to_str()?),
            "Update File" => loss_if_lines_removed(path.to_str()?, removed),
            _ => None,
        }
    };
    sections
        .into_iter()
        .enumerate()
        .take(MAX_FILES)
        .filter_map(loss)
        .collect()
}
