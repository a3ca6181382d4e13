//! The turn loop. Every round reads where the turn stands from the database, so a turn that was
//! suspended, or whose process died, goes on exactly as one that never paused.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::FutureExt;
use sayso_core::locked;
use sayso_store::{Decider, Status};
use serde_json::json;
use tokio_util::sync::CancellationToken;

use crate::chats::list::Chat;
use crate::error::{Error, Problem, Result};
use crate::event::{Ending, Event};
use crate::message::stored::StoredMessage;
use crate::turn::state::{Rest, Turns};

/// After this many replies in a row whose calls the gate all refused, the user is asked whether to go on.
const MAX_REFUSED_REPLIES: u32 = 4;
const RETRY_DELAY: Duration = Duration::from_secs(1);
const CLOSING_ATTEMPTS: usize = 3;

impl Turns {
    /// Drives a waiting turn, unless another process takes it first.
    pub(super) async fn take_over(&self, chat_id: &str) -> Result<()> {
        if self.store.take_turn(chat_id).await? {
            self.drive(chat_id);
        }
        Ok(())
    }

    /// Drives, in the background, a turn that this process has just opened or taken.
    pub(super) fn drive(&self, chat_id: &str) {
        let turns = self.clone();
        let id = chat_id.to_owned();
        self.bus.emit(Event::TurnStarted {
            chat_id: id.clone(),
        });
        self.run_owned(chat_id, move |stop| async move {
            turns.store.announce().await;
            turns.run_steps(&id, &stop).await
        });
    }

    /// Runs `work` in the background for a turn that this process owns, and releases the turn however that ends.
    pub(super) fn run_owned<F>(&self, chat_id: &str, work: impl FnOnce(CancellationToken) -> F)
    where
        F: Future<Output = Result<Rest>> + Send + 'static,
    {
        let turns = self.clone();
        let chat_id = chat_id.to_owned();
        let stop = CancellationToken::new();
        locked(&self.stops).insert(chat_id.clone(), stop.clone());
        let work = AssertUnwindSafe(work(stop.clone())).catch_unwind();
        self.bus.spawn(async move {
            let rest = work
                .await
                .unwrap_or(Err(Error::Crashed))
                .unwrap_or_else(|error| {
                    let problem = Problem::from(error);
                    tracing::warn!(chat = chat_id, code = ?problem.code, "turn failed");
                    Rest::Finished(Ending::Failed { problem })
                });
            turns.release(&chat_id, &stop, rest).await;
        });
    }

    async fn run_steps(&self, chat_id: &str, stop: &CancellationToken) -> Result<Rest> {
        let mut first = true;
        loop {
            let row = self.chats.chat_row(chat_id).await?;
            if row.stopping {
                stop.cancel();
            }
            let head = row.head;
            let steps = u32::try_from(row.steps).unwrap_or(u32::MAX);
            let chat = Chat::try_from(row)?;
            let last = self.chats.messages(chat_id, head, 1).await?.pop();
            if last.as_ref().is_some_and(StoredMessage::is_final) {
                return Ok(Rest::Finished(Ending::Complete));
            }
            if stop.is_cancelled() {
                return Ok(Rest::Finished(Ending::Stopped));
            }
            if let Some(reply) = last.filter(StoredMessage::has_calls) {
                if self.settle_calls(&chat, reply.row.id, stop).await? {
                    continue;
                }
                return Ok(Rest::Waiting);
            }
            if steps >= self.preferences.settings().await?.step_limit && !chat.tour {
                return Ok(Rest::Finished(Ending::StepLimit { steps }));
            }
            if steps >= MAX_REFUSED_REPLIES && self.is_stuck(chat_id, head).await? {
                return Ok(Rest::Finished(Ending::Stuck));
            }
            self.reply(&chat, head, first, stop).await?;
            first = false;
        }
    }

    /// Whether the rules denied every call of the last few replies.
    async fn is_stuck(&self, chat_id: &str, head: Option<i64>) -> Result<bool> {
        let recent = self
            .store
            .messages(chat_id, head, 2 * MAX_REFUSED_REPLIES)
            .await?;
        let calls = self
            .store
            .reply_calls(
                chat_id,
                recent.first().map_or(0, |row| row.id),
                head.unwrap_or(0),
            )
            .await?;
        // Replies that only search make no calls.
        Ok(!calls.is_empty()
            && calls
                .iter()
                .all(|call| call.status == Status::Denied && call.decider != Decider::User))
    }

    /// Lets go of the turn. If even that cannot be written, as on a full disk, the failure is
    /// reported and the write is tried until it works.
    async fn release(&self, chat_id: &str, stop: &CancellationToken, rest: Rest) {
        let id = || chat_id.to_owned();
        for attempt in 1.. {
            match self.store_rest(chat_id, &rest).await {
                Ok(()) => break,
                Err(error) if attempt == CLOSING_ATTEMPTS => {
                    let problem = Problem::from(error);
                    locked(&self.unstored).insert(id(), problem.clone());
                    self.bus.emit(Event::TurnFinished {
                        chat_id: id(),
                        ending: Ending::Failed { problem },
                    });
                }
                Err(_) => {}
            }
            tokio::time::sleep(RETRY_DELAY).await;
        }
        locked(&self.unstored).remove(chat_id);
        self.bus.emit(match rest {
            Rest::Waiting => Event::TurnSuspended { chat_id: id() },
            Rest::Finished(ending) => Event::TurnFinished {
                chat_id: id(),
                ending,
            },
        });
        // The turn may have been taken up again already, and then the entry is the new driver's.
        locked(&self.stops).retain(|_, other| other != stop);
        // An answer may have come in while the turn was being suspended.
        self.bus.answered().await;
    }

    pub(super) async fn store_rest(&self, chat_id: &str, rest: &Rest) -> Result<()> {
        match rest {
            Rest::Waiting => Ok(self.store.suspend_turn(chat_id).await?),
            Rest::Finished(ending) => self.close_turn(chat_id, ending).await,
        }
    }

    /// Gives every call of the last reply its result, so that the chat can always go on.
    async fn close_turn(&self, chat_id: &str, ending: &Ending) -> Result<()> {
        let head = self.chats.chat_row(chat_id).await?.head;
        if let Some(last) = self
            .chats
            .messages(chat_id, head, 1)
            .await?
            .pop()
            .filter(|last| last.has_calls())
        {
            for row in self.open_calls(chat_id).await? {
                self.routes.main.gate.abandon(&row.id).await?;
                self.approvals.report(&row.id).await?;
            }
            self.save_results(chat_id, last.row.id).await?;
        }
        Ok(self.store.close_turn(chat_id, &json!(ending)).await?)
    }
}
