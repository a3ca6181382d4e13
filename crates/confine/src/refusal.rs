//! Guesses from a server's error messages which grant it lacks.
//!
//! There is no other evidence, because what a server has not been granted simply does not exist for it.

use std::path::Path;

use crate::grants::{Grant, Grants};
use crate::paths::{abbreviate_home, contains_home};

const NO_NETWORK_PHRASES: [&str; 12] = [
    "enetunreach",
    "eai_again",
    "enotfound ",
    "enotcached",
    "network is unreachable",
    "name resolution",
    "could not resolve",
    "getaddrinfo",
    "fetch failed",
    "dns error",
    "network connectivity is disabled",
    "connection issue",
];
const READ_ONLY_PHRASES: [&str; 4] = [
    "erofs",
    "read-only file system",
    "readonly database",
    "unable to open database",
];
const NOT_FOUND_PHRASES: [&str; 10] = [
    "enoent",
    "eacces",
    "no such file",
    "nosuchpath",
    "not exist",
    "not found",
    "cannot find",
    "cannot access",
    "permission denied",
    "not a valid",
];
const SYSTEM_FOLDERS: [&str; 6] = ["/proc", "/sys", "/dev", "/usr", "/etc", "/run"];

/// The grant that would most likely have helped, judging by the last error in `text` whose grant is not in `grants`.
///
/// The text comes from the server, so the home folder, its hidden folders, the system's folders and `data_folder` are
/// never suggested.
pub fn probably_refused(text: &str, grants: &Grants, data_folder: &Path) -> Option<Grant> {
    text.lines()
        .rev()
        .find_map(|line| missing_grant(line, grants, data_folder))
}

fn missing_grant(line: &str, grants: &Grants, data_folder: &Path) -> Option<Grant> {
    let lowered = line.to_lowercase();
    let mentions = |phrases: &[&str]| phrases.iter().any(|phrase| lowered.contains(phrase));
    if mentions(&NO_NETWORK_PHRASES) {
        return if grants.is_online() {
            None
        } else {
            Some(Grant::Network)
        };
    }
    let is_write_error = mentions(&READ_ONLY_PHRASES);
    if !is_write_error && !mentions(&NOT_FOUND_PHRASES) {
        return None;
    }
    paths_in(line)
        .filter_map(|path| grant_for(Path::new(path), is_write_error, data_folder))
        .find(|grant| !grants.has(grant))
}

/// The absolute paths in a line. Quoted ones come first, since they may have spaces.
fn paths_in(line: &str) -> impl Iterator<Item = &str> {
    let mut candidates: Vec<&str> = line.split(['\'', '"', '`']).collect();
    let punctuation = [':', ',', '.'];
    for word in line.split([' ', '\'', '"', '`', '(', ')', '=']) {
        candidates.push(word.trim_end_matches(punctuation));
        // A logger may write `ERROR:server:/path`. Two slashes after a colon are part of a URL instead.
        if let Some((_, rest)) = word.rsplit_once(':')
            && !rest.starts_with("//")
        {
            candidates.push(rest.trim_end_matches(punctuation));
        }
    }
    candidates
        .into_iter()
        .map(|word| word.trim_start_matches("file://"))
        .filter(|word| word.starts_with('/'))
}

fn grant_for(path: &Path, is_write_error: bool, data_folder: &Path) -> Option<Grant> {
    // If the file does not exist outside the sandbox either, the server was probably trying to create it.
    let is_new = !path.exists();
    if is_new && path.extension().is_none() {
        return None;
    }
    let folder = if path.is_dir() { path } else { path.parent()? };
    let mut target = folder.canonicalize().ok()?;
    // The home folder is never suggested, but a single file in it may be.
    if contains_home(&target) && path.is_file() {
        target = path.canonicalize().ok()?;
    }
    if is_off_limits(&target, data_folder) {
        return None;
    }
    let path = abbreviate_home(&target);
    Some(if is_write_error || is_new {
        Grant::Write { path }
    } else {
        Grant::Read { path }
    })
}

fn is_off_limits(path: &Path, data_folder: &Path) -> bool {
    contains_home(path)
        || is_hidden_in_home(path)
        || SYSTEM_FOLDERS.iter().any(|folder| path.starts_with(folder))
        || path.starts_with(data_folder)
        || path == Path::new("/tmp")
}

fn is_hidden_in_home(path: &Path) -> bool {
    let Some(home) = dirs::home_dir() else {
        return false;
    };
    let home = home.canonicalize().unwrap_or(home);
    path.strip_prefix(home)
        .is_ok_and(|rest| rest.to_string_lossy().starts_with('.'))
}
