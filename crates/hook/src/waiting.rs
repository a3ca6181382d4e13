//! Follows a call while it waits for an answer.

use std::time::Duration;

use sayso_gate::{Claimed, Target, Withdrawal};
use sayso_store::Status;

use crate::decide::Hook;
use crate::error::Result;
use crate::event::EventKind;
use crate::outcome::{end_call, unreported_end};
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
        // The agent's own prompt stays open beside such a question, and the user may answer either.
        let is_agents_prompt = self.event.kind() == EventKind::PermissionRequest;
        loop {
            let call = gate.call_record(call_id).await?;
            match call.status {
                // Claiming decides the call again. If that refuses it, the next pass sees its new status.
                Status::Approved => {
                    if let Claimed::Permit(permit) = gate.claim(call_id, target, &[]).await? {
                        gate.hand_over(*permit, ticket).await?;
                        return Ok(Reply::Allow);
                    }
                    continue;
                }
                Status::Pending => {}
                Status::Denied => return Ok(self.denial(&call)),
                _ if is_agents_prompt => return Ok(Reply::NoOpinion),
                _ => return Ok(self.denial(&call)),
            }
            if is_agents_prompt && let Some(report) = unreported_end(ticket, false) {
                end_call(gate, call_id, ticket, report).await?;
                return Ok(Reply::NoOpinion);
            }
            // This is checked on every pass, because the window may have closed.
            if !self.asks_in_window(&call).await? {
                match self.answer_without_window(&call, ticket).await? {
                    Some(reply) => return Ok(reply),
                    None => continue,
                }
            }
            let Some(changes) = &mut subscription else {
                subscription = Some(self.store.changes());
                self.store.announce().await;
                continue;
            };
            tokio::select! {
                why = &mut give_up => {
                    if is_agents_prompt && gate.leave_to_agent(call_id, ticket).await? {
                        return Ok(Reply::NoOpinion);
                    }
                    gate.withdraw(call_id, why).await?;
                    return Ok(self.denial(&gate.call_record(call_id).await?));
                }
                _ = tokio::time::timeout(POLL_INTERVAL, changes.next()) => {}
            }
        }
    }
}
