//! A chat's messages as they are shown and exported. Calls come from the record, so their secrets are masked.

use std::collections::HashMap;

use sayso_gate::Call;
use sayso_llm::{Finish, Part, Spent, Usage};
use sayso_policy::Redactor;
use sayso_store::{ChatRow, Speaker, rfc3339};
use serde::Serialize;
use ts_rs::TS;

use crate::chats::list::{Chat, Chats};
use crate::error::{Error, Result};
use crate::event::Topic;
use crate::message::attachment::Attachment;
use crate::message::notice::Notice;
use crate::message::stored::{Search, StoredMessage, Summary};

/// A chat with its latest messages.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Conversation {
    /// The chat's title, options and state.
    pub chat: Chat,
    /// Oldest first. A tool's result is part of its call, and not a message.
    pub messages: Vec<Message>,
    /// Whether there are older messages than these.
    pub has_earlier: bool,
    /// The tokens of all replies in the chat.
    pub usage: Usage,
    /// The chat's tokens and cost, with those of summaries and failed attempts.
    pub spent: Spent,
}

/// What the page reads of a chat.
#[derive(Serialize, TS)]
#[ts(rename = "Conversation")]
pub(crate) struct ConversationPart {
    #[serde(flatten)]
    pub conversation: Conversation,
    /// Whether the messages are only those after the one that the page named, which has the others.
    pub continues: bool,
}

/// A message of the user's or a reply of the model's, as it is shown.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Message {
    /// Identifies the message for editing, regenerating and switching versions.
    pub id: i64,
    /// Who wrote it.
    pub speaker: Speaker,
    /// Its text, attachments and calls, in order.
    pub pieces: Vec<Piece>,
    /// The model that wrote a reply.
    pub model: Option<String>,
    /// The tokens that the provider counted for a reply.
    pub usage: Option<Usage>,
    /// Whether a reply came to its own end.
    pub finish: Finish,
    /// What the user is told beside a reply.
    pub notices: Vec<Notice>,
    /// The searches for tools that a reply made.
    pub searches: Vec<Search>,
    /// A summary that was written for this reply. It stands in for the earlier messages from here on.
    pub summary: Option<Summary>,
    /// A reply's tokens and cost, with those of its summary and failed attempts.
    pub spent: Spent,
    /// The size of the model's context window, where it is known.
    pub window: Option<u32>,
    /// How many earlier messages did not fit when this reply was asked for.
    pub left_out: usize,
    /// False while it streams, and for good if it was cut off.
    pub whole: bool,
    /// The ids of this message and its other versions, oldest first.
    pub versions: Vec<i64>,
    /// When it was stored, in RFC 3339.
    pub time: String,
}

/// One part of a [`Message`].
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Piece {
    /// What the user or the model wrote.
    Text {
        /// It is in Markdown.
        text: String,
    },
    /// What the model thought before it answered.
    Reasoning {
        /// As much as the provider shows.
        text: String,
    },
    /// A file that was sent with the message.
    Attachment {
        /// A PDF appears as its text.
        attachment: Attachment,
    },
    /// A tool call that the model made.
    Call {
        /// Its record, with secrets masked.
        call: Box<Call>,
    },
}

impl Message {
    /// Takes the message's own calls out of `calls`, which are by id.
    fn new(stored: StoredMessage, calls: &mut HashMap<String, Call>) -> Self {
        let StoredMessage {
            row,
            parts,
            details,
        } = stored;
        Self {
            id: row.id,
            speaker: row.role,
            pieces: parts
                .into_iter()
                .filter_map(|part| Piece::new(part, calls))
                .collect(),
            model: details.origin.map(|origin| origin.model),
            usage: details.usage,
            finish: details.finish,
            notices: details.notices,
            searches: details.searches,
            summary: details.summary,
            spent: details.spent,
            window: details.window,
            left_out: details.left_out,
            whole: row.whole,
            versions: row.versions.0,
            time: rfc3339(row.created_at),
        }
    }
}

