//! The apps whose servers Sayso can import and guard.

use std::path::{Path, PathBuf};

use sayso_core::app_files::{self, AppFiles, UserPath};

use crate::agent::Agent;
use crate::dialect::{self, Dialect};

/// An app that keeps a list of MCP servers in a config file.
#[non_exhaustive]
pub struct App {
    /// The app's name on Sayso's command line, such as `claude-code`.
    pub id: &'static str,
    /// The app's name as its makers write it.
    pub name: &'static str,
    pub(crate) files: &'static AppFiles,
    pub(crate) dialect: Dialect,
}

/// Every app that Sayso knows, in the order in which it lists them.
pub static APPS: [App; 10] = [
    App::new(&app_files::CLAUDE_DESKTOP, dialect::COMMON),
    App::new(&app_files::CLAUDE_CODE, dialect::COMMON),
    App::new(&app_files::CURSOR, dialect::COMMON),
    App::new(&app_files::VS_CODE, dialect::VS_CODE),
    App::new(&app_files::CODEX, dialect::CODEX),
    App::new(&app_files::GEMINI, dialect::GEMINI),
    App::new(&app_files::OPENCODE, dialect::OPENCODE),
    App::new(&app_files::ZED, dialect::ZED),
    App::new(&app_files::WINDSURF, dialect::WINDSURF),
    App::new(&app_files::GOOSE, dialect::GOOSE),
];

impl App {
    const fn new(files: &'static AppFiles, dialect: Dialect) -> Self {
        Self {
            id: files.id,
            name: files.name,
            files,
            dialect,
        }
    }

    /// Returns the names under which History lists the app's calls, as far as they are known. An app chooses the name
    /// that it gives a proxy, so these are only fit for display.
    pub fn client_names(&self) -> &'static [&'static str] {
        if let Some(agent) = Agent::of(self) {
            return agent.client_names();
        }
        match self.id {
            "claude-desktop" => &["claude-ai"],
            "cursor" => &["cursor-vscode"],
            "vscode" => &["Visual Studio Code"],
            "opencode" => &["opencode"],
            "zed" => &["Zed"],
            "windsurf" => &["windsurf-client"],
            _ => &[],
        }
    }

    /// Returns the app that owns the config at `path`, and the project's folder if the config belongs to a project.
    pub(crate) fn owning(path: &Path) -> Option<(&'static Self, Option<PathBuf>)> {
        let path = std::path::absolute(path).ok()?;
        for app in &APPS {
            let mut user_configs = app.files.user_configs.iter().filter_map(UserPath::resolve);
            if user_configs.any(|config| config == path) {
                return Some((app, None));
            }
        }
        for app in &APPS {
            // The longest match counts, because `.opencode/opencode.json` also ends with `opencode.json`.
            let matching = app
                .files
                .project_configs
                .iter()
                .filter(|config| path.ends_with(config));
            if let Some(depth) = matching
                .map(|config| Path::new(config).components().count())
                .max()
            {
                return Some((app, path.ancestors().nth(depth).map(Path::to_owned)));
            }
        }
        None
    }
}
