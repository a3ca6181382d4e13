//! The events of Google's `streamGenerateContent`.

use serde::Deserialize;
use serde_json::Value;
use serde_with::apply;

use super::decoder::Decoder;
use crate::lenient::{or_default, parse};
use crate::reply::{Finish, ReplyBuilder};
use crate::spent::{ReportedUsage, sum_counts};

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Event {
    candidates: Vec<Candidate>,
    prompt_feedback: Feedback,
    usage_metadata: Usage,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Candidate {
    content: Content,
    finish_reason: String,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Content {
    parts: Vec<ContentPart>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ContentPart {
    text: String,
    thought: bool,
    thought_signature: Option<String>,
    function_call: Option<Call>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct Call {
    id: String,
    name: String,
    args: Value,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Feedback {
    block_reason: Option<String>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Usage {
    prompt_token_count: Option<i64>,
    cached_content_token_count: Option<i64>,
    candidates_token_count: Option<i64>,
    thoughts_token_count: Option<i64>,
}

pub(super) struct GeminiDecoder;

impl Decoder for GeminiDecoder {
    fn on_event(&mut self, event: &Value, reply: &mut ReplyBuilder) {
        let Some(event) = parse::<Event>(event) else {
            return;
        };
        let usage = event.usage_metadata;
        reply.usage.update(ReportedUsage {
            input: usage.prompt_token_count,
            output: sum_counts(&[usage.candidates_token_count, usage.thoughts_token_count]),
            cached: usage.cached_content_token_count,
            ..ReportedUsage::default()
        });
        let candidate = event.candidates.into_iter().next().unwrap_or_default();
        for part in candidate.content.parts {
            // A signature is stored just before the part that it belongs to.
            if let Some(signature) = part.thought_signature {
                reply.push_opaque(signature.into());
            }
            if let Some(call) = part.function_call {
                reply.push_call(&call.id, &call.name, &call.args);
            } else if part.thought {
                reply.push_reasoning(&part.text);
            } else {
                reply.push_text(&part.text);
            }
        }
        if let Some(reason) = event.prompt_feedback.block_reason {
            reply.set_finish(&reason, Some(Finish::Filtered));
        }
        let finish = match candidate.finish_reason.as_str() {
            "" | "FINISH_REASON_UNSPECIFIED" => return,
            "STOP" | "FUNCTION_CALL" => Some(Finish::Complete),
            "MAX_TOKENS" | "CONTINUATION" => Some(Finish::Length),
            // These count as failures, because another attempt usually works.
            "MALFORMED_FUNCTION_CALL"
            | "MALFORMED_RESPONSE"
            | "UNEXPECTED_TOOL_CALL"
            | "TOO_MANY_TOOL_CALLS"
            | "MISSING_THOUGHT_SIGNATURE"
            | "OTHER" => None,
            _ => Some(Finish::Filtered),
        };
        reply.set_finish(&candidate.finish_reason, finish);
    }
}
