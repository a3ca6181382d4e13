//! Reads and edits a config file, whichever app it belongs to. Importing and guarding both build on this.

pub(crate) mod backups;
pub(crate) mod command;
pub(crate) mod entries;
pub(crate) mod keys;
pub(crate) mod layout;
pub(crate) mod patch;
pub(crate) mod proxy_line;
pub(crate) mod syntax;
pub(crate) mod variables;

use std::path::{Path, PathBuf};

/// Returns `path` with its links followed, even if the last one leads to a file that does not exist yet.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| match (path.parent(), path.read_link()) {
        (Some(folder), Ok(target)) => folder.join(target),
        _ => path.to_owned(),
    })
}
