//! Has the policy assess a call, and masks what the record keeps of the call and its decision.

use std::sync::Arc;

use sayso_core::{Masked, Obstacle};
use sayso_policy::{
    Assessment, Decision, Definition, Fence, Kind, Limit, Machine, Managed, Policy, Reason,
    Redactor, Rule, RuleCheck, Scope, Source, Standing, Step,
};
use sayso_store::{CallRecord, Decider, Held, now};
use serde_json::Value;

use crate::recall::Recalled;
use crate::rules::Reading;
use crate::undo::Files;
use crate::{Context, Gate, Proposal, Result, Target, managed};

pub(crate) struct Verdict {
    pub decision: Decision,
    pub steps: Vec<Step>,
}

/// A call with the policy's assessment of it, ready to be concluded.
pub(crate) struct Judged {
    pub proposal: Proposal,
    pub context: Context,
    /// The error is the denial that a broken policy gives.
    assessment: std::result::Result<Assessment, Decision>,
    policy: Option<Arc<Policy>>,
    /// The stored policy's revision.
    pub revision: Option<i64>,
    pub managed: Managed,
    pub remembered: Recalled,
    /// Calls that started before this time do not count against its limit.
    counted_after: i64,
    pub redactor: Redactor,
    sensitive: Vec<String>,
    pub logs_arguments: bool,
    /// `None` if the call is known to change nothing.
    pub files: Option<Files>,
    /// Whether rules that test `$undoable` were told that it holds.
    pub was_undoable: bool,
}

impl Judged {
    pub fn kind(&self) -> Kind {
        self.assessment
            .as_ref()
            .map_or(Kind::Other, Assessment::kind)
    }

    pub fn limit(&self) -> Option<&Limit> {
        self.assessment().ok()?.limit()
    }

    /// The policy's assessment, with any remembered approvals of separate commands taken into account.
    pub fn assessment(&self) -> std::result::Result<&Assessment, &Decision> {
        Ok(self.remembered.assessment(self.assessment.as_ref()?))
    }

    /// Uses `remembered`, which answered the same call earlier, in place of what was found now.
    pub fn recall_again(&mut self, remembered: &Recalled, machine: &dyn Machine) {
        if let Ok(assessment) = &self.assessment {
            self.remembered = remembered.for_assessment(assessment, &self.proposal, machine);
        }
    }

    /// Whether remembering `scope` would cover the call, or the commands in it that no rule allows.
    /// If so, the call is decided as if it had been remembered.
    pub fn assume_remembered(&mut self, scope: &Scope, machine: &dyn Machine) -> bool {
        if scope.covers(self.proposal.call(Definition::Missing), machine) {
            self.remembered = Recalled::whole(String::new(), scope.clone());
        } else if let Ok(assessment) = &self.assessment {
            self.remembered =
                Recalled::by_command(&[("", scope)], assessment, &self.proposal, machine);
        }
        !self.remembered.is_empty()
    }

    /// The scope of the commands in the call's line that need an approval.
    pub fn scope_of_commands(&self, machine: &dyn Machine) -> Option<Scope> {
        let call = self.proposal.call(Definition::Missing);
        let assessment = self.assessment.as_ref().ok()?;
        assessment.scope_of_commands(call, machine)
    }

    /// Whether the journal can check all that the call depends on. It checks one limit of the
    /// user's own and one remembered approval.
    pub fn suits_journal(&self) -> bool {
        let has_simple_limit = |assessment: &Assessment| {
            !assessment.has_managed_limit() && !assessment.has_several_limits()
        };
        self.assessment().is_ok_and(has_simple_limit) && self.remembered.ids().len() <= 1
    }

    /// `runs` are the starts of this tool's calls within its limit's window.
    pub fn conclude(&self, runs: Vec<i64>) -> Verdict {
        let standing = Standing {
            now: now(),
            runs: runs
                .into_iter()
                .filter(|at| *at >= self.counted_after)
                .collect(),
            remembered: self.remembered.whole_scope(),
            cautions: self.context.cautions.clone(),
        };
        let (decision, steps) = match self.assessment() {
            Ok(assessment) => assessment.explain(&standing),
            Err(denial) => {
                let mut denial = denial.clone();
                denial.cautions.extend(self.context.agent_prompt().cloned());
                (denial, Vec::new())
            }
        };
        Verdict { decision, steps }
    }

    /// What each rule makes of the call. Arguments that were turned away as invalid may be too large to check.
    pub fn check_rules(&self, decision: &Decision, machine: &dyn Machine) -> Vec<RuleCheck> {
        match (&self.policy, self.assessment()) {
            (Some(policy), Ok(assessment)) if decision.source != Source::Invalid => policy
                .check_rules(
                    self.context.facts(&self.proposal.target, self.was_undoable),
                    self.proposal.call(Definition::Missing),
                    machine,
                    assessment,
                ),
            _ => Vec::new(),
        }
    }

