//! Starts, resumes and stops turns. The loop itself is in `drive`.

use std::time::Duration;

use sayso_attach::MAX_TEXT_BYTES;
use sayso_core::locked;
use sayso_llm::Part;
use sayso_store::{NewMessage, Speaker, Status, Turn};
use serde::Deserialize;
use ts_rs::TS;

use crate::approvals::answer::Yes;
use crate::blocking;
use crate::error::{Error, Result};
use crate::event::Ending;
use crate::message::attachment::Attachment;
use crate::message::stored::{Details, to_new_message};
use crate::turn::state::{Rest, Turns};
use crate::turn::title;

const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// A message that the user is about to send.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, TS)]
pub struct Draft {
    /// What the user typed.
    pub text: String,
    /// The files that go with it.
    pub attachments: Vec<Attachment>,
}

impl Draft {
    /// A message with no attachments.
    pub fn text(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            attachments: Vec::new(),
        }
    }

    /// Fails if the message is empty or its text is too large to send.
    pub fn check(&self) -> Result<()> {
        if self.text.len() > MAX_TEXT_BYTES {
            return Err(Error::TooLarge("the message".to_owned()));
        }
        if self.text.trim().is_empty() && self.attachments.is_empty() {
            return Err(Error::Empty("message"));
        }
        Ok(())
    }

    /// `original` is the message that this one is an edit of. The window shows a PDF as its text, so an
    /// attachment that still has that text is replaced with the original's PDF.
    async fn into_message(self, original: &[Part]) -> Result<NewMessage> {
        self.check()?;
        let Self { text, attachments } = self;
        let convert = || Vec::from_iter(attachments.into_iter().map(Part::from));
        let attachments = blocking::run(convert).await?;
        let mut parts = Vec::new();
        if !text.trim().is_empty() {
            parts.push(Part::text(text));
        }
        let mut unused: Vec<&Part> = original.iter().collect();
        for attachment in attachments {
            match unused
                .iter()
                .position(|part| is_shown_as(part, &attachment))
            {
                Some(at) => parts.push(unused.remove(at).clone()),
                None => parts.push(attachment),
            }
        }
        Ok(to_new_message(
            Speaker::User,
            &parts,
            &Details::default(),
            true,
        ))
    }
}

/// Whether `document` is a PDF and `file` is the text that stands for it in the window.
fn is_shown_as(document: &Part, file: &Part) -> bool {
    let Part::Document { name, text, .. } = document else {
        return false;
    };
    let Part::File {
        name: file_name,
        text: file_text,
    } = file
    else {
        return false;
    };
    name == file_name && text == file_text
}

impl Turns {
    pub async fn send(&self, chat_id: &str, mut draft: Draft) -> Result<()> {
        draft.check()?;
        let chat = self.chats.chat_row(chat_id).await?;
        if chat.turn != Turn::Idle || answer_command(&draft.text).is_some() {
            return self.answer_with_message(chat_id, &draft).await;
        }
        self.attach_picked_skill(chat_id, &mut draft).await?;
        let message = draft.into_message(&[]).await?;
        if chat.title.is_empty() {
            let title = title::first_words(&message.text);
            self.store
                .update_chat(chat_id, Some(&title), None, None)
                .await?;
        }
        self.begin(chat_id, chat.head, Some(&message)).await
    }

    async fn answer_with_message(&self, chat_id: &str, draft: &Draft) -> Result<()> {
        let mut pending = self.open_calls(chat_id).await?;
        pending.retain(|row| row.status == Status::Pending);
        // A denial's reason can carry neither a file nor a skill.
        let is_only_text =
            draft.attachments.is_empty() && self.picked_skill(&draft.text).await?.is_none();
        match (answer_command(&draft.text), pending.first()) {
            (Some(_), None) => return Err(Error::NothingWaits),
            (Some(AnswerCommand::Approve), Some(first)) => {
                drop(self.approvals.answer(&first.id, None, Yes::Once).await?)
            }
            (Some(AnswerCommand::Deny { reason }), Some(first)) => {
                drop(self.approvals.deny(&first.id, Some(reason)).await?)
            }
            (None, Some(_)) if is_only_text => {
                for row in pending {
                    self.approvals.deny(&row.id, Some(&draft.text)).await?;
                }
            }
            (None, _) => return Err(Error::Busy),
        }
        self.take_over(chat_id).await
    }

    pub async fn edit(&self, chat_id: &str, message_id: i64, mut draft: Draft) -> Result<()> {
        let parent = self.parent(chat_id, message_id, Speaker::User).await?;
        self.attach_picked_skill(chat_id, &mut draft).await?;
        let original = self
            .chats
            .messages(chat_id, Some(message_id), 1)
            .await?
            .pop();
        let message = draft
            .into_message(&original.map(|stored| stored.parts).unwrap_or_default())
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
        if chat.turn != Turn::Idle {
            return self.take_over(chat_id).await;
        }
        match self.store.messages(chat_id, chat.head, 1).await?.pop() {
            Some(last) if last.role != Speaker::Assistant => {
                self.begin(chat_id, chat.head, None).await
            }
            Some(last) if !last.whole => self.begin(chat_id, last.parent, None).await,
            _ => Ok(()),
        }
    }

    pub async fn stop(&self, chat_id: &str) -> Result<()> {
        if let Some(stop) = locked(&self.stops).get(chat_id) {
            stop.cancel();
        }
        self.store.ask_to_stop(chat_id).await?;
        self.store.announce().await;
        self.take_over(chat_id).await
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
                Turn::Waiting if self.can_go_on(chat_id).await? => self.take_over(chat_id).await?,
                Turn::Waiting => return Ok(Rest::Waiting),
                Turn::Running => self.recover().await?,
            }
            let _ = tokio::time::timeout(POLL_INTERVAL, ticks.changed()).await;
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

/// A message that answers a waiting call.
enum AnswerCommand<'a> {
    Approve,
    Deny { reason: &'a str },
}

/// `/approve` counts only by itself, so that a message which adds a condition does not approve.
fn answer_command(text: &str) -> Option<AnswerCommand<'_>> {
    let text = text.trim();
    match text.split_once(char::is_whitespace).unwrap_or((text, "")) {
        ("/approve", "") => Some(AnswerCommand::Approve),
        ("/deny", reason) => Some(AnswerCommand::Deny { reason }),
        _ => None,
    }
}
