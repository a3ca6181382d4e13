//! `$protected`: the paths in a project from which git, an editor, a shell, an agent or CI may run
//! code or take instructions. Writing one of them can amount to running a command.
//!
//! Most such files are hidden, and there are too many to list. So every hidden path is protected,
//! apart from a few that are known to be harmless.

use crate::Machine;
use crate::location::{Location, same_name};

/// The hidden names that are not protected.
#[rustfmt::skip]
const HARMLESS_HIDDEN: &[&str] = &[
    ".gitignore", ".gitkeep", ".keep", ".editorconfig", ".dockerignore", ".eslintignore", ".prettierignore",
    ".env.example", ".env.sample", ".env.template", ".well-known",
];
/// The protected names that are not hidden.
#[rustfmt::skip]
const VISIBLE: &[&str] = &[
    "AGENTS.md", "AGENTS.override.md", "CLAUDE.md", "CLAUDE.local.md", "GEMINI.md", "mcp.json", "opencode.json",
    "opencode.jsonc", "Jenkinsfile", "azure-pipelines.yml", "bitbucket-pipelines.yml", "lefthook.yml", "lefthook.yaml",
    "lefthook-local.yml", "mise.toml", "mise.local.toml", "node_modules", VIRTUAL_ENVIRONMENT_MARKER,
    CACHE_MARKER,
];
/// A Python virtual environment can have any name, but always has this file.
const VIRTUAL_ENVIRONMENT_MARKER: &str = "pyvenv.cfg";
/// Undo does not save a folder that has this file.
const CACHE_MARKER: &str = "CACHEDIR.TAG";

/// Whether `place` is protected. Its first `project_depth` parts are the project's own folder.
pub(super) fn is_protected(place: &Location, project_depth: usize, machine: &dyn Machine) -> bool {
    let parts = &place.parts[project_depth..];
    let is_virtual_environment = |depth: usize| {
        machine.is_file(
            &place
                .start(depth)
                .child(VIRTUAL_ENVIRONMENT_MARKER)
                .to_string(),
        )
    };
    parts.iter().any(|part| is_protected_name(part))
        || (!parts.is_empty() && is_git_head(place, machine))
        || (project_depth + 1..=place.parts.len()).any(is_virtual_environment)
}

pub(super) fn is_protected_name(name: &str) -> bool {
    let is_one_of = |names: &[&str]| names.iter().any(|known| same_name(name, known));
    if name.starts_with('.') {
        !is_one_of(HARMLESS_HIDDEN)
    } else {
        is_one_of(VISIBLE) || name.to_lowercase().ends_with(".code-workspace")
    }
}

/// git takes any folder with a file named `HEAD` for a possible repository, and obeys its `config`.
fn is_git_head(place: &Location, machine: &dyn Machine) -> bool {
    if !same_name(place.name(), "HEAD") {
        return false;
    }
    let head = place.start(place.parts.len() - 1).child("HEAD");
    place.is_under(&head, machine)
}
