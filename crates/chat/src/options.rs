//! The choices that each chat has of its own.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct ChatOptions {
    /// The default provider, if absent.
    pub provider: Option<String>,
    /// The provider's own model, if absent.
    pub model: Option<String>,
    /// The one under Settings, if absent.
    pub system_prompt: Option<String>,
    pub servers_off: Vec<String>,
    /// If given, no other server is offered, nor one that is added later.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub servers_only: Option<Vec<String>>,
    pub tools_off: Vec<ToolName>,
    pub ask_everything: bool,
    /// The language of a tour's script.
    pub language: Option<Language>,
    /// These two are sent only when set.
    pub effort: Option<sayso_llm::Effort>,
    pub temperature: Option<f64>,
    /// Offers every tool at once, however many there are.
    pub no_tool_search: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct ToolName {
    pub server: String,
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    En,
    Ja,
}
