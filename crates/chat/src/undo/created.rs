//! The protected files that a confined command created, and removing them.

use std::path::{Path, PathBuf};

use sayso_policy::Reason;

use super::Undo;
use super::report::{UndoResult, UndoneFile};
use super::restore::UndoOptions;
use super::selection::Selection;
use crate::blocking;
use crate::error::{Error, Result};
use crate::event::Topic;

impl Undo {
    /// The protected files that a call created, as far as they are still there.
    pub async fn created_protected(&self, call_id: &str) -> Result<Vec<PathBuf>> {
        let call = self.gate.call_record(call_id).await?;
        let mut paths = Vec::new();
        for reason in &call.decision.cautions {
            if let Reason::CreatedProtected { paths: created } = reason {
                paths.extend(created.iter().map(PathBuf::from));
            }
        }
        paths.retain(|path| path.is_absolute() && path.symlink_metadata().is_ok());
        Ok(paths)
    }

    /// Undoes the creation of those files. One that undo cannot remove, such as a `.git`, is renamed instead, so that
    /// no program finds it and nothing is lost. Returns the new paths of those.
    pub async fn remove_created(&self, call_id: &str) -> Result<Vec<PathBuf>> {
        let selection = Selection::Calls(vec![call_id.to_owned()]);
        let created = self.created_protected(call_id).await?;
        let changed = self.changes(&selection, false).await?.files;
        let is_changed = |path: &&PathBuf| {
            changed
                .iter()
                .any(|file| Path::new(&file.path).starts_with(path))
        };
        let paths: Vec<PathBuf> = created.iter().filter(is_changed).cloned().collect();
        let mut undone = Vec::new();
        if !paths.is_empty() {
            let options = UndoOptions {
                paths,
                ..UndoOptions::default()
            };
            undone = self.undo(&selection, options).await?.files;
        }
        // The command may have replaced something, which is then back as it was.
        let is_restored = |path: &Path, file: &UndoneFile| {
            path == Path::new(&file.path)
                && matches!(file.result, UndoResult::Restored | UndoResult::Unchanged)
        };
        let mut left = created;
        left.retain(|path| {
            path.symlink_metadata().is_ok() && !undone.iter().any(|file| is_restored(path, file))
        });
        let renamed =
            blocking::run(move || left.iter().map(|path| set_aside(path)).collect()).await?;
        self.bus.changed(Topic::Anything).await;
        renamed
    }
}

/// Renames `.git` to `git.removed`, and `AGENTS.md` to `AGENTS.md.removed`.
fn set_aside(path: &Path) -> Result<PathBuf> {
    let failed = |cause| Error::Server(sayso_mcp::Error::File(path.to_owned(), cause));
    let folder = path.parent().unwrap_or(path);
    // A later command may have put a link in the place of a folder above it.
    if dunce::canonicalize(folder).map_err(failed)? != folder {
        return Err(failed(std::io::Error::other(
            "a folder above it is now a link",
        )));
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut aside = format!("{}.removed", name.trim_start_matches('.'));
    while folder.join(&aside).symlink_metadata().is_ok() {
        aside.push('_');
    }
    std::fs::rename(path, folder.join(&aside)).map_err(failed)?;
    Ok(folder.join(aside))
}
