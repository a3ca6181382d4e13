//! Connects an agent's later events to the call that an earlier event recorded. Each event runs in a new process.

use sayso_apps::Agent;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::event::Event;
use crate::process::agent_process;
use crate::transcript::Bookmark;

pub(crate) fn digest(text: &str) -> String {
    format!("{:.16}", hex::encode(Sha256::digest(text)))
}

/// A digest of what a call does.
pub(crate) fn call_digest(tool: &str, input: &Value) -> String {
    let mut input = input.clone();
    input.sort_all_objects();
    digest(&json!([tool, input]).to_string())
}

/// Identifies a call by digests, so that storing it stores no secret.
pub(crate) struct Ticket {
    session: String,
    /// The digest of the tool's name and arguments.
    content: String,
    /// The digest of the agent's id for the call. It is empty if the event has no id.
    id: String,
}

/// Where a call runs. It is stored after the call's ticket.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The id of the agent's process.
    pub process: Option<u32>,
    pub transcript: Option<Bookmark>,
}

impl Origin {
    /// Reads it from a stored ticket. Earlier releases stored none.
    pub fn in_ticket(stored: &str) -> Self {
        let json = stored.splitn(4, ' ').nth(3).unwrap_or_default();
        serde_json::from_str(json).unwrap_or_default()
    }
}

impl Event {
    /// Returns the text that is stored with this event's call: its ticket and its origin.
    pub fn stored_ticket(&self, agent: Agent) -> String {
        let origin = Origin {
            process: agent_process(),
            transcript: Bookmark::of(agent, self),
        };
        let origin = serde_json::to_string(&origin).unwrap_or_default();
        format!("{} {origin}", self.ticket().encode())
    }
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

    /// Returns the three digests as one text.
    pub fn encode(&self) -> String {
        format!("{} {} {}", self.session, self.content, self.id)
    }

    pub fn has_same_session(&self, stored: &str) -> bool {
        stored.starts_with(&self.session)
    }

    /// Whether `stored` is the ticket of the call that the agent names `call_id`, in this ticket's session.
    pub fn is_of_call(&self, stored: &str, call_id: &str) -> bool {
        self.has_same_session(stored) && stored.split(' ').nth(2) == Some(&digest(call_id))
    }

    /// Compares by the agent's id if both tickets have one, and otherwise by what the call does.
    pub fn matches(&self, stored: &str) -> bool {
        let mut parts = stored.split(' ').skip(1);
        let content = parts.next().unwrap_or_default();
        let id = parts.next().unwrap_or_default();
        let is_same_call = if self.id.is_empty() || id.is_empty() {
            content == self.content
        } else {
            id == self.id
        };
        is_same_call && self.has_same_session(stored)
    }
}
