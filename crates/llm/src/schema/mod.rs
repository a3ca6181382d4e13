//! Adapts a tool's JSON Schema to what providers accept. The gate still validates calls against the original.
//!
//! There are three forms, each built on the one before: `normalise` for most providers, `inline` for Ollama, and
//! `plain` for a provider that has refused a schema.

mod inline;
mod normalise;
mod plain;

pub(crate) use inline::inline_references;
pub(crate) use normalise::normalise;
pub(crate) use plain::to_plain;

use crate::message::ToolOffer;
use crate::provider::{Provider, ProviderType};

/// Whether the provider accepts this tool at all. Claude refuses a whole request if it dislikes one argument's name.
pub fn takes_tool(provider: &Provider, tool: &ToolOffer) -> bool {
    let is_claude = provider.kind == ProviderType::Anthropic || provider.model.contains("claude");
    if !is_claude {
        return true;
    }
    normalise(&tool.schema)["properties"]
        .as_object()
        .is_none_or(|properties| properties.keys().all(|name| claude_accepts_argument(name)))
}

fn claude_accepts_argument(name: &str) -> bool {
    (1..=64).contains(&name.len())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '-'))
}
