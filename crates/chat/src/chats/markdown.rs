//! A chat as a Markdown file.

use std::fmt::Write;

use sayso_store::Speaker;

use crate::chats::conversation::{Conversation, Piece};
use crate::chats::list::Chats;
use crate::error::Result;
use crate::message::attachment::Attachment;
use crate::message::content::result_parts;

impl Chats {
    pub async fn export_chat(&self, chat_id: &str) -> Result<String> {
        let Conversation { chat, messages, .. } = self
            .read_conversation(chat_id, u32::MAX, |call| call)
            .await?;
        let mut out = format!("# {}\n", chat.title);
        for message in messages {
            let who = if message.speaker == Speaker::User {
                "User"
            } else {
                message.model.as_deref().unwrap_or("Assistant")
            };
            let _ = write!(out, "\n## {who}\n");
            let summary = message.summary.map(|summary| {
                format!(
                    "Summary of {} earlier messages\n\n{}",
                    summary.messages, summary.text
                )
            });
            let searches = message
                .searches
                .iter()
                .map(|search| format!("Searched for tools: {}", search.query));
            let notices = message
                .notices
                .iter()
                .map(|notice| format!("Notice: {notice}"));
            for remark in summary.into_iter().chain(searches).chain(notices) {
                out += &fenced(&remark);
            }
            for piece in message.pieces {
                let _ = match piece {
                    Piece::Text { text } => write!(out, "\n{text}\n"),
                    Piece::Reasoning { .. } => Ok(()),
                    Piece::Attachment {
                        attachment: Attachment::File { name, text },
                    } => out.write_str(&fenced(&format!("{name}\n\n{text}"))),
                    Piece::Attachment {
                        attachment:
                            Attachment::Image {
                                media_type, data, ..
                            },
                    } => {
                        write!(out, "\n![](data:{media_type};base64,{data})\n")
                    }
                    Piece::Call { call } => {
                        let result = call
                            .result
                            .iter()
                            .flat_map(result_parts)
                            .filter_map(|part| part.readable())
                            .collect::<String>();
                        let head = format!(
                            "{} {}: {} ({})",
                            call.server, call.tool, call.status, call.source
                        );
                        out.write_str(&fenced(
                            format!("{head}\n{:#}\n{result}", call.arguments).trim_end(),
                        ))
                    }
                };
            }
        }
        Ok(self.secrets(chat_id).await?.text(&out).into_owned())
    }
}

/// A code block that nothing in `text` can close.
fn fenced(text: &str) -> String {
    let fence = "`".repeat(
        text.split(|c| c != '`')
            .map(str::len)
            .max()
            .unwrap_or(0)
            .max(2)
            + 1,
    );
    format!("\n{fence}text\n{text}\n{fence}\n")
}
