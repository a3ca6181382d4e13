//! The events of Anthropic's Messages API.

use serde::Deserialize;
use serde_json::{Map, Value};
use serde_with::apply;

use super::decoder::Decoder;
use crate::lenient::{or_default, parse};
use crate::reply::{Finish, ReplyBuilder};
use crate::spent::{ReportedUsage, sum_counts};

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Event {
    MessageStart { message: StartedMessage },
    ContentBlockStart { content_block: Option<Block> },
    ContentBlockDelta { delta: Delta },
    ContentBlockStop,
    MessageDelta { delta: Stop, usage: Usage },
    MessageStop,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct StartedMessage {
    usage: Usage,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Block {
    Text {
        text: String,
    },
    ToolUse {
        id: String,
        name: String,
        input: Map<String, Value>,
    },
    Thinking {
        #[serde_with(skip_apply)]
        #[serde(flatten)]
        fields: Map<String, Value>,
    },
    RedactedThinking {
        #[serde_with(skip_apply)]
        #[serde(flatten)]
        fields: Map<String, Value>,
    },
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Delta {
    text: String,
    partial_json: String,
    thinking: Option<String>,
    signature: Option<String>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Stop {
    stop_reason: Option<String>,
    stop_details: StopDetails,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct StopDetails {
    explanation: String,
}

/// `input_tokens` leaves out the tokens that were read from the cache or written to it.
#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Usage {
    input_tokens: Option<i64>,
    cache_creation_input_tokens: Option<i64>,
    cache_read_input_tokens: Option<i64>,
    output_tokens: Option<i64>,
}

/// Blocks arrive one after another, so only the open one is tracked.
#[derive(Default)]
pub(super) struct AnthropicDecoder {
    /// The open block, if it is thinking. It has to be sent back with all its fields.
    thinking: Option<Map<String, Value>>,
    /// The position in the reply of the open block, if it is a call.
    call_position: Option<usize>,
    /// The stop reason takes effect only once the stream has ended too.
    stop: Stop,
}

impl AnthropicDecoder {
    fn start_block(&mut self, block: Block, reply: &mut ReplyBuilder) {
        match block {
            Block::Text { text } => reply.push_text(&text),
            Block::ToolUse { id, name, input } => {
                // An empty input is a placeholder for the arguments that the deltas bring.
                let input = if input.is_empty() {
                    Value::Null
                } else {
                    input.into()
                };
                self.call_position = Some(reply.push_call(&id, &name, &input));
            }
            Block::Thinking { fields } => self.start_thinking("thinking", fields),
            Block::RedactedThinking { fields } => self.start_thinking("redacted_thinking", fields),
        }
    }

    fn start_thinking(&mut self, block_type: &str, fields: Map<String, Value>) {
        let mut block = Map::new();
        block.insert("type".to_owned(), block_type.into());
        block.extend(fields);
        self.thinking = Some(block);
    }

    fn extend_block(&mut self, delta: Delta, reply: &mut ReplyBuilder) {
        reply.push_text(&delta.text);
        reply.push_reasoning(delta.thinking.as_deref().unwrap_or_default());
        if let Some(call) = self
            .call_position
            .and_then(|position| reply.call_mut(position))
        {
            call.arguments += &delta.partial_json;
        }
        if let Some(block) = &mut self.thinking {
            append_to_field(block, "thinking", delta.thinking);
            append_to_field(block, "signature", delta.signature);
        }
    }

    fn finish(&self, reply: &mut ReplyBuilder) {
        let reason = self.stop.stop_reason.as_deref().unwrap_or_default();
        let explained = format!("{reason}: {}", self.stop.stop_details.explanation);
        let explained = explained.trim_end_matches(": ");
        let finish = match reason {
            "" | "end_turn" | "tool_use" | "stop_sequence" => Finish::Complete,
            "max_tokens" | "model_context_window_exceeded" => Finish::Length,
            "refusal" => Finish::Filtered,
            _ => return reply.set_unknown_finish(explained),
        };
        reply.set_finish(explained, Some(finish));
    }
}

impl Decoder for AnthropicDecoder {
    fn on_event(&mut self, event: &Value, reply: &mut ReplyBuilder) {
        let Some(event) = parse(event) else { return };
        match event {
            Event::MessageStart { message } => read_usage(&message.usage, reply),
            Event::ContentBlockStart { content_block } => {
                self.thinking = None;
                self.call_position = None;
                if let Some(block) = content_block {
                    self.start_block(block, reply);
                }
            }
            Event::ContentBlockDelta { delta } => self.extend_block(delta, reply),
            Event::ContentBlockStop => {
                if let Some(block) = self.thinking.take() {
                    reply.push_opaque(block.into());
                }
            }
            Event::MessageDelta { delta, usage } => {
                read_usage(&usage, reply);
                if delta.stop_reason.is_some() {
                    self.stop = delta;
                }
            }
            Event::MessageStop => self.finish(reply),
        }
    }

    fn on_done_marker(&mut self, reply: &mut ReplyBuilder) {
        if self.stop.stop_reason.is_some() {
            self.finish(reply);
        }
    }
}

fn append_to_field(block: &mut Map<String, Value>, key: &str, piece: Option<String>) {
    let Some(piece) = piece else { return };
    match block.entry(key).or_insert(Value::Null) {
        Value::String(text) => text.push_str(&piece),
        other => *other = piece.into(),
    }
}

/// Some servers report zeros in the last event, so the larger of each input count is kept.
fn read_usage(usage: &Usage, reply: &mut ReplyBuilder) {
    let earlier = reply.usage;
    let cached = usage.cache_read_input_tokens.max(earlier.cached);
    let cache_written = usage.cache_creation_input_tokens.max(earlier.cache_written);
    let input = match usage.input_tokens {
        Some(uncached) => sum_counts(&[Some(uncached), cached, cache_written]),
        None => None,
    };
    reply.usage.update(ReportedUsage {
        input: input.max(earlier.input),
        output: usage.output_tokens,
        cached,
        cache_written,
        cost: None,
    });
}
