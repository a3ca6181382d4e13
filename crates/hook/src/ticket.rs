//! Connects an agent's later events to the call that an earlier event recorded. Each event runs in a new process.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

pub(crate) fn digest(text: &str) -> String {
    format!("{:.16}", hex::encode(Sha256::digest(text)))
}

/// Identifies a call by digests, so that storing it stores no secret.
pub(crate) struct Ticket {
    session: String,
    /// The digest of the tool's name and arguments.
    content: String,
    /// The digest of the agent's id for the call. It is empty if the event has no id.
    id: String,
}

impl Ticket {
    pub fn new(session_id: &str, tool: &str, input: &Value, call_id: Option<&str>) -> Self {
        // An agent's events for one shell command may differ in the other arguments.
        let mut input = match input.get("command") {
            Some(command) if tool == "Bash" => command.clone(),
            _ => input.clone(),
        };
        input.sort_all_objects();
        Self {
            session: digest(session_id),
            content: digest(&json!([session_id, tool, input]).to_string()),
            id: call_id.map(digest).unwrap_or_default(),
        }
    }

    /// Returns the form that is stored with the call.
    pub fn encode(&self) -> String {
        format!("{} {} {}", self.session, self.content, self.id)
    }

    pub fn has_same_session(&self, stored: &str) -> bool {
        stored.starts_with(&self.session)
    }

    /// Compares by the agent's id if both tickets have one, and otherwise by what the call does.
    pub fn matches(&self, stored: &str) -> bool {
        let (session_and_content, id) = stored.rsplit_once(' ').unwrap_or_default();
        if self.id.is_empty() || id.is_empty() {
            session_and_content == format!("{} {}", self.session, self.content)
        } else {
            self.has_same_session(stored) && id == self.id
        }
    }
}
