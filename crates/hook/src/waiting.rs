//! Follows a call while it waits for an answer.

use std::time::Duration;

use sayso_gate::{Claimed, Target, Withdrawal};
use sayso_store::Status;

use crate::decide::Hook;
use crate::error::Result;
use crate::reply::Reply;

/// How often a waiting hook reads its call again, in case it missed the notification of an answer.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

impl Hook {
    /// Follows a call that was not allowed at once, until it is approved, denied or left to the agent.
    pub async fn settle(
        &self,
        call_id: &str,
        target: &Target,
        ticket: &str,
        quit: impl Future<Output = ()>,
    ) -> Result<Reply> {
        let gate = &self.gate;
        let mut give_up = std::pin::pin!(async {
            tokio::select! {
                () = tokio::time::sleep(self.ask_timeout) => Withdrawal::Expired,
                () = quit => Withdrawal::Cancelled,
            }
        });
        // This is set once the question has gone to the window.
        let mut subscription: Option<sayso_store::Changes> = None;
        loop {
            let call = gate.call_record(call_id).await?;
            match (call.status, &mut subscription) {
                // Claiming decides the call again. If that refuses it, the next pass sees its new status.
                (Status::Approved, _) => {
                    if let Claimed::Permit(permit) = gate.claim(call_id, target, &[]).await? {
                        gate.hand_over(*permit, ticket).await?;
                        return Ok(Reply::Allow);
                    }
                }
                (Status::Pending, None) => {
                    if self.asks_in_window(&call).await? {
                        subscription = Some(self.store.changes());
                        self.store.announce().await;
                    } else if let Some(reply) = self.answer_without_window(&call, ticket).await? {
                        return Ok(reply);
                    }
                }
                (Status::Pending, Some(changes)) => {
                    tokio::select! {
                        why = &mut give_up => {
                            gate.withdraw(call_id, why).await?;
                            return Ok(self.denial(&gate.call_record(call_id).await?));
                        }
                        _ = tokio::time::timeout(POLL_INTERVAL, changes.next()) => {}
                    }
                }
                _ => return Ok(self.denial(&call)),
            }
        }
    }
}
