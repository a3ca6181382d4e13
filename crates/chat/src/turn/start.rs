//! How a turn starts, stops and comes to rest. The loop itself is in `drive`.

use std::time::Duration;

use sayso_attach::MAX_TEXT_BYTES;
use sayso_core::locked;
use sayso_llm::Part;
use sayso_store::{NewMessage, Speaker, Status, Turn};
use serde::Deserialize;
use ts_rs::TS;

use crate::approvals::answer::Yes;
use crate::error::{Error, Result};
use crate::event::Ending;
use crate::message::attachment::Attachment;
use crate::message::stored::{Details, to_store};
use crate::turn::state::{Rest, Turns};
use crate::turn::title;

const LOOK_AGAIN: Duration = Duration::from_millis(200);

/// A message of the user's.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, TS)]
pub struct Draft {
    pub text: String,
    pub attachments: Vec<Attachment>,
}

impl Draft {
    pub fn text(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            attachments: Vec::new(),
        }
    }

    pub fn check(&self) -> Result<()> {
        match self.text.len() {
            length if length > MAX_TEXT_BYTES => Err(Error::TooLarge("the message".to_owned())),
            _ if self.text.trim().is_empty() && self.attachments.is_empty() => {
                Err(Error::Empty("message"))
            }
            _ => Ok(()),
        }
    }

    /// A chat shows a PDF by its text. Where an edit keeps that, the PDF is taken from the `original`.
    async fn into_message(self, original: &[Part]) -> Result<NewMessage> {
        self.check()?;
        let Self { text, attachments } = self;
        let text = Some(text)
            .filter(|text| !text.trim().is_empty())
            .map(Part::text);
        let read =
            tokio::task::spawn_blocking(|| Vec::from_iter(attachments.into_iter().map(Part::from)));
        let mut documents: Vec<&Part> = original.iter().collect();
        let restore = |part: Part| {
            let shows_as = |document: &&Part| matches!((document, &part), (Part::Document { name, text, .. }, Part::File { name: shown_name, text: shown }) if name == shown_name && text == shown);
            documents
                .iter()
                .position(shows_as)
                .map_or(part, |at| documents.remove(at).clone())
        };
        let attachments = read
            .await
            .map_err(|_| Error::Crashed)?
            .into_iter()
            .map(restore);
        let parts: Vec<Part> = text.into_iter().chain(attachments).collect();
        Ok(to_store(Speaker::User, &parts, &Details::default(), true))
    }
}

impl Turns {
    pub async fn send(&self, chat_id: &str, draft: Draft) -> Result<()> {
        draft.check()?;
        let chat = self.chats.chat_row(chat_id).await?;
        if chat.turn != Turn::Idle || answer_command(&draft.text).is_some() {
            return self.answer_in_words(chat_id, &draft).await;
        }
        let message = draft.into_message(&[]).await?;
        if chat.title.is_empty() {
            let title = title::first_words(&message.text);
            self.store
                .update_chat(chat_id, Some(&title), None, None)
                .await?;
        }
        self.begin(chat_id, chat.head, Some(&message)).await
    }

    async fn answer_in_words(&self, chat_id: &str, draft: &Draft) -> Result<()> {
        let mut pending = self.open_calls(chat_id).await?;
        pending.retain(|row| row.status == Status::Pending);
        match (answer_command(&draft.text), pending.first()) {
            (Some(_), None) => return Err(Error::NothingWaits),
            (Some((true, _)), Some(first)) => {
                drop(self.approvals.answer(&first.id, None, Yes::Once).await?)
            }
            (Some((false, reason)), Some(first)) => {
                drop(self.approvals.deny(&first.id, Some(reason)).await?)
            }
            (None, Some(_)) if draft.attachments.is_empty() => {
                for row in pending {
                    self.approvals.deny(&row.id, Some(&draft.text)).await?;
                }
            }
            (None, _) => return Err(Error::Busy),
        }
        self.take_up(chat_id).await
    }

