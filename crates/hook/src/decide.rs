//! Takes an agent's call through the gate, and chooses who is asked about it.

use std::time::Duration;

use sayso_apps::Agent;
use sayso_gate::{Context, Entered, Gate, Withdrawal};
use sayso_policy::{Action, Reason, Source};
use sayso_store::{CallRecord, Decider, PREFERENCES, Status, Store};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::event::Event;
use crate::reply::{Reply, supports_ask};
use crate::tools::proposal;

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

    /// An open window gets the question, unless the user prefers to be asked in the agent and that is possible.
    pub async fn asks_in_window(&self, call: &CallRecord) -> Result<bool> {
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
    pub async fn answer_without_window(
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

    pub fn denial(&self, call: &CallRecord) -> Reply {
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
}
