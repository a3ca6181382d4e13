//! The lines of Ollama's `/api/chat`.

use serde::Deserialize;
use serde_json::Value;
use serde_with::apply;

use super::decoder::Decoder;
use super::think::ThinkTagParser;
use crate::lenient::{or_default, parse};
use crate::reply::{Finish, ReplyBuilder};
use crate::spent::ReportedUsage;

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Line {
    message: Message,
    done: bool,
    done_reason: String,
    prompt_eval_count: Option<i64>,
    eval_count: Option<i64>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Message {
    content: String,
    thinking: String,
    tool_calls: Vec<Call>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Call {
    id: String,
    function: FunctionCall,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct FunctionCall {
    name: String,
    arguments: Value,
}

#[derive(Default)]
pub(super) struct OllamaDecoder {
    think_tags: ThinkTagParser,
}

impl Decoder for OllamaDecoder {
    fn on_event(&mut self, event: &Value, reply: &mut ReplyBuilder) {
        let Some(line) = parse::<Line>(event) else {
            return;
        };
        reply.push_reasoning(&line.message.thinking);
        self.think_tags.push(&line.message.content, reply);
        for Call { id, function } in line.message.tool_calls {
            self.think_tags.before_call(reply);
            reply.push_call(&id, &function.name, &function.arguments);
        }
        if line.done {
            reply.usage.update(ReportedUsage {
                input: line.prompt_eval_count,
                output: line.eval_count,
                ..ReportedUsage::default()
            });
            match line.done_reason.as_str() {
                reason @ ("" | "stop" | "tool_calls") => {
                    reply.set_finish(reason, Some(Finish::Complete))
                }
                reason @ "length" => reply.set_finish(reason, Some(Finish::Length)),
                reason => reply.set_unknown_finish(reason),
            }
        }
    }

    fn on_end(&mut self, reply: &mut ReplyBuilder) {
        self.think_tags.flush(reply);
    }
}
