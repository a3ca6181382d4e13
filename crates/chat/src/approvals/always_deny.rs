//! Adds the rule behind "Always deny", and denies the waiting calls that it matches.

use sayso_gate::Approval;
use sayso_policy::{Action, Condition, Kind, OneOrMany, Rule, Selector};
use sayso_store::CallRecord;
use sayso_summary::prefix_to_deny;

use crate::admin::rules::Rules;
use crate::approvals::answer::Approvals;
use crate::error::Result;

impl Approvals {
    pub async fn always_deny(&self, call_id: &str) -> Result<()> {
        let own = self.gate.call_record(call_id).await?;
        let prefix = prefix_of_agents_command(&own);
        let Rules {
            revision,
            mut document,
            ..
        } = self.rules.rules().await?;
        let rule = match &prefix {
            Some(prefix) => denying_commands(prefix),
            None => Rule {
                server: Some(Selector::exactly(&own.server)),
                tool: Some(Selector::exactly(&own.tool)),
                ..Rule::new(format!("deny-{}", own.tool), Action::Deny)
            },
        };
        document.rules.insert(0, rule);
        self.rules.save_rules(document, Some(revision)).await?;
        for call in self.waiting().await? {
            let is_same_tool = call.server == own.server && call.tool == own.tool;
            if call.id == own.id || (is_same_tool && prefix.is_none()) {
                match self.gate.deny(&call.id, None).await {
                    // A call that was approved meanwhile is decided again before it runs, and meets the new rule then.
                    Err(sayso_gate::Error::AlreadyAnswered(_)) => {}
                    denied => drop(self.answered(denied?).await),
                }
            }
        }
        if prefix.is_some() {
            self.decide_waiting_again().await;
        }
        Ok(())
    }
}

/// Denying a coding agent's whole shell tool would stop it from working, so its commands are denied by their prefix.
fn prefix_of_agents_command(call: &CallRecord) -> Option<String> {
    if call.project.is_none() || call.server != call.client || call.kind != Kind::Command {
        return None;
    }
    // Both are masked, so no secret gets into the rule.
    let arguments = match Approval::waiting(call, false) {
        Some(approval) => approval.arguments,
        None => call.arguments.clone().into_inner(),
    };
    prefix_to_deny(arguments.get("command")?.as_str()?)
}

/// The rule names no tool, or another tool would get around it.
fn denying_commands(prefix: &str) -> Rule {
    let starts = Condition {
        starts_with_command: Some(OneOrMany::One(prefix.to_owned())),
        ..Condition::default()
    };
    Rule {
        when: [("$commands".to_owned(), starts)].into(),
        ..Rule::new(format!("deny-{}", prefix.replace(' ', "-")), Action::Deny)
    }
}
