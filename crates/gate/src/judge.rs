//! Puts a proposed call to the policy.

use std::sync::Arc;

use sayso_policy::{
    Action, Assessment, Decision, Definition, Kind, Policy, Reason, Redactor, Source, Standing, Step, Tool,
};
use sayso_store::{NewCall, Ruling, Status, new_id, now};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Gate, InForce, Result};

/// The tool that a call is meant for, as its server describes it now.
#[derive(Clone, Default)]
pub struct Target {
    pub server: String,
    pub tool: String,
    /// `None` if the server has no such tool.
    pub definition: Option<Arc<Tool>>,
    /// Changes whenever the tool's definition or the server behind its name does.
    pub fingerprint: String,
    /// The definition is not the one that the user accepted.
    pub unaccepted: bool,
    pub base_folder: Option<String>,
    /// The user says that this server's results are outside content.
    pub outside: bool,
}

pub struct Proposal {
    pub target: Target,
    /// Anything but an object is denied.
    pub arguments: Value,
}

/// Where a call comes from.
#[derive(Debug, Clone, Default)]
pub struct Context {
    /// `chat`, `tour`, or the name of another program.
    pub client: String,
    pub chat_id: Option<String>,
    /// Reasons to ask that only the caller knows.
    pub cautions: Vec<Reason>,
}

/// What stays with a call until it ends.
#[derive(Serialize, Deserialize)]
pub(crate) struct Held {
    pub arguments: Value,
    pub sensitive: Vec<String>,
    pub fingerprint: String,
    /// The decision with its quotes, which history may not be allowed to keep.
    pub decision: Decision,
}

/// A call that the policy has read.
pub(crate) struct Judged {
    /// The error is the denial that a broken policy gives.
    assessment: std::result::Result<Assessment, Decision>,
    pub redactor: Redactor,
    cautions: Vec<Reason>,
}

impl Judged {
    pub fn window(&self) -> Option<i64> {
        self.assessment.as_ref().ok()?.window()
    }

    pub fn logs_arguments(&self) -> bool {
        self.assessment.as_ref().is_ok_and(Assessment::logs_arguments)
    }

    pub fn conclude(&self, now: i64, runs: Vec<i64>) -> Decision {
        let standing = Standing { now, runs, remembered: None, cautions: self.cautions.clone() };
        self.assessment.as_ref().map_or_else(Decision::clone, |assessment| assessment.conclude(&standing))
    }

    fn kind(&self) -> Kind {
        self.assessment.as_ref().map_or(Kind::Other, Assessment::kind)
    }

    /// Text that is not a JSON object cannot be searched for secrets by name, so none of it is kept.
    fn masked(&self, arguments: &Value) -> Value {
        if self.logs_arguments() && arguments.is_object() { self.redactor.value(arguments) } else { Value::Null }
    }

    pub fn ruling(&self, decision: Decision, status: Status, proposal: &Proposal) -> Ruling {
        let held = || Held {
            arguments: proposal.arguments.clone(),
            sensitive: self.assessment.as_ref().map_or(Vec::new(), |assessment| assessment.sensitive().to_vec()),
            fingerprint: proposal.target.fingerprint.clone(),
            decision: self.redactor.decision(decision.clone(), false),
        };
        Ruling {
            status,
            held: json!(matches!(status, Status::Pending | Status::Approved).then(held)),
            source: decision.source.to_string(),
            rule: decision.rule.clone(),
            decision: json!(self.redactor.decision(decision, !self.logs_arguments())),
        }
    }

    pub fn record(&self, decision: Decision, status: Status, proposal: &Proposal, context: &Context) -> NewCall {
        let (id, Target { server, tool, outside, .. }) = (new_id(), &proposal.target);
        tracing::info!(call = id, ?server, ?tool, action = %decision.action, source = %decision.source, "decided");
        NewCall {
            id,
            client: context.client.clone(),
            server: server.clone(),
            tool: tool.clone(),
            kind: json!(self.kind()).as_str().unwrap_or_default().to_owned(),
            outside: *outside || self.kind() == Kind::Network,
            arguments: self.masked(&proposal.arguments),
            ruling: self.ruling(decision, status, proposal),
        }
    }
}

