//! Tells a project's permission file from the user's own.

use std::path::{Path, PathBuf};

use crate::agent::Agent;

/// Where a permission file is.
pub(super) struct Origin {
    /// The folder that the file is in.
    pub folder: String,
    /// The project that the file belongs to, if it is a project's.
    pub project: Option<String>,
}

impl Origin {
    pub fn of(agent: Agent, file: &Path) -> Self {
        let file = std::path::absolute(file).unwrap_or_default();
        let folder = file.parent().unwrap_or(Path::new(""));
        let (name, depth) = match agent {
            Agent::ClaudeCode => (".claude", 0),
            Agent::Codex => (".codex", 1),
            Agent::Gemini => (".gemini", 1),
        };
        let own_file = agent.hook_file();
        let own_folder = own_file.as_deref().and_then(Path::parent).map(resolved);
        let mut near = folder.ancestors().take(depth + 1);
        let project = near
            .find(|config| config.ends_with(name))
            .filter(|config| Some(resolved(config)) != own_folder)
            .and_then(Path::parent);
        Self {
            folder: text(folder),
            project: project.map(|project| text(&resolved(project))),
        }
    }
}

fn resolved(folder: &Path) -> PathBuf {
    dunce::canonicalize(folder).unwrap_or_else(|_| folder.to_owned())
}

fn text(folder: &Path) -> String {
    folder
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}
