//! The coding agents whose own tools a hook can guard.

pub(crate) mod health;
mod identity;
mod sandbox;
mod seen;
mod servers;

use std::fmt;
use std::path::{Path, PathBuf};

use sayso_core::app_files::{self, AppFiles};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use self::seen::HookActivity;
use self::servers::AgentServers;
use crate::app::App;

/// A coding agent that can run `sayso hook` before and after each call of a tool.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Agent {
    /// Anthropic's Claude Code.
    ClaudeCode,
    /// OpenAI's Codex.
    Codex,
    /// Google's Gemini CLI.
    Gemini,
}

impl fmt::Display for Agent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Agent {
    /// Every agent that Sayso has a hook for.
    pub const ALL: [Self; 3] = [Self::ClaudeCode, Self::Codex, Self::Gemini];
    /// How long `sayso guard` tells an agent to wait for its hook.
    pub(crate) const HOOK_TIMEOUT_SECONDS: u32 = 600;
    /// How long a question stays open. It ends before the agent stops waiting for the hook.
    pub const ASK_SECONDS: u32 = 570;

    /// Returns how long a question stays open if the hook's command does not say. Gemini CLI waits only 60 seconds for a
    /// hook unless its settings say otherwise.
    pub fn default_ask_seconds(self) -> u32 {
        if self == Self::Gemini {
            50
        } else {
            Self::ASK_SECONDS
        }
    }

    /// Returns the agent that `app` is, or `None` if Sayso has no hook for that app.
    pub fn of(app: &App) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|agent| agent.files().id == app.id)
    }

    pub(crate) fn files(self) -> &'static AppFiles {
        match self {
            Self::ClaudeCode => &app_files::CLAUDE_CODE,
            Self::Codex => &app_files::CODEX,
            Self::Gemini => &app_files::GEMINI,
        }
    }

    /// Returns the values that `$client` has for this agent: its name in a hook, and the name that it gives a proxy.
    pub fn client_names(self) -> &'static [&'static str] {
        match self {
            Self::ClaudeCode => &["claude-code"],
            Self::Codex => &["codex", "codex-mcp-client"],
            Self::Gemini => &["gemini", "gemini-cli-mcp-client"],
        }
    }

    /// Returns the path of the file that holds the user's hooks, whether or not it exists.
    pub fn hook_file(self) -> Option<PathBuf> {
        self.files().agent.as_ref()?.hooks.resolve()
    }

    /// Returns the events on which the agent has to run the hook. The first is the one before a call.
    pub(crate) fn events(self) -> &'static [&'static str] {
        match self {
            Self::ClaudeCode => &[
                "PreToolUse",
                "PreSkillShellCommand",
                "PermissionRequest",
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

    /// Returns the MCP servers that the agent's configs give it when it works in `folder`.
    ///
    /// The list is empty if any of those configs cannot be read, so that no call is wrongly left to a proxy.
    pub fn servers(self, folder: &Path, data_folder: &Path) -> AgentServers {
        AgentServers::read(self.files(), folder, data_folder)
    }
}
