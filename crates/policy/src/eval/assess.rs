//! The first half of a decision: what a policy makes of a call by itself.
//!
//! This half reads the call and may look at the file system. The second half is in `decide.rs`.

use serde_json::Value;

use super::added_arguments::without_added_arguments;
use super::combine::{MAX_COMBINED_BYTES, SegmentCall, Segments};
use super::decide::{Assessment, Combination, MatchedRule, Ruling, Standing};
use super::policy::{Policy, RuleMatch};
use crate::document::{CONFINED_COMMAND, UNDOABLE};
use crate::tool::arguments::Arguments;
use crate::{
    Action, Call, Decision, Definition, Facts, Finding, Reason, Rule, Site, Source, Surroundings,
    safeguard,
};

const MAX_ARGUMENT_MIB: u32 = 16;
/// The most text that one call's arguments may hold.
pub const MAX_ARGUMENT_BYTES: usize = (MAX_ARGUMENT_MIB as usize) << 20;
const MAX_ARGUMENT_DEPTH: u32 = 64;

impl Policy {
    /// Decides a call in one step. This is [`Self::assess`] followed by [`Assessment::conclude`].
    pub fn decide(
        &self,
        call: Call<'_>,
        surroundings: Surroundings<'_>,
        standing: &Standing,
    ) -> Decision {
        self.assess(call, surroundings).conclude(standing)
    }

    /// Whether a rule for this server and tool has a condition on `$undoable`.
    pub(crate) fn tests_undoable(&self, call: Call<'_>) -> bool {
        let candidates = self.index.candidates(call.server, call.tool).into_iter();
        let mut rules = candidates.map(|position| &self.document().rules[position]);
        // The preset's rule for confined commands must not make every other call list its files.
        let may_match = |rule: &Rule| {
            let confined = rule.when.get(CONFINED_COMMAND);
            call.command_site().is_some()
                || confined.is_none_or(|test| test.equals != Some(true.into()))
        };
        rules.any(|rule| rule.when.contains_key(UNDOABLE) && may_match(rule))
    }

    /// Like [`Self::assess_from`], when it is not known who made the call.
    pub fn assess(&self, call: Call<'_>, surroundings: Surroundings<'_>) -> Assessment {
        self.assess_from(Facts::default(), call, surroundings)
    }

