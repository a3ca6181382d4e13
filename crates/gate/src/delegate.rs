//! Leaves a waiting call to its coding agent, which starts it.

use sayso_policy::{Action, Reason};
use sayso_store::Status;

use crate::life::{LockedCall, Move};
use crate::shown::{Approved, is_covered};
use crate::{Gate, Result, Target, agent};

impl Gate {
    /// Leaves a waiting call to its agent's own permissions, unless something new speaks against it. The call is
    /// decided again under the write lock, so that two calls cannot both take the last room in a limit.
    ///
    /// Returns false if the call did not start. It has then been answered or has a new decision, and the caller has
    /// to read it again.
    pub async fn delegate(&self, call_id: &str, target: &Target, ticket: &str) -> Result<bool> {
        let seen = self.call_record(call_id).await?;
        let held = match &seen.held {
            Some(held) if seen.status == Status::Pending => held,
            _ => return Ok(false),
        };
        let Some(mut judged) = self.judge_waiting(&seen, target, &[], held).await? else {
            // What cannot be decided again must not run.
            let locked = LockedCall::read(&self.store, call_id).await?;
            locked.try_advance(Move::Withdraw).await?;
            return Ok(false);
        };
        judged.try_to_save_files(call_id).await;

        let mut locked = LockedCall::read(&self.store, call_id).await?;
        let LockedCall { ledger, call, .. } = &mut locked;
        let is_same = call
            .held
            .as_ref()
            .is_some_and(|now| now.version == held.version);
        if !is_same || call.status != Status::Pending {
            return Ok(false);
        }
        let Some(mut verdict) = judged.conclude_again_in(ledger, call_id).await? else {
            return Ok(false);
        };
        let shown = judged.shown(&verdict.decision);
        let considered = Approved {
            decision: held.decision.clone(),
            doubted: held.doubted.clone(),
        };
        let by = match shown.action {
            Action::Deny => Move::Deny,
            Action::Allow => Move::Allow,
            Action::Ask if is_covered(&shown, &judged.doubted(&shown), Some(&considered)) => {
                Move::Delegate
            }
            Action::Ask => Move::AskAgain,
        };
        match by {
            Move::Delegate => verdict.decision.cautions.push(Reason::LeftToAgent),
            Move::AskAgain => {
                let again = call.held.insert(judged.held(shown));
                again.answer_by = held.answer_by;
                again.run.clone_from(&held.run);
                again.waiter.clone_from(&held.waiter);
            }
            _ => {}
        }
        judged.rewrite(call, verdict);
        judged.mask_again(call);
        locked.advance_to(by, agent::owner(ticket)).await?;
        if by != Move::Delegate {
            judged.discard_files(call_id);
        }
        Ok(by == Move::Delegate)
    }
}
