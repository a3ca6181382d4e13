//! The six steps of a decision.
//!
//! They come in two halves. [`Policy::assess`] reads the call and may look at the file system.
//! [`Assessment::conclude`] adds what only the record knows, and is quick enough to run inside a
//! database transaction.

use serde_json::Value;

use crate::eval::stricter::add_managed;
use crate::tool::arguments::Arguments;
use crate::{
    Action, Call, Decision, Definition, Facts, Forbidden, Kind, Limit, Policy, Reason, Redactor,
    Rule, Safeguard, Scope, Source, Step, StepName, Surroundings, safeguard,
};

const MAX_ARGUMENT_MIB: u32 = 16;
/// The most text that one call's arguments may hold.
pub const MAX_ARGUMENT_BYTES: usize = (MAX_ARGUMENT_MIB as usize) << 20;
const MAX_ARGUMENT_DEPTH: u32 = 64;

/// What the record knows about a call.
#[derive(Debug, Clone, Default)]
pub struct Standing {
    /// In milliseconds since 1970.
    pub now: i64,
    /// When earlier calls of this server and tool ran. Only [`Assessment::window`] of them matters.
    pub runs: Vec<i64>,
    /// A remembered approval that covers the call.
    pub remembered: Option<Scope>,
    /// Further reasons to ask.
    pub cautions: Vec<Reason>,
}

/// What a policy makes of a call by itself.
#[derive(Debug, Clone)]
pub struct Assessment {
    validation: Option<Result<(), Reason>>,
    forbidden: Vec<Reason>,
    verdict: Reason,
    action: Action,
    rule: Option<Matched>,
    cautions: Vec<Reason>,
    sensitive: Vec<String>,
    logs_arguments: bool,
    kind: Kind,
    is_known_read: bool,
    /// What each managed policy makes of it.
    managed: Vec<Assessment>,
}

#[derive(Debug, Clone)]
struct Matched {
    name: String,
    limit: Option<Limit>,
    remember: bool,
    is_of_preset: bool,
}

impl Policy {
    pub fn decide(
        &self,
        call: Call<'_>,
        surroundings: Surroundings<'_>,
        standing: &Standing,
    ) -> Decision {
        self.assess(call, surroundings).conclude(standing)
    }

    /// For a call of which it is not known who made it.
    pub fn assess(&self, call: Call<'_>, surroundings: Surroundings<'_>) -> Assessment {
        self.assess_from(Facts::default(), call, surroundings)
    }

    pub fn assess_from(
        &self,
        facts: Facts<'_>,
        call: Call<'_>,
        surroundings: Surroundings<'_>,
    ) -> Assessment {
        let unreadable = unreadable(call.arguments, self.document().version);
        let call = if unreadable.is_some() {
            Call {
                arguments: &Value::Null,
                ..call
            }
        } else {
            call
        };
        call.read_from(facts, surroundings.machine, |arguments| {
            self.weigh(call, arguments, unreadable, surroundings)
        })
    }

    fn weigh(
        &self,
        call: Call<'_>,
        arguments: &Arguments<'_>,
        unreadable: Option<Reason>,
        surroundings: Surroundings<'_>,
    ) -> Assessment {
        let document = self.document();
        let found = self.first_match(call.server, call.tool, arguments);

        let validation = match (unreadable, call.definition) {
            (Some(reason), _) => Some(Err(reason)),
            _ if document.version == 1 => None,
            (_, Definition::Missing) => Some(Err(Reason::UnknownTool)),
            (_, Definition::Known(tool)) if found.rule.is_none_or(|rule| rule.validate) => {
                Some(tool.validate(call.arguments))
            }
            _ => None,
        };
        let applies = |safeguard: Safeguard| {
            let waived = found
                .rule
                .is_some_and(|rule| rule.waive.contains(&safeguard));
            safeguard.is_mandatory() || (document.safeguards && document.version > 1 && !waived)
        };
        let (mut forbidden, mut cautions) = (Vec::new(), Vec::new());
        let pins_host = found
            .rule
            .is_some_and(|rule| rule.when.values().any(|test| test.host.is_some()));
        let exposure = call.exposure.filter(|_| !pins_host);
        for finding in safeguard::inspect(arguments, surroundings, exposure)
            .into_iter()
            .filter(|found| applies(found.safeguard))
        {
            let list = if finding.safeguard.action() == Action::Deny {
                &mut forbidden
            } else {
                &mut cautions
            };
            list.push(Reason::Safeguard { finding });
        }
        cautions.extend(found.doubts);

        let action = found
            .rule
            .map_or(document.default_action, |rule| rule.action);
        let by_rule = |rule: &Rule| Reason::Rule {
            rule: rule.name.clone(),
            action,
            message: rule.message.clone(),
        };
        let matched = |rule: &Rule| Matched {
            name: rule.name.clone(),
            limit: rule.limit.clone(),
            remember: rule.remember,
            is_of_preset: rule.is_of_preset(),
        };
        Assessment {
            validation,
            forbidden,
            verdict: found.rule.map_or(Reason::Default { action }, by_rule),
            action,
            rule: found.rule.map(matched),
            cautions,
            sensitive: found.sensitive,
            logs_arguments: !found.may_withhold && found.rule.is_none_or(|rule| rule.log_arguments),
            kind: arguments.tool.kind(),
            is_known_read: arguments.only_reads(),
            managed: Vec::new(),
        }
    }
}

