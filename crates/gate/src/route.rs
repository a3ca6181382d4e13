//! Decides and records a coding agent's call in one write, both when it is new and when the agent prompts about it.

use sayso_policy::{Action, Decision, Reason, Source};
use sayso_store::{CallRecord, Ledger, Status, now};

use crate::judge::{Judged, Verdict};
use crate::life::{self, LockedCall, Move};
use crate::rules::Reading;
use crate::{Context, Gate, Proposal, Result, agent};

/// Who gets to decide a call that the policy does not deny.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Sayso lets it run. A call that the policy does not allow waits for approval instead.
    Run,
    /// The agent's own permissions decide. The call is recorded as running, with [`Reason::LeftToAgent`].
    Leave,
    /// It waits for approval.
    Ask,
}

/// What the policy made of a call that is about to be routed.
#[non_exhaustive]
pub struct Routing<'a> {
    /// The call, with its real arguments.
    pub proposal: &'a Proposal,
    /// The decision, which allows or asks.
    pub decision: &'a Decision,
    /// Whether limits apply to the call, and they are all those of a preset.
    pub has_only_preset_limits: bool,
}

impl Gate {
    /// Decides a coding agent's new call, and records it as `route` says. If the returned call is running, it has been
    /// [handed over](Self::hand_over) under `ticket`. Otherwise it is denied, or waits for approval.
    pub async fn route_call(
        &self,
        proposal: Proposal,
        context: Context,
        ticket: &str,
        route: impl Fn(&Routing<'_>) -> Route,
    ) -> Result<CallRecord> {
        let routed = self.route_new(proposal, context, ticket, route).await?;
        Ok(routed.0)
    }

    pub(crate) async fn route_new(
        &self,
        proposal: Proposal,
        context: Context,
        ticket: &str,
        route: impl Fn(&Routing<'_>) -> Route,
    ) -> Result<(CallRecord, Judged)> {
        let mut judged = self.judge(Reading::Now, proposal, context.clone()).await?;
        let call_id = sayso_core::new_id();
        loop {
            judged = self.prepare_files(judged, &call_id, &route).await?;
            self.keep_counted_calls(&judged.managed).await?;
            let mut ledger = self.store.ledger().await?;
            let Some((by, verdict)) = judged.route_in(&mut ledger, "", &route).await? else {
                drop(ledger);
                judged = self
                    .judge(Reading::Now, judged.proposal, context.clone())
                    .await?;
                continue;
            };
            let shown = judged.shown(&verdict.decision);
            let mut call = judged.record(verdict);
            call.id = call_id;
            self.note_agent_run(&mut call);
            if by == Move::Ask {
                self.hold(&mut call, &judged, shown);
            }
            let owner = match by {
                Move::Start | Move::Delegate => agent::owner(ticket),
                _ => self.store.process().to_owned(),
            };
            life::begin(&mut ledger, &mut call, by, &owner).await?;
            ledger.commit().await?;
            if call.status != Status::Running && judged.context.agent_prompt().is_none() {
                judged.discard_files(&call.id);
            }
            tracing::info!(call = call.id, server = ?call.server, tool = ?call.tool, ?by, source = %call.decision.source, "decided");
            return Ok((call, judged));
        }
    }

    /// Like [`Self::route_call`], for a call that is on record already. Its agent holds it, and has said that it is
    /// about to prompt, so the call has not run. `proposal` repeats the call, and `context` has the agent's prompt.
    pub async fn route_again(
        &self,
        call_id: &str,
        mut proposal: Proposal,
        context: Context,
        ticket: &str,
        route: impl Fn(&Routing<'_>) -> Route,
    ) -> Result<CallRecord> {
        // The user may be answering the agent's prompt at this very moment, so a new snapshot could come too late.
        let has_snapshot = self.has_open_snapshot(call_id);
        loop {
            let mut judged = self.judge(Reading::Now, proposal, context.clone()).await?;
            if !has_snapshot {
                judged = self.prepare_files(judged, call_id, &route).await?;
            }
            self.keep_counted_calls(&judged.managed).await?;
            let mut locked = LockedCall::read(&self.store, call_id).await?;
            let first_answer = locked.call.answered_at;
            locked.take_back().await?;
            let Some((by, verdict)) = judged.route_in(&mut locked.ledger, call_id, &route).await?
            else {
                proposal = judged.proposal;
                continue;
            };
            let call = &mut locked.call;
            let first_decider = call.decider;
            let shown = judged.shown(&verdict.decision);
            judged.logs_arguments &= !call.arguments.is_null();
            judged.rewrite(call, verdict);
            judged.mask_again(call);
            match by {
                Move::Ask => {
                    self.hold(call, &judged, shown);
                    return locked.save().await;
                }
                Move::Start => locked.step(Move::Allow)?,
                // The user's approval of the call stays on record when the further question is not Sayso's to ask.
                Move::Delegate if first_answer.is_some() => {
                    call.answered_at = first_answer;
                    call.decider = first_decider;
                }
                _ => {}
            }
            return locked.advance_to(by, agent::owner(ticket)).await;
        }
    }

    /// Saves the files of a call that the agent may be about to run. That includes one that waits for approval while the
    /// agent shows a prompt of its own, since no further event comes if the user answers there.
    async fn prepare_files(
        &self,
        mut judged: Judged,
        call_id: &str,
        route: &impl Fn(&Routing<'_>) -> Route,
    ) -> Result<Judged> {
        if judged.files.is_none() {
            return Ok(judged);
        }
        let decision = judged.conclude(Vec::new()).decision;
        match (decision.action, route(&judged.routing(&decision))) {
            (Action::Deny, _) => {}
            (Action::Allow, Route::Run) | (_, Route::Leave) => {
                return self.save_files(judged, call_id, None).await;
            }
            _ if decision.agent_prompt().is_some() => judged.try_to_save_files(call_id).await,
            _ => judged.survey_files().await,
        }
        Ok(judged)
    }

    /// Keeps with a call what is needed to ask about it.
    fn hold(&self, call: &mut CallRecord, judged: &Judged, shown: Decision) {
        let mut held = judged.held(shown);
        // The time to answer starts with the question, which may come well after the call.
        let waited = now() - call.created_at;
        held.answer_by = self.answer_by(call).map(|deadline| deadline + waited);
        held.run.clone_from(&call.run_id);
        held.waiter = Some(self.store.process().to_owned());
        call.held = Some(held);
    }
}

impl Judged {
    fn routing<'a>(&'a self, decision: &'a Decision) -> Routing<'a> {
        Routing {
            proposal: &self.proposal,
            decision,
            has_only_preset_limits: self.assessment().is_ok_and(|one| one.limit_asks_once()),
        }
    }

    /// Finishes the decision under the write lock, and returns the move that goes with it. Returns `None` if a policy
    /// or a remembered approval has changed since the call was judged. The ledger must then be dropped.
    /// `call_id` is empty for a new call.
    async fn route_in(
        &self,
        ledger: &mut Ledger,
        call_id: &str,
        route: &impl Fn(&Routing<'_>) -> Route,
    ) -> Result<Option<(Move, Verdict)>> {
        let Some(mut verdict) = self.conclude_again_in(ledger, call_id).await? else {
            return Ok(None);
        };
        let action = verdict.decision.action;
        if action == Action::Deny {
            return Ok(Some((Move::Deny, verdict)));
        }
        let by = match route(&self.routing(&verdict.decision)) {
            Route::Run if action == Action::Allow => {
                if !self.take_use(ledger, &verdict).await? {
                    return Ok(None);
                }
                Move::Start
            }
            Route::Leave => {
                verdict.decision.cautions.push(Reason::LeftToAgent);
                Move::Delegate
            }
            Route::Run | Route::Ask => {
                ask_for_the_agent(&mut verdict.decision);
                Move::Ask
            }
        };
        Ok(Some((by, verdict)))
    }
}

/// A call that the policy allows can still wait because its agent asks. The decision then has to give that reason.
fn ask_for_the_agent(decision: &mut Decision) {
    if decision.action != Action::Allow {
        return;
    }
    let prompt = decision.agent_prompt().cloned();
    let prompt = prompt.unwrap_or(Reason::AgentAsks { reason: None });
    decision.cautions.retain(|caution| *caution != prompt);
    decision.action = Action::Ask;
    decision.source = Source::Caution;
    decision.rule = None;
    decision.why = prompt;
}
