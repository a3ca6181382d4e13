//! Finds skills: in a folder that the user names, and where coding agents keep them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use sayso_core::app_files;
use walkdir::WalkDir;

use crate::contents::manifest_in;

/// The folder that several agents share, under the home folder or a project.
const SHARED: &str = ".agents/skills";
/// A collection often has its skills in `skills/GROUP/NAME`.
const MAX_DEPTH: usize = 3;
/// Searching a folder that was chosen by mistake, such as the home folder, has to end soon.
const MAX_ENTRIES: usize = 20_000;

/// The skills in `folder`, or the folder itself if it is one. A broken link is among them, so that it can be reported.
pub fn skills_in(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut walk = WalkDir::new(folder)
        .max_depth(MAX_DEPTH)
        .sort_by_file_name()
        .into_iter();
    for _ in 0..MAX_ENTRIES {
        let entry = match walk.next() {
            Some(Ok(entry)) => entry,
            Some(Err(_)) => continue,
            None => break,
        };
        let is_hidden = entry.depth() > 0 && entry.file_name().to_string_lossy().starts_with('.');
        let is_broken_link =
            entry.depth() == 1 && entry.path_is_symlink() && !entry.path().exists();
        let is_skill = !is_hidden && (is_broken_link || manifest_in(entry.path()).is_some());
        if is_skill && entry.depth() == 0 {
            return vec![entry.into_path()];
        }
        if (is_skill || is_hidden) && entry.file_type().is_dir() {
            walk.skip_current_dir();
        }
        if is_skill {
            found.push(entry.into_path());
        }
    }
    found
}

/// The existing folders in which Claude Code, Codex and Gemini CLI keep skills, for the user and in `projects`.
pub fn agents_folders(projects: &[PathBuf]) -> Vec<PathBuf> {
    let of_agents = app_files::ALL
        .into_iter()
        .filter_map(|app| app.agent.as_ref());
    let of_agents: Vec<_> = of_agents.map(|agent| agent.skills).collect();
    let mut folders: Vec<PathBuf> = of_agents.iter().filter_map(|path| path.resolve()).collect();
    folders.extend(std::env::home_dir().map(|home| home.join(SHARED)));
    for project in projects {
        let relative = of_agents.iter().filter_map(|path| path.default_in_home());
        folders.extend(
            relative
                .chain([SHARED.to_owned()])
                .map(|path| project.join(path)),
        );
    }
    // A project can be the home folder, and one agent's folder can be a link to another's.
    let mut seen = HashSet::new();
    folders.retain(|folder| dunce::canonicalize(folder).is_ok_and(|real| seen.insert(real)));
    folders
}