    /// Validates a call, and judges it by the safeguards and the rules.
    pub fn assess_from(
        &self,
        facts: Facts<'_>,
        call: Call<'_>,
        surroundings: Surroundings<'_>,
    ) -> Assessment {
        let assess = |call: Call<'_>| {
            call.read_from(facts, surroundings.machine, |arguments| {
                let mut assessment = self.assess_arguments(call, arguments, surroundings);
                assessment.agent_asks = facts.agent_asks;
                if facts.agent_asks && !self.is_managed {
                    assessment.keep_agents_question(arguments);
                }
                assessment
            })
        };
        let Some(reason) = unreadable(call.arguments, self.document().version) else {
            return assess(call);
        };
        let mut assessment = assess(Call {
            arguments: &Value::Null,
            ..call
        });
        assessment.validation = Some(Err(reason));
        // No condition was tested on the real arguments, so any rule for this tool may have matched.
        assessment.logs_arguments &= !self.may_withhold_arguments(call.server, call.tool);
        assessment
    }

    fn assess_arguments(
        &self,
        call: Call<'_>,
        arguments: &Arguments<'_>,
        surroundings: Surroundings<'_>,
    ) -> Assessment {
        let document = self.document();
        let mut found = self.first_match(call.server, call.tool, arguments);
        let rule = found.rule.map(|(_, rule)| rule);
        let position = found.rule.map_or(usize::MAX, |(position, _)| position);
        let site = arguments.tool.site().commands();
        // The user's own policy raises this one, so a managed policy would only repeat it.
        let more_access = site.and_then(|site| site.caution(call.arguments));
        if more_access.is_none() && (site.is_some() || arguments.confined_command) {
            found
                .doubts
                .extend(self.unenforceable(position, call.server, arguments));
        }
        found
            .doubts
            .extend(more_access.filter(|_| !self.is_managed));
        let validation = match call.definition {
            _ if document.version == 1 => None,
            Definition::Missing => Some(Err(Reason::UnknownTool)),
            Definition::Known(tool) if rule.is_none_or(|rule| rule.validate) => {
                let own = without_added_arguments(call.arguments, tool, arguments.client);
                Some(tool.validate(&own))
            }
            _ => None,
        };
        // A rule that names the hosts has already said where data may go.
        let pins_host = rule.is_some_and(|rule| rule.when.values().any(|test| test.host.is_some()));
        let exposure = if pins_host { None } else { call.exposure };
        let applies = |safeguard, _| self.applies(safeguard, found.waives(safeguard));
        let findings = safeguard::inspect(arguments, surroundings, exposure, &applies);

        let default = self.default_for(arguments);
        let mut assessment = Assessment {
            validation,
            ruling: self.ruling(&found, default, &findings),
            combination: None,
            logs_arguments: !found.withholds_arguments(),
            sensitive: found.sensitive.clone(),
            kind: arguments.tool.kind(),
            is_known_read: arguments.only_reads(),
            is_escalated: arguments.escalated,
            agent_asks: false,
            managed: Vec::new(),
        };
        if *arguments.tool.site() == Site::Skills
            && rule.is_none()
            && default == Action::Ask
            && !self.is_managed
        {
            assessment.ruling.action = Action::Allow;
            assessment.ruling.why = Reason::AcceptedSkill;
        }
        let may_split = document.version > 1
            && assessment.ruling.action != Action::Deny
            && arguments.command_lines().next().is_some()
            && size(call.arguments, MAX_ARGUMENT_DEPTH)
                .is_some_and(|bytes| bytes <= MAX_COMBINED_BYTES);
        if !may_split {
            return assessment;
        }
        let only_default_asks = rule.is_none() && default == Action::Ask;
        if only_default_asks
            && let Some(segments) = self.judge_segments(call, arguments, surroundings)
        {
            assessment.logs_arguments &= !segments.withholds_arguments;
            // The safeguards judge the whole line, because some dangers only arise between its commands.
            let unwaived = || {
                let applies = |safeguard, command: Option<usize>| {
                    let is_waived =
                        command.is_some_and(|at| self.waives_for_command(&segments, safeguard, at));
                    self.applies(safeguard, is_waived)
                };
                safeguard::inspect(arguments, surroundings, exposure, &applies)
            };
            if !findings.is_empty() && !segments.matches.is_empty() {
                assessment.ruling = self.ruling(&found, default, &quoting(&findings, &unwaived()));
            }
            if segments.only_leaves_project {
                assessment.ruling.why = Reason::LeavesProject;
            }
            if !segments.is_blocked {
                let ruling = self.combined_ruling(&segments, &found, &unwaived());
                assessment.combine(ruling, segments.unapproved);
            }
        }
        for rule in self.rules_for_segments(call, arguments, position) {
            assessment.restrict(rule);
        }
        assessment
    }

    /// The ruling of the first rule that matches the whole call, or of the default.
    fn ruling(&self, found: &RuleMatch<'_>, default: Action, findings: &[Finding]) -> Ruling {
        let reasons = |action: Action| {
            let findings = findings
                .iter()
                .filter(move |finding| finding.safeguard.action() == action);
            findings
                .cloned()
                .map(|finding| Reason::Safeguard { finding })
        };
        let mut ruling = Ruling {
            action: default,
            source: Source::Default,
            why: match default {
                Action::Ask if found.is_protected => Reason::ProtectedPath,
                action => Reason::Default { action },
            },
            rules: Vec::new(),
            denials: reasons(Action::Deny).collect(),
            cautions: reasons(Action::Ask)
                .chain(found.doubts.iter().cloned())
                .collect(),
        };
        if let Some((_, rule)) = found.rule {
            ruling = ruling_by(rule, ruling);
        }
        ruling.rules.extend(limit_passed_over(found));
        ruling
    }

    /// The ruling for a line once each of its segments is allowed.
    fn combined_ruling(
        &self,
        segments: &Segments,
        whole: &RuleMatch<'_>,
        findings: &[Finding],
    ) -> Ruling {
        let mut positions: Vec<usize> = segments
            .matches
            .iter()
            .map(|(position, _)| *position)
            .collect();
        positions.sort_unstable();
        positions.dedup();
        let rules: Vec<&Rule> = positions
            .iter()
            .map(|at| &self.document().rules[*at])
            .collect();

        let remembered = !segments.unapproved.is_empty();
        Ruling {
            action: Action::Allow,
            source: if remembered {
                Source::Remembered
            } else {
                Source::Rule
            },
            why: Reason::Combined {
                rules: rules.iter().map(|rule| rule.name.clone()).collect(),
                remembered,
            },
            rules: (rules.into_iter().map(matched))
                .chain(limit_passed_over(whole))
                .collect(),
            ..self.ruling(whole, Action::Ask, findings)
        }
    }
}

