//! The second half of a decision: its six steps, in order.
//!
//! An [`Assessment`] holds what the policy makes of a call by itself. [`Assessment::conclude`] adds
//! what only the record knows, and is quick enough to run inside a database transaction.

use std::slice::from_ref;

use serde_json::Value;

use super::combine::SegmentCall;
use super::stricter::add_managed;
use crate::{
    Action, Decision, Forbidden, Kind, Limit, Reason, Redactor, Scope, Source, Step, StepName,
};

/// What the record knows about a call.
#[derive(Debug, Clone, Default)]
pub struct Standing {
    /// In milliseconds since 1970.
    pub now: i64,
    /// When earlier calls of this server and tool ran. Only [`Assessment::window`] of them matters.
    pub runs: Vec<i64>,
    /// A remembered approval that covers the call.
    pub remembered: Option<Scope>,
    /// Further reasons to ask. A coding agent's prompt that the [`Facts`](crate::Facts) had is only passed on.
    pub cautions: Vec<Reason>,
}

/// What a policy makes of a call by itself.
#[derive(Debug, Clone)]
pub struct Assessment {
    /// `None` if the call is not validated.
    pub(super) validation: Option<Result<(), Reason>>,
    pub(super) ruling: Ruling,
    pub(super) combination: Option<Box<Combination>>,
    pub(super) sensitive: Vec<String>,
    pub(super) logs_arguments: bool,
    pub(super) kind: Kind,
    pub(super) is_known_read: bool,
    pub(super) is_escalated: bool,
    pub(super) agent_asks: bool,
    /// What each managed policy makes of it.
    pub(super) managed: Vec<Assessment>,
}

/// What the rules and the safeguards say.
#[derive(Debug, Clone)]
pub(super) struct Ruling {
    pub action: Action,
    pub source: Source,
    pub why: Reason,
    /// The rule that matched the call, or those that matched the commands of its line.
    pub rules: Vec<MatchedRule>,
    /// The findings of safeguards that deny.
    pub denials: Vec<Reason>,
    /// The findings of safeguards that ask, and the stricter rules that could not be checked.
    pub cautions: Vec<Reason>,
}

#[derive(Debug, Clone)]
pub(super) struct MatchedRule {
    pub name: String,
    pub limit: Option<Limit>,
    pub remember: bool,
    pub is_of_preset: bool,
}

/// The ruling that a command line gets instead, if remembered approvals cover what no rule allows.
#[derive(Debug, Clone)]
pub(super) struct Combination {
    pub ruling: Ruling,
    pub unapproved: Vec<SegmentCall>,
}

/// Receives what each step made of the call.
type StepLog<'a> = &'a mut dyn FnMut(StepName, Option<Action>, &[Reason]);

impl Assessment {
    /// The kind of the call's tool.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The value of `$read_only` for the call.
    pub fn is_known_read(&self) -> bool {
        self.is_known_read
    }

    /// How far back, in milliseconds, [`Standing::runs`] has to reach. `None` if no limit applies.
    pub fn window(&self) -> Option<i64> {
        self.limit().map(|limit| limit.per.millis())
    }

    /// The limits of the rules that match, in this policy and in the managed ones.
    fn limits(&self) -> impl Iterator<Item = &Limit> {
        let rules = self
            .managed
            .iter()
            .chain([self])
            .flat_map(|one| &one.ruling.rules);
        rules.filter_map(|rule| rule.limit.as_ref())
    }

    /// The limit of the rule that matches. If several apply, this is the one with the longest window.
    pub fn limit(&self) -> Option<&Limit> {
        self.limits().max_by_key(|limit| limit.per.millis())
    }

    /// Whether a managed policy limits how often the call may run.
    pub fn has_managed_limit(&self) -> bool {
        self.managed.iter().any(|managed| managed.limit().is_some())
    }

    /// Whether [`Self::limit`] is not the only limit that applies.
    pub fn has_several_limits(&self) -> bool {
        self.limits().count() > 1
    }

    pub(crate) fn submit_to(&mut self, managed: Self) {
        self.sensitive.extend(managed.sensitive.iter().cloned());
        self.logs_arguments &= managed.logs_arguments;
        self.managed.push(managed);
    }

    /// Denies the call on behalf of a managed policy.
    pub fn forbid(&mut self, cause: Forbidden) {
        // A managed policy that cannot be read may be one that keeps the arguments out of history.
        self.logs_arguments &= cause == Forbidden::Unguarded;
        self.validation = Some(Err(Reason::Forbidden { cause }));
    }

