//! The opaque part of a Chat Completions reply, which its decoder writes and its encoder reads.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_with::skip_serializing_none;

/// What has to be sent back with a reply in later requests. It is stored, so its fields keep their names.
#[skip_serializing_none]
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct ReplayData {
    /// Whether the reasoning came in the field of this name.
    pub reasoning_content: bool,
    /// OpenRouter's signed reasoning.
    pub reasoning_details: Option<Vec<Value>>,
    /// Gemini's signature for each call, in the order of the calls.
    pub extra_content: Option<Vec<Option<Value>>>,
    /// Mistral's reasoning, which comes as a part of the content.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub thinking_chunks: Vec<ThinkingChunk>,
}

#[skip_serializing_none]
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct ThinkingChunk {
    pub text: String,
    pub signature: Option<String>,
}
