//! Finds text in one chat, including the parts that the window has not loaded: earlier messages, and the whole
//! arguments and results of calls.
//!
//! It searches the conversation as it is shown, so a masked secret cannot be found or guessed from the counts.

use std::convert::identity;

use pulldown_cmark::{Event, Options, Parser, TagEnd};
use sayso_gate::Call;
use sayso_store::Speaker;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::chats::conversation::Piece;
use crate::chats::list::Chats;
use crate::error::Result;

/// How many messages are in memory at a time.
const PAGE: u32 = 60;

/// How often the text occurs in one piece of a message.
#[derive(Debug, Serialize, TS)]
pub(crate) struct PieceMatches {
    message_id: i64,
    /// The piece's index in its message.
    piece: usize,
    count: usize,
}

impl Chats {
    /// The pieces that contain `text`, oldest first. Letter case and the amount of white space are ignored.
    pub(crate) async fn find(&self, chat_id: &str, text: &str) -> Result<Vec<PieceMatches>> {
        let query = Query(normalise(text));
        let mut found = Vec::new();
        if query.0.is_empty() {
            return Ok(found);
        }
        let mut last = self.chat_row(chat_id).await?.head;
        while last.is_some() {
            let messages;
            (messages, last) = self.shown_messages(chat_id, last, PAGE, identity).await?;
            for message in &messages {
                for (index, piece) in message.pieces.iter().enumerate() {
                    let count = query.count_in_piece(piece, message.speaker);
                    if count > 0 {
                        found.push(PieceMatches {
                            message_id: message.id,
                            piece: index,
                            count,
                        });
                    }
                }
            }
        }
        found.sort_by_key(|matches| matches.message_id);
        Ok(found)
    }
}

/// The text that a reply's Markdown shows, without its marks and the addresses of its links.
fn as_shown(markdown: &str) -> String {
    let mut shown = String::with_capacity(markdown.len());
    for event in Parser::new_ext(
        markdown,
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH,
    ) {
        match event {
            Event::Text(text) | Event::Code(text) | Event::Html(text) | Event::InlineHtml(text) => {
                shown.push_str(&text)
            }
            Event::Start(_)
            | Event::End(
                TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Link,
            ) => {}
            _ => shown.push(' '),
        }
    }
    shown
}

/// Lower case, with one space between words.
fn normalise(text: &str) -> String {
    let mut normal = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        if !normal.is_empty() {
            normal.push(' ');
        }
        // `str::to_lowercase` writes a Greek sigma differently at the end of a word, where a query may stop.
        let lower = word.chars().flat_map(char::to_lowercase);
        normal.extend(lower.map(|letter| if letter == 'ς' { 'σ' } else { letter }));
    }
    normal
}

/// The text to find, normalised.
struct Query(String);

impl Query {
    fn count_in_piece(&self, piece: &Piece, speaker: Speaker) -> usize {
        match piece {
            Piece::Text { text } if speaker == Speaker::User => self.count_in_text(text),
            Piece::Text { text } | Piece::Reasoning { text } => self.count_in_text(&as_shown(text)),
            Piece::Call { call } => self.count_in_call(call),
            Piece::Attachment { .. } => 0,
        }
    }

    fn count_in_call(&self, call: &Call) -> usize {
        let in_proposal = call.proposed.iter().map(|value| self.count_in_json(value));
        let in_result = call.result.iter().map(|value| self.count_in_result(value));
        self.count_in_json(&call.arguments) + in_proposal.chain(in_result).sum::<usize>()
    }

    fn count_in_result(&self, result: &Value) -> usize {
        let mut count = 0;
        for block in result["content"].as_array().into_iter().flatten() {
            if let Some(text) = block["text"].as_str() {
                count += self.count_in_text(text);
            } else if block["type"] != "image" && block["type"] != "audio" {
                count += self.count_in_json(block);
            }
        }
        // Structured content usually repeats the text, and is not counted twice.
        if count > 0 {
            count
        } else {
            self.count_in_json(&result["structuredContent"])
        }
    }

    fn count_in_json(&self, value: &Value) -> usize {
        match value {
            Value::Null => 0,
            Value::String(text) => self.count_in_text(text),
            Value::Array(items) => items.iter().map(|item| self.count_in_json(item)).sum(),
            Value::Object(members) => members
                .iter()
                .map(|(name, member)| self.count_in_text(name) + self.count_in_json(member))
                .sum(),
            Value::Bool(_) | Value::Number(_) => self.count_in_text(&value.to_string()),
        }
    }

    fn count_in_text(&self, text: &str) -> usize {
        normalise(text).matches(&self.0).count()
    }
}
