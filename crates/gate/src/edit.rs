//! Approving a call with other arguments than the model gave.

use sayso_policy::{Action, Decision, Reason, Redactor};
use sayso_store::{CallRecord, Held};
use serde_json::Value;

use crate::enter::mask_title;
use crate::judge::Judged;
use crate::life::Move;
use crate::rules::Reading;
use crate::shown::shown_arguments;
use crate::unmask::unmasked;
use crate::{Answering, Call, Context, Error, Gate, Proposal, Result, Target};

impl Gate {
    /// Returns the decision that a pending call would get with the `edited` arguments. Nothing is changed.
    pub async fn try_edit(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
        edited: Value,
    ) -> Result<Decision> {
        let (call, held) = self.answer(call_id, None).read().await?;
        let judged = self
            .judge_edit(&call, &held, target, cautions, edited)
            .await?;
        Ok(judged.shown(&self.conclude(&judged).await?.decision))
    }

    async fn judge_edit(
        &self,
        call: &CallRecord,
        held: &Held,
        target: &Target,
        cautions: &[Reason],
        edited: Value,
    ) -> Result<Judged> {
        // A proxy sends its client's own line, and has no way to tell that client's model of a change.
        if call.chat_id.is_none() {
            return Err(Error::NotEditable);
        }
        if !target.is_for(call) {
            return Err(Error::NotOffered);
        }
        // The edit belongs to the tool and the server that were shown. If those have changed, its claim asks again.
        let target = Target {
            fingerprint: held.fingerprint.clone(),
            ..target.clone()
        };
        let first = Redactor::new(&held.arguments, &held.sensitive);
        let arguments = unmasked(edited, &shown_arguments(held), &held.arguments)?;
        let proposal = Proposal { target, arguments };
        let mut judged = self
            .judge(Reading::Now, proposal, Context::of(call, cautions))
            .await?;
        judged.keep_secrets_of(call, held);
        judged.redactor.include(&first);
        Ok(judged)
    }
}

impl Answering<'_> {
    /// Approves the call with these arguments, unless the policy denies them. `tried` is what
    /// [`Gate::try_edit`] gave. If the edit has a reason to ask that was not shown, the call asks again.
    pub async fn approve_edited(
        self,
        target: &Target,
        cautions: &[Reason],
        edited: Value,
        tried: Option<Decision>,
    ) -> Result<Call> {
        let (call, held) = self.read().await?;
        let judged = self
            .gate
            .judge_edit(&call, &held, target, cautions, edited)
            .await?;
        let verdict = self.gate.conclude(&judged).await?;
        if verdict.decision.action == Action::Deny {
            return Err(Error::EditDenied(judged.shown(&verdict.decision).reason()));
        }
        let mut locked = self.lock(&held).await?;
        let call = &mut locked.call;
        let first = std::mem::replace(
            &mut call.arguments,
            judged.masked(&judged.proposal.arguments),
        );
        call.proposed = Some(judged.masked(&call.proposed.take().unwrap_or(first)));
        let was_tried = tried.is_some();
        let edited = call
            .held
            .insert(judged.held(tried.unwrap_or(held.decision)));
        if !was_tried {
            edited.doubted = held.doubted;
        }
        judged.rewrite(call, verdict);
        mask_title(&mut locked.ledger, call, &judged.secrets()).await?;
        Ok(locked.advance(Move::Approve).await?.into())
    }
}
