//! Looks over a finished reply before any of its calls is put to the gate.

use sayso_llm::{Finish, Part, Reply, ToolNames};

use crate::message::notice::Notice;

/// The markers with which the chat templates of open models begin a tool call.
const CALL_MARKS: [&str; 7] = [
    "<tool_call>",
    "<function=",
    "<function_calls>",
    "[TOOL_CALLS]",
    "<|tool_call",
    "<|python_tag|>",
    "<｜tool▁call",
];

/// A tool call as small Llama and Qwen models write it: a JSON object with no marker.
#[derive(serde::Deserialize)]
struct BareCall {
    name: String,
}

/// Removes the calls from a reply that was cut short or filtered, and returns what the user should be told about
/// the reply.
pub(super) fn inspect_reply(reply: &mut Reply, names: &ToolNames) -> Option<Notice> {
    let finish = reply.finish;
    // A call that was cut off cannot run. It stays, so that the model is told and can try a shorter one.
    let must_drop = |part: &Part| match (part, finish) {
        (Part::Call(call), Finish::Length) => call.parsed_arguments().is_object(),
        (Part::Call(_), Finish::Filtered) => true,
        _ => false,
    };
    if reply.parts.iter().any(must_drop) {
        // A signature covers the reply as it was written, so it is no longer valid without the calls.
        reply
            .parts
            .retain(|part| !must_drop(part) && !matches!(part, Part::Opaque { .. }));
        return Some(Notice::CallsNotRun);
    }
    if reply.parts.iter().any(Part::is_call) {
        return None;
    }
    let text: String = reply.parts.iter().filter_map(Part::readable).collect();
    if text.trim().is_empty() {
        return Some(Notice::NoAnswer);
    }
    // Every other piece between backticks is code, where a mark is only quoted.
    let mut prose = text.split('`').step_by(2);
    let is_marked = prose.any(|piece| CALL_MARKS.iter().any(|mark| piece.contains(mark)));
    let is_bare_call = serde_json::from_str::<BareCall>(&text)
        .is_ok_and(|call| names.resolve(&call.name).is_some());
    (is_marked || is_bare_call).then_some(Notice::CallAsText)
}
