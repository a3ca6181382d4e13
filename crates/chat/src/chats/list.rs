//! The list of chats, and each one's settings.

use sayso_policy::Reason;
use sayso_store::{ChatRow, Collection, SearchHit, Store, Turn, rfc3339};
use serde::Serialize;
use serde_json::json;
use ts_rs::TS;

use crate::bus::Bus;
use crate::error::{Error, Result};
use crate::event::{Ending, Topic};
use crate::message::attachment::Attachment;
use crate::options::ChatOptions;
use crate::skills::Skills;

const MAX_TITLE_CHARS: usize = 200;
const NEW_DRAFT: &str = "new-chat-draft";

/// A chat as the list shows it, without its messages.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Chat {
    /// Identifies the chat in commands and events.
    pub id: String,
    /// Empty until the first message is sent.
    pub title: String,
    /// Whether its replies are the tour's script.
    pub tour: bool,
    /// Its choices of model and tools.
    pub options: ChatOptions,
    /// Whether a turn is running, waiting for an answer, or over.
    pub turn: Turn,
    /// How the last turn ended.
    pub ending: Option<Ending>,
    /// When it was last used, in RFC 3339.
    pub time: String,
    /// Whether the user keeps it at the top of the list.
    pub pinned: bool,
}

impl TryFrom<ChatRow> for Chat {
    type Error = Error;

    fn try_from(row: ChatRow) -> Result<Self> {
        let options = serde_json::from_value(row.options)?;
        let ending = row.ending.map(serde_json::from_value).transpose()?;
        Ok(Self {
            id: row.id,
            title: row.title,
            tour: row.tour,
            options,
            turn: row.turn,
            ending,
            time: rfc3339(row.updated_at),
            pinned: row.pinned,
        })
    }
}

/// The first line of `text` that is not blank, cut to `max_chars` characters.
pub(crate) fn title_from(text: &str, max_chars: usize) -> String {
    let line = text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty())
        .unwrap_or("");
    match line.char_indices().nth(max_chars) {
        Some((end, _)) => format!("{}…", line[..end].trim_end()),
        None => line.to_owned(),
    }
}

/// Reads and changes the stored chats.
#[derive(Clone)]
pub(crate) struct Chats {
    pub store: Store,
    pub bus: Bus,
    pub skills: Skills,
}

impl Chats {
    pub async fn chats(&self) -> Result<Vec<Chat>> {
        self.store
            .chats()
            .await?
            .into_iter()
            .map(Chat::try_from)
            .collect()
    }

    pub async fn chat(&self, id: &str) -> Result<Chat> {
        self.chat_row(id).await?.try_into()
    }

    pub(crate) async fn chat_row(&self, id: &str) -> Result<ChatRow> {
        self.store
            .chat(id)
            .await?
            .ok_or_else(|| Error::NoSuchChat(id.to_owned()))
    }

    pub(crate) async fn add(&self, title: &str, tour: bool, options: &ChatOptions) -> Result<Chat> {
        self.store
            .add_chat(title, tour, &json!(options))
            .await?
            .try_into()
    }

    pub async fn rename_chat(&self, id: &str, title: &str) -> Result<()> {
        let title = title_from(&self.secrets(id).await?.masked_text(title), MAX_TITLE_CHARS);
        if title.is_empty() {
            return Err(Error::Empty("title"));
        }
        self.store.update_chat(id, Some(&title), None, None).await?;
        self.bus.changed(Topic::Chats).await;
        Ok(())
    }

    pub async fn pin_chat(&self, id: &str, pinned: bool) -> Result<()> {
        self.store.pin_chat(id, pinned).await?;
        self.bus.changed(Topic::Chats).await;
        Ok(())
    }

    pub async fn set_chat_options(&self, id: &str, options: &ChatOptions) -> Result<()> {
        self.store
            .update_chat(id, None, Some(&json!(options)), None)
            .await?;
        self.bus.changed(Topic::Chats).await;
        Ok(())
    }

    pub async fn draft(&self, id: Option<&str>) -> Result<String> {
        match id {
            Some(id) => Ok(self.chat_row(id).await?.draft),
            None => Ok(self.store.setting(NEW_DRAFT).await?.unwrap_or_default()),
        }
    }

    pub async fn save_draft(&self, id: Option<&str>, text: &str) -> Result<()> {
        match id {
            Some(id) => drop(self.store.update_chat(id, None, None, Some(text)).await?),
            None => self.store.set_setting(NEW_DRAFT, &text).await?,
        }
        Ok(())
    }

    pub async fn draft_files(&self, id: Option<&str>) -> Result<Vec<Attachment>> {
        let files = self
            .store
            .record(Collection::DraftFiles, id.unwrap_or_default());
        Ok(files.await?.unwrap_or_default())
    }

    /// Files are saved separately from the text, which is saved at every pause in typing.
    pub async fn save_draft_files(&self, id: Option<&str>, files: &[Attachment]) -> Result<()> {
        Ok(self.store.save_draft_files(id, files).await?)
    }

    pub async fn search_chats(&self, text: &str) -> Result<Vec<SearchHit>> {
        Ok(self.store.search_chats(text.trim()).await?)
    }
}

impl Chat {
    /// The reasons to ask about a call that come from the chat's options.
    pub(crate) fn cautions(&self) -> Vec<Reason> {
        if self.options.ask_everything {
            vec![Reason::AskEverything]
        } else {
            Vec::new()
        }
    }
}
