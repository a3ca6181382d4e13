//! Helpers for paths: the home folder, `~` and scripts.

use std::path::{Path, PathBuf};

const SCRIPT_EXTENSIONS: [&str; 9] = ["js", "mjs", "cjs", "ts", "py", "jar", "rb", "php", "sh"];

/// Replaces a leading `~` with the home folder.
pub(crate) fn expand_home(path: &str) -> PathBuf {
    if let Ok(rest) = Path::new(path).strip_prefix("~")
        && let Some(home) = dirs::home_dir()
    {
        return home.join(rest).components().collect();
    }
    path.into()
}

/// Writes a path as a grant does, with `~` for the home folder.
pub(crate) fn abbreviate_home(path: &Path) -> String {
    let mut abbreviated = path.to_owned();
    if let Some(home) = dirs::home_dir()
        && let Ok(rest) = path.strip_prefix(home)
    {
        abbreviated = Path::new("~").join(rest);
    }
    // Collecting the components removes a trailing slash.
    let abbreviated: PathBuf = abbreviated.components().collect();
    abbreviated.to_string_lossy().into_owned()
}

pub(crate) fn is_root(path: &Path) -> bool {
    path.parent().is_none()
}

/// Whether `path` is the home folder, or a folder above it.
pub(crate) fn contains_home(path: &Path) -> bool {
    let is_inside = |home: PathBuf| {
        home.starts_with(path) || home.canonicalize().is_ok_and(|real| real.starts_with(path))
    };
    is_root(path) || dirs::home_dir().is_some_and(is_inside)
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|extension| extensions.iter().any(|listed| extension == *listed))
}

/// Whether `path` is an existing file of a kind that an interpreter runs.
pub(crate) fn is_script(path: &Path) -> bool {
    has_extension(path, &SCRIPT_EXTENSIONS) && path.is_file()
}
