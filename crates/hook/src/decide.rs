//! Takes an agent's call through the gate, and chooses who is asked about it.

use std::sync::OnceLock;
use std::time::Duration;

use sayso_apps::Agent;
use sayso_gate::{Context, Gate, Proposal, Routing, Withdrawal};
use sayso_policy::{Decision, Reason};
use sayso_store::{CallRecord, Decider, PREFERENCES, Status, Store};
use serde::Deserialize;

use crate::codex_turn::Turn;
use crate::error::{Error, Result};
use crate::event::{Event, EventKind};
use crate::reply::{Reply, supports_ask};
use crate::route::only_default_asks;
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
    /// Whether the agent keeps its own permissions, as `--defer` asks.
    pub defer: bool,
    /// Codex's turn, once [`Self::turn`] has read it.
    pub turn: OnceLock<Option<Turn>>,
}

impl Hook {
    /// Decides and records a call that the agent is about to run.
    pub async fn before_tool(&self, quit: impl Future<Output = ()>) -> Result<Reply> {
        self.check_policy().await?;
        let proposal = || proposal(self.agent, &self.event, &self.project);
        let context = self.context(self.announced_escalation());
        let ticket = self.event.stored_ticket(self.agent);
        let leaves_default = self.leaves_default_to_agent();
        let approved = self.approved_command().await?;
        let route = |routing: &Routing<'_>| self.route(routing, leaves_default, approved.as_ref());
        let routed = self.gate.route_call(proposal(), context, &ticket, route);
        let rules_answer =
            |proposal: &Proposal, decision: &Decision| self.overrides_agent(proposal, decision);
        self.follow(routed.await?, proposal, &ticket, rules_answer, quit)
            .await
    }

    /// Returns the turn that Codex is in, if its transcript can be read.
    pub fn turn(&self) -> Option<&Turn> {
        self.turn.get_or_init(|| Turn::of(&self.event)).as_ref()
    }

    pub async fn check_policy(&self) -> Result<()> {
        let policy = self.gate.in_force().await?.policy;
        policy.map(drop).map_err(Error::BrokenPolicy)
    }

    pub fn context(&self, prompt: Option<Reason>) -> Context {
        Context {
            client: self.agent.to_string(),
            cautions: prompt.into_iter().collect(),
            ..Context::default()
        }
    }

    /// Returns the reply for a call that has just been routed, after waiting for its approval if it needs one.
    pub async fn follow(
        &self,
        call: CallRecord,
        proposal: impl FnOnce() -> Proposal,
        ticket: &str,
        rules_answer: impl FnOnce(&Proposal, &Decision) -> bool,
        quit: impl Future<Output = ()>,
    ) -> Result<Reply> {
        if call.status == Status::Running {
            let is_left = call.decision.cautions.contains(&Reason::LeftToAgent);
            return Ok(if is_left {
                Reply::NoOpinion
            } else {
                Reply::Allow
            });
        }
        let proposal = proposal();
        let reply = self
            .settle(&call.id, &proposal.target, ticket, quit)
            .await?;
        if !matches!(reply, Reply::Allow) {
            return Ok(reply);
        }
        // A change of the rules can end the wait too, and not every allow may take the place of the agent's prompt.
        let call = self.gate.call_record(&call.id).await?;
        let user_answers = call.decider == Decider::User && !self.keeps_refusals();
        if user_answers || rules_answer(&proposal, &call.decision) {
            Ok(Reply::Allow)
        } else {
            Ok(Reply::NoOpinion)
        }
    }

    /// Returns whether the user has turned on "Show approvals in the agent".
    pub async fn prefers_agent(&self) -> Result<bool> {
        let preferences: Option<Preferences> = self.store.setting(PREFERENCES).await?;
        Ok(preferences.is_some_and(|preferences| preferences.ask_in_agent))
    }

    /// An open window gets the question, unless the user prefers to be asked in the agent and that is possible.
    pub async fn asks_in_window(&self, call: &CallRecord) -> Result<bool> {
        let prefers_agent = self.prefers_agent().await?;
        Ok(self.store.has_window() && !(prefers_agent && self.can_delegate(call)))
    }

    /// Returns whether the question may be left to the agent. An agent that neither is asking already nor can be made
    /// to ask might just run the call, so it gets only the calls that no rule, safeguard or limit has anything against.
    fn can_delegate(&self, call: &CallRecord) -> bool {
        self.event.kind() == EventKind::PermissionRequest
            || supports_ask(self.agent, &self.event)
            || (only_default_asks(&call.decision) && !self.is_skill_command())
    }

    /// Leaves the question to the agent, or else denies the call. Returns `None` if someone has answered it meanwhile.
    pub async fn answer_without_window(
        &self,
        call: &CallRecord,
        ticket: &str,
    ) -> Result<Option<Reply>> {
        let reason = match &call.held {
            Some(held) => why_it_asks(&held.decision),
            None => why_it_asks(&call.decision),
        };
        if self.can_delegate(call) {
            // The agent's own prompt is about a call that already has its room in any limit.
            let was_waiting = if self.event.kind() == EventKind::PermissionRequest {
                self.gate.leave_to_agent(&call.id, ticket).await?
            } else {
                let target = proposal(self.agent, &self.event, &self.project).target;
                self.gate.delegate(&call.id, &target, ticket).await?
            };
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
}

/// Returns the reasons for a question. That no rule matches is left out if there is another, since it may not have
/// caused a question by itself.
fn why_it_asks(decision: &Decision) -> String {
    if !matches!(decision.why, Reason::Default { .. }) || decision.cautions.is_empty() {
        return decision.reason();
    }
    let cautions: Vec<String> = decision.cautions.iter().map(Reason::to_string).collect();
    cautions.join(" ")
}
