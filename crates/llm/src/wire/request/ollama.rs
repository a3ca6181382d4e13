//! Ollama's own `/api/chat`. Its OpenAI-compatible endpoint cannot set the context window.

use sayso_core::Speaker;
use serde::Serialize;
use serde_json::Value;
use serde_with::skip_serializing_none;

use super::context::{Context, FunctionTool, REPLY_AFTER_RESULTS};
use super::parts::{calls_of, images_of, non_empty, reasoning_of, text_of};
use crate::message::{Message, Part};
use crate::provider::Effort;

#[skip_serializing_none]
#[derive(Serialize)]
pub(super) struct Body<'a> {
    model: &'a str,
    messages: Vec<WireMessage<'a>>,
    tools: Option<Vec<FunctionTool>>,
    stream: bool,
    think: Option<Think>,
    options: Options,
    /// Unless these are false, Ollama silently drops the start of a request or a reply that outgrows the window.
    truncate: bool,
    shift: bool,
}

#[skip_serializing_none]
#[derive(Default, Serialize)]
struct WireMessage<'a> {
    role: &'static str,
    content: String,
    images: Option<Vec<&'a str>>,
    thinking: Option<String>,
    tool_calls: Option<Vec<Call<'a>>>,
    tool_name: Option<&'a str>,
}

#[derive(Serialize)]
struct Call<'a> {
    function: FunctionCall<'a>,
}

#[derive(Serialize)]
struct FunctionCall<'a> {
    name: &'a str,
    arguments: Value,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Think {
    Enabled(bool),
    Level(&'static str),
}

#[skip_serializing_none]
#[derive(Serialize)]
struct Options {
    num_ctx: Option<u32>,
    num_predict: Option<u32>,
    temperature: Option<f64>,
}

impl<'a> WireMessage<'a> {
    /// A message with the text and the images of `parts`.
    fn new(role: &'static str, parts: &'a [Part]) -> Self {
        Self {
            role,
            content: text_of(parts),
            images: non_empty(images_of(parts).map(|image| image.data).collect()),
            ..Self::default()
        }
    }
}

pub(super) fn body<'a>(context: &'a Context<'a>) -> Body<'a> {
    let provider = context.provider;
    Body {
        model: &provider.model,
        messages: messages(context),
        tools: context.function_tools(),
        stream: true,
        think: think(context),
        options: Options {
            num_ctx: provider.context_window(),
            num_predict: provider.max_output_tokens,
            temperature: context.temperature(),
        },
        truncate: false,
        shift: false,
    }
}

fn think(context: &Context<'_>) -> Option<Think> {
    let effort = context.effort_or(Effort::Medium)?;
    Some(if effort == Effort::Off {
        Think::Enabled(false)
    } else if context.chosen_effort().is_none() || context.dialect.no_effort_levels {
        Think::Enabled(true)
    } else {
        Think::Level(effort.wire_name())
    })
}

fn messages<'a>(context: &'a Context<'a>) -> Vec<WireMessage<'a>> {
    let mut messages = Vec::new();
    if let Some(text) = context.system_prompt() {
        messages.push(WireMessage {
            role: "system",
            content: text.to_owned(),
            ..WireMessage::default()
        });
    }
    for message in context.request.messages {
        match message.speaker {
            Speaker::User => push_user(context, &mut messages, &message.parts),
            Speaker::Assistant => messages.push(assistant_message(context, message)),
            Speaker::Tool => {
                for part in &message.parts {
                    if let Part::Result {
                        call_id, content, ..
                    } = part
                    {
                        messages.push(WireMessage {
                            tool_name: Some(context.tool_name(call_id)),
                            ..WireMessage::new("tool", content)
                        });
                    }
                }
            }
        }
    }
    messages
}

fn push_user<'a>(context: &Context<'_>, messages: &mut Vec<WireMessage<'a>>, parts: &'a [Part]) {
    let mut message = WireMessage::new("user", parts);
    // Ollama's own templates take the roles in any order, but those that come with a model may not.
    if context.dialect.alternating_roles {
        if let Some(earlier) = messages.pop_if(|last| last.role == "user") {
            message.content = format!("{}\n\n{}", earlier.content, message.content);
            message.images = non_empty(
                earlier
                    .images
                    .into_iter()
                    .chain(message.images)
                    .flatten()
                    .collect(),
            );
        } else if messages.last().is_some_and(|last| last.role == "tool") {
            messages.push(WireMessage {
                role: "assistant",
                content: REPLY_AFTER_RESULTS.to_owned(),
                ..WireMessage::default()
            });
        }
    }
    messages.push(message);
}

fn assistant_message<'a>(context: &'a Context<'a>, message: &'a Message) -> WireMessage<'a> {
    let calls = calls_of(message).map(|call| Call {
        function: FunctionCall {
            name: context.tool_name(&call.id),
            arguments: call.replayed_arguments(),
        },
    });
    let mut encoded = WireMessage::new("assistant", &message.parts);
    encoded.tool_calls = non_empty(calls.collect());
    let reasoning = reasoning_of(&message.parts);
    if context.is_own(message) && !reasoning.is_empty() {
        encoded.thinking = Some(reasoning);
    }
    encoded
}
