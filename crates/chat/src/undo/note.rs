//! Tells a chat's model that the user has undone changes.
//!
//! The note is not stored. It is made from History for each request, and always lands in the same message, so it is in
//! every version of the chat and does not spoil a provider's cache.

use sayso_llm::Part;
use sayso_store::{CallRecord, Speaker, Status, Store};

use crate::error::Result;
use crate::message::stored::StoredMessage;

const MAX_LINES: usize = 50;

/// Adds a note for each undo in the chat to the last message that the model was sent before it next replied.
pub(crate) async fn add_notes(
    store: &Store,
    chat_id: &str,
    history: &mut [StoredMessage],
) -> Result<()> {
    for call_id in store.undos_in_chat(chat_id).await? {
        let Some(undo) = store.call_record(&call_id).await? else {
            continue;
        };
        let is_later_reply = |stored: &StoredMessage| {
            stored.row.role == Speaker::Assistant && stored.row.created_at > undo.created_at
        };
        let next_reply = history
            .iter()
            .position(is_later_reply)
            .unwrap_or(history.len());
        let mut earlier = history.iter_mut().take(next_reply);
        if let (Some(message), Some(note)) = (
            earlier.rfind(|stored| stored.row.role != Speaker::Assistant),
            note_on(&undo),
        ) {
            match message.parts.last_mut() {
                Some(Part::Result { content, .. }) => content.push(Part::text(note)),
                _ => message.parts.push(Part::text(note)),
            }
        }
    }
    Ok(())
}

fn note_on(undo: &CallRecord) -> Option<String> {
    let result = undo
        .result
        .as_ref()
        .and_then(|result| result.pointer("/content/0/text")?.as_str());
    let what = match (undo.status, result) {
        (Status::Failed, _) => return None,
        (Status::Succeeded, Some(text)) => {
            let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
            if lines.len() > MAX_LINES {
                let more = format!("{} more files are not listed.", lines.len() - MAX_LINES);
                lines.splice(MAX_LINES.., [more]);
            }
            lines.join("\n")
        }
        _ => "The undo has not finished, so only some files may be back.".to_owned(),
    };
    Some(format!(
        "[Note from Sayso: the user has undone changes to files.\n{what}\nRead a file again before you change it. \
         Do not repeat the changes unless the user asks for them.]"
    ))
}
