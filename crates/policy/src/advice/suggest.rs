//! Suggests the narrowest rules that would allow the calls which a person keeps approving.
//!
//! A rule names one tool. It does not test ids or free text, and limits paths, URLs, commands
//! and SQL to what was approved.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use ts_rs::TS;

use super::placement::free_name;
use crate::location::is_absolute;
use crate::tool::arguments::Arguments;
use crate::{
    Action, Bounds, Call, Condition, Document, Kind, MASK, Policy, Role, Rule, Selector, Standing,
    Surroundings,
};

/// How often a call has to have been approved.
const MIN_APPROVALS: usize = 3;

/// An allow rule that would have answered questions which a person kept approving.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Suggestion {
    /// The rule to add.
    pub rule: Rule,
    /// How many of the approved calls it would have let run.
    pub covers: usize,
}

/// Calls that a person answered.
#[derive(Default)]
pub struct Answers<'a> {
    /// The calls that were approved.
    pub approved: Vec<Call<'a>>,
    /// The calls that were denied. No suggested rule matches any of them.
    pub denied: Vec<Call<'a>>,
}

/// What one call, or several of the same shape, reached.
#[derive(Default)]
struct CallShape {
    bounds: Bounds,
    /// By argument, the folders of relative paths that no base folder resolves.
    relative: BTreeMap<String, BTreeSet<String>>,
    /// A command line that is allowed only exactly as it is.
    line: Option<String>,
    /// The arguments that had a role.
    given: BTreeSet<String>,
    /// The arguments that can have one.
    possible: BTreeSet<String>,
}

impl Policy {
    /// Suggests rules, the most useful first. Unless `changing` is set, they are only for tools and SQL that read.
    pub fn suggest(
        &self,
        answers: &Answers<'_>,
        surroundings: Surroundings<'_>,
        changing: bool,
    ) -> Vec<Suggestion> {
        let allows = |policy: &Self, call: &Call<'_>| {
            policy
                .decide(*call, surroundings, &Standing::default())
                .action
                == Action::Allow
        };
        let mut groups: BTreeMap<_, (CallShape, Vec<Call<'_>>)> = BTreeMap::new();
        let mut with_roles: BTreeMap<_, BTreeSet<String>> = BTreeMap::new();
        for call in answers.approved.iter().filter(|call| !allows(self, call)) {
            let Some(call_shape) = call.read(surroundings.machine, |arguments| {
                CallShape::of(arguments, changing)
            }) else {
                continue;
            };
            with_roles
                .entry((call.server, call.tool))
                .or_default()
                .extend(call_shape.possible.iter().chain(&call_shape.given).cloned());
            let shape = (
                call_shape.given.clone(),
                call_shape.line.clone(),
                call_shape.relative.keys().cloned().collect::<Vec<_>>(),
                call_shape
                    .bounds
                    .conditions()
                    .into_keys()
                    .collect::<Vec<_>>(),
            );
            let (group, calls) = groups.entry((call.server, call.tool, shape)).or_default();
            group.merge(call_shape);
            calls.push(*call);
        }
        let mut suggestions: Vec<Suggestion> = Vec::new();
        for ((server, tool, _), (call_shape, calls)) in groups
            .into_iter()
            .filter(|(_, (_, calls))| calls.len() >= MIN_APPROVALS)
        {
            let is_taken = |name: &str| {
                let suggested = suggestions.iter().map(|one| &one.rule);
                let mut rules = self.document().rules.iter().chain(suggested);
                rules.any(|rule| rule.name == name)
            };
            let name = free_name(&format!("allow-{tool}"), is_taken);
            let mut rule = call_shape.rule(name, &with_roles[&(server, tool)]);
            if !server.is_empty() {
                rule.server = Some(Selector::exactly(server));
            }
            rule.tool = Some(Selector::exactly(tool));

            // The rule is tried in its place in the policy, so that the user's rules and the safeguards still apply.
            let document = self.document().clone();
            let placed = document.with_rules(vec![rule.clone()], surroundings.machine);
            let Ok(with_rule) = placed.and_then(Self::new) else {
                continue;
            };
            let covers = calls.iter().filter(|call| allows(&with_rule, call)).count();
            let Ok(rule_alone) = Self::new(Document {
                safeguards: false,
                rules: vec![Rule {
                    validate: false,
                    ..rule.clone()
                }],
                ..Document::default()
            }) else {
                continue;
            };
            if covers >= MIN_APPROVALS
                && !answers.denied.iter().any(|call| allows(&rule_alone, call))
            {
                suggestions.push(Suggestion { rule, covers });
            }
        }
        suggestions.sort_by_key(|suggestion| std::cmp::Reverse(suggestion.covers));
        suggestions
    }
}

