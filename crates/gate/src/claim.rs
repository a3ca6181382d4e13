//! Decides an approved call once more, just before it runs.

use sayso_core::instance_in;
use sayso_policy::{Action, Decision, Reason, Source};
use sayso_store::{Ledger, Status, now};

use crate::enter::mask_title;
use crate::judge::{Judged, Verdict};
use crate::life::{LockedCall, Move};
use crate::rules::Reading;
use crate::shown::{Approved, is_covered};
use crate::{Context, Gate, Permit, Proposal, Result, Target, managed};

/// The result of [`Gate::claim`].
pub enum Claimed {
    /// The call is on record as running, and may be sent.
    Permit(Box<Permit>),
    /// The call did not start. It was denied, needs an answer again, or was no longer approved.
    Refused,
}

impl Judged {
    /// Finishes the decision under the write lock, so that two calls cannot both take the last room in a limit.
    /// Returns `None` if a policy has changed since the call was judged.
    pub async fn conclude_in(&self, ledger: &mut Ledger) -> Result<Option<Verdict>> {
        self.conclude_again_in(ledger, "").await
    }

    /// Like [`Self::conclude_in`], for a call that is on record already and must not count against itself.
    pub async fn conclude_again_in(
        &self,
        ledger: &mut Ledger,
        call_id: &str,
    ) -> Result<Option<Verdict>> {
        let revision = ledger.policy_revision().await?;
        if self.revision.is_some_and(|judged_by| judged_by != revision)
            || !managed::is_current(&self.managed)
        {
            return Ok(None);
        }
        let Target { server, tool, .. } = &self.proposal.target;
        let runs = match self.limit() {
            Some(limit) => {
                let since = now() - limit.per.millis();
                let mut runs = ledger.runs(server, tool, since).await?;
                let prompted = ledger.prompted_calls(server, tool, call_id).await?;
                runs.extend((0..prompted).map(|_| now()));
                runs
            }
            None => Vec::new(),
        };
        Ok(Some(self.conclude(runs)))
    }

    /// Counts a use of each remembered approval that `verdict` rests on. Returns false if one has no
    /// use left, and the ledger must then be dropped without committing.
    pub async fn take_use(&self, ledger: &mut Ledger, verdict: &Verdict) -> Result<bool> {
        if verdict.decision.source == Source::Remembered {
            for id in self.remembered.ids() {
                if !ledger.use_remembered(id).await? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

impl Gate {
    /// Decides an approved call again, against the rules, the tool and the server as they are now, and
    /// if it may still run marks it as running. `cautions` are those that the caller would raise now.
    pub async fn claim(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
    ) -> Result<Claimed> {
        loop {
            if let Some(claimed) = self.try_claim(call_id, target, cautions).await? {
                return Ok(claimed);
            }
        }
    }

    /// Makes one attempt. Returns `None` if the call, a policy or a remembered approval changed before the decision
    /// could be written.
    async fn try_claim(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
    ) -> Result<Option<Claimed>> {
        let mut seen = self.call_record(call_id).await?;
        let mut context = Context::of(&seen, cautions);
        let held = match seen.held.take() {
            Some(held) if seen.status == Status::Approved && target.is_for(&seen) => held,
            _ => return Ok(Some(Claimed::Refused)),
        };
        let unchanged = held.fingerprint == target.fingerprint;
        if instance_in(&held.fingerprint) != instance_in(&target.fingerprint) {
            context.caution(Reason::ServerChanged);
        } else if !unchanged {
            context.caution(Reason::ToolChanged);
        }
        let proposal = Proposal {
            target: target.clone(),
            arguments: held.arguments.clone(),
        };
        let mut judged = self.judge(Reading::Now, proposal, context).await?;
        let hides_more = judged.keep_secrets_of(&seen, &held);
        // An answer belongs to the tool and the server that it was given for.
        let approved = (seen.answered_at.is_some() && unchanged).then(|| Approved {
            decision: held.decision.clone(),
            doubted: held.doubted.clone(),
        });
        let next_move = |judged: &Judged, shown: &Decision| match shown.action {
            Action::Deny => Move::Deny,
            _ if is_covered(shown, &judged.doubted(shown), approved.as_ref()) => Move::Start,
            _ => Move::Ask,
        };
        // A limit can only hold the call back, so it starts below only if it would start without one.
        match next_move(
            &judged,
            &judged.shown(&judged.conclude(Vec::new()).decision),
        ) {
            Move::Start => {
                let approved_as = approved.as_ref().map(|_| held.undoable.as_ref());
                judged = self.save_files(judged, call_id, approved_as).await?;
                judged.keep_secrets_of(&seen, &held);
            }
            Move::Ask => judged.survey_files().await,
            _ => {}
        }

        let mut locked = LockedCall::read(&self.store, call_id).await?;
        let LockedCall { ledger, call, .. } = &mut locked;
        let same_call = call.status == Status::Approved
            && call.answered_at == seen.answered_at
            && call
                .held
                .as_ref()
                .is_some_and(|now| now.version == held.version);
        if !same_call {
            return Ok(None);
        }
        let Some(verdict) = judged.conclude_again_in(ledger, call_id).await? else {
            return Ok(None);
        };
        let shown = judged.shown(&verdict.decision);
        let by = next_move(&judged, &shown);

        if by == Move::Start && approved.is_none() && !judged.take_use(ledger, &verdict).await? {
            return Ok(None);
        }
        // A call that runs because a person approved it keeps the decision that they were shown.
        if by != Move::Start || approved.is_none() {
            judged.rewrite(call, verdict);
        }
        call.confinement = judged.proposal.confinement();
        if hides_more {
            judged.mask_again(call);
            mask_title(ledger, call, &judged.secrets()).await?;
        }
        if by == Move::Ask {
            let again = call.held.insert(judged.held(shown));
            again.answer_by = held.answer_by;
            again.run = held.run;
            again.waiter = held.waiter;
        }
        let call = locked.advance(by).await?;
        Ok(Some(match by {
            Move::Start => Claimed::Permit(Box::new(judged.permit(self, call, approved, false))),
            _ => {
                // An agent that is showing its own prompt may still run the call.
                if judged.context.agent_prompt().is_none() {
                    judged.discard_files(call_id);
                }
                Claimed::Refused
            }
        }))
    }
}
