//! The coding agents whose own tools a hook can guard.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::AppServer;
use crate::app::{APPS, App, Base};
use crate::discover::existing;
use crate::guard::plan::unmasked_app_servers;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Agent {
    ClaudeCode,
    Codex,
    Gemini,
}

impl fmt::Display for Agent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Agent {
    pub const ALL: [Self; 3] = [Self::ClaudeCode, Self::Codex, Self::Gemini];
    /// How long an agent is told to wait for its hook, and how long a question stays open within that.
    pub(crate) const WAIT_SECONDS: u32 = 600;
    pub const ASK_SECONDS: u32 = 570;

    pub fn of(app: &App) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|agent| agent.to_string() == app.id)
    }

    pub(crate) fn app(self) -> Option<&'static App> {
        APPS.iter().find(|app| Self::of(app) == Some(self))
    }

    /// Its name in a hook, and the one that it gives a proxy.
    pub fn client_names(self) -> &'static [&'static str] {
        match self {
            Self::ClaudeCode => &["claude-code"],
            Self::Codex => &["codex", "codex-mcp-client"],
            Self::Gemini => &["gemini", "gemini-cli-mcp-client"],
        }
    }

    pub fn hook_file(self) -> Option<PathBuf> {
        let (base, file) = match self {
            Self::ClaudeCode => (Base::Moved("CLAUDE_CONFIG_DIR", ".claude"), "settings.json"),
            Self::Codex => (Base::Moved("CODEX_HOME", ".codex"), "hooks.json"),
            Self::Gemini => (Base::Moved("GEMINI_CLI_HOME", ""), ".gemini/settings.json"),
        };
        Some(base.folder()?.join(file))
    }

    pub(crate) fn events(self) -> &'static [&'static str] {
        match self {
            Self::ClaudeCode => &[
                "PreToolUse",
                "PostToolUse",
                "PostToolUseFailure",
                "SessionStart",
                "SessionEnd",
            ],
            Self::Codex => &[
                "PreToolUse",
                "PermissionRequest",
                "PostToolUse",
                "SessionStart",
                "SessionEnd",
            ],
            Self::Gemini => &["BeforeTool", "AfterTool", "SessionStart", "SessionEnd"],
        }
    }

    /// The servers in the configs of an agent that works in `folder`. There are none if one cannot be read.
    pub fn servers(self, folder: &Path, data_folder: &Path) -> AgentServers {
        let projects: Vec<PathBuf> = folder.ancestors().map(Path::to_owned).collect();
        let files = self
            .app()
            .map(|app| existing(std::slice::from_ref(app), &projects));
        let read = files
            .iter()
            .flatten()
            .map(|file| unmasked_app_servers(&file.path, data_folder));
        let read: Vec<_> = read.collect::<Result<_, _>>().unwrap_or_default();
        let applies = |entry: &AppServer| {
            entry
                .project
                .as_ref()
                .is_none_or(|project| folder.starts_with(project))
        };
        AgentServers {
            entries: read.into_iter().flatten().filter(applies).collect(),
            data_folder: data_folder.to_owned(),
        }
    }
}

pub struct AgentServers {
    entries: Vec<AppServer>,
    data_folder: PathBuf,
}

/// An agent spells a server's name in letters, digits and underscores.
fn spelt(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

impl AgentServers {
    /// The configured server and its tool, for a name like `server__tool`.
    pub fn split<'a>(&'a self, name: &'a str) -> Option<(&'a str, &'a str)> {
        let cuts = (0..name.len())
            .rev()
            .filter_map(|at| Some((name.get(..at)?, name.get(at..)?.strip_prefix("__")?)));
        cuts.take(20).find_map(|(server, tool)| {
            let names = || self.entries.iter().map(|entry| entry.name.as_str());
            let found = names()
                .find(|own| *own == server)
                .or_else(|| names().find(|own| spelt(own) == spelt(server)))?;
            Some((found, tool))
        })
    }

    /// Whether each entry of that server runs a proxy on this data, and one of those is among the `running`.
    /// An agent may have been given other servers than its config has, on its command line say.
    pub fn is_proxied(&self, server: &str, running: &[String]) -> bool {
        let entries = || {
            self.entries
                .iter()
                .filter(|entry| spelt(&entry.name) == spelt(server))
        };
        let options = |entry: &AppServer| {
            entry
                .before
                .split(|word| word == "--")
                .next()
                .unwrap_or_default()
                .to_vec()
        };
        let is_ours = |entry: &AppServer| {
            let has_own_policy = options(entry)
                .iter()
                .any(|word| word == "-p" || word.starts_with("--policy"));
            entry.guarded
                && !has_own_policy
                && entry
                    .data_folder
                    .as_ref()
                    .is_none_or(|other| Path::new(other) == self.data_folder)
        };
        let is_running = |entry: &AppServer| {
            let options = options(entry);
            let after = options
                .iter()
                .skip_while(|word| *word != "--name")
                .nth(1)
                .map(String::as_str);
            let name =
                after.or_else(|| options.iter().find_map(|word| word.strip_prefix("--name=")));
            running
                .iter()
                .any(|proxy| name.is_none_or(|name| name == proxy))
        };
        entries().all(is_ours) && entries().any(is_running)
    }
}