    /// Whether approving a call past the limit restarts its count, as it does for a preset's limit.
    pub fn limit_asks_once(&self) -> bool {
        let asks_once = |rule: &MatchedRule| {
            let limit = rule.limit.as_ref();
            limit.is_none_or(|limit| rule.is_of_preset && limit.then == Some(Action::Ask))
        };
        self.limit().is_some()
            && !self.has_managed_limit()
            && self.ruling.rules.iter().all(asks_once)
    }

    /// Whether a remembered approval could make a difference. None covers a call outside an agent's sandbox, or a
    /// command that asks for more access.
    pub fn can_be_remembered(&self) -> bool {
        let Ruling {
            action,
            cautions,
            rules,
            ..
        } = &self.ruling;
        let asks =
            *action == Action::Ask || cautions.iter().any(|reason| reason.safeguard().is_some());
        let is_widened =
            |reason: &Reason| matches!(reason, Reason::WiderAccess | Reason::Unconfined { .. });
        asks && !self.is_escalated
            && !cautions.iter().any(is_widened)
            && rules.iter().all(|rule| rule.remember)
    }

    /// Whether history may keep the call's arguments.
    pub fn logs_arguments(&self) -> bool {
        self.logs_arguments
    }

    /// The arguments that rules mark as sensitive, for a [`Redactor`].
    pub fn sensitive(&self) -> &[String] {
        &self.sensitive
    }

    /// A redactor for the call's `arguments`, which also masks those that rules mark as sensitive.
    pub fn redactor(&self, arguments: &Value) -> Redactor {
        Redactor::new(arguments, &self.sensitive)
    }

    /// Decides the call.
    pub fn conclude(&self, standing: &Standing) -> Decision {
        let decision = self.with_managed(self.run_steps(standing, &mut |_, _, _| {}), standing);
        self.with_agent_prompt(decision, &standing.cautions)
    }

    /// The decision, with what each step made of the call.
    pub fn explain(&self, standing: &Standing) -> (Decision, Vec<Step>) {
        use StepName::{Cautions, Limit, Remembered, Rules, Safeguards, Validation};
        let unreached = |name: StepName| Step {
            name,
            ran: false,
            action: None,
            reasons: Vec::new(),
        };
        let mut steps = [Validation, Safeguards, Rules, Remembered, Cautions, Limit].map(unreached);
        let decision = self.run_steps(standing, &mut |name, action, reasons| {
            steps[name as usize] = Step {
                name,
                ran: true,
                action,
                reasons: reasons.to_vec(),
            };
        });
        let decision = self.with_managed(decision, standing);
        if matches!(decision.why, Reason::Managed { .. }) {
            let step = &mut steps[Rules as usize];
            (step.ran, step.action) = (true, Some(decision.action));
            step.reasons.push(decision.why.clone());
        }
        let decision = self.with_agent_prompt(decision, &standing.cautions);
        if decision.source == Source::Default && decision.agent_prompt() == Some(&decision.why) {
            steps[Rules as usize].reasons = vec![decision.why.clone()];
        }
        (decision, steps.into())
    }

    /// Adds the decisions of the managed policies, which no remembered approval can answer.
    fn with_managed(&self, own: Decision, standing: &Standing) -> Decision {
        self.managed.iter().fold(own, |decision, managed| {
            let standing = Standing {
                now: standing.now,
                runs: standing.runs.clone(),
                ..Standing::default()
            };
            add_managed(decision, managed.run_steps(&standing, &mut |_, _, _| {}))
        })
    }

    fn run_steps(&self, standing: &Standing, log: StepLog<'_>) -> Decision {
        match &self.validation {
            Some(Err(reason)) => {
                log(StepName::Validation, Some(Action::Deny), from_ref(reason));
                return Decision::refusal(Source::Invalid, reason.clone());
            }
            Some(Ok(())) => log(StepName::Validation, None, &[]),
            None => {}
        }

        let ruling = &self.ruling;
        if let Some(reason) = ruling.denials.first() {
            log(StepName::Safeguards, Some(Action::Deny), &ruling.denials);
            return Decision::refusal(Source::Safeguard, reason.clone());
        }
        log(StepName::Safeguards, None, &[]);

        log(StepName::Rules, Some(ruling.action), from_ref(&ruling.why));
        let mut decision = Decision {
            action: ruling.action,
            source: ruling.source,
            rule: match ruling.source {
                Source::Default => None,
                _ => ruling.rules.first().map(|rule| rule.name.clone()),
            },
            safeguard: None,
            why: ruling.why.clone(),
            cautions: Vec::new(),
        };
        if decision.action == Action::Deny {
            return decision;
        }

        let is_exactly_approved = self.apply_remembered(&mut decision, standing, log);
        self.apply_cautions(&mut decision, is_exactly_approved, standing, log);
        self.apply_limits(decision, standing, log)
    }