impl Gate {
    pub(crate) async fn judge(&self, in_force: &InForce, proposal: &Proposal, context: &Context) -> Result<Judged> {
        let exposure = match &context.chat_id {
            Some(chat_id) => {
                self.store.exposure(chat_id).await?.map(|(outside, private)| format!("{outside}; {private}"))
            }
            None => None,
        };
        let assessment = match &in_force.policy {
            Ok(policy) => Ok(self.assess(policy, proposal, Definition::Missing, exposure.as_deref())),
            Err(detail) => Err(Decision::refusal(Source::Invalid, Reason::BrokenPolicy { detail: detail.clone() })),
        };
        let redactor =
            assessment.as_ref().map(|assessment| assessment.redactor(&proposal.arguments)).unwrap_or_default();
        // A version 1 file has to decide as mcp-runtime-guard does, which pins nothing.
        let pins = in_force.policy.as_ref().is_ok_and(|policy| policy.document().version > 1);
        let changed = (pins && proposal.target.unaccepted).then_some(Reason::ToolChanged);
        let cautions = context.cautions.iter().cloned().chain(changed).collect();
        Ok(Judged { assessment, redactor, cautions })
    }

    fn assess(
        &self,
        policy: &Policy,
        proposal: &Proposal,
        otherwise: Definition<'_>,
        exposure: Option<&str>,
    ) -> Assessment {
        let Proposal { target, arguments } = proposal;
        let call = sayso_policy::Call {
            server: &target.server,
            tool: &target.tool,
            arguments,
            definition: target.definition.as_deref().map_or(otherwise, Definition::Known),
            base_folder: target.base_folder.as_deref(),
            exposure,
        };
        policy.assess(call, self.surroundings())
    }

    async fn recent_runs(&self, target: &Target, window: Option<i64>) -> Result<Vec<i64>> {
        match window {
            Some(window) => Ok(self.store.runs(&target.server, &target.tool, now() - window).await?),
            None => Ok(Vec::new()),
        }
    }

    /// Decides a call and returns its record, which the caller saves together with whatever proposed it.
    /// An approved call still has to be claimed before it can run.
    pub async fn propose(&self, proposal: &Proposal, context: &Context) -> Result<NewCall> {
        let Proposal { target, arguments } = proposal;
        let mut judged = self.judge(&self.in_force().await?, proposal, context).await?;
        if let Some(chat_id) = context.chat_id.as_ref().filter(|_| judged.kind() != Kind::Read) {
            let masked = judged.masked(arguments);
            let earlier = self.store.sent_calls(chat_id, &target.server, &target.tool).await?;
            let same = earlier.iter().rfind(|call| call.arguments == masked);
            let in_doubt = same.is_some_and(|call| matches!(call.status, Status::OutcomeUnknown | Status::Cancelled));
            judged.cautions.extend(in_doubt.then_some(Reason::MayHaveRun));
        }
        let runs = self.recent_runs(target, judged.window()).await?;
        let decision = judged.conclude(now(), runs);
        let status = match decision.action {
            Action::Allow => Status::Approved,
            Action::Ask => Status::Pending,
            Action::Deny => Status::Denied,
        };
        Ok(judged.record(decision, status, proposal, context))
    }

    /// What the policy would make of a call now, step by step. Nothing runs and nothing is recorded.
    pub async fn explain(&self, proposal: &Proposal) -> Result<(Decision, Vec<Step>)> {
        let assessment = match self.in_force().await?.policy {
            Ok(policy) => self.assess(&policy, proposal, Definition::Unchecked, None),
            Err(detail) => {
                return Ok((Decision::refusal(Source::Invalid, Reason::BrokenPolicy { detail }), Vec::new()));
            }
        };
        let runs = self.recent_runs(&proposal.target, assessment.window()).await?;
        let cautions = proposal.target.unaccepted.then_some(Reason::ToolChanged).into_iter().collect();
        Ok(assessment.explain(&Standing { now: now(), runs, remembered: None, cautions }))
    }
}