    /// The decision with its secrets masked, for showing to a person or a model.
    pub fn shown(&self, decision: &Decision) -> Decision {
        self.redactor.decision(decision.clone(), false)
    }

    /// Text that is not a JSON object cannot be searched for secrets by name, so none of it is kept.
    pub fn masked(&self, arguments: &Value) -> Masked<Value> {
        if self.logs_arguments && arguments.is_object() {
            self.redactor.masked(arguments)
        } else {
            Masked::default()
        }
    }

    /// The rules in force that `decision` says cannot be checked.
    pub fn doubted(&self, decision: &Decision) -> Vec<Rule> {
        let is_doubted = |rule: &&Rule| {
            let mut reasons = [&decision.why].into_iter().chain(&decision.cautions);
            reasons.any(|reason| matches!(reason, Reason::Undecidable { rule: name, .. } if *name == rule.name))
        };
        let rules = self
            .policy
            .iter()
            .flat_map(|policy| &policy.document().rules);
        rules.filter(is_doubted).cloned().collect()
    }

    pub fn held(&self, shown: Decision) -> Held {
        let Proposal { target, arguments } = &self.proposal;
        let doubted = self.doubted(&shown);
        let mut held = Held::new(arguments.clone(), target.fingerprint.clone(), shown);
        held.doubted = doubted;
        held.read_only = self
            .assessment
            .as_ref()
            .is_ok_and(Assessment::is_known_read);
        held.sensitive.clone_from(&self.sensitive);
        held.by_stored_rules = self.revision.is_some();
        held.undoable = self.files.as_ref().map(|files| files.undoable.clone());
        held
    }

    /// The record of a new call. The caller adds what is held while the call waits.
    pub fn record(&self, Verdict { decision, steps }: Verdict) -> CallRecord {
        let Target {
            server,
            tool,
            outside,
            ..
        } = &self.proposal.target;
        let (decision, steps) =
            self.redactor
                .masked_decision(decision, steps, !self.logs_arguments);
        let mut call = CallRecord::new(server.clone(), tool.clone(), decision, steps);
        call.client.clone_from(&self.context.client);
        call.kind = self.kind();
        call.confinement = self.proposal.confinement();
        call.outside = *outside || call.kind == Kind::Network;
        call.arguments = self.masked(&self.proposal.arguments);
        call
    }

    /// Writes a later verdict into a call's record.
    pub fn rewrite(&self, call: &mut CallRecord, Verdict { decision, steps }: Verdict) {
        call.decider = Decider::Policy(decision.source);
        (call.decision, call.steps) =
            self.redactor
                .masked_decision(decision, steps, !self.logs_arguments);
    }

    /// Keeps masking whatever the rules masked when the call was recorded, even if they no longer do.
    /// Returns whether the rules now mask more than they did then.
    pub fn keep_secrets_of(&mut self, call: &CallRecord, held: &Held) -> bool {
        let were_logged = !call.arguments.is_null();
        let more = (were_logged && !self.logs_arguments)
            || self
                .sensitive
                .iter()
                .any(|name| !held.sensitive.contains(name));
        self.logs_arguments &= were_logged;
        if held
            .sensitive
            .iter()
            .any(|name| !self.sensitive.contains(name))
        {
            self.sensitive.extend(held.sensitive.iter().cloned());
            self.redactor = Redactor::new(&self.proposal.arguments, &self.sensitive);
        }
        more
    }

    /// Masks the call's record again, by the current rules.
    pub fn mask_again(&self, call: &mut CallRecord) {
        call.arguments = self.masked(&call.arguments);
        call.proposed = call.proposed.as_deref().map(|first| self.masked(first));
        let decision = Decision::clone(&call.decision);
        let steps = call.steps.to_vec();
        (call.decision, call.steps) =
            self.redactor
                .masked_decision(decision, steps, !self.logs_arguments);
    }

    /// The limits on the call, if it is a command of the built-in server.
    pub fn fence(&self, gate: &Gate) -> Option<Fence> {
        let facts = self.context.facts(&self.proposal.target, self.was_undoable);
        let call = self.proposal.call(Definition::Missing);
        self.managed
            .fence(self.policy.as_deref()?, facts, call, gate.surroundings())
    }

    /// Whether a rule keeps arguments out of history, which a diff of the call's files would give away.
    pub fn hides_contents(&self) -> bool {
        !self.logs_arguments || !self.sensitive.is_empty()
    }

    /// A redactor for everything in the call that must not appear in a note or a title.
    pub fn secrets(&self) -> Redactor {
        if self.logs_arguments {
            self.redactor.clone()
        } else {
            Redactor::of_everything(&self.proposal.arguments)
        }
    }
}

