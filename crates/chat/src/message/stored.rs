//! A message as the database keeps it.

use sayso_llm::{Dialect, Finish, Origin, Part, Spent, Usage};
use sayso_store::{MessageRow, NewMessage, Speaker};
use serde::{Deserialize, Serialize};
use serde_json::json;
use ts_rs::TS;

use crate::message::notice::Notice;
use crate::options::ToolName;

/// What is stored beside a reply. The names of the fields are part of the stored format.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Details {
    pub origin: Option<Origin>,
    pub usage: Option<Usage>,
    pub finish: Finish,
    pub left_out: usize,
    /// How many tokens of conversation fit, learnt when the provider refused a longer request.
    pub budget: Option<usize>,
    /// How many tokens of found tools fit, learnt in the same way.
    pub tool_budget: Option<usize>,
    /// How many bytes of images fit in one request, learnt in the same way.
    pub image_budget: Option<usize>,
    pub dialect: Dialect,
    /// The provider refused the signed reasoning of earlier replies, so that is never sent again.
    pub unsigned_before: bool,
    /// The notices that are shown with this reply.
    pub notices: Vec<Notice>,
    /// All notices that applied to this reply, with those that an earlier reply has already shown.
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
    /// The notes, which are sent to the model in place of the messages.
    pub text: String,
    /// The last message that it covers.
    pub through: i64,
    /// How many messages it covers.
    pub messages: usize,
    /// How many still older messages did not fit even in the request for the summary.
    pub left_out: usize,
}

/// A model's search for tools.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[ts(rename = "ToolSearch")]
#[non_exhaustive]
pub struct Search {
    /// The id of the model's call of the search tool.
    pub call_id: String,
    /// The words that the model searched for.
    pub query: String,
    /// The tools that it found, the best match first.
    pub found: Vec<ToolName>,
    /// The skills that it found, the best match first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<SkillHit>>", optional)]
    pub skills: Vec<SkillHit>,
}

/// A skill that a search found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct SkillHit {
    /// The name by which it is loaded.
    pub name: String,
    /// When to use it.
    pub description: String,
}

impl Search {
    /// What the model is told.
    pub(crate) fn result(&self) -> Part {
        let mut text = match (self.found.is_empty(), self.skills.is_empty()) {
            (true, true) => "No tool fits. Try other words, or a server's name, as `query`.",
            (true, false) => "No further tool fits.",
            (false, _) => "These tools can be called now, the best fit first:",
        }
        .to_owned();
        for name in &self.found {
            text += &format!("\n- {} of {}", name.tool, name.server);
        }
        if !self.skills.is_empty() {
            text += "\nThese skills can be loaded with use_skill, the best fit first:";
        }
        for SkillHit { name, description } in &self.skills {
            text += &format!("\n- {name}: {description}");
        }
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

/// The text by which a message is found: its own words, and the names of its files.
pub(crate) fn searchable_text(parts: &[Part]) -> String {
    let texts = parts.iter().filter_map(|part| match part {
        Part::Text { text } | Part::File { name: text, .. } | Part::Document { name: text, .. } => {
            Some(text.as_str())
        }
        _ => None,
    });
    texts.collect::<Vec<_>>().join("\n")
}

pub(crate) fn to_new_message(
    role: Speaker,
    parts: &[Part],
    details: &Details,
    whole: bool,
) -> NewMessage {
    NewMessage {
        role,
        parts: json!(parts),
        details: json!(details),
        text: searchable_text(parts),
        whole,
    }
}
