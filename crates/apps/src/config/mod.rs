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

/// Returns `path` with its links followed, or as it is if it does not exist.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
