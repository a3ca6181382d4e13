//! Calls that a coding agent would have asked its user about: to leave its sandbox, or because its own permissions
//! say so. Sayso's answer takes the place of the user's, so only what the user chose on purpose may give it.

use super::condition::{Needs, Test};
use super::decide::{Assessment, Ruling};
use super::policy::Policy;
use crate::document::ESCALATED;
use crate::tool::arguments::Arguments;
use crate::{Action, Call, Condition, Decision, Machine, OneOrMany, Reason, Rule, Source};

impl Policy {
    /// Whether this is an allow rule that does not name `$escalated`, and so covers no call outside an agent's sandbox.
    /// In version 1, that key is the name of an argument.
    pub(crate) fn needs_sandbox(&self, rule: &Rule) -> bool {
        let names_fact = self.document().version > 1 && rule.when.contains_key(ESCALATED);
        rule.action == Action::Allow && !names_fact
    }

    /// What happens to this call if no rule matches. A managed policy's "allow" only leaves the decision to the user's.
    pub(super) fn default_for(&self, arguments: &Arguments<'_>) -> Action {
        let is_agents_question = arguments.escalated || arguments.agent_asks;
        match self.document().default_action {
            Action::Allow if is_agents_question && !self.is_managed => Action::Ask,
            action => action,
        }
    }
}

impl Assessment {
    /// Makes the call ask if it is the default or a preset that allows it. A preset may still allow the rest of a line
    /// whose other commands the user has allowed, if the line names no file outside the project.
    pub(super) fn keep_agents_question(&mut self, arguments: &Arguments<'_>) {
        let is_users_choice = |ruling: &Ruling| {
            let of_preset = ruling.rules.iter().filter(|rule| rule.is_of_preset).count();
            let has_own_part = match ruling.source {
                Source::Default => false,
                Source::Remembered => true,
                _ => of_preset < ruling.rules.len(),
            };
            has_own_part && (of_preset == 0 || names_only_project_files(arguments))
        };
        self.combination
            .take_if(|combination| !is_users_choice(&combination.ruling));
        if self.ruling.action == Action::Allow && !is_users_choice(&self.ruling) {
            let action = Action::Ask;
            self.ruling.action = action;
            self.ruling.source = Source::Default;
            self.ruling.why = Reason::Default { action };
        }
    }

    /// Whether the rules have already taken this caution into account, so that it is no further reason to ask.
    pub(super) fn accounts_for(&self, caution: &Reason) -> bool {
        match caution {
            Reason::Escalated { .. } => self.is_escalated,
            Reason::AgentAsks { .. } => self.is_escalated || self.agent_asks,
            _ => false,
        }
    }

    /// Puts the agent's prompt into the decision, whatever its action. If no rule matched, that is why the call asks.
    pub(super) fn with_agent_prompt(
        &self,
        mut decision: Decision,
        cautions: &[Reason],
    ) -> Decision {
        let prompt = match Reason::agent_prompt_among(cautions) {
            Some(prompt @ Reason::Escalated { .. }) => prompt.clone(),
            _ if self.is_escalated => Reason::Escalated { reason: None },
            Some(prompt) => prompt.clone(),
            None if self.agent_asks => Reason::AgentAsks { reason: None },
            None => return decision,
        };
        if decision.why == prompt || decision.cautions.contains(&prompt) {
            return decision;
        }
        // The default that the user set may be to allow, so it must not be given as a reason to ask.
        decision
            .cautions
            .retain(|reason| !matches!(reason, Reason::Default { .. }));
        match decision.why {
            Reason::Default {
                action: Action::Ask,
            } => decision.why = prompt,
            Reason::ProtectedPath | Reason::LeavesProject => {
                let why = std::mem::replace(&mut decision.why, prompt);
                decision.cautions.insert(0, why);
            }
            _ => decision.cautions.push(prompt),
        }
        decision
    }
}

impl Call<'_> {
    /// Whether every path in the call's arguments and command lines is known to be inside its base folder.
    pub fn names_only_project_files(self, machine: &dyn Machine) -> bool {
        self.read(machine, names_only_project_files)
    }
}

fn names_only_project_files(arguments: &Arguments<'_>) -> bool {
    let Some(project) = arguments.resolver.base else {
        return false;
    };
    let outside = Condition {
        not_under: Some(OneOrMany::One(project.to_owned())),
        ..Condition::default()
    };
    Test::new("$paths", &outside, 2)
        .is_ok_and(|test| test.holds(arguments, Needs::One) == Ok(false))
}
