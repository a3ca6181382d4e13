//! Anthropic's Messages API.

use serde::Serialize;
use serde_json::Value;
use serde_with::skip_serializing_none;

use super::context::{CacheMark, Context, Turn};
use super::parts::{PDF_MEDIA_TYPE, non_empty};
use crate::message::{Message, Part};
use crate::provider::Effort;

/// The API requires an output limit. This is used if the model's own is not known.
const DEFAULT_MAX_TOKENS: u32 = 16_000;
/// The API refuses a smaller thinking budget.
const MIN_THINKING_TOKENS: u32 = 1024;

#[skip_serializing_none]
#[derive(Serialize)]
pub(super) struct Body<'a> {
    model: &'a str,
    system: Option<&'a str>,
    messages: Vec<WireMessage<'a>>,
    tools: Option<Vec<Tool>>,
    max_tokens: u32,
    thinking: Option<Thinking>,
    output_config: Option<OutputConfig>,
    temperature: Option<f64>,
    stream: bool,
}

#[derive(Serialize)]
struct WireMessage<'a> {
    role: &'static str,
    content: Vec<CacheableBlock<'a>>,
}

#[skip_serializing_none]
#[derive(Serialize)]
struct CacheableBlock<'a> {
    #[serde(flatten)]
    block: Block<'a>,
    cache_control: Option<CacheMark>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Block<'a> {
    Text {
        text: String,
    },
    Image {
        source: Base64<'a>,
    },
    Document {
        source: Base64<'a>,
        title: &'a str,
    },
    ToolUse {
        id: &'a str,
        name: &'a str,
        input: Value,
    },
    ToolResult {
        tool_use_id: &'a str,
        is_error: bool,
        content: Vec<Block<'a>>,
    },
    ToolReference {
        tool_name: String,
    },
    /// Thinking, exactly as it was signed.
    #[serde(untagged)]
    Signed(&'a serde_json::Map<String, Value>),
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "base64")]
struct Base64<'a> {
    media_type: &'a str,
    data: &'a str,
}

