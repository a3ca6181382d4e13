//! Chooses who decides a call that the policy does not deny: Sayso, the agent's own permissions, or the user.
//!
//! Sayso's "allow" takes away a check of the agent's, so it is given only where the user has chosen that.

use sayso_apps::{Agent, is_imported_rule};
use sayso_gate::{Proposal, Route, Routing};
use sayso_policy::{Action, Decision, Definition, Reason, Source, is_preset_rule};
use sayso_shell::{Command, Script};
use sayso_store::Decider;

use crate::codex_turn::Turn;
use crate::decide::Hook;
use crate::error::Result;

/// Returns whether the call asks although no rule, safeguard, limit or managed policy has anything against it.
pub(crate) fn only_default_asks(decision: &Decision) -> bool {
    decision.source == Source::Default && has_no_further_objection(decision)
}

/// A preset's limit only takes back what the preset allows, which leaves the call as it would be with no preset.
fn only_preset_limit_asks(routing: &Routing<'_>) -> bool {
    routing.has_only_preset_limits
        && routing.decision.source == Source::Limit
        && has_no_further_objection(routing.decision)
}

/// A protected path, a change of folder or a request to leave the sandbox only explains why no allow rule matched.
fn has_no_further_objection(decision: &Decision) -> bool {
    let only_explains = |reason: &Reason| {
        matches!(
            reason,
            Reason::ProtectedPath | Reason::LeavesProject | Reason::Escalated { .. }
        )
    };
    decision.action == Action::Ask
        && !decision.is_managed()
        && decision.cautions.iter().all(only_explains)
}

/// Returns whether `shown` gave every reason for which `decision` asks, other than that no rule matches.
fn adds_no_reason(decision: &Decision, shown: &Decision) -> bool {
    let was_shown = |reason: &Reason| {
        let mut seen = [&shown.why].into_iter().chain(&shown.cautions);
        matches!(reason, Reason::Default { .. } | Reason::ProtectedPath)
            || seen.any(|seen| match (seen, reason) {
                // A safeguard may quote the same file in another form.
                (Reason::Safeguard { finding: a }, Reason::Safeguard { finding: b }) => {
                    a.hazard == b.hazard
                }
                _ => seen == reason,
            })
    };
    was_shown(&decision.why) && decision.cautions.iter().all(was_shown)
}

/// The user did not write these rules for Sayso. An imported rule is still in the agent, which knows best what it means.
fn is_ready_made(rule: &str) -> bool {
    is_preset_rule(rule) || is_imported_rule(rule)
}

impl Hook {
    /// Returns whether the agent gets the calls that only the default action asks about.
    pub fn leaves_default_to_agent(&self) -> bool {
        self.defer && !self.permissions_are_off()
    }

    /// Returns whether the agent reports that it neither prompts nor has a sandbox. Gemini CLI reports nothing.
    fn permissions_are_off(&self) -> bool {
        if self.event.permission_mode != "bypassPermissions" {
            return false;
        }
        // Codex reports this mode whenever it never prompts, even if its sandbox is on.
        self.agent != Agent::Codex || !self.turn().is_some_and(Turn::has_sandbox)
    }

    /// Codex sends a patch in a command line as a second call. If this is such a call, and the user has approved the
    /// command, this returns the decision that they were shown.
    pub async fn approved_command(&self) -> Result<Option<Decision>> {
        let Some(command_id) = self.event.command_with_patch() else {
            return Ok(None);
        };
        let ticket = self.event.ticket();
        let mut running = self.gate.with_agents().await?.into_iter();
        let Some((_, call_id)) = running.rfind(|(stored, _)| ticket.is_of_call(stored, command_id))
        else {
            return Ok(None);
        };
        let call = self.gate.call_record(&call_id).await?;
        Ok((call.decider == Decider::User).then(|| call.decision.into_inner()))
    }

    /// Returns the route of a call that the agent is about to run. With `leaves_default`, the agent gets the calls that
    /// only the default action asks about. `approved` is what [`Self::approved_command`] gave.
    pub fn route(
        &self,
        routing: &Routing<'_>,
        leaves_default: bool,
        approved: Option<&Decision>,
    ) -> Route {
        let decision = routing.decision;
        if decision.action == Action::Allow {
            return if self.overrides_agent(routing.proposal, decision) {
                Route::Run
            } else {
                Route::Leave
            };
        }
        let has_no_objection = only_default_asks(decision) || only_preset_limit_asks(routing);
        let is_answered = approved.is_some_and(|shown| adds_no_reason(decision, shown));
        if (leaves_default && has_no_objection) || is_answered {
            Route::Leave
        } else {
            Route::Ask
        }
    }

    /// Returns whether this decision allows the call in a way that may spare it the agent's own prompt.
    pub fn overrides_agent(&self, proposal: &Proposal, decision: &Decision) -> bool {
        if decision.action != Action::Allow || self.keeps_refusals() {
            return false;
        }
        let (rules, is_remembered) = match &decision.why {
            Reason::Remembered { .. } => return true,
            Reason::Rule { rule, .. } => (std::slice::from_ref(rule), false),
            Reason::Combined { rules, remembered } => (rules.as_slice(), *remembered),
            // A default of allow says that Sayso has nothing against the call, and no more.
            _ => return false,
        };
        if rules.iter().any(|rule| is_imported_rule(rule)) && self.may_be_an_exception() {
            return false;
        }
        let ready_made = rules.iter().filter(|rule| is_ready_made(rule)).count();
        if ready_made == 0 {
            return true;
        }
        // In `npm test | tail`, a preset may supply `tail` once the user has allowed `npm test`.
        let has_own_part = is_remembered || ready_made < rules.len();
        (has_own_part || !self.defer) && !self.prompts_for_its_paths(proposal)
    }

    /// Claude Code asks about some commands although its own rules allow them, such as `awk` with a call of `system`. An
    /// import cannot know them all, so this is false only for commands that read, and those that Sayso knows.
    fn may_be_an_exception(&self) -> bool {
        let is_known = |command: &Command| {
            command.is_read_only()
                || command
                    .prefix()
                    .is_some_and(|prefix| prefix.to_allow.is_some())
        };
        let line = self.event.tool_input["command"].as_str();
        self.agent == Agent::ClaudeCode
            && self.event.mcp_names().is_none()
            && line.is_some_and(|line| !Script::parse(line).top_level().all(is_known))
    }

    /// In this mode Claude Code refuses what it would have asked about, and Sayso's "allow" would lift that refusal.
    pub fn keeps_refusals(&self) -> bool {
        self.defer && self.agent == Agent::ClaudeCode && self.event.permission_mode == "dontAsk"
    }

    /// Claude Code prompts before its own tools touch a file outside the project.
    fn prompts_for_its_paths(&self, proposal: &Proposal) -> bool {
        let call = proposal
            .target
            .call(&proposal.arguments, Definition::Missing);
        self.agent == Agent::ClaudeCode
            && self.event.mcp_names().is_none()
            && !call.names_only_project_files(self.gate.machine())
    }
}
