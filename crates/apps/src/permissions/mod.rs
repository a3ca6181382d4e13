//! Turns a coding agent's own permission lists into rules.
//!
//! No rule allows what its entry did not. An entry that no rule can express is named in a note. If it asks or denies,
//! the agent still enforces it, because no hook's answer overrides that.

pub(crate) mod carried;
pub(crate) mod claude;
mod codex;
mod gemini;
mod origin;
mod rules;

use std::path::{Path, PathBuf};

use self::carried::Carried;
use self::origin::Origin;
use crate::agent::Agent;

/// A permission file could not be read. The message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
#[non_exhaustive]
pub struct PermissionsError {
    path: PathBuf,
    cause: String,
}

/// Returns the files that hold the user's own permission lists for an agent. A project's files are not included.
pub fn permission_files(agent: Agent) -> Vec<PathBuf> {
    let Some(files) = &agent.files().agent else {
        return Vec::new();
    };
    let Some(path) = files.permissions.resolve() else {
        return Vec::new();
    };
    let Some(extension) = files.permissions_extension else {
        return if path.is_file() {
            vec![path]
        } else {
            Vec::new()
        };
    };
    let Ok(entries) = path.read_dir() else {
        return Vec::new();
    };
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths
}

/// Adds the rules in one permission file to `carried`. `bytes` is the content of the file at `path`.
pub fn read_permissions(
    agent: Agent,
    path: &Path,
    bytes: &[u8],
    carried: &mut Carried,
) -> Result<(), PermissionsError> {
    let failed = |cause| PermissionsError {
        path: path.to_owned(),
        cause,
    };
    let text = sayso_core::decode_text(bytes).map_err(|line| {
        failed(format!(
            "line {line} is not UTF-8 or UTF-16 text. Save the file as UTF-8"
        ))
    })?;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let origin = Origin::of(agent, path);
    carried.start_file(origin.project.clone());
    let result = match agent {
        Agent::ClaudeCode => claude::read(bytes, &origin, carried),
        Agent::Codex => codex::read(&text, carried),
        Agent::Gemini => gemini::read(&text, carried),
    };
    result.map_err(failed)
}
