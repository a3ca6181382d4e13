//! Turns the provider-neutral conversation into each wire format's request.

mod anthropic;
mod completions;
mod context;
mod gemini;
mod ollama;
mod parts;
mod responses;

use serde_json::{Value, json};
use url::Url;

use crate::dialect::{Dialect, WireFormat};
use crate::error::Error;
use crate::extras;
use crate::limits::Limits;
use crate::message::{Message, Part, Request};
use crate::provider::Provider;
use context::Context;

#[derive(PartialEq)]
pub(crate) struct EncodedRequest {
    pub url: Url,
    pub body: Value,
    pub format: WireFormat,
}

pub(crate) fn encode(
    provider: &Provider,
    limits: Limits,
    dialect: Dialect,
    cache_key: Option<&str>,
    request: Request<'_>,
) -> Result<EncodedRequest, Error> {
    let messages;
    let mut request = request;
    if dialect.no_tools {
        request.tools = &[];
    }
    if dialect.no_system_role {
        messages = with_prompt_in_first_message(request);
        request.messages = &messages;
        request.system = "";
    }
    let format = dialect.format(provider);
    let url = endpoint(provider, format)?;
    let context = Context::new(provider, limits, dialect, cache_key, request);
    let mut body = match format {
        WireFormat::Responses => json!(responses::body(&context)),
        WireFormat::Completions => json!(completions::body(&context)),
        WireFormat::Anthropic => json!(anthropic::body(&context)),
        WireFormat::Gemini => json!(gemini::body(&context)),
        WireFormat::Ollama => json!(ollama::body(&context)),
    };
    if let Some(fields) = &provider.extra_body
        && let Value::Object(body) = &mut body
    {
        extras::merge(body, fields);
    }
    Ok(EncodedRequest { url, body, format })
}

fn with_prompt_in_first_message(request: Request<'_>) -> Vec<Message> {
    let mut messages = request.messages.to_vec();
    if let Some(first) = messages.first_mut()
        && !request.system.trim().is_empty()
    {
        first.parts.insert(0, Part::text(request.system));
    }
    messages
}

fn endpoint(provider: &Provider, format: WireFormat) -> Result<Url, Error> {
    match format {
        WireFormat::Responses => provider.url("responses"),
        WireFormat::Completions => provider.url("chat/completions"),
        WireFormat::Anthropic => provider.url("messages"),
        WireFormat::Gemini => {
            let model = provider.model.trim_start_matches("models/");
            let mut url = provider.url(&format!("models/{model}:streamGenerateContent"))?;
            url.query_pairs_mut().append_pair("alt", "sse");
            Ok(url)
        }
        WireFormat::Ollama => provider.url("api/chat"),
    }
}
