//! Handles an agent's own prompts. Claude Code and Codex send a `PermissionRequest` just before they ask their user.

use std::path::Path;
use std::time::Duration;

use sayso_apps::Agent;
use sayso_gate::{Proposal, Route, Routing, Timing};
use sayso_policy::{Decision, Reason};
use sayso_store::{CallRecord, Decider, Status};
use serde_json::Value;

use crate::codex_turn::Escalation;
use crate::decide::Hook;
use crate::error::Result;
use crate::reply::Reply;
use crate::tools::proposal;

/// How Codex's reason starts when a command that is already running wants to reach a host.
const NETWORK_PROMPT: &str = "network-access ";

/// The call that a prompt is about, as it was recorded before the prompt.
struct Earlier {
    ticket: String,
    call: CallRecord,
}

impl Earlier {
    fn was_left_to_agent(&self) -> bool {
        self.call.decision.cautions.contains(&Reason::LeftToAgent)
    }
}

impl Hook {
    /// Answers the agent's prompt, brings it to the window, or leaves it in the agent.
    pub async fn permission_request(&self, quit: impl Future<Output = ()>) -> Result<Reply> {
        self.check_policy().await?;
        let proposal = self.prompted_call();
        let in_arguments = self.escalation_in_arguments();
        let is_in_arguments = in_arguments.is_some();
        let prompt = in_arguments.unwrap_or_else(|| self.prompt());
        let is_escalation = matches!(prompt, Reason::Escalated { .. });
        let earlier = self.earlier_call(is_in_arguments).await?;
        // If an editor has answered the prompt already, its call may have ended, and must not get a second row.
        let mut quit = std::pin::pin!(quit);
        if earlier.is_none() && is_ready(&mut quit).await {
            return Ok(Reply::NoOpinion);
        }
        let is_routine = self.is_routine_prompt(earlier.as_ref());
        // A decision can allow a call outside the sandbox only by a rule that names `$escalated`.
        let rules_answer = |proposal: &Proposal, decision: &Decision| {
            (is_escalation || is_routine) && self.overrides_agent(proposal, decision)
        };

        if let Some(earlier) = &earlier {
            let call = &earlier.call;
            let was_allowed =
                call.decider == Decider::User || rules_answer(&proposal, &call.decision);
            let was_shown = !is_escalation || call.decision.is_escalated();
            if was_allowed && was_shown && !earlier.was_left_to_agent() {
                return Ok(Reply::Allow);
            }
        }

        let is_for_window = self.store.has_window() && !self.prefers_agent().await?;
        let route = |routing: &Routing<'_>| {
            if rules_answer(routing.proposal, routing.decision) {
                Route::Run
            } else if is_for_window {
                Route::Ask
            } else {
                Route::Leave
            }
        };
        let context = self.context(Some(prompt));
        let gate = &self.gate;
        let (call, ticket) = match earlier {
            Some(Earlier { ticket, call }) => {
                if self.agent == Agent::Codex {
                    // Codex may have tried the command in its sandbox first, and does nothing more until this hook ends.
                    gate.finish_snapshot(&call.id, Timing::OnTime).await?;
                }
                let again = gate.route_again(&call.id, proposal, context, &ticket, route);
                match again.await {
                    // The prompt was answered in the agent meanwhile, and the call has ended.
                    Err(sayso_gate::Error::AlreadyAnswered(_)) => return Ok(Reply::NoOpinion),
                    routed => (routed?, ticket),
                }
            }
            None => {
                let ticket = self.event.stored_ticket(self.agent);
                let new = gate.route_call(proposal, context, &ticket, route);
                (new.await?, ticket)
            }
        };
        self.follow(call, || self.prompted_call(), &ticket, rules_answer, quit)
            .await
    }

    /// Returns the request to leave the sandbox that a call is known to make before its prompt. If Sayso has a question
    /// of its own about the call, that question can then cover both.
    pub fn announced_escalation(&self) -> Option<Reason> {
        self.escalation_in_arguments().or_else(|| {
            let call_id = self.event.tool_use_id.as_deref()?;
            let mut escalations = self.escalations_in_transcript().into_iter();
            let Escalation { reason, .. } = escalations.find(|one| one.call_id == call_id)?;
            Some(Reason::Escalated { reason })
        })
    }

    /// Returns Codex's unfinished calls that ask to run this event's command outside the sandbox.
    fn escalations_in_transcript(&self) -> Vec<Escalation> {
        if self.agent == Agent::Codex
            && self.event.tool_name == "Bash"
            && let Some(command) = self.event.tool_input["command"].as_str()
            && let Some(turn) = self.turn()
        {
            return turn.escalations_of(command);
        }
        Vec::new()
    }

    /// Returns the request to leave the sandbox that the call's own arguments make, if they make one. In Claude Code, a
    /// command that its settings exclude from the sandbox is such a request.
    fn escalation_in_arguments(&self) -> Option<Reason> {
        let input = &self.event.tool_input;
        let argument = match self.agent {
            Agent::ClaudeCode => &input["dangerouslyDisableSandbox"],
            Agent::Gemini => &input["additional_permissions"],
            _ => return None,
        };
        let is_excluded = |line| {
            self.agent
                .excludes_from_sandbox(line, Path::new(&self.project))
        };
        if self.event.mcp_names().is_some()
            || !(asks_for_something(argument) || input["command"].as_str().is_some_and(is_excluded))
        {
            return None;
        }
        Some(Reason::Escalated {
            reason: self.agent_reason(),
        })
    }

    /// Returns what the agent is asking, where the call's arguments do not show it. If Codex may be asking to leave its
    /// sandbox, then it is taken to.
    fn prompt(&self) -> Reason {
        let reason = self.agent_reason();
        if self.agent == Agent::Codex && self.event.mcp_names().is_none() {
            // The model need not give a reason for leaving the sandbox, and then only the transcript shows its wish.
            let keeps_sandbox = self.event.tool_name == "Bash"
                && reason.is_none()
                && self.event.tool_input["command"]
                    .as_str()
                    .is_some_and(|command| {
                        self.turn()
                            .is_some_and(|turn| turn.keeps_sandbox_for(command))
                    });
            if !keeps_sandbox {
                return Reason::Escalated { reason };
            }
        }
        Reason::AgentAsks { reason }
    }

    fn agent_reason(&self) -> Option<String> {
        // An MCP tool's `description` is an argument like any other.
        if self.event.mcp_names().is_some() {
            return None;
        }
        let input = &self.event.tool_input;
        let reason = input["description"].as_str().or(input["reason"].as_str())?;
        (!reason.trim().is_empty()).then(|| reason.to_owned())
    }

    /// Returns the call as it was before the prompt. Codex adds its reason to the arguments only now.
    fn prompted_call(&self) -> Proposal {
        let mut proposal = proposal(self.agent, &self.event, &self.project);
        if self.agent == Agent::Codex
            && self.event.tool_name == "Bash"
            && let Value::Object(arguments) = &mut proposal.arguments
        {
            arguments.remove("description");
        }
        proposal
    }

    /// Returns whether the agent prompts merely because none of its rules allows the call. If it may be prompting
    /// because one of its rules says to ask, then only the user can answer.
    fn is_routine_prompt(&self, earlier: Option<&Earlier>) -> bool {
        if self.agent == Agent::Codex {
            // Inside its sandbox, Codex prompts only for a rule or for a command that it finds dangerous.
            return self.event.mcp_names().is_some();
        }
        // Claude Code has overruled Sayso if it prompts after "allow". For a rule that asks, it suggests no way to allow.
        earlier.is_none_or(Earlier::was_left_to_agent)
            && asks_for_something(&self.event.permission_suggestions)
    }

    /// Finds the call that the prompt is about. A prompt has no call id, so this takes the newest identical call that
    /// has not had a prompt yet, or whose own request to leave the sandbox this is. `is_in_arguments` says whether
    /// the call's arguments make that request.
    async fn earlier_call(&self, is_in_arguments: bool) -> Result<Option<Earlier>> {
        let reason = self.agent_reason().unwrap_or_default();
        if self.agent == Agent::Codex && reason.starts_with(NETWORK_PROMPT) {
            // That command has started, so it cannot be taken back. The connection is recorded as a call of its own.
            return Ok(None);
        }
        let wanted = self.event.ticket();
        let escalations = self.escalations_in_transcript();
        for (ticket, call_id) in self.gate.with_agents().await?.into_iter().rev() {
            if !wanted.matches(&ticket) {
                continue;
            }
            let call = self.gate.call_record(&call_id).await?;
            let is_only_escalation =
                matches!(&escalations[..], [only] if wanted.is_of_call(&ticket, &only.call_id));
            let has_had_no_prompt = if is_in_arguments {
                call.decision.is_escalated()
            } else {
                is_only_escalation || call.decision.agent_prompt().is_none()
            };
            if call.status == Status::Running && has_had_no_prompt {
                return Ok(Some(Earlier { ticket, call }));
            }
        }
        Ok(None)
    }
}

/// Returns whether `future` completes without waiting.
async fn is_ready(future: impl Future<Output = ()>) -> bool {
    tokio::time::timeout(Duration::ZERO, future).await.is_ok()
}

/// Returns whether a value holds anything but `null`, `false` and empty lists or objects.
fn asks_for_something(value: &Value) -> bool {
    match value {
        Value::Null | Value::Bool(false) => false,
        Value::Array(items) => items.iter().any(asks_for_something),
        Value::Object(members) => members.values().any(asks_for_something),
        _ => true,
    }
}