/// Arguments that no policy can judge.
fn unreadable(arguments: &Value, version: u8) -> Option<Reason> {
    if !(arguments.is_object() || (version == 1 && arguments.is_null())) {
        return Some(Reason::Malformed);
    }
    let fits =
        weight(arguments, MAX_ARGUMENT_DEPTH).is_some_and(|bytes| bytes <= MAX_ARGUMENT_BYTES);
    (!fits).then_some(Reason::TooLarge {
        mebibytes: MAX_ARGUMENT_MIB,
        depth: MAX_ARGUMENT_DEPTH,
    })
}

/// About the size of `value` as JSON, or `None` if it nests deeper than `depth`.
fn weight(value: &Value, depth: u32) -> Option<usize> {
    let inner = |value: &Value| weight(value, depth.checked_sub(1)?);
    match value {
        Value::String(text) => Some(text.len() + 2),
        Value::Array(items) => items.iter().map(|item| Some(inner(item)? + 2)).sum(),
        Value::Object(members) => members
            .iter()
            .map(|(key, value)| Some(key.len() + inner(value)? + 4))
            .sum(),
        _ => Some(4),
    }
}

impl Assessment {
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// `$read_only`.
    pub fn is_known_read(&self) -> bool {
        self.is_known_read
    }

    /// How far back, in milliseconds, [`Standing::runs`] has to reach. `None` if no limit applies.
    pub fn window(&self) -> Option<i64> {
        self.limit().map(|limit| limit.per.millis())
    }

    /// The limit of the rule that matches. If a managed one has a limit too, it is the one with the longer window.
    pub fn limit(&self) -> Option<&Limit> {
        let limits = self
            .managed
            .iter()
            .chain([self])
            .filter_map(|one| one.rule.as_ref()?.limit.as_ref());
        limits.max_by_key(|limit| limit.per.millis())
    }

    pub fn has_managed_limit(&self) -> bool {
        self.managed.iter().any(|managed| managed.limit().is_some())
    }

    pub(crate) fn submit_to(&mut self, managed: Self) {
        self.sensitive.extend(managed.sensitive.iter().cloned());
        self.logs_arguments &= managed.logs_arguments;
        self.managed.push(managed);
    }

    /// Denies the call.
    pub fn forbid(&mut self, cause: Forbidden) {
        // A policy that cannot be read may be one that hides them.
        self.logs_arguments &= cause == Forbidden::Unguarded;
        self.validation = Some(Err(Reason::Forbidden { cause }));
    }

