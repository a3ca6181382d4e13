//! Helpers for paths: the home folder, `~`, scripts and the system's programs.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const SCRIPT_EXTENSIONS: [&str; 9] = ["js", "mjs", "cjs", "ts", "py", "jar", "rb", "php", "sh"];
const SYSTEM_PROGRAM_FOLDERS: [&str; 4] = [
    "/usr/bin",
    "/bin",
    "/usr/local/bin",
    "/run/current-system/sw/bin",
];
const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";
/// The byte at this offset in a database is 2 if the database has a write-ahead log.
const JOURNAL_MODE_OFFSET: usize = 18;
const FILE_HEAD_BYTES: u64 = 4096;

/// Finds a program that Sayso runs unconfined. The `PATH` is not used, since it may have a folder that a confined
/// program can write to.
pub(crate) fn system_program(name: &str) -> Option<PathBuf> {
    let paths = SYSTEM_PROGRAM_FOLDERS.map(|folder| Path::new(folder).join(name));
    paths.into_iter().find(|path| path.is_file())
}

/// The start of a file as text. It is empty if the file cannot be read.
pub(crate) fn head_of(path: &Path) -> String {
    let mut head = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(FILE_HEAD_BYTES).read_to_end(&mut head));
    }
    String::from_utf8_lossy(&head).into_owned()
}

/// Replaces a leading `~` with the home folder.
pub fn expand_home(path: &str) -> PathBuf {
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
pub fn contains_home(path: &Path) -> bool {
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

/// Whether nothing is at `path` yet, but it has the name of a file and its folder exists.
pub fn is_new_file(path: &Path) -> bool {
    path.symlink_metadata().is_err()
        && path.extension().is_some()
        && path
            .parent()
            .is_some_and(|folder| folder.is_dir() && !is_root(folder))
}

pub(crate) fn has_write_ahead_log(file: &Path) -> bool {
    let mut header = [0; JOURNAL_MODE_OFFSET + 1];
    file.is_file()
        && File::open(file).is_ok_and(|mut file| file.read_exact(&mut header).is_ok())
        && header.starts_with(SQLITE_MAGIC)
        && header.ends_with(&[2])
}