#[skip_serializing_none]
#[derive(Serialize)]
struct Tool {
    name: String,
    description: String,
    input_schema: Value,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    defer_loading: bool,
    cache_control: Option<CacheMark>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Thinking {
    Disabled,
    /// No thinking, for models that refuse `Disabled`.
    BetweenTools,
    Adaptive {
        display: &'static str,
    },
    Enabled {
        budget_tokens: u32,
    },
}

#[derive(Serialize)]
struct OutputConfig {
    effort: &'static str,
}

pub(super) fn body<'a>(context: &'a Context<'a>) -> Body<'a> {
    let provider = context.provider;
    let max_tokens = provider
        .max_output_tokens
        .unwrap_or_else(|| default_max_tokens(context));
    Body {
        model: &provider.model,
        system: context.system_prompt(),
        messages: messages(context),
        tools: non_empty(tools(context)),
        max_tokens,
        thinking: thinking(context, max_tokens),
        output_config: output_config(context),
        temperature: context.temperature(),
        stream: true,
    }
}

/// The model's own limit, as far as it fits in the window beside the request. Some models refuse a larger one.
fn default_max_tokens(context: &Context<'_>) -> u32 {
    let most = context.limits.max_output.unwrap_or(DEFAULT_MAX_TOKENS);
    let Some(window) = context.provider.context_window() else {
        return most;
    };
    let request = context.request;
    let parts = request.messages.iter().flat_map(|message| &message.parts);
    let input = parts.map(Part::estimated_tokens).sum::<usize>()
        + (request.system.len() + request.tool_bytes()) / 3;
    let room = window.saturating_sub(input.try_into().unwrap_or(u32::MAX));
    most.min(room.max(DEFAULT_MAX_TOKENS))
}

fn thinking(context: &Context<'_>, max_tokens: u32) -> Option<Thinking> {
    let effort = context.effort_or(Effort::Medium)?;
    Some(match (effort, context.dialect.no_effort_levels) {
        (Effort::Off, false) => Thinking::Disabled,
        (Effort::Off, true) => Thinking::BetweenTools,
        (_, false) => Thinking::Adaptive {
            display: "summarized",
        },
        (_, true) => {
            // The budget counts towards `max_tokens`, so a quarter of those is left for the answer.
            let budget = effort.token_budget().min(max_tokens / 4 * 3);
            Thinking::Enabled {
                budget_tokens: budget.max(MIN_THINKING_TOKENS),
            }
        }
    })
}

fn output_config(context: &Context<'_>) -> Option<OutputConfig> {
    let effort = context.chosen_effort()?;
    if effort == Effort::Off || context.dialect.no_effort_levels {
        return None;
    }
    Some(OutputConfig {
        effort: effort.wire_name(),
    })
}

fn messages<'a>(context: &'a Context<'a>) -> Vec<WireMessage<'a>> {
    let unmarked = |block| CacheableBlock {
        block,
        cache_control: None,
    };
    let mut messages = Vec::new();
    for Turn {
        is_from_model,
        blocks,
    } in context.turns(|message| blocks(context, message))
    {
        messages.push(WireMessage {
            role: if is_from_model { "assistant" } else { "user" },
            content: blocks.into_iter().map(unmarked).collect(),
        });
    }
    // One mark is where this request ends, and the other is where the previous request ended, two turns earlier.
    for message in messages.iter_mut().rev().step_by(2).take(2) {
        if let Some(last) = message.content.last_mut() {
            last.cache_control = context.cache_mark();
        }
    }
    messages
}

fn tools(context: &Context<'_>) -> Vec<Tool> {
    let messages = context.request.messages.iter();
    let found: Vec<_> = messages
        .flat_map(|message| context.tools_found_in(&message.parts))
        .collect();
    let mut tools = Vec::new();
    for offer in context.request.tools {
        let function = context.function(offer);
        tools.push(Tool {
            name: function.name,
            description: function.description,
            input_schema: function.parameters,
            defer_loading: found.contains(&offer),
            cache_control: None,
        });
    }
    // The tools that are not deferred are the same in every chat, so they get a cache mark of their own.
    if let Some(last) = tools.iter_mut().rfind(|tool| !tool.defer_loading) {
        last.cache_control = context.cache_mark();
    }
    tools
}

fn blocks<'a>(context: &'a Context<'a>, message: &'a Message) -> Vec<Block<'a>> {
    let blocks = message.parts.iter().filter_map(|part| match part {
        Part::Opaque { value } if context.is_own(message) => value.as_object().map(Block::Signed),
        Part::Call(call) => Some(Block::ToolUse {
            id: context.wire_id(&call.id),
            name: context.tool_name(&call.id),
            input: call.replayed_arguments(),
        }),
        Part::Result {
            call_id,
            is_error,
            content,
        } => Some(Block::ToolResult {
            tool_use_id: context.wire_id(call_id),
            is_error: *is_error,
            content: result_blocks(context, content),
        }),
        part => content_block(part),
    });
    let blocks: Vec<_> = blocks.collect();
    // The API refuses a message that has nothing but thinking.
    if blocks.iter().all(|block| matches!(block, Block::Signed(_))) {
        return Vec::new();
    }
    blocks
}

/// The API refuses tool references beside other blocks, so the result of a search has only references.
fn result_blocks<'a>(context: &Context<'a>, content: &'a [Part]) -> Vec<Block<'a>> {
    let found = context.tools_found_in(content);
    if found.is_empty() {
        return content.iter().filter_map(content_block).collect();
    }
    let references = found.into_iter().map(|offer| Block::ToolReference {
        tool_name: context.request.names.name(&offer.server, &offer.tool),
    });
    references.collect()
}

/// Encodes an image, a document, or text that is not blank.
fn content_block(part: &Part) -> Option<Block<'_>> {
    match part {
        Part::Image {
            media_type, data, ..
        } => Some(Block::Image {
            source: Base64 { media_type, data },
        }),
        Part::Document { name, data, .. } => Some(Block::Document {
            source: Base64 {
                media_type: PDF_MEDIA_TYPE,
                data,
            },
            title: name,
        }),
        part => part
            .readable()
            .filter(|text| !text.trim().is_empty())
            .map(|text| Block::Text { text }),
    }
}
