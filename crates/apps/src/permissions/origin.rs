//! Tells a project's permission file from the user's own.

use std::path::Path;

use crate::agent::Agent;
use crate::config::real_path;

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
        let own_folder = own_file.as_deref().and_then(Path::parent).map(real_path);
        let mut near = folder.ancestors().take(depth + 1);
        let project = near
            .find(|config| config.ends_with(name))
            .filter(|config| Some(real_path(config)) != own_folder)
            .and_then(Path::parent);
        Self {
            folder: text(folder),
            project: project.map(|project| text(&real_path(project))),
        }
    }
}

fn text(folder: &Path) -> String {
    folder
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}
