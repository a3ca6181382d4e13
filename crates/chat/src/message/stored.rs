//! A message as the database keeps it.

use sayso_llm::{Dialect, Finish, Origin, Part, Spent, Usage};
use sayso_store::{MessageRow, NewMessage, Speaker};
use serde::{Deserialize, Serialize};
use serde_json::json;
use ts_rs::TS;

use crate::message::notice::Notice;
use crate::options::ToolName;

/// What is stored beside a reply.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Details {
    pub origin: Option<Origin>,
    pub usage: Option<Usage>,
    pub finish: Finish,
    pub left_out: usize,
    /// How many tokens turned out to fit, once the provider has refused more.
    pub budget: Option<usize>,
    /// The same for the tools that searches have found.
    pub tool_budget: Option<usize>,
    pub dialect: Dialect,
    /// The provider refused the signed reasoning of earlier replies, so that is never sent again.
    pub unsigned_before: bool,
    pub notices: Vec<Notice>,
    /// What the model had to do without, whether or not the user was told with this reply.
    pub standing: Vec<Notice>,
    pub searches: Vec<Search>,
    pub summary: Option<Summary>,
    pub spent: Spent,
    pub window: Option<u32>,
    /// The window that the provider has named in a refusal. It holds for the rest of the chat.
    pub named_window: Option<u32>,
}

/// A model's notes on a chat's oldest messages.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[ts(rename = "ChatSummary")]
#[non_exhaustive]
pub struct Summary {
    pub text: String,
    /// The last message that it covers.
    pub through: i64,
    /// How many messages it covers, and how many before those did not fit even to be summarised.
    pub messages: usize,
    pub left_out: usize,
}

/// A model's search for tools.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[ts(rename = "ToolSearch")]
#[non_exhaustive]
pub struct Search {
    pub call_id: String,
    pub query: String,
    /// The best first.
    pub found: Vec<ToolName>,
}

impl Search {
    /// What the model is told.
    pub(crate) fn result(&self) -> Part {
        let lines = self
            .found
            .iter()
            .map(|name| format!("\n- {} of {}", name.tool, name.server));
        let text = match lines.collect::<String>() {
            none if none.is_empty() => {
                "No tool fits. Try other words, or a server's name, as `query`.".to_owned()
            }
            lines => format!("These tools can be called now, the best fit first:{lines}"),
        };
        let found = self
            .found
            .iter()
            .cloned()
            .map(|ToolName { server, tool }| Part::Found { server, tool });
        Part::Result {
            call_id: self.call_id.clone(),
            is_error: false,
            content: [Part::text(text)].into_iter().chain(found).collect(),
        }
    }
}

/// A stored message, parsed.
pub(crate) struct StoredMessage {
    pub row: MessageRow,
    pub parts: Vec<Part>,
    pub details: Details,
}

impl StoredMessage {
    /// Whether this is a whole reply that leaves nothing to do.
    pub fn is_final(&self) -> bool {
        self.row.role == Speaker::Assistant && self.row.whole && !self.has_calls()
    }

    pub fn has_calls(&self) -> bool {
        self.parts.iter().any(Part::is_call)
    }
}

/// A message's own words, and the names of its files.
pub(crate) fn searched(parts: &[Part]) -> String {
    let texts = parts.iter().filter_map(|part| match part {
        Part::Text { text } | Part::File { name: text, .. } | Part::Document { name: text, .. } => {
            Some(text.as_str())
        }
        _ => None,
    });
    texts.collect::<Vec<_>>().join("\n")
}

pub(crate) fn to_store(
    role: Speaker,
    parts: &[Part],
    details: &Details,
    whole: bool,
) -> NewMessage {
    NewMessage {
        role,
        parts: json!(parts),
        details: json!(details),
        text: searched(parts),
        whole,
    }
}
