//! Builders of the responses that providers send.

use sayso_llm::ProviderType;
use serde_json::{Value, json};

use crate::server::Response;

/// Server-sent events. A string is sent without quotes, as `[DONE]` is.
pub fn sse(events: impl IntoIterator<Item = Value>) -> Response {
    let mut body = String::new();
    for event in events {
        match event {
            Value::String(text) => body += &format!("data: {text}\n\n"),
            event => body += &format!("data: {event}\n\n"),
        }
    }
    Response::new(200, "text/event-stream", body)
}

/// An error that may be retried at once.
pub fn http_error(status: u16, message: &str) -> Response {
    Response::json(status, json!({"error": {"message": message}})).header("retry-after", "0")
}

/// The text "ok", in the format that this type of provider is first asked in.
pub fn ok(kind: ProviderType) -> Response {
    match kind {
        ProviderType::Openai | ProviderType::Azure => {
            responses([json!({"type": "message", "content": [{"text": "ok"}]})])
        }
        ProviderType::OpenaiCompatible | ProviderType::Mistral => {
            sse([text_delta("ok"), finish("stop"), done()])
        }
        ProviderType::Anthropic => anthropic(
            [block(json!({"type": "text", "text": "ok"}), [])],
            "end_turn",
        ),
        ProviderType::Gemini => gemini(json!([{"text": "ok"}]), "STOP"),
        ProviderType::Ollama => ollama([json!({"message": {"content": "ok"}, "done": true})]),
    }
}

/// A Chat Completions chunk.
pub fn delta(delta: Value) -> Value {
    json!({"choices": [{"delta": delta}]})
}

pub fn text_delta(text: &str) -> Value {
    delta(json!({"content": text}))
}

pub fn call_delta(index: Option<u64>, id: &str, name: &str, arguments: &str) -> Value {
    let function = json!({"name": name, "arguments": arguments});
    delta(json!({"tool_calls": [{"index": index, "id": id, "function": function}]}))
}

pub fn finish(reason: &str) -> Value {
    json!({"choices": [{"delta": {}, "finish_reason": reason}]})
}

pub fn done() -> Value {
    json!("[DONE]")
}

/// A completed Responses stream of whole output items.
pub fn responses(items: impl IntoIterator<Item = Value>) -> Response {
    let events = items
        .into_iter()
        .map(|item| json!({"type": "response.output_item.done", "item": item}));
    sse(events.chain([json!({"type": "response.completed", "response": {"error": null}})]))
}

/// The events of one of Anthropic's content blocks.
pub fn block(start: Value, deltas: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let mut events = vec![json!({"type": "content_block_start", "content_block": start})];
    for delta in deltas {
        events.push(json!({"type": "content_block_delta", "delta": delta}));
    }
    events.push(json!({"type": "content_block_stop"}));
    events
}

pub fn anthropic(blocks: impl IntoIterator<Item = Vec<Value>>, stop_reason: &str) -> Response {
    sse(blocks.into_iter().flatten().chain([
        json!({"type": "message_delta", "delta": {"stop_reason": stop_reason}}),
        json!({"type": "message_stop"}),
    ]))
}

pub fn gemini(parts: Value, finish_reason: &str) -> Response {
    sse([json!({"candidates": [{"content": {"parts": parts}, "finishReason": finish_reason}]})])
}

pub fn ollama(lines: impl IntoIterator<Item = Value>) -> Response {
    let body: String = lines.into_iter().map(|line| format!("{line}\n")).collect();
    Response::new(200, "application/x-ndjson", body)
}