impl Gate {
    pub(crate) async fn judge(
        &self,
        reading: Reading,
        proposal: Proposal,
        context: Context,
    ) -> Result<Judged> {
        let obstacle = context.undo_obstacle().cloned();
        self.judge_knowing(reading, proposal, context, obstacle.as_ref())
            .await
    }

    /// `obstacle` is what an attempt to save the call's files has run into.
    pub(crate) async fn judge_knowing(
        &self,
        reading: Reading,
        proposal: Proposal,
        mut context: Context,
        obstacle: Option<&Obstacle>,
    ) -> Result<Judged> {
        let in_force = self.policy.in_force(&self.store, reading).await?;
        let exposure = match &context.chat_id {
            Some(chat_id) => self.store.exposure(chat_id).await?,
            None => None,
        };
        let exposure = exposure.map(|(outside, private)| format!("{outside}; {private}"));
        let managed = managed();
        let managed_exposure = self.managed_exposure(&managed, &context).await?;
        let mut files = None;
        if in_force
            .policy
            .as_ref()
            .is_ok_and(|policy| managed.tests_undoable(policy, proposal.call(Definition::Missing)))
        {
            let footprint = self.footprint_of(&proposal);
            if footprint.undoable.is_complete() {
                files
                    .insert(self.files_in(footprint, obstacle).await?)
                    .survey()
                    .await;
            }
        }
        let was_undoable = files
            .as_ref()
            .is_some_and(|files| files.undoable.is_complete());
        let assessment = match &in_force.policy {
            Ok(policy) => {
                // A version 1 file has to decide as mcp-runtime-guard does, which pins nothing.
                if proposal.target.unaccepted && policy.document().version > 1 {
                    context.caution(Reason::ToolChanged);
                }
                let call = sayso_policy::Call {
                    exposure: exposure.as_deref(),
                    ..proposal.call(Definition::Missing)
                };
                let facts = context.facts(&proposal.target, was_undoable);
                let mut assessment = managed.assess_with_exposure(
                    policy,
                    facts,
                    call,
                    managed_exposure.as_deref(),
                    self.surroundings(),
                );
                // An agent's own tools are on a server that has its name.
                if self.agent.is_some()
                    && proposal.target.server != context.client
                    && let Err(cause) = managed.check_unguarded()
                {
                    assessment.forbid(cause);
                }
                Ok(assessment)
            }
            Err(detail) => Err(broken(detail)),
        };
        let (remembered, sensitive, logs_arguments) = match &assessment {
            Ok(assessment) => (
                self.recall(assessment, &proposal, &context, reading)
                    .await?,
                assessment.sensitive().to_vec(),
                assessment.logs_arguments(),
            ),
            Err(_) => (Recalled::default(), Vec::new(), false),
        };
        if !assessment.as_ref().is_ok_and(|one| !one.is_known_read()) {
            files = None;
        } else if files.is_none() {
            files = Some(
                self.files_in(self.footprint_of(&proposal), obstacle)
                    .await?,
            );
        }
        let redactor = Redactor::new(&proposal.arguments, &sensitive);
        let counted_after = match &assessment {
            Ok(assessment) if reading == Reading::Now => {
                self.counted_after(&proposal.target, remembered.assessment(assessment))
                    .await?
            }
            _ => 0,
        };
        Ok(Judged {
            counted_after,
            proposal,
            context,
            assessment,
            policy: in_force.policy.ok(),
            revision: in_force.revision,
            managed,
            remembered,
            redactor,
            sensitive,
            logs_arguments,
            files,
            was_undoable,
        })
    }

    /// Concludes with the limit's window as it is now, though not under the write lock.
    pub(crate) async fn conclude(&self, judged: &Judged) -> Result<Verdict> {
        Ok(judged.conclude(
            self.recent_runs(&judged.proposal.target, judged.limit())
                .await?,
        ))
    }

    /// When the user last approved a call past a limit that this restarts, or 0.
    async fn counted_after(&self, target: &Target, assessment: &Assessment) -> Result<i64> {
        let window = match assessment.window() {
            Some(window) if assessment.limit_asks_once() => window,
            _ => return Ok(0),
        };
        let approved_at = self
            .store
            .went_past_limit(&target.server, &target.tool, now() - window);
        Ok(approved_at.await?.unwrap_or(0))
    }

    pub(crate) async fn recent_runs(
        &self,
        target: &Target,
        limit: Option<&Limit>,
    ) -> Result<Vec<i64>> {
        match limit {
            Some(limit) => Ok(self
                .store
                .runs(&target.server, &target.tool, now() - limit.per.millis())
                .await?),
            None => Ok(Vec::new()),
        }
    }
}

fn broken(detail: &str) -> Decision {
    Decision::refusal(
        Source::Invalid,
        Reason::BrokenPolicy {
            detail: detail.to_owned(),
        },
    )
}
