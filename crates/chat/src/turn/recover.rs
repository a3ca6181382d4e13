//! Takes over what other processes have left: turns that can go on, and turns whose process died.

use sayso_core::locked;

use crate::error::Result;
use crate::event::{Ending, Topic};
use crate::turn::state::{Rest, Turns};

impl Turns {
    /// Closes or suspends the turns of processes that died, and records outcomes for their calls.
    pub(crate) async fn recover(&self) -> Result<()> {
        let gate = &self.routes.main.gate;
        let mut ended = sayso_hook::end_unreported_calls(gate).await?;
        ended |= gate.end_orphans().await?;
        let adopted = self.store.adopt_turns().await?;
        for chat_id in &adopted {
            tracing::warn!(chat = chat_id, "taking over from a process that ended");
            let settled = async {
                self.store_rest(chat_id, &self.rest_after_crash(chat_id).await?)
                    .await
            };
            // This process owns the turn now, so no other will recover it. It keeps trying in the background.
            if settled.await.is_err() {
                let turns = self.clone();
                let id = chat_id.clone();
                self.run_owned(chat_id, move |_| async move {
                    turns.rest_after_crash(&id).await
                });
            }
        }
        if ended || !adopted.is_empty() {
            self.bus.changed(Topic::Anything).await;
        }
        Ok(())
    }

    /// A turn with calls still to answer or run waits. Any other is closed, so that nothing more
    /// happens until the user says so.
    async fn rest_after_crash(&self, chat_id: &str) -> Result<Rest> {
        if !self.open_calls(chat_id).await?.is_empty() {
            return Ok(Rest::Waiting);
        }
        let head = self.chats.chat_row(chat_id).await?.head;
        let last = self.chats.messages(chat_id, head, 1).await?.pop();
        let complete = last.is_some_and(|last| last.is_final());
        Ok(Rest::Finished(if complete {
            Ending::Complete
        } else {
            Ending::Interrupted
        }))
    }

    /// Stops the turns driven here that another process has asked to stop.
    pub(crate) async fn apply_stop_requests(&self) -> Result<()> {
        let stops = locked(&self.stops).clone();
        for (chat_id, stop) in stops {
            if self
                .store
                .chat(&chat_id)
                .await?
                .is_some_and(|chat| chat.stopping)
            {
                stop.cancel();
            }
        }
        Ok(())
    }

    /// Drives every waiting turn that has something to do.
    pub(crate) async fn take_over_waiting(&self) -> Result<()> {
        for chat_id in self.store.waiting_turns().await? {
            if self.can_go_on(&chat_id).await? {
                self.take_over(&chat_id).await?;
            }
        }
        Ok(())
    }
}