impl Assessment {
    /// Takes the ruling that holds when each segment is allowed: now, or once `unapproved` are remembered.
    fn combine(&mut self, ruling: Ruling, unapproved: Vec<SegmentCall>) {
        if unapproved.is_empty() {
            self.ruling = ruling;
        } else if !self.is_escalated {
            self.combination = Some(Box::new(Combination { ruling, unapproved }));
        }
    }

    /// Applies a rule that matches one segment of the line, as far as it makes the call stricter.
    fn restrict(&mut self, rule: &Rule) {
        self.logs_arguments &= rule.log_arguments;
        if rule.action == Action::Allow {
            let combined = self
                .combination
                .as_mut()
                .map(|combination| &mut combination.ruling);
            for ruling in combined.into_iter().chain([&mut self.ruling]) {
                // Two rules may have the same name.
                let is_new = ruling
                    .rules
                    .iter()
                    .all(|known| known.name != rule.name || known.limit != rule.limit);
                if ruling.action == Action::Allow && is_new {
                    ruling.rules.push(matched(rule));
                }
            }
            return;
        }
        self.combination = None;
        let earlier = self.ruling.rules.clone();
        if rule.action.strictness() > self.ruling.action.strictness()
            || self.ruling.source == Source::Default
        {
            self.ruling = ruling_by(rule, self.ruling.clone());
            self.ruling.rules.extend(earlier);
        } else {
            self.ruling.rules.push(matched(rule));
        }
    }
}

/// The same hazards as `findings`, each quoting a command whose safeguard is not waived, if there is one.
fn quoting(findings: &[Finding], unwaived: &[Finding]) -> Vec<Finding> {
    let better = |finding: &Finding| {
        let mut others = unwaived.iter();
        others
            .find(|other| other.hazard == finding.hazard)
            .unwrap_or(finding)
            .clone()
    };
    findings.iter().map(better).collect()
}

/// The ruling of `rule`, with the safeguards' findings from `base`.
fn ruling_by(rule: &Rule, base: Ruling) -> Ruling {
    Ruling {
        action: rule.action,
        source: Source::Rule,
        why: Reason::Rule {
            rule: rule.name.clone(),
            action: rule.action,
            message: rule.message.clone(),
        },
        rules: vec![matched(rule)],
        ..base
    }
}

/// Asking to leave the sandbox must not be a way around the limit of the rule that allows the call inside it.
fn limit_passed_over(found: &RuleMatch<'_>) -> Option<MatchedRule> {
    let (_, rule) = found.passed_over?;
    rule.limit.is_some().then(|| matched(rule))
}

fn matched(rule: &Rule) -> MatchedRule {
    MatchedRule {
        name: rule.name.clone(),
        limit: rule.limit.clone(),
        remember: rule.remember,
        is_of_preset: rule.is_of_preset(),
    }
}

/// Why no policy can judge these arguments, if that is so.
fn unreadable(arguments: &Value, version: u8) -> Option<Reason> {
    if !(arguments.is_object() || (version == 1 && arguments.is_null())) {
        return Some(Reason::Malformed);
    }
    let fits = size(arguments, MAX_ARGUMENT_DEPTH).is_some_and(|bytes| bytes <= MAX_ARGUMENT_BYTES);
    (!fits).then_some(Reason::TooLarge {
        mebibytes: MAX_ARGUMENT_MIB,
        depth: MAX_ARGUMENT_DEPTH,
    })
}

/// About the size of `value` as JSON, or `None` if it nests deeper than `depth`.
fn size(value: &Value, depth: u32) -> Option<usize> {
    let inner = |value: &Value| size(value, depth.checked_sub(1)?);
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
