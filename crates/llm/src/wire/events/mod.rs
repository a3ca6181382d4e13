//! Decodes each wire format's stream into a reply.

mod anthropic;
mod completions;
mod decoder;
mod gemini;
mod ollama;
mod openai_usage;
mod responses;
mod think;

use serde_json::Value;

use crate::dialect::WireFormat;
use decoder::Decoder;

pub(crate) fn decoder(format: WireFormat) -> Box<dyn Decoder> {
    match format {
        WireFormat::Responses => Box::<responses::ResponsesDecoder>::default(),
        WireFormat::Completions => Box::<completions::CompletionsDecoder>::default(),
        WireFormat::Anthropic => Box::<anthropic::AnthropicDecoder>::default(),
        WireFormat::Gemini => Box::new(gemini::GeminiDecoder),
        WireFormat::Ollama => Box::<ollama::OllamaDecoder>::default(),
    }
}

/// The error that an event carries, if any. Errors have no common shape, so it is returned as JSON.
pub(crate) fn error_in(event: &Value) -> Option<&Value> {
    for nested in [
        &event["error"],
        &event["response"]["error"],
        &event["choices"][0]["error"],
    ] {
        // Some servers put an empty `error` in every event.
        if !nested.is_null() && *nested != "" && *nested != false {
            return Some(nested);
        }
    }
    if event["type"] == "error" || event["object"] == "error" {
        return Some(event);
    }
    None
}
