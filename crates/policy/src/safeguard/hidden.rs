//! Hidden paths in a home folder.
//!
//! Programs keep their tokens and histories there, under more names than any list could have. So
//! every such path counts as secret unless it is known to be harmless.

use super::named::NamedPath;
use crate::location::{Location, Root, same_name};

/// Windows and macOS hide these without a dot.
const HIDDEN_WITHOUT_DOT: &[&str] = &["AppData", "Library"];
/// Below a home folder, these hold installed programs, downloaded sources, temporary files, synced
/// documents, or the skills and plans of agents.
#[rustfmt::skip]
const HARMLESS_FOLDERS: &[&str] = &[
    ".cargo/bin", ".cargo/env", ".cargo/registry", ".cargo/git/checkouts", ".rustup", ".nvm", ".pyenv", ".rbenv",
    ".sdkman/candidates", ".m2/repository", ".gradle/caches", ".nuget/packages", ".local/bin", ".local/lib",
    ".local/share/uv/python", ".agents/skills", ".claude/skills", ".claude/plans", ".codex/skills", ".gemini/skills",
    "AppData/Local/Programs", "AppData/Local/Temp", "Library/CloudStorage", "Library/Mobile Documents",
];
/// The `credentials` safeguard knows which files in this folder are public, and denies the others.
const SSH_FOLDER: &str = ".ssh";
/// Hidden names that projects publish, or fill with downloaded sources.
#[rustfmt::skip]
const HARMLESS_NAMES: &[&str] = &[
    ".gitignore", ".gitattributes", ".gitkeep", ".github", ".editorconfig", ".dockerignore", ".env.example",
    ".env.sample", ".env.template", ".venv",
];

/// Whether `path` is hidden below one of the user's `homes` or another user's, and not known to be harmless.
pub(super) fn is_hidden_in_home(path: &NamedPath<'_>, homes: &[Location]) -> bool {
    let own_homes = homes.iter().filter(|home| path.is_in(home));
    let depth = own_homes
        .map(|home| home.parts.len())
        .max()
        .or(usual_home_depth(path));
    depth.is_some_and(|depth| is_hidden(path, depth))
}

/// The number of parts in the home folder that `path` is in, going by where systems usually keep those.
fn usual_home_depth(path: &NamedPath<'_>) -> Option<usize> {
    match path.place.root {
        Root::Unix if path.has_at(0, "root") => Some(1),
        Root::Unix | Root::Drive(_) if path.has_at(0, "home") || path.has_at(0, "Users") => Some(2),
        _ => None,
    }
}

fn is_hidden(path: &NamedPath<'_>, home_depth: usize) -> bool {
    let parts = path.place.parts.get(home_depth..).unwrap_or_default();
    // Wildcards do not count here: one that can match a harmless name can match others too.
    let is_in_folder = |folder: &&str| {
        let mut parts = parts.iter();
        folder
            .split('/')
            .all(|name| parts.next().is_some_and(|part| same_name(part, name)))
    };
    let is_secret_name =
        |part: &String| part.starts_with('.') && !HARMLESS_NAMES.contains(&part.as_str());
    let is_hidden_top = |top: &String| HIDDEN_WITHOUT_DOT.iter().any(|name| same_name(top, name));
    (parts.first().is_some_and(is_hidden_top) || parts.iter().any(is_secret_name))
        && !is_in_folder(&SSH_FOLDER)
        && !HARMLESS_FOLDERS.iter().any(is_in_folder)
}
