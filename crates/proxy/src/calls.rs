//! A `tools/call` on its way through the gate.

use std::sync::Arc;
use std::time::Duration;

use sayso_gate::{
    Claimed, Context, Entered, Permit, Proposal, Receipt, Refusal, Target, Withdrawal,
};
use sayso_policy::Reason;
use sayso_store::{ProxyNote, Status};
use tokio::sync::oneshot;
use tokio::sync::oneshot::error::TryRecvError;

use crate::error::Error;
use crate::message::ToolCall;
use crate::relay::{RETRY_DELAY, Relay, Setup};
use crate::verdict::{Blocked, Unsent};

/// Clients that give up on a call sooner than a question expires, and after how many seconds at the least.
/// Claude Desktop's figure is from its users' reports.
const CLIENT_TIMEOUTS: [(&str, u64); 2] = [("claude-ai", 60), ("Zed", 60)];

/// How far a call got on the thread that read it.
enum Stage {
    /// The gate has not seen it yet.
    Read,
    /// It is the next round of the running call that has this receipt.
    FurtherRound(Receipt),
    /// The gate has decided it, and did not start it.
    Entered(Result<Entered, Error>),
}

/// Keeps calls in order. Dropping it lets the next call go, which happens once this one is sent, is blocked or waits
/// for a person.
type QueueSlot = Option<oneshot::Sender<()>>;

impl Relay {
    /// Handles a call on the thread that reads the client. An allowed call is sent from there at once. Any other is
    /// finished by a task, so that it holds up no other message.
    pub fn call(self: &Arc<Self>, call: ToolCall) {
        let mut state = self.state();
        if call.meta.is_modern() {
            state.set_client_info(call.meta.client_info());
        }
        let Some(call) = state.rounds.answer(call) else {
            return;
        };
        let queued = state
            .queue
            .as_mut()
            .is_some_and(|queue| queue.try_recv() == Err(TryRecvError::Empty));
        let round = state.rounds.resume(&call);
        let target = state.catalogue.target(call.tool());
        drop(state);
        let stage = match (round, target) {
            (Some(receipt), _) => Stage::FurtherRound(receipt),
            (None, Some(target)) if !queued => {
                match self.runtime.block_on(self.enter(target, &call)) {
                    Ok(Entered::Running(permit)) => return self.send(*permit, &call, None),
                    entered => Stage::Entered(entered),
                }
            }
            _ => Stage::Read,
        };
        let (slot, next) = oneshot::channel();
        let previous = self.state().queue.replace(next);
        let unsent = self.hold(call);
        let relay = Arc::clone(self);
        self.spawn(async move {
            if queued && let Some(previous) = previous {
                let _ = previous.await;
            }
            relay.decide_and_carry_out(unsent, stage, Some(slot)).await;
        });
    }

    async fn enter(&self, target: Target, call: &ToolCall) -> Result<Entered, Error> {
        let mut context = Context {
            client: self.state().client(),
            ..Context::default()
        };
        let Setup {
            gate,
            store,
            ask_timeout,
            ..
        } = &self.setup;
        let known = CLIENT_TIMEOUTS
            .iter()
            .find(|(name, _)| *name == context.client);
        let client_timeout =
            known.map_or(Duration::MAX, |(_, seconds)| Duration::from_secs(*seconds));
        gate.set_patience(client_timeout.min(*ask_timeout));
        let proposal = Proposal {
            target,
            arguments: call.arguments().clone(),
        };
        match store.take_proxy_note(&context.client, call.tool(), call.arguments())? {
            Some(ProxyNote::AgentAsks) => context.cautions.push(Reason::AgentAsks { reason: None }),
            Some(ProxyNote::LeftToAgent) => {
                return Ok(gate.enter_deferred(proposal, context).await?);
            }
            _ => {}
        }
        Ok(gate.enter(proposal, context).await?)
    }

