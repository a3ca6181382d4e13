//! Decides a call as the gate would, without running or recording it.

use std::sync::Arc;

use sayso_core::client;
use sayso_policy::{Decision, RuleCheck, Step, Tool};

use crate::{Context, Gate, Proposal, Result};

/// How the gate would decide a call now. Nothing in it is masked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Explanation {
    /// The action, and what decided it.
    pub decision: Decision,
    /// What each step made of the call.
    pub steps: Vec<Step>,
    /// What each of the user's rules made of the call. It is empty if the call was turned away as invalid.
    pub rules: Vec<RuleCheck>,
}

impl Gate {
    /// What the policy would make of a call in a new chat, step by step. Nothing runs and nothing is recorded.
    /// A tool with no definition is judged by its name.
    pub async fn explain(&self, proposal: &Proposal) -> Result<(Decision, Vec<Step>)> {
        let mut target = proposal.target.clone();
        let arguments = proposal.arguments.clone();
        if target.definition.is_none() {
            target.definition = Some(Arc::new(Tool::from_call(&target.tool, &arguments)));
        }
        let context = Context {
            client: client::CHAT.to_owned(),
            ..Context::default()
        };
        let explained = self
            .explain_in(Proposal { target, arguments }, context)
            .await?;
        Ok((explained.decision, explained.steps))
    }

    /// What [`Self::decide`] would make of a call now. Nothing runs and nothing is recorded.
    pub async fn explain_in(&self, proposal: Proposal, context: Context) -> Result<Explanation> {
        let judged = self.judge_new(proposal, context).await?;
        let verdict = self.conclude(&judged).await?;
        Ok(Explanation {
            rules: judged.check_rules(&verdict.decision, self.machine()),
            decision: verdict.decision,
            steps: verdict.steps,
        })
    }
}
