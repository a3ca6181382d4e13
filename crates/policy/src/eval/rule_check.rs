//! Says of each rule why it did or did not decide a call. It asks the same questions that a decision does.

use std::cell::RefCell;

use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use super::condition::Test;
use super::policy::Miss;
use crate::tool::arguments::Arguments;
use crate::{Action, Assessment, Call, Doubt, Facts, Kind, Machine, Policy, Rule};

const MAX_VALUES: usize = 3;
const MAX_VALUE_CHARS: usize = 200;

/// What one rule made of a call.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct RuleCheck {
    /// The rule's name.
    pub rule: String,
    /// The rule's action.
    pub action: Action,
    /// Whether it matched, or else why not.
    pub outcome: RuleOutcome,
}

/// Whether a rule matched a call, or else why not.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RuleOutcome {
    /// It is the first rule that matches the call.
    Matched,
    /// It applies to one of the commands in the call's command line.
    MatchedCommand,
    /// It matches the call, but so does a rule above it.
    Preceded {
        /// The name of the rule that matched first.
        by: String,
    },
    /// It is switched off.
    Off,
    /// It is for other servers.
    OtherServer,
    /// It is for other tools.
    OtherTool,
    /// It is for other kinds of tool.
    OtherKind {
        /// The kind of the call's tool.
        kind: Kind,
    },
    /// The call does not meet one of its conditions.
    Unmet {
        /// The key of the condition.
        key: String,
        /// The first few values that do not meet it, unmasked. It is empty if the call has no such value.
        values: Vec<String>,
    },
    /// It would allow the call, but the agent asks to leave its sandbox and the rule does not name `$escalated`.
    Escalated,
    /// One of its conditions has no answer.
    Undecidable {
        /// The key of the condition, or `server` or `tool`.
        key: String,
        /// Why there is no answer.
        doubt: Doubt,
    },
}

impl Policy {
    /// What each rule makes of a call, in the rules' order. `assessment` is this policy's, for the same call.
    pub fn check_rules(
        &self,
        facts: Facts<'_>,
        call: Call<'_>,
        machine: &dyn Machine,
        assessment: &Assessment,
    ) -> Vec<RuleCheck> {
        call.read_from(facts, machine, |arguments| {
            let first = self.first_match(call.server, call.tool, arguments).rule;
            let outcome = |position: usize, rule: &Rule| {
                if !rule.enabled {
                    return RuleOutcome::Off;
                }
                let selected = self.check_selectors(position, call.server, call.tool, arguments);
                let is_applied = || {
                    assessment
                        .ruling
                        .rules
                        .iter()
                        .any(|one| one.name == rule.name)
                };
                match (self.check_conditions(position, selected, arguments), first) {
                    (Ok(()), Some((at, first))) if at != position => RuleOutcome::Preceded {
                        by: first.name.clone(),
                    },
                    (Ok(()), _) => RuleOutcome::Matched,
                    (Err(Miss::Server), _) => RuleOutcome::OtherServer,
                    (Err(Miss::Tool), _) => RuleOutcome::OtherTool,
                    (Err(Miss::Kind), _) => RuleOutcome::OtherKind {
                        kind: arguments.tool.kind(),
                    },
                    (Err(Miss::Escalated), _) => RuleOutcome::Escalated,
                    // Two rules may have the same name.
                    _ if is_applied() && first.is_none_or(|(_, first)| first.name != rule.name) => {
                        RuleOutcome::MatchedCommand
                    }
                    (Err(Miss::Condition(test)), _) => unmet(rule, test, arguments),
                    (Err(Miss::Undecidable(key, doubt)), _) => RuleOutcome::Undecidable {
                        key: key.to_owned(),
                        doubt,
                    },
                }
            };
            let rules = self.document().rules.iter().enumerate();
            rules
                .map(|(position, rule)| RuleCheck {
                    rule: rule.name.clone(),
                    action: rule.action,
                    outcome: outcome(position, rule),
                })
                .collect()
        })
    }
}

fn unmet(rule: &Rule, test: &Test, arguments: &Arguments<'_>) -> RuleOutcome {
    let values = RefCell::new(Vec::new());
    let _ = test.holds_noting(arguments, rule.needs(), &|value| {
        let mut values = values.borrow_mut();
        let text = excerpt(value);
        if values.len() < MAX_VALUES && !values.contains(&text) {
            values.push(text);
        }
    });
    RuleOutcome::Unmet {
        key: test.key.clone(),
        values: values.into_inner(),
    }
}

fn excerpt(value: &Value) -> String {
    let text = value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned);
    match text.char_indices().nth(MAX_VALUE_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