    async fn decide_and_carry_out(
        self: &Arc<Self>,
        mut unsent: Unsent,
        stage: Stage,
        mut slot: QueueSlot,
    ) {
        let mut recorded = None;
        let verdict = self
            .decide(&mut unsent, stage, &mut slot, &mut recorded)
            .await;
        let failed = verdict.is_err();
        let _ = self
            .on_thread(move |relay| match verdict {
                Ok(Ok(permit)) => relay.send(permit, &unsent.call, Some(&unsent.withdrawn)),
                Ok(Err(blocked)) => relay.block(&unsent.call, Some(&unsent.withdrawn), &blocked),
                Err(error) => relay.block(
                    &unsent.call,
                    Some(&unsent.withdrawn),
                    &Blocked::unrecorded(&error),
                ),
            })
            .await;
        drop(slot);
        let Some(call_id) = recorded else { return };
        // The client has been told that the call was not sent, so nobody may be asked about it any more.
        while failed && !self.closing.is_cancelled() {
            let withdrawn = self
                .setup
                .gate
                .withdraw(&call_id, Withdrawal::Cancelled)
                .await;
            if withdrawn.is_ok() {
                break;
            }
            tokio::time::sleep(RETRY_DELAY).await;
        }
        self.setup.store.announce().await;
    }

    /// Waits until a call has a permit or is blocked. If the call is recorded without starting at once, `recorded` gets
    /// its id.
    async fn decide(
        self: &Arc<Self>,
        unsent: &mut Unsent,
        stage: Stage,
        slot: &mut QueueSlot,
        recorded: &mut Option<String>,
    ) -> Result<Result<Permit, Blocked>, Error> {
        let entered = match stage {
            Stage::Entered(entered) => entered?,
            Stage::Read => {
                self.enter(self.target(&unsent.call).await?, &unsent.call)
                    .await?
            }
            Stage::FurtherRound(receipt) => {
                // If the tool cannot be looked up, it counts as changed.
                let target = self.target(&unsent.call).await;
                let stopped = match receipt
                    .next_round(target.as_ref().unwrap_or(&Target::default()), &[])
                    .await
                {
                    Ok(permit) => return Ok(Ok(permit)),
                    Err(stopped) => stopped,
                };
                let is_over_limit = matches!(stopped.refusal, Refusal::TooMany);
                let why = stopped.refusal.to_string();
                let (receipt, outcome) = stopped.into_outcome();
                self.finish(receipt, outcome);
                if is_over_limit {
                    return Ok(Err(Blocked::by_proxy(&why, "rounds")));
                }
                // The old call has ended, so the request is decided as a new call.
                self.enter(target?, &unsent.call).await?
            }
        };
        match entered {
            Entered::Running(permit) => Ok(Ok(*permit)),
            Entered::Recorded { call_id, reason } => {
                self.settle(unsent, recorded.insert(call_id), reason, slot)
                    .await
            }
        }
    }

    /// Follows a recorded call until it is claimed or has ended. `reason` is that of its first decision.
    async fn settle(
        self: &Arc<Self>,
        unsent: &mut Unsent,
        call_id: &str,
        reason: String,
        slot: &mut QueueSlot,
    ) -> Result<Result<Permit, Blocked>, Error> {
        let gate = &self.setup.gate;
        let mut reason = Some(reason);
        let mut unanswered = None;
        loop {
            let call = gate.call_record(call_id).await?;
            match call.status {
                Status::Pending | Status::Approved if unsent.withdrawn.is_cancelled() => {
                    gate.withdraw(call_id, Withdrawal::Cancelled).await?;
                }
                Status::Pending => {
                    drop(slot.take());
                    unanswered = self.ask(unsent, &call).await?;
                }
                Status::Approved => {
                    let target = self.target(&unsent.call).await?;
                    if let Claimed::Permit(permit) = gate.claim(call_id, &target, &[]).await? {
                        return Ok(Ok(*permit));
                    }
                }
                _ => return Ok(Err(Blocked::of(call, reason, unanswered))),
            }
            reason = None;
        }
    }
}
