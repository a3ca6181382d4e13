//! The events of OpenAI's Responses API.

use serde::Deserialize;
use serde_json::{Value, json};
use serde_with::apply;

use super::decoder::Decoder;
use super::openai_usage::OpenaiUsage;
use crate::lenient::{or_default, parse};
use crate::reply::{Finish, ReplyBuilder};

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Deserialize)]
#[serde(tag = "type")]
enum Event {
    #[serde(
        rename = "response.output_text.delta",
        alias = "response.refusal.delta"
    )]
    Text { delta: String },
    #[serde(
        rename = "response.reasoning_summary_text.delta",
        alias = "response.reasoning_text.delta"
    )]
    Reasoning { delta: String },
    #[serde(rename = "response.reasoning_summary_part.done")]
    ReasoningDone,
    #[serde(rename = "response.output_item.done")]
    ItemDone { item: Option<Item> },
    #[serde(rename = "response.completed")]
    Completed { response: Response },
    #[serde(rename = "response.incomplete")]
    Incomplete { response: Response },
    #[serde(rename = "response.failed")]
    Failed { response: Response },
    #[serde(rename = "response.cancelled")]
    Cancelled,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Item {
    Message {
        phase: Option<String>,
        content: Vec<ContentPart>,
    },
    FunctionCall {
        call_id: String,
        name: String,
        arguments: Value,
    },
    Reasoning {
        id: Option<String>,
        encrypted_content: Option<String>,
        summary: Vec<Value>,
    },
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Response {
    status: String,
    incomplete_details: IncompleteDetails,
    usage: OpenaiUsage,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct IncompleteDetails {
    reason: String,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Deserialize)]
struct ContentPart {
    text: String,
}

#[derive(Default)]
pub(super) struct ResponsesDecoder {
    /// A gateway may send no deltas. The text then has to be taken from the finished message.
    has_streamed_text: bool,
}

impl Decoder for ResponsesDecoder {
    fn on_event(&mut self, event: &Value, reply: &mut ReplyBuilder) {
        let Some(event) = parse(event) else { return };
        match event {
            Event::Text { delta } => {
                self.has_streamed_text = true;
                reply.push_text(&delta);
            }
            Event::Reasoning { delta } => reply.push_reasoning(&delta),
            Event::ReasoningDone => reply.push_reasoning("\n\n"),
            Event::ItemDone { item: Some(item) } => self.read_item(item, reply),
            Event::ItemDone { item: None } => {}
            Event::Completed { response } => read_ending(response, Finish::Complete, reply),
            Event::Incomplete { response } => read_ending(response, Finish::Length, reply),
            Event::Failed { response } => {
                reply.usage.update(response.usage.into());
                reply.set_finish("response.failed", None);
            }
            Event::Cancelled => reply.set_finish("response.cancelled", None),
        }
    }
}

impl ResponsesDecoder {
    fn read_item(&self, item: Item, reply: &mut ReplyBuilder) {
        match item {
            Item::Message { phase, content } => {
                if !self.has_streamed_text {
                    for part in content {
                        reply.push_text(&part.text);
                    }
                }
                // The phase is stored just after the text that it belongs to.
                if let Some(phase) = phase {
                    reply.push_opaque(json!({"phase": phase}));
                }
            }
            Item::FunctionCall {
                call_id,
                name,
                arguments,
            } => {
                reply.push_call(&call_id, &name, &arguments);
            }
            Item::Reasoning {
                id,
                encrypted_content,
                summary,
            } => {
                let Some(encrypted) = encrypted_content else {
                    return;
                };
                let mut item = json!({"type": "reasoning", "encrypted_content": encrypted, "summary": summary});
                if let Some(id) = id {
                    item["id"] = id.into();
                }
                reply.push_opaque(item);
            }
        }
    }
}

/// `event_finish` is what the event's type implies. The response's own status or reason overrides it.
fn read_ending(response: Response, event_finish: Finish, reply: &mut ReplyBuilder) {
    reply.usage.update(response.usage.into());
    let status = response.status.as_str();
    if matches!(status, "failed" | "cancelled") {
        reply.set_finish(status, None);
        return;
    }
    let reason = response.incomplete_details.reason;
    let finish = if reason == "content_filter" {
        Finish::Filtered
    } else if status == "incomplete" || !reason.is_empty() {
        Finish::Length
    } else if event_finish == Finish::Complete && !matches!(status, "" | "completed") {
        return reply.set_unknown_finish(status);
    } else {
        event_finish
    };
    reply.set_finish(&reason, Some(finish));
}