    /// Whether a yes to going past the limit starts its count afresh, as it does for a preset's.
    pub fn limit_asks_once(&self) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.is_of_preset)
            && !self.has_managed_limit()
            && self
                .limit()
                .is_some_and(|limit| limit.then == Some(Action::Ask))
    }

    /// Whether a remembered approval could make a difference.
    pub fn can_be_remembered(&self) -> bool {
        let asks = self.action == Action::Ask
            || self
                .cautions
                .iter()
                .any(|reason| reason.safeguard().is_some());
        asks && self.rule.as_ref().is_none_or(|rule| rule.remember)
    }

    /// Whether history may keep the call's arguments.
    pub fn logs_arguments(&self) -> bool {
        self.logs_arguments
    }

    /// The arguments that rules mark as sensitive, for a [`Redactor`].
    pub fn sensitive(&self) -> &[String] {
        &self.sensitive
    }

    pub fn redactor(&self, arguments: &Value) -> Redactor {
        Redactor::new(arguments, &self.sensitive)
    }

    pub fn conclude(&self, standing: &Standing) -> Decision {
        self.with_managed(self.walk(standing, |_, _, _| {}), standing)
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
        let decision = self.walk(standing, |name, action, reasons| {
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
        (decision, steps.into())
    }

    /// No remembered approval answers a managed policy.
    fn with_managed(&self, own: Decision, standing: &Standing) -> Decision {
        self.managed.iter().fold(own, |decision, managed| {
            let standing = Standing {
                now: standing.now,
                runs: standing.runs.clone(),
                ..Standing::default()
            };
            add_managed(decision, managed.conclude(&standing))
        })
    }

    fn walk(
        &self,
        standing: &Standing,
        mut note: impl FnMut(StepName, Option<Action>, &[Reason]),
    ) -> Decision {
        use std::slice::from_ref;

        match &self.validation {
            Some(Err(reason)) => {
                note(StepName::Validation, Some(Action::Deny), from_ref(reason));
                return Decision::refusal(Source::Invalid, reason.clone());
            }
            Some(Ok(())) => note(StepName::Validation, None, &[]),
            None => {}
        }

        note(
            StepName::Safeguards,
            self.forbidden.first().map(|_| Action::Deny),
            &self.forbidden,
        );
        if let Some(reason) = self.forbidden.first() {
            return Decision::refusal(Source::Safeguard, reason.clone());
        }

        note(StepName::Rules, Some(self.action), from_ref(&self.verdict));
        let mut decision = Decision {
            action: self.action,
            source: if self.rule.is_some() {
                Source::Rule
            } else {
                Source::Default
            },
            rule: self.rule.as_ref().map(|rule| rule.name.clone()),
            safeguard: None,
            why: self.verdict.clone(),
            cautions: Vec::new(),
        };
        if decision.action == Action::Deny {
            return decision;
        }

        // Only an approval of exactly these arguments has seen what a safeguard found in them.
        let remembered = standing.remembered.clone().filter(|scope| {
            self.can_be_remembered() && (decision.action == Action::Ask || scope.is_exact())
        });
        let quiet = remembered.as_ref().is_some_and(Scope::is_exact);
        if self.can_be_remembered() {
            let remembered = remembered.map(|scope| Reason::Remembered { scope });
            note(
                StepName::Remembered,
                remembered.as_ref().map(|_| Action::Allow),
                remembered.as_slice(),
            );
            if let Some(why) = remembered {
                decision = Decision {
                    action: Action::Allow,
                    source: Source::Remembered,
                    why,
                    ..decision
                };
            }
        }

        let cautions = self
            .cautions
            .iter()
            .filter(|reason| !(quiet && reason.safeguard().is_some()));
        decision.cautions = cautions.chain(&standing.cautions).cloned().collect();
        decision.safeguard = decision.cautions.iter().find_map(Reason::safeguard);
        note(
            StepName::Cautions,
            decision.cautions.first().map(|_| Action::Ask),
            &decision.cautions,
        );
        if decision.action == Action::Allow && !decision.cautions.is_empty() {
            let why = decision.cautions.remove(0);
            decision = Decision {
                action: Action::Ask,
                source: Source::Caution,
                why,
                ..decision
            };
        }

        let Some((name, limit)) = self
            .rule
            .as_ref()
            .and_then(|rule| Some((&rule.name, rule.limit.as_ref()?)))
        else {
            return decision;
        };
        let Some(wait_seconds) = wait(limit, standing) else {
            note(StepName::Limit, None, &[]);
            return decision;
        };
        let action = limit.then.unwrap_or(Action::Deny);
        let why = Reason::Limit {
            rule: name.clone(),
            calls: limit.calls,
            per: limit.per.into(),
            wait_seconds,
        };
        note(StepName::Limit, Some(action), from_ref(&why));
        if action == Action::Deny {
            return Decision {
                rule: decision.rule,
                ..Decision::refusal(Source::Limit, why)
            };
        }
        if decision.action == Action::Ask {
            decision.cautions.insert(0, decision.why);
        }
        Decision {
            action,
            source: Source::Limit,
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
