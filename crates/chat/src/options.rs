//! The choices that each chat has of its own.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// A chat's own choices of model and tools.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct ChatOptions {
    /// The provider's name. The default provider is used if it is absent.
    pub provider: Option<String>,
    /// The provider's own model is used if this is absent.
    pub model: Option<String>,
    /// Replaces Sayso's built-in prompt, with its safety instructions. The choice in Settings applies if this is
    /// absent, and the built-in prompt is used if this is empty.
    pub system_prompt: Option<String>,
    /// The user's instructions for this chat. They are added to the system prompt, after those in Settings.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub instructions: Option<String>,
    /// The servers whose tools the model is not offered.
    pub servers_off: Vec<String>,
    /// If given, no other server is offered, not even one that is added later.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub servers_only: Option<Vec<String>>,
    /// Single tools that the model is not offered.
    pub tools_off: Vec<ToolName>,
    /// Asks about every call, even one that the rules allow.
    pub ask_everything: bool,
    /// The language of a tour's script.
    pub language: Option<Language>,
    /// How hard the model thinks. The provider's setting applies if this is absent.
    pub effort: Option<sayso_llm::Effort>,
    /// The sampling temperature. The provider's setting applies if this is absent.
    pub temperature: Option<f64>,
    /// Offers every tool at once, however many there are.
    pub no_tool_search: bool,
    /// The id of the project that the chat belongs to. The chat then has only the project's servers and those in
    /// `servers_only`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub project: Option<String>,
}

/// Identifies a tool among those of all servers.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct ToolName {
    /// The name under which the server was added.
    pub server: String,
    /// The name that the server gives the tool.
    pub tool: String,
}

impl ChatOptions {
    pub(crate) fn offers_server(&self, server: &str) -> bool {
        let has = |names: &Vec<String>| names.iter().any(|name| name == server);
        !has(&self.servers_off) && self.servers_only.as_ref().is_none_or(has)
    }

    pub(crate) fn offers(&self, server: &str, tool: &str) -> bool {
        self.offers_server(server)
            && !self
                .tools_off
                .iter()
                .any(|off| off.server == server && off.tool == tool)
    }
}

/// A language that Sayso's screens are written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    /// English.
    En,
    /// Japanese.
    Ja,
}
