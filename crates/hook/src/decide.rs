//! Takes an agent's call through the gate, and records how it ended.

use std::time::Duration;

use sayso_apps::Agent;
use sayso_gate::{Claimed, Context, Entered, Gate, Target, Withdrawal};
use sayso_policy::{Action, Reason, Source};
use sayso_store::{CallRecord, Decider, PREFERENCES, Status, Store};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::event::Event;
use crate::reply::{Reply, supports_ask};
use crate::tools::proposal;

/// The search index is updated once this many calls are missing from it.
const INDEX_BATCH: u32 = 50;
/// How often a waiting hook reads its call again, in case it missed the notification of an answer.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// The part of the user's settings that affects a hook.
#[derive(Deserialize)]
struct Preferences {
    #[serde(default)]
    ask_in_agent: bool,
}

/// One event, with everything that is needed to handle it.
pub(crate) struct Hook {
    pub agent: Agent,
    pub event: Event,
    pub store: Store,
    pub gate: Gate,
    /// The folder in which the agent's session started.
    pub project: String,
    pub ask_timeout: Duration,
}

impl Hook {
    /// Decides and records a call that the agent is about to run.
    pub async fn before_tool(&self, quit: impl Future<Output = ()>) -> Result<Reply> {
        let proposal = proposal(self.agent, &self.event, &self.project);
        self.gate
            .in_force()
            .await?
            .policy
            .map_err(Error::BrokenPolicy)?;
        let target = proposal.target.clone();
        let context = Context {
            client: self.agent.to_string(),
            ..Context::default()
        };
        let ticket = self.event.ticket().encode();
        match self
            .gate
            .enter_for_agent(proposal, context, &ticket)
            .await?
        {
            Entered::Running(_) => Ok(Reply::Allow),
            Entered::Recorded { call_id, .. } => {
                self.settle(&call_id, &target, &ticket, quit).await
            }
        }
    }

    /// Follows a call that was not allowed at once, until it is approved, denied or left to the agent.
    async fn settle(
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

    /// An open window gets the question, unless the user prefers to be asked in the agent and that is possible.
    async fn asks_in_window(&self, call: &CallRecord) -> Result<bool> {
        let preferences: Option<Preferences> = self.store.setting(PREFERENCES).await?;
        let prefers_agent = preferences.is_some_and(|preferences| preferences.ask_in_agent);
        Ok(self.store.has_window() && !(prefers_agent && self.can_delegate(call)))
    }

    /// Returns whether the question may be left to the agent. An agent that cannot be made to ask might just run the
    /// call, so it gets only the calls that no rule, safeguard or limit has anything against.
    fn can_delegate(&self, call: &CallRecord) -> bool {
        let decision = &call.decision;
        let only_default_asks = decision.source == Source::Default
            && decision.cautions.is_empty()
            && !decision.is_managed();
        only_default_asks || supports_ask(self.agent, &self.event)
    }

    /// Leaves the question to the agent, or else denies the call. Returns `None` if someone has answered it meanwhile.
    async fn answer_without_window(
        &self,
        call: &CallRecord,
        ticket: &str,
    ) -> Result<Option<Reply>> {
        let reason = match &call.held {
            Some(held) => held.decision.reason(),
            None => call.decision.reason(),
        };
        if self.can_delegate(call) {
            let was_waiting = self.gate.leave_to_agent(&call.id, ticket).await?;
            let reply = if supports_ask(self.agent, &self.event) {
                Reply::Ask(reason)
            } else {
                Reply::NoOpinion
            };
            return Ok(was_waiting.then_some(reply));
        }
        let was_waiting = self
            .gate
            .withdraw(&call.id, Withdrawal::NobodyToAsk)
            .await?;
        // The user's own rules cannot override a managed policy.
        let alternative = if call.decision.is_managed() {
            ""
        } else {
            ", or add a rule that allows it"
        };
        let message = format!(
            "This call needs approval, but the Sayso window is not open, so there is nobody to ask. {reason} \
             To allow it, open the Sayso window and try again{alternative}."
        );
        Ok(was_waiting.then_some(Reply::Deny(message)))
    }

    fn denial(&self, call: &CallRecord) -> Reply {
        Reply::Deny(match (call.status, call.decider, call.note.as_deref()) {
            (Status::Denied, Decider::User, Some(note)) => {
                format!("The user denied this call: {note}")
            }
            (Status::Denied, Decider::User, None) => "The user denied this call.".to_owned(),
            (Status::Denied, ..) => call.decision.reason(),
            (Status::Expired, ..) => {
                format!(
                    "Nobody approved this call within {} s, so it did not run. Try again, and approve it in Sayso.",
                    self.ask_timeout.as_secs()
                )
            }
            _ => "This call was cancelled before it could run.".to_owned(),
        })
    }

    /// Returns the id of the running call that this event is about.
    ///
    /// Of several identical calls, this takes the newest. An older one was more likely refused in the agent than is still
    /// running.
    async fn running_call(&self) -> Result<Option<String>> {
        let ticket = self.event.ticket();
        let running = self.gate.with_agents().await?;
        let newest = running
            .into_iter()
            .rfind(|(stored, _)| ticket.matches(stored));
        Ok(newest.map(|(_, call_id)| call_id))
    }

    /// Tells the agent not to ask its user again about a call that the user or a rule has already allowed.
    pub async fn permission_request(&self) -> Result<Reply> {
        let Some(call_id) = self.running_call().await? else {
            return Ok(Reply::NoOpinion);
        };
        let call = self.gate.call_record(&call_id).await?;
        let decision = &call.decision;
        let was_delegated = decision.cautions.contains(&Reason::LeftToAgent);
        let is_allowed_by_rule =
            decision.action == Action::Allow && decision.source != Source::Default;
        if !was_delegated && (call.decider == Decider::User || is_allowed_by_rule) {
            Ok(Reply::Allow)
        } else {
            Ok(Reply::NoOpinion)
        }
    }

    /// Records the outcome of a call that the agent has run.
    pub async fn after_tool(&self) -> Result<()> {
        if let Some(call_id) = self.running_call().await? {
            let proposal = proposal(self.agent, &self.event, &self.project);
            self.gate
                .hear_back(&call_id, proposal, self.event.outcome())
                .await?;
        }
        self.tidy_up(INDEX_BATCH).await
    }

    /// Ends the calls of this session whose outcomes the agent never reported.
    pub async fn session_end(&self) -> Result<()> {
        let ticket = self.event.ticket();
        for (stored, call_id) in self.gate.with_agents().await? {
            if ticket.has_same_session(&stored) {
                self.gate.abandon(&call_id).await?;
            }
        }
        self.tidy_up(1).await
    }

    /// Ends the calls that have lost their owner, and updates the search index if it lacks `index_batch` calls or more.
    async fn tidy_up(&self, index_batch: u32) -> Result<()> {
        self.gate.end_orphans().await?;
        // History is complete without the index, so a failure here need not be reported to the agent.
        let _ = self.store.index_some(index_batch).await;
        Ok(())
    }
}
