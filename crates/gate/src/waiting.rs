//! Decides a waiting call again, when the rules or the remembered approvals have changed.

use sayso_policy::{Action, Reason, Scope, Source};
use sayso_store::{CallRecord, Held, Status};

use crate::judge::Judged;
use crate::life::{LockedCall, Move};
use crate::rules::Reading;
use crate::{Context, Gate, Proposal, Result, Target};

impl Gate {
    /// Judges a waiting call by the stored rules as they are now. Returns `None` if other rules decided it, or its
    /// tool has changed.
    pub(crate) async fn judge_waiting(
        &self,
        call: &CallRecord,
        target: &Target,
        cautions: &[Reason],
        held: &Held,
    ) -> Result<Option<Judged>> {
        if call.status != Status::Pending || !held.by_stored_rules {
            return Ok(None);
        }
        let Some(target) = target.as_held(call, held) else {
            return Ok(None);
        };
        let proposal = Proposal {
            target,
            arguments: held.arguments.clone(),
        };
        let mut judged = self
            .judge(Reading::Now, proposal, Context::of(call, cautions))
            .await?;
        judged.keep_secrets_of(call, held);
        Ok(Some(judged))
    }

    /// Like [`Self::judge_waiting`], but keeps the cautions that are raised only once, so that they still hold the
    /// call back. Also returns the version of the call that was judged.
    async fn judge_again(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
    ) -> Result<Option<(Judged, String)>> {
        let call = self.call_record(call_id).await?;
        let Some(held) = &call.held else {
            return Ok(None);
        };
        let is_raised_once = |reason: &&Reason| {
            matches!(
                reason,
                Reason::MayHaveRun | Reason::AlreadyRan | Reason::Repeating | Reason::ServerChanged
            )
        };
        let shown = [&held.decision.why]
            .into_iter()
            .chain(&held.decision.cautions);
        let cautions: Vec<Reason> = cautions
            .iter()
            .chain(shown.filter(is_raised_once))
            .cloned()
            .collect();
        let judged = self.judge_waiting(&call, target, &cautions, held).await?;
        Ok(judged.map(|judged| (judged, held.version.clone())))
    }

    /// Lets a pending call go on if a remembered approval now answers it. Returns whether it did.
    pub async fn release(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
    ) -> Result<bool> {
        match self.judge_again(call_id, target, cautions).await? {
            Some((judged, version)) if !judged.remembered.is_empty() => {
                self.settle(call_id, &judged, &version).await
            }
            _ => Ok(false),
        }
    }

    /// Ends a pending call's wait if the rules now allow or deny it. Returns whether they do.
    pub async fn decide_again(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
    ) -> Result<bool> {
        match self.judge_again(call_id, target, cautions).await? {
            Some((judged, version)) => self.settle(call_id, &judged, &version).await,
            None => Ok(false),
        }
    }

    /// Whether remembering `scope` would let a pending call go on. The caller has to check that the server and the
    /// tool are the same, unless the scope is across agents.
    pub async fn would_release(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
        scope: &Scope,
    ) -> Result<bool> {
        let Some((mut judged, _)) = self.judge_again(call_id, target, cautions).await? else {
            return Ok(false);
        };
        if scope.is_across_agents() && !self.is_agents_shell(target, &judged.context.client) {
            return Ok(false);
        }
        Ok(judged.assume_remembered(scope, self.machine())
            && self.conclude(&judged).await?.decision.action == Action::Allow)
    }

    /// Writes the new decision if it allows or denies the call. An allowed call still has to be claimed before it
    /// runs.
    async fn settle(&self, call_id: &str, judged: &Judged, version: &str) -> Result<bool> {
        let verdict = self.conclude(judged).await?;
        let by = match (verdict.decision.action, verdict.decision.source) {
            (Action::Allow, _) => Move::Allow,
            (Action::Deny, Source::Rule | Source::Default | Source::Safeguard) => Move::Deny,
            _ => return Ok(false),
        };
        let mut locked = LockedCall::read(&self.store, call_id).await?;
        let is_same = locked
            .call
            .held
            .as_ref()
            .is_some_and(|held| held.version == version);
        if !is_same || locked.call.status != Status::Pending {
            return Ok(false);
        }
        judged.rewrite(&mut locked.call, verdict);
        if by == Move::Deny {
            judged.mask_again(&mut locked.call);
        }
        locked.try_advance(by).await
    }
}
