//! A chat's messages as they are shown and exported. Calls come from the record, so their secrets are masked.

use std::collections::HashMap;

use sayso_gate::Call;
use sayso_llm::{Finish, Part, Spent, Usage};
use sayso_policy::Redactor;
use sayso_store::{MessageRow, Speaker, rfc3339};
use serde::Serialize;
use ts_rs::TS;

use crate::chats::list::{Chat, Chats};
use crate::error::{Error, Result};
use crate::event::Topic;
use crate::message::attachment::Attachment;
use crate::message::notice::Notice;
use crate::message::stored::{Search, StoredMessage, Summary};

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Conversation {
    pub chat: Chat,
    pub messages: Vec<Message>,
    pub has_earlier: bool,
    /// Over the whole chat.
    pub usage: Usage,
    /// The same, with what summaries and failed attempts took.
    pub spent: Spent,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Message {
    pub id: i64,
    pub speaker: Speaker,
    pub pieces: Vec<Piece>,
    pub model: Option<String>,
    pub usage: Option<Usage>,
    pub finish: Finish,
    pub notices: Vec<Notice>,
    pub searches: Vec<Search>,
    /// It was written for this reply, and stands in for the earlier messages from here on.
    pub summary: Option<Summary>,
    pub spent: Spent,
    /// The size of the model's context window, where it is known.
    pub window: Option<u32>,
    /// How many earlier messages did not fit when this reply was asked for.
    pub left_out: usize,
    /// False while it streams, and for good if it was cut off.
    pub whole: bool,
    /// It and its other versions, oldest first.
    pub versions: Vec<i64>,
    pub time: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Piece {
    Text { text: String },
    Reasoning { text: String },
    Attachment { attachment: Attachment },
    Call { call: Box<Call> },
}

impl Chats {
    /// Up to `limit` messages that lead to `last`, oldest first.
    pub(crate) async fn said(
        &self,
        chat_id: &str,
        last: Option<i64>,
        limit: u32,
    ) -> Result<Vec<StoredMessage>> {
        let parse = |mut row: MessageRow| {
            let (parts, details) = (
                serde_json::from_value(row.parts.take())?,
                serde_json::from_value(row.details.take())?,
            );
            Ok(StoredMessage {
                row,
                parts,
                details,
            })
        };
        self.store
            .messages(chat_id, last, limit)
            .await?
            .into_iter()
            .map(parse)
            .collect()
    }

    /// The last `limit` messages of the version in view, with each call as `shown` gives it.
    pub(crate) async fn read_conversation(
        &self,
        chat_id: &str,
        limit: u32,
        shown: fn(Call) -> Call,
    ) -> Result<Conversation> {
        let row = self.chat_row(chat_id).await?;
        let said = self.said(chat_id, row.head, limit).await?;
        let first = said.first().map(|said| (said.row.id, said.row.parent));
        let mut calls = HashMap::new();
        for row in self
            .store
            .reply_calls(
                chat_id,
                first.map_or(0, |(id, _)| id),
                row.head.unwrap_or(0),
            )
            .await?
        {
            calls.insert(row.id.clone(), shown(row.into()));
        }
        let mut piece = |part: Part| match part {
            Part::Text { text } => Some(Piece::Text { text }),
            Part::Reasoning { text } => Some(Piece::Reasoning { text }),
            Part::Image {
                name,
                media_type,
                data,
            } => Some(Piece::Attachment {
                attachment: Attachment::Image {
                    name,
                    media_type,
                    data,
                },
            }),
            Part::File { name, text } | Part::Document { name, text, .. } => {
                Some(Piece::Attachment {
                    attachment: Attachment::File { name, text },
                })
            }
            Part::Call(call) => calls.remove(&call.id).map(|call| Piece::Call {
                call: Box::new(call),
            }),
            _ => None,
        };
        let messages = said
            .into_iter()
            .filter(|said| said.row.role != Speaker::Tool)
            .map(
                |StoredMessage {
                     row,
                     parts,
                     details,
                 }| {
                    Message {
                        id: row.id,
                        speaker: row.role,
                        pieces: parts.into_iter().filter_map(&mut piece).collect(),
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
                },
            );
        let messages = messages.collect();
        let (input, output) = self.store.token_use(chat_id).await?;
        let has_earlier = first.is_some_and(|(_, parent)| parent.is_some());
        let chat = Chat::try_from(row)?;
        Ok(Conversation {
            chat,
            messages,
            has_earlier,
            usage: Usage { input, output },
            spent: self.store.spent(chat_id).await?,
        })
    }

    /// The secrets in the calls of the version in view, which the user may type again.
    pub(crate) async fn secrets(&self, chat_id: &str) -> Result<Redactor> {
        let messages = self
            .said(chat_id, self.chat_row(chat_id).await?.head, u32::MAX)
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
        let line = self
            .store
            .messages(chat_id, self.chat_row(chat_id).await?.head, u32::MAX)
            .await?;
        let depth = line
            .iter()
            .rev()
            .position(|row| row.id == message_id)
            .ok_or(Error::Busy)?;
        if switched {
            self.bus.changed(Topic::Chats).await;
        }
        Ok(u32::try_from(depth + 1).unwrap_or(u32::MAX))
    }
}
