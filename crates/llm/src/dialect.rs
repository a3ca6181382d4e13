//! Which optional features one model at one address accepts. No provider publishes that, so it is learnt from refusals.

use serde::{Deserialize, Serialize};

use crate::error::{Error, NO_SYSTEM_ROLE_PHRASES, ROLE_ORDER_PHRASES};
use crate::provider::{Provider, ProviderType};

const NO_TOOLS_PHRASES: [&str; 6] = [
    "does not support tools",
    "that support tool use",
    "tool calling is not supported",
    "`tool calling` is not supported",
    "--enable-auto-tool-choice",
    "--jinja",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WireFormat {
    Responses,
    Completions,
    Anthropic,
    Gemini,
    Ollama,
}

/// The features that a model has refused, and that later requests therefore do without. The default uses them all.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Dialect {
    /// Uses Responses instead of Chat Completions, or the other way round.
    pub other_format: bool,
    /// Asks for thinking without a level. Older Claude and Gemini models take a token budget, and most of Ollama's
    /// take only yes or no. A Claude model that cannot have thinking disabled is asked to write only between tool calls.
    pub no_effort_levels: bool,
    /// Sends no reasoning settings at all.
    pub no_reasoning: bool,
    /// Sends no temperature, even if one is set.
    pub no_temperature: bool,
    /// Offers no tools.
    pub no_tools: bool,
    /// Sends neither cache marks nor a cache key.
    pub no_cache_marks: bool,
    /// Lists the tools that a search has found with the others, instead of defining them at the search.
    pub no_late_tools: bool,
    /// Reduces tools' schemas to the commonest keywords.
    pub plain_schemas: bool,
    /// Puts a reply between a tool's result and the user's next message, for chat templates that demand one.
    pub alternating_roles: bool,
    /// Puts the system prompt into the user's first message.
    pub no_system_role: bool,
}

impl Dialect {
    pub(crate) fn format(self, provider: &Provider) -> WireFormat {
        match provider.kind {
            ProviderType::Openai => WireFormat::Responses,
            ProviderType::Azure if self.other_format => WireFormat::Completions,
            ProviderType::Azure => WireFormat::Responses,
            ProviderType::OpenaiCompatible if self.other_format => WireFormat::Responses,
            ProviderType::OpenaiCompatible | ProviderType::Mistral => WireFormat::Completions,
            ProviderType::Anthropic => WireFormat::Anthropic,
            ProviderType::Gemini => WireFormat::Gemini,
            ProviderType::Ollama => WireFormat::Ollama,
        }
    }

    /// The dialect to try after `error`. It is unchanged if no other dialect could help.
    pub(crate) fn after_error(mut self, provider: &Provider, error: &Error) -> Self {
        let is_refusal = matches!(error, Error::Refused { .. } | Error::NotFound { .. });
        // Signatures, images and documents are in the messages, which only the caller can change.
        if !is_refusal
            || error.is_about_signatures()
            || error.is_about_images()
            || error.is_about_documents()
        {
            return self;
        }
        let format = self.format(provider);
        let about_reasoning =
            provider.sets_reasoning() && error.mentions(&["reasoning", "think", "effort"]);
        let thinks_without_levels = matches!(
            format,
            WireFormat::Anthropic | WireFormat::Gemini | WireFormat::Ollama
        );
        if error.is_about_schemas() {
            self.plain_schemas = true;
        } else if format == WireFormat::Completions
            && error.mentions(&["/v1/responses", "responses api"])
        {
            self.other_format = !self.other_format;
        } else if error.mentions(&ROLE_ORDER_PHRASES) && !self.alternating_roles {
            self.alternating_roles = true;
        } else if error.mentions(&ROLE_ORDER_PHRASES) || error.mentions(&NO_SYSTEM_ROLE_PHRASES) {
            self.no_system_role = true;
        } else if error.mentions(&NO_TOOLS_PHRASES) {
            self.no_tools = true;
        } else if provider.temperature.is_some() && error.mentions(&["temperature"]) {
            self.no_temperature = true;
        } else if error.mentions(&["cache_control", "prompt_cache_key", "session_id"]) {
            self.no_cache_marks = true;
        } else if about_reasoning && thinks_without_levels && !self.no_effort_levels {
            self.no_effort_levels = true;
        } else if about_reasoning || error.mentions(&["encrypted content is not supported"]) {
            self.no_reasoning = true;
        } else if provider.kind == ProviderType::Azure
            && (matches!(error, Error::NotFound { .. })
                || error.mentions(&["not supported", "unsupported", "responses api"]))
        {
            self.other_format = true;
        } else {
            // Refusals of late tools have no common wording, so this is the last resort.
            self.no_late_tools = true;
        }
        self
    }
}