impl Piece {
    /// `None` for a part that only the provider needs, such as a signature.
    fn new(part: Part, calls: &mut HashMap<String, Call>) -> Option<Self> {
        Some(match part {
            Part::Text { text } => Self::Text { text },
            Part::Reasoning { text } => Self::Reasoning { text },
            Part::Image {
                name,
                media_type,
                data,
            } => Self::Attachment {
                attachment: Attachment::Image {
                    name,
                    media_type,
                    data,
                },
            },
            Part::File { name, text } | Part::Document { name, text, .. } => Self::Attachment {
                attachment: Attachment::File { name, text },
            },
            Part::Call(call) => Self::Call {
                call: Box::new(calls.remove(&call.id)?),
            },
            _ => return None,
        })
    }
}

impl Chats {
    /// Up to `limit` messages that lead to `last`, oldest first.
    pub(crate) async fn messages(
        &self,
        chat_id: &str,
        last: Option<i64>,
        limit: u32,
    ) -> Result<Vec<StoredMessage>> {
        let mut messages = Vec::new();
        for mut row in self.store.messages(chat_id, last, limit).await? {
            let parts = serde_json::from_value(row.parts.take())?;
            let details = serde_json::from_value(row.details.take())?;
            messages.push(StoredMessage {
                row,
                parts,
                details,
            });
        }
        Ok(messages)
    }

    /// The last `limit` messages of the version in view. Each call is passed through `prepare_call`.
    pub(crate) async fn read_conversation(
        &self,
        row: ChatRow,
        limit: u32,
        prepare_call: fn(Call) -> Call,
    ) -> Result<Conversation> {
        let chat_id = row.id.as_str();
        let (messages, earlier) = self
            .shown_messages(chat_id, row.head, limit, prepare_call)
            .await?;
        let (input, output) = self.store.token_use(chat_id).await?;
        Ok(Conversation {
            messages,
            has_earlier: earlier.is_some(),
            usage: Usage { input, output },
            spent: self.store.spent(chat_id).await?,
            chat: Chat::try_from(row)?,
        })
    }

    /// Up to `limit` messages that lead to `last`, and the id of the message before them if there is one.
    pub(crate) async fn shown_messages(
        &self,
        chat_id: &str,
        last: Option<i64>,
        limit: u32,
        prepare_call: fn(Call) -> Call,
    ) -> Result<(Vec<Message>, Option<i64>)> {
        let history = self.messages(chat_id, last, limit).await?;
        let first = history.first().map(|first| &first.row);
        let earlier = first.and_then(|first| first.parent);
        let records = self
            .store
            .reply_calls(
                chat_id,
                first.map_or(0, |first| first.id),
                last.unwrap_or(0),
            )
            .await?;
        let mut calls: HashMap<String, Call> = records
            .into_iter()
            .map(|record| (record.id.clone(), prepare_call(record.into())))
            .collect();
        let messages = history
            .into_iter()
            .filter(|stored| stored.row.role != Speaker::Tool)
            .map(|stored| Message::new(stored, &mut calls))
            .collect();
        Ok((messages, earlier))
    }

    /// A redactor that knows the secrets in the calls of the version in view, since the user or the model may
    /// repeat them.
    pub(crate) async fn secrets(&self, chat_id: &str) -> Result<Redactor> {
        let messages = self
            .messages(chat_id, self.chat_row(chat_id).await?.head, u32::MAX)
            .await?;
        let records = self.store.reply_calls(chat_id, 0, i64::MAX).await?;
        let records: HashMap<_, _> = records.iter().map(|record| (&record.id, record)).collect();
        let mut secrets = Redactor::default();
        for part in messages.iter().flat_map(|message| &message.parts) {
            if let Part::Call(call) = part
                && let Some(record) = records.get(&call.id)
            {
                let kept = record.proposed.as_ref().unwrap_or(&record.arguments);
                secrets.include(&Redactor::between(&call.parsed_arguments(), kept));
            }
        }
        Ok(secrets)
    }

    pub async fn show_message(&self, chat_id: &str, message_id: i64) -> Result<u32> {
        let switched = self.store.show_version(chat_id, message_id).await?;
        let head = self.chat_row(chat_id).await?.head;
        let later = self.store.messages_after(chat_id, head, message_id).await?;
        let later = later.ok_or(Error::Busy)?;
        if switched {
            self.bus.changed(Topic::Chats).await;
        }
        Ok(later + 1)
    }
}
