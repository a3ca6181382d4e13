//! The chunks of Chat Completions.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value, json};
use serde_with::apply;

use super::decoder::Decoder;
use super::openai_usage::OpenaiUsage;
use super::think::ThinkTagParser;
use crate::lenient::{or_default, parse};
use crate::message::ToolCall;
use crate::reply::{Finish, ReplyBuilder, arguments_text};
use crate::spent::ReportedUsage;
use crate::wire::replay::{ReplayData, ThinkingChunk};

/// The names that servers have for a normal ending. A reply that is not streamed may give none.
const NORMAL_REASONS: [&str; 14] = [
    "",
    "stop",
    "tool_calls",
    "tool_call",
    "function_call",
    "tool_use",
    "end_turn",
    "stop_sequence",
    "eos",
    "eos_token",
    "end",
    "complete",
    "completed",
    "normal",
];
const FAILURE_WORDS: [&str; 9] = [
    "error",
    "abort",
    "cancel",
    "timeout",
    "fail",
    "interrupt",
    "malformed",
    "unexpected",
    "insufficient",
];
const LENGTH_WORDS: [&str; 2] = ["length", "max_tokens"];
const FILTER_WORDS: [&str; 6] = [
    "filter",
    "refusal",
    "safety",
    "sensitive",
    "recitation",
    "prohibited",
];

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Chunk {
    choices: Vec<Choice>,
    usage: OpenaiUsage,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Choice {
    delta: Option<Delta>,
    /// The whole reply, from a server that does not stream.
    message: Option<Delta>,
    finish_reason: String,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Delta {
    content: Option<Content>,
    refusal: String,
    reasoning: String,
    reasoning_content: String,
    /// OpenRouter's signed reasoning, which has to be sent back with all its fields.
    reasoning_details: Vec<Map<String, Value>>,
    tool_calls: Vec<CallDelta>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Content {
    Text(String),
    /// Mistral sends a list when the reply has reasoning.
    Parts(Vec<ContentPart>),
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct ContentPart {
    text: String,
    thinking: Vec<ContentPart>,
    signature: Option<String>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct CallDelta {
    index: Option<u64>,
    id: String,
    function: FunctionDelta,
    extra_content: Option<Value>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct FunctionDelta {
    name: String,
    arguments: Value,
}

impl CallDelta {
    /// Whether this is a further piece of `call`, rather than the start of another call. Servers omit, repeat and
    /// reuse both ids and indexes, so neither decides alone.
    fn continues(&self, call: &ToolCall) -> bool {
        let name = &self.function.name;
        // Some servers give every piece of a call a new id.
        let is_nameless_with_index = name.is_empty() && self.index.is_some();
        let ids_differ = !self.id.is_empty() && !call.wire_id.is_empty() && self.id != call.wire_id;
        if ids_differ && !is_nameless_with_index {
            return false;
        }
        if name.is_empty() || call.tool.is_empty() {
            return true;
        }
        if *name != call.tool {
            return false;
        }
        // The name is repeated. That starts another call of the same tool if the arguments so far are complete.
        let arguments = arguments_text(&self.function.arguments);
        let may_start_call = self.id.is_empty() || arguments.trim_start().starts_with('{');
        let starts_call =
            may_start_call && serde_json::from_str::<IgnoredAny>(&call.arguments).is_ok();
        !starts_call
    }
}

#[derive(Default)]
pub(super) struct CompletionsDecoder {
    /// The position in the reply of the latest call with each of the stream's `index` values.
    positions_by_index: HashMap<u64, usize>,
    /// The position of the call that was last added to.
    last_position: Option<usize>,
    has_reasoning_content: bool,
    reasoning_details: Vec<Map<String, Value>>,
    /// The `extra_content` of each call, by the call's position.
    extra_contents: BTreeMap<usize, Option<Value>>,
    thinking_chunks: Vec<ThinkingChunk>,
    think_tags: ThinkTagParser,
    /// Whether the last chunk was the one with the token counts, which comes after the reply.
    ends_with_usage: bool,
}

impl CompletionsDecoder {
    fn read_delta(&mut self, delta: Delta, reply: &mut ReplyBuilder) {
        if delta.reasoning_content.is_empty() {
            reply.push_reasoning(&delta.reasoning);
        } else {
            self.has_reasoning_content = true;
            reply.push_reasoning(&delta.reasoning_content);
        }
        for piece in delta.reasoning_details {
            self.read_reasoning_detail(piece);
        }
        match delta.content {
            Some(Content::Text(text)) => self.think_tags.push(&text, reply),
            Some(Content::Parts(parts)) => {
                for part in parts {
                    self.read_thinking(&part, reply);
                    reply.push_text(&part.text);
                }
            }
            None => {}
        }
        reply.push_text(&delta.refusal);
        for call in delta.tool_calls {
            self.think_tags.before_call(reply);
            self.read_call_delta(call, reply);
        }
    }

    /// The pieces of one of Mistral's chunks are joined. Its signature can come with any of them.
    fn read_thinking(&mut self, part: &ContentPart, reply: &mut ReplyBuilder) {
        let text: String = part
            .thinking
            .iter()
            .map(|thought| thought.text.as_str())
            .collect();
        reply.push_reasoning(&text);
        let signature = part.signature.clone();
        match self.thinking_chunks.last_mut() {
            Some(chunk)
                if signature.is_none()
                    || chunk.signature.is_none()
                    || chunk.signature == signature =>
            {
                chunk.text += &text;
                chunk.signature = signature.or(chunk.signature.take());
            }
            _ if text.is_empty() && signature.is_none() => {}
            _ => self.thinking_chunks.push(ThinkingChunk { text, signature }),
        }
    }

    fn read_call_delta(&mut self, delta: CallDelta, reply: &mut ReplyBuilder) {
        let candidate = match delta.index {
            Some(index) => self.positions_by_index.get(&index).copied(),
            None => self.last_position,
        };
        let position = if let Some(position) = candidate
            && let Some(call) = reply.call_mut(position)
            && delta.continues(call)
        {
            position
        } else {
            reply.push_call(&delta.id, "", &Value::Null)
        };
        self.last_position = Some(position);
        if let Some(index) = delta.index {
            self.positions_by_index.insert(index, position);
        }
        let extra_content = self.extra_contents.entry(position).or_default();
        if extra_content.is_none() {
            *extra_content = delta.extra_content;
        }
        if let Some(call) = reply.call_mut(position) {
            if call.tool.is_empty() {
                call.tool = delta.function.name;
            }
            call.arguments += &arguments_text(&delta.function.arguments);
        }
    }

    fn read_reasoning_detail(&mut self, piece: Map<String, Value>) {
        match self.reasoning_details.last_mut() {
            Some(detail) if continues_detail(detail, &piece) => extend_detail(detail, piece),
            _ => self.reasoning_details.push(piece),
        }
    }

    fn take_replay_data(&mut self) -> ReplayData {
        let mut replay = ReplayData {
            reasoning_content: self.has_reasoning_content,
            thinking_chunks: std::mem::take(&mut self.thinking_chunks),
            ..ReplayData::default()
        };
        if !self.reasoning_details.is_empty() {
            let details = self.reasoning_details.drain(..);
            replay.reasoning_details = Some(details.map(Value::from).collect());
        }
        if self.extra_contents.values().any(Option::is_some) {
            let extra_contents = std::mem::take(&mut self.extra_contents);
            replay.extra_content = Some(extra_contents.into_values().collect());
        }
        replay
    }
}

impl Decoder for CompletionsDecoder {
    fn on_event(&mut self, event: &Value, reply: &mut ReplyBuilder) {
        let Some(Chunk { choices, usage }) = parse(event) else {
            return;
        };
        let usage = ReportedUsage::from(usage);
        // Some servers put the counts so far in every chunk, from the first token on. Those say nothing about the end.
        let count = usage.output.unwrap_or(0);
        let is_only_count =
            reply.usage.output.unwrap_or(0) == 0 && (count > 1 || !reply.is_empty());
        self.ends_with_usage = count > 0 && (choices.is_empty() || is_only_count);
        reply.usage.update(usage);
        let Some(choice) = choices.into_iter().next() else {
            return;
        };
        let is_unstreamed = choice.delta.is_none() && choice.message.is_some();
        let is_last = is_unstreamed || !choice.finish_reason.is_empty();
        if let Some(delta) = choice.delta {
            self.read_delta(delta, reply);
        }
        // A message beside a delta repeats what has been streamed, so it counts only if nothing has been.
        if let Some(message) = choice.message
            && (is_unstreamed || (is_last && reply.is_empty()))
        {
            self.read_delta(message, reply);
        }
        if is_last {
            read_finish_reason(&choice.finish_reason, reply);
        }
    }

    fn on_done_marker(&mut self, reply: &mut ReplyBuilder) {
        reply.finish.get_or_insert(Finish::Complete);
    }

    fn on_end(&mut self, reply: &mut ReplyBuilder) {
        // Token counts are enough of an ending for text, but not for a call to run.
        if self.ends_with_usage && !reply.has_calls() {
            reply.finish.get_or_insert(Finish::Complete);
        }
        self.think_tags.flush(reply);
        let replay = self.take_replay_data();
        if replay != ReplayData::default() {
            reply.push_opaque(json!(replay));
        }
    }
}

/// The pieces of one reasoning detail share an index and a type. Encrypted `data` always comes whole.
fn continues_detail(detail: &Map<String, Value>, piece: &Map<String, Value>) -> bool {
    detail.get("index") == piece.get("index")
        && detail.get("type") == piece.get("type")
        && piece.get("data").is_none_or(Value::is_null)
}

/// Appends the text of `piece` to `detail`. Its other fields replace the earlier ones, unless they are null.
fn extend_detail(detail: &mut Map<String, Value>, piece: Map<String, Value>) {
    for (key, value) in piece {
        let is_streamed = key == "text" || key == "summary";
        match (detail.get_mut(&key), value) {
            (_, Value::Null) => {}
            (Some(Value::String(text)), Value::String(more)) if is_streamed => text.push_str(&more),
            (_, value) => {
                detail.insert(key, value);
            }
        }
    }
}

fn read_finish_reason(reason: &str, reply: &mut ReplyBuilder) {
    let lower_case = reason.to_lowercase();
    let mentions = |words: &[&str]| words.iter().any(|word| lower_case.contains(word));
    let finish = if NORMAL_REASONS.contains(&lower_case.as_str()) {
        Some(Finish::Complete)
    } else if mentions(&FAILURE_WORDS) {
        None
    } else if mentions(&LENGTH_WORDS) {
        Some(Finish::Length)
    } else if mentions(&FILTER_WORDS) {
        Some(Finish::Filtered)
    } else {
        return reply.set_unknown_finish(reason);
    };
    reply.set_finish(reason, finish);
}
