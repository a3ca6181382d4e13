//! Reads how a call ended from the event that follows it. A call has succeeded only if the agent says so.

use sayso_apps::Agent;
use sayso_gate::{Outcome, Report};
use sayso_policy::Reason;
use serde_json::{Map, Value, json};

use crate::event::Event;
use crate::transcript::is_background_result;

/// What Gemini CLI may add below a command's output.
#[rustfmt::skip]
const GEMINI_TRAILER: [&str; 6] = [
    "</untrusted_context>", "Process Group PGID: ", "Background PIDs: ", "Signal: ", "Exit Code: ", "Error: ",
];
const MAX_SHORT_BYTES: usize = 200;

fn to_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// After it has changed a file, Claude Code repeats the new text, the whole old file and a diff. The call's arguments
/// already say what changed, so of a response about the call's own file only the short values are kept.
fn without_copies(response: &Value, arguments: &Value) -> Value {
    let is_about_file = ["file_path", "notebook_path"]
        .iter()
        .filter_map(|key| arguments.get(key))
        .any(|path| {
            let mut values = response.as_object().into_iter().flat_map(Map::values);
            values.any(|value| value == path)
        });
    let Some(members) = response.as_object().filter(|_| is_about_file) else {
        return response.clone();
    };
    // The user can alter an edit in their editor before accepting it. The arguments then do not say what was written.
    let is_kept = |(key, value): &(&String, &Value)| {
        value.to_string().len() <= MAX_SHORT_BYTES
            || (response["userModified"] == true && *key == "structuredPatch")
    };
    let kept = members.iter().filter(is_kept);
    kept.map(|(key, value)| (key.clone(), value.clone()))
        .collect()
}

/// Returns a result in the form that history keeps.
pub(crate) fn text_result(text: &str) -> Value {
    json!({"content": [{"type": "text", "text": text}]})
}

fn ended(mut result: Value, has_failed: bool) -> Report {
    result["isError"] = has_failed.into();
    Report::Ended(Outcome::Result(result))
}

/// Reports a command's output together with its exit code.
pub(crate) fn exited(mut result: Value, code: i64) -> Report {
    if code != 0
        && let Some(content) = result["content"].as_array_mut()
    {
        content.push(json!({"type": "text", "text": format!("Exit code: {code}")}));
    }
    ended(result, code != 0)
}

fn unconfirmed(output: &str, why: Reason) -> Report {
    let output = (!output.is_empty()).then(|| text_result(output));
    Report::Unconfirmed { output, why }
}

/// Returns what an event after a call says about its outcome.
pub(crate) fn report(agent: Agent, event: &Event) -> Report {
    let response = &event.tool_response;
    if event.is_interrupt || response["interrupted"] == true {
        return Report::Ended(Outcome::Cancelled);
    }
    let error = event.error.as_ref().unwrap_or(&response["error"]);
    if !error.is_null() {
        let cause = to_text(error.get("message").unwrap_or(error));
        return Report::Ended(Outcome::Error(cause));
    }
    if event.hook_event_name.ends_with("Failure") {
        return Report::Ended(Outcome::Error("The call failed.".to_owned()));
    }
    // The result of an MCP server already has the form that history keeps.
    if response["content"].is_array() {
        return Report::Ended(Outcome::Result(response.clone()));
    }
    let output = ["llmContent", "stdout"]
        .iter()
        .filter_map(|key| response.get(key))
        .find(|output| *output != "");
    let output = match output.or(response.pointer("/file/content")) {
        Some(output) => to_text(output),
        None => to_text(&without_copies(response, &event.tool_input)),
    };
    if event.mcp_names().is_some() {
        return ended(text_result(&output), false);
    }
    match (agent, event.tool_name.as_str()) {
        (Agent::ClaudeCode, _) if is_background_result(response) => {
            let printed = response["stdout"].as_str().unwrap_or_default();
            unconfirmed(printed, Reason::InBackground)
        }
        (Agent::Codex, "Bash") => match response["exit_code"].as_i64() {
            Some(code) => exited(text_result(&output), code),
            None => unconfirmed(&output, Reason::NoExitCode),
        },
        (Agent::Codex, "apply_patch") => {
            let first_line = output.lines().next().unwrap_or_default();
            let code = first_line.strip_prefix("Exit code: ");
            ended(text_result(&output), code.is_some_and(|code| code != "0"))
        }
        (Agent::Gemini, "run_shell_command") => gemini_command(&output),
        _ => ended(text_result(&output), false),
    }
}

/// Gemini CLI puts a command's output after `Output: `, and says in words if it did not end well.
fn gemini_command(text: &str) -> Report {
    let start = text.trim_start_matches("<untrusted_context>").trim_start();
    let starts_with = |prefixes: [&str; 2]| prefixes.iter().any(|words| start.starts_with(words));
    if starts_with([
        "Command moved to background",
        "Command is running in background",
    ]) {
        return unconfirmed(text, Reason::InBackground);
    }
    if starts_with([
        "Command was cancelled",
        "Command was automatically cancelled",
    ]) {
        return Report::Ended(Outcome::Cancelled);
    }
    let is_trailer = |line: &&str| GEMINI_TRAILER.iter().any(|label| line.starts_with(label));
    let has_failed = text.lines().rev().take_while(is_trailer).any(|line| {
        let code = line.strip_prefix("Exit Code: ");
        code.is_some_and(|code| code != "0") || line.starts_with("Signal: ")
    });
    ended(text_result(text), has_failed)
}