impl CallShape {
    /// Returns `None` for a call from which no rule can be suggested.
    fn of(arguments: &Arguments<'_>, changing: bool) -> Option<Self> {
        let queries = arguments.tool.kind() == Kind::Database
            && arguments.with_role(Role::Sql).next().is_some();
        if !(changing || queries || arguments.tool.kind() == Kind::Read || arguments.only_reads()) {
            return None;
        }
        let possible = arguments
            .tool
            .arguments()
            .filter(|(_, role)| *role != Role::None)
            .map(|(path, _)| path.to_owned());
        let mut call_shape = Self {
            possible: possible.collect(),
            ..Self::default()
        };
        for item in arguments.items() {
            call_shape.given.insert(item.name.to_owned());
            if call_shape.bounds.take_in(item, arguments).is_some() {
                continue;
            }
            if item.role == Role::Command && arguments.with_role(Role::Command).count() == 1 {
                call_shape.line = Some(
                    item.value
                        .as_str()
                        .filter(|line| !line.contains(MASK))?
                        .to_owned(),
                );
            } else {
                let at_top = item.role == Role::Path && arguments.root.get(item.name).is_some();
                let path = item.value.as_str()?;
                if !at_top || is_absolute(path) || path.contains("..") || path.starts_with('~') {
                    return None;
                }
                let folder = path.rfind('/').map_or("", |at| &path[..=at]);
                call_shape
                    .relative
                    .entry(item.name.to_owned())
                    .or_default()
                    .insert(regex::escape(folder));
            }
        }
        // A condition on `$paths` would also test the relative paths, and could not decide them.
        if !call_shape.relative.is_empty() && !call_shape.bounds.folders.is_empty() {
            return None;
        }
        Some(call_shape)
    }

    fn merge(&mut self, other: Self) {
        self.bounds.merge(other.bounds);
        self.given.extend(other.given);
        self.line = other.line;
        for (argument, folders) in other.relative {
            self.relative.entry(argument).or_default().extend(folders);
        }
    }

    /// The rule that allows these calls. Any argument in `with_roles` that they left out has to be empty.
    fn rule(&self, name: String, with_roles: &BTreeSet<String>) -> Rule {
        let mut when = self.bounds.conditions();
        if let Some(line) = &self.line {
            let condition = Condition {
                equals: Some(line.as_str().into()),
                ..Condition::default()
            };
            when.insert("$commands".to_owned(), condition);
        }
        for (argument, folders) in &self.relative {
            let folders = folders.iter().cloned().collect::<Vec<_>>().join("|");
            let condition = Condition {
                matches: Some(format!(r"^(?:{folders})[^/\\:~]*$")),
                not_matches: Some(r"\.\.".to_owned()),
                ..Condition::default()
            };
            when.insert(argument.clone(), condition);
        }
        let left_out = with_roles
            .iter()
            .filter(|path| !self.given.contains(path.rsplit('.').next().unwrap_or(path)));
        when.extend(left_out.map(|path| {
            (
                path.clone(),
                Condition {
                    matches: Some("^$".to_owned()),
                    ..Condition::default()
                },
            )
        }));
        Rule {
            when,
            ..Rule::new(name, Action::Allow)
        }
    }
}
