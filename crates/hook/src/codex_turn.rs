//! Reads from Codex's transcript what its events leave out: whether it has a sandbox, and whether a command would
//! stay in it.
//!
//! The transcript's format is not a contract. Whatever cannot be read gives the answer that makes Sayso stricter.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use crate::event::Event;
use crate::transcript::read_from;

/// How much of the transcript's end is searched for the start of the turn, in one attempt after another.
const SEARCH_BYTES: [u64; 3] = [256 << 10, 4 << 20, 32 << 20];

/// The turn that Codex is in.
pub(crate) struct Turn {
    /// The payload of the turn's `turn_context` line.
    settings: Value,
    /// The lines after that one.
    lines: String,
}

/// A call that asks to leave the sandbox.
pub(crate) struct Escalation {
    pub call_id: String,
    pub reason: Option<String>,
}

impl Turn {
    pub fn of(event: &Event) -> Option<Self> {
        let path = Path::new(event.transcript_path.as_str()?);
        let mut lengths = SEARCH_BYTES.into_iter();
        lengths.find_map(|length| Self::last_in(&read_from(path, 0, length)?))
    }

    fn last_in(text: &str) -> Option<Self> {
        let mut start = text.len();
        for line in text.split_inclusive('\n').rev() {
            let end = start;
            start -= line.len();
            if line.contains(r#""turn_context""#)
                && let Ok(mut entry) = serde_json::from_str::<Value>(line)
                && entry["type"] == "turn_context"
            {
                return Some(Self {
                    settings: entry["payload"].take(),
                    lines: text[end..].to_owned(),
                });
            }
        }
        None
    }

    pub fn has_sandbox(&self) -> bool {
        let kind = self.settings["sandbox_policy"]["type"].as_str();
        matches!(kind, Some("workspace-write" | "read-only"))
    }

    /// Returns whether approving a prompt about `command` is known to leave the sandbox as it is.
    ///
    /// A prompt does not say which call it is about, so none of the unfinished calls may ask for more than the sandbox gives.
    pub fn keeps_sandbox_for(&self, command: &str) -> bool {
        // Under other policies, Codex may repeat an approved command outside the sandbox when it fails inside.
        let never_retries = self.settings["approval_policy"] == "on-request";
        let has_full_access = self.settings["sandbox_policy"]["type"] == "danger-full-access";
        let calls = self.unfinished_calls().unwrap_or_default();
        (never_retries || has_full_access)
            && calls.values().all(is_sandboxed)
            && calls.values().any(|call| call["cmd"] == command)
    }

    /// Returns the unfinished calls that ask to run `command` outside the sandbox.
    pub fn escalations_of(&self, command: &str) -> Vec<Escalation> {
        if !self.has_sandbox() || self.settings["approval_policy"] == "never" {
            return Vec::new();
        }
        let calls = self.unfinished_calls().unwrap_or_default().into_iter();
        calls
            .filter(|(_, call)| call["cmd"] == command && !is_sandboxed(call))
            .map(|(call_id, call)| Escalation {
                call_id,
                reason: call["justification"].as_str().map(str::to_owned),
            })
            .collect()
    }

    /// Returns the arguments of each call that has no result yet, by its id. They are `null` unless it runs a command.
    fn unfinished_calls(&self) -> Option<HashMap<String, Value>> {
        let mut unfinished = HashMap::new();
        for line in self.lines.lines() {
            let entry: Value = serde_json::from_str(line).ok()?;
            let item = &entry["payload"];
            let (Some(id), Some(kind)) = (item["call_id"].as_str(), item["type"].as_str()) else {
                continue;
            };
            if entry["type"] != "response_item" {
                continue;
            }
            if kind.ends_with("_output") {
                unfinished.remove(id);
            } else {
                unfinished.insert(id.to_owned(), command_arguments(item).unwrap_or_default());
            }
        }
        Some(unfinished)
    }
}

fn command_arguments(call: &Value) -> Option<Value> {
    if call["name"] != "exec_command" {
        return None;
    }
    serde_json::from_str(call["arguments"].as_str()?).ok()
}

fn is_sandboxed(arguments: &Value) -> bool {
    let permissions = &arguments["sandbox_permissions"];
    arguments["cmd"].is_string()
        && (permissions.is_null() || permissions == "use_default")
        && arguments["additional_permissions"].is_null()
}
