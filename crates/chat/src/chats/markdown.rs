//! A chat as a Markdown file.

use sayso_gate::Call;
use sayso_store::Speaker;

use crate::chats::conversation::{Conversation, Message, Piece};
use crate::chats::list::Chats;
use crate::error::Result;
use crate::message::attachment::Attachment;
use crate::message::content::result_parts;
use crate::message::stored::Summary;

impl Chats {
    pub async fn export_chat(&self, chat_id: &str) -> Result<String> {
        let Conversation { chat, messages, .. } = self
            .read_conversation(self.chat_row(chat_id).await?, u32::MAX, |call| call)
            .await?;
        let mut markdown = format!("# {}\n", chat.title);
        markdown.extend(messages.iter().map(message_markdown));
        Ok(self.secrets(chat_id).await?.text(&markdown).into_owned())
    }
}

fn message_markdown(message: &Message) -> String {
    let author = match message.speaker {
        Speaker::User => "User",
        _ => message.model.as_deref().unwrap_or("Assistant"),
    };
    let mut markdown = format!("\n## {author}\n");
    if let Some(Summary { messages, text, .. }) = &message.summary {
        markdown += &fenced(&format!("Summary of {messages} earlier messages\n\n{text}"));
    }
    for search in &message.searches {
        markdown += &fenced(&format!("Searched for tools: {}", search.query));
    }
    for notice in &message.notices {
        markdown += &fenced(&format!("Notice: {notice}"));
    }
    markdown.extend(message.pieces.iter().map(piece_markdown));
    markdown
}

fn piece_markdown(piece: &Piece) -> String {
    match piece {
        Piece::Text { text } => format!("\n{text}\n"),
        Piece::Reasoning { .. } => String::new(),
        Piece::Attachment { attachment } => match attachment {
            Attachment::File { name, text } => fenced(&format!("{name}\n\n{text}")),
            Attachment::Image {
                media_type, data, ..
            } => format!("\n![](data:{media_type};base64,{data})\n"),
        },
        Piece::Call { call } => call_markdown(call),
    }
}

fn call_markdown(call: &Call) -> String {
    let Call {
        server,
        tool,
        status,
        source,
        arguments,
        ..
    } = call;
    let parts = call.result.iter().flat_map(result_parts);
    let result: String = parts.filter_map(|part| part.readable()).collect();
    let text = format!("{server} {tool}: {status} ({source})\n{arguments:#}\n{result}");
    fenced(text.trim_end())
}

/// A code block whose fence is longer than any run of backticks in `text`, so that the text cannot close it.
fn fenced(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat((longest_run + 1).max(3));
    format!("\n{fence}text\n{text}\n{fence}\n")
}