    pub async fn edit(&self, chat_id: &str, message_id: i64, draft: Draft) -> Result<()> {
        let parent = self.parent(chat_id, message_id, Speaker::User).await?;
        let original = self.chats.said(chat_id, Some(message_id), 1).await?.pop();
        let message = draft
            .into_message(&original.map(|said| said.parts).unwrap_or_default())
            .await?;
        self.begin(chat_id, parent, Some(&message)).await
    }

    pub async fn regenerate(&self, chat_id: &str, message_id: i64) -> Result<()> {
        self.begin(
            chat_id,
            self.parent(chat_id, message_id, Speaker::Assistant).await?,
            None,
        )
        .await
    }

    async fn parent(
        &self,
        chat_id: &str,
        message_id: i64,
        speaker: Speaker,
    ) -> Result<Option<i64>> {
        let row = self
            .store
            .messages(chat_id, Some(message_id), 1)
            .await?
            .pop()
            .filter(|row| row.role == speaker);
        row.map(|row| row.parent)
            .ok_or_else(|| Error::NoSuchChat(format!("{chat_id} with message {message_id}")))
    }

    pub async fn resume(&self, chat_id: &str) -> Result<()> {
        let chat = self.chats.chat_row(chat_id).await?;
        match self.store.messages(chat_id, chat.head, 1).await?.pop() {
            _ if chat.turn != Turn::Idle => self.take_up(chat_id).await,
            Some(last) if last.role != Speaker::Assistant => {
                self.begin(chat_id, chat.head, None).await
            }
            Some(last) if !last.whole => self.begin(chat_id, last.parent, None).await,
            _ => Ok(()),
        }
    }

    pub async fn stop(&self, chat_id: &str) -> Result<()> {
        locked(&self.stops)
            .get(chat_id)
            .inspect(|stop| stop.cancel());
        self.store.ask_to_stop(chat_id).await?;
        self.store.announce().await;
        self.take_up(chat_id).await
    }

    pub async fn rest(&self, chat_id: &str) -> Result<Rest> {
        let mut ticks = self.bus.answers.subscribe();
        loop {
            if let Some(ending) = self.unstored_ending(chat_id) {
                return Ok(Rest::Finished(ending));
            }
            let chat = self.chats.chat(chat_id).await?;
            let driven_here = locked(&self.stops).contains_key(chat_id);
            match chat.turn {
                _ if driven_here => {}
                Turn::Idle => return Ok(Rest::Finished(chat.ending.unwrap_or(Ending::Complete))),
                Turn::Waiting if self.can_go_on(chat_id).await? => self.take_up(chat_id).await?,
                Turn::Waiting => return Ok(Rest::Waiting),
                Turn::Running => self.recover().await?,
            }
            let _ = tokio::time::timeout(LOOK_AGAIN, ticks.changed()).await;
        }
    }

    /// The failure of a turn that the database still has as running, because it takes no writes.
    pub(crate) fn unstored_ending(&self, chat_id: &str) -> Option<Ending> {
        locked(&self.unstored)
            .get(chat_id)
            .map(|problem| Ending::Failed {
                problem: problem.clone(),
            })
    }

    async fn begin(
        &self,
        chat_id: &str,
        from: Option<i64>,
        message: Option<&NewMessage>,
    ) -> Result<()> {
        if !self.store.open_turn(chat_id, from, message).await? {
            return Err(Error::Busy);
        }
        self.drive(chat_id);
        Ok(())
    }
}

/// Whether the text approves, and the reason if it denies. Only `/approve` by itself approves.
fn answer_command(text: &str) -> Option<(bool, &str)> {
    match text
        .trim()
        .split_once(char::is_whitespace)
        .unwrap_or((text.trim(), ""))
    {
        ("/approve", "") => Some((true, "")),
        ("/deny", reason) => Some((false, reason)),
        _ => None,
    }
}