    /// Returns whether an approval of exactly these arguments answers the call.
    fn apply_remembered(
        &self,
        decision: &mut Decision,
        standing: &Standing,
        log: StepLog<'_>,
    ) -> bool {
        if !self.can_be_remembered() {
            return false;
        }
        match &standing.remembered {
            // If the rules allow the call, only a safeguard asks, and only an exact approval answers that.
            Some(scope) if decision.action == Action::Ask || scope.is_exact() => {
                decision.action = Action::Allow;
                decision.source = Source::Remembered;
                decision.why = Reason::Remembered {
                    scope: scope.clone(),
                };
                log(
                    StepName::Remembered,
                    Some(Action::Allow),
                    from_ref(&decision.why),
                );
                scope.is_exact()
            }
            _ => {
                log(StepName::Remembered, None, &[]);
                false
            }
        }
    }

    fn apply_cautions(
        &self,
        decision: &mut Decision,
        is_exactly_approved: bool,
        standing: &Standing,
        log: StepLog<'_>,
    ) {
        // Whoever approved exactly these arguments was shown what the safeguards find in them.
        let is_unanswered =
            |reason: &&Reason| !(is_exactly_approved && reason.safeguard().is_some());
        let cautions = self.ruling.cautions.iter().filter(is_unanswered);
        let further = standing.cautions.iter();
        let further = further.filter(|reason| !self.accounts_for(reason));
        decision.cautions = cautions.chain(further).cloned().collect();
        decision.safeguard = decision.cautions.iter().find_map(Reason::safeguard);
        if decision.cautions.is_empty() {
            return log(StepName::Cautions, None, &[]);
        }
        log(StepName::Cautions, Some(Action::Ask), &decision.cautions);
        if decision.action == Action::Allow {
            decision.action = Action::Ask;
            decision.source = Source::Caution;
            decision.why = decision.cautions.remove(0);
        }
    }

    /// Of the limits that have no room, the strictest decides.
    fn apply_limits(
        &self,
        mut decision: Decision,
        standing: &Standing,
        log: StepLog<'_>,
    ) -> Decision {
        let rules = &self.ruling.rules;
        if rules.iter().all(|rule| rule.limit.is_none()) {
            return decision;
        }
        let exceeded = rules.iter().filter_map(|rule| {
            let limit = rule.limit.as_ref()?;
            Some((
                rule,
                limit,
                limit.then.unwrap_or(Action::Deny),
                wait(limit, standing)?,
            ))
        });
        let strictest =
            exceeded.max_by_key(|(_, _, action, seconds)| (action.strictness(), *seconds));
        let Some((rule, limit, action, wait_seconds)) = strictest else {
            log(StepName::Limit, None, &[]);
            return decision;
        };
        let why = Reason::Limit {
            rule: rule.name.clone(),
            calls: limit.calls,
            per: limit.per.into(),
            wait_seconds,
        };
        log(StepName::Limit, Some(action), from_ref(&why));
        let rule = Some(rule.name.clone());
        if action == Action::Deny {
            return Decision {
                rule,
                ..Decision::refusal(Source::Limit, why)
            };
        }
        if decision.action == Action::Ask {
            decision.cautions.insert(0, decision.why);
        }
        Decision {
            action,
            source: Source::Limit,
            rule,
            why,
            ..decision
        }
    }
}

/// Seconds until the window has room, or `None` if it has room now.
fn wait(limit: &Limit, standing: &Standing) -> Option<u32> {
    let start = standing.now.saturating_sub(limit.per.millis());
    let mut inside: Vec<i64> = standing
        .runs
        .iter()
        .copied()
        .filter(|at| *at > start && *at <= standing.now)
        .collect();
    let surplus = inside.len().checked_sub(limit.calls as usize)?;
    inside.sort_unstable();
    let millis = inside.get(surplus).unwrap_or(&standing.now) - start;
    Some(u32::try_from((millis + 999) / 1000).unwrap_or(u32::MAX))
}
