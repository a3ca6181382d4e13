//! The narrowest rules that would have spared a person the questions they always answer with yes.
//!
//! A rule names one tool. It says nothing of ids and free text, and holds paths, URLs, commands
//! and SQL to what was approved.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use ts_rs::TS;

use crate::location::is_absolute;
use crate::tool::arguments::Arguments;
use crate::{
    Action, Bounds, Call, Condition, Document, Kind, MASK, Policy, Role, Rule, Selector, Standing,
    Surroundings,
};

/// How often a call has to have been approved.
const AGAIN_AND_AGAIN: usize = 3;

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
struct Reach {
    bounds: Bounds,
    /// By argument, the folders of relative paths that no base folder resolves.
    relative: BTreeMap<String, BTreeSet<String>>,
    /// A command line that counts only as it stands.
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
        let mut groups: BTreeMap<_, (Reach, Vec<Call<'_>>)> = BTreeMap::new();
        let mut with_roles: BTreeMap<_, BTreeSet<String>> = BTreeMap::new();
        for call in answers.approved.iter().filter(|call| !allows(self, call)) {
            let Some(reach) = call.read(surroundings.machine, |arguments| {
                Reach::of(arguments, changing)
            }) else {
                continue;
            };
            with_roles
                .entry((call.server, call.tool))
                .or_default()
                .extend(reach.possible.iter().chain(&reach.given).cloned());
            let shape = (
                reach.given.clone(),
                reach.line.clone(),
                reach.relative.keys().cloned().collect::<Vec<_>>(),
                reach.bounds.conditions().into_keys().collect::<Vec<_>>(),
            );
            let (group, calls) = groups.entry((call.server, call.tool, shape)).or_default();
            group.merge(reach);
            calls.push(*call);
        }
        let mut suggestions: Vec<Suggestion> = Vec::new();
        for ((server, tool, _), (reach, calls)) in groups
            .into_iter()
            .filter(|(_, (_, calls))| calls.len() >= AGAIN_AND_AGAIN)
        {
            let taken = |name: &String| {
                self.document()
                    .rules
                    .iter()
                    .chain(suggestions.iter().map(|one| &one.rule))
                    .any(|rule| rule.name == *name)
            };
            let mut names = (1..).map(|n| {
                if n == 1 {
                    format!("allow-{tool}")
                } else {
                    format!("allow-{tool}-{n}")
                }
            });
            let mut rule = reach.rule(
                names.find(|name| !taken(name)).unwrap_or_default(),
                &with_roles[&(server, tool)],
            );
            (rule.server, rule.tool) = (
                (!server.is_empty()).then(|| Selector::exactly(server)),
                Some(Selector::exactly(tool)),
            );

            // The rule is tried where it would stand, so the user's own rules and the safeguards have their say.
            let mut document = self.document().clone();
            document.add_rule(rule.clone());
            let Ok(with_it) = Self::new(document) else {
                continue;
            };
            let covers = calls.iter().filter(|call| allows(&with_it, call)).count();
            let Ok(alone) = Self::new(Document {
                safeguards: false,
                rules: vec![Rule {
                    validate: false,
                    ..rule.clone()
                }],
                ..Document::default()
            }) else {
                continue;
            };
            if covers >= AGAIN_AND_AGAIN && !answers.denied.iter().any(|call| allows(&alone, call))
            {
                suggestions.push(Suggestion { rule, covers });
            }
        }
        suggestions.sort_by_key(|suggestion| std::cmp::Reverse(suggestion.covers));
        suggestions
    }
}

impl Reach {
    /// `None` for a call that no rule is suggested from.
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
        let mut reach = Self {
            possible: possible.collect(),
            ..Self::default()
        };
        for item in arguments.items() {
            reach.given.insert(item.name.to_owned());
            if reach.bounds.take_in(item, arguments).is_some() {
                continue;
            }
            if item.role == Role::Command && arguments.with_role(Role::Command).count() == 1 {
                reach.line = Some(
                    item.value
                        .as_str()
                        .filter(|line| !line.contains(MASK))?
                        .to_owned(),
                );
            } else {
                let at_top = item.role == Role::Path && arguments.root.get(item.name).is_some();
                let path = item.value.as_str().filter(|path| {
                    at_top && !is_absolute(path) && !path.contains("..") && !path.starts_with('~')
                })?;
                let folder = path.rfind('/').map_or("", |at| &path[..=at]);
                reach
                    .relative
                    .entry(item.name.to_owned())
                    .or_default()
                    .insert(regex::escape(folder));
            }
        }
        // `$paths` would also take in the relative ones, and could not decide them.
        (reach.relative.is_empty() || reach.bounds.folders.is_empty()).then_some(reach)
    }

    fn merge(&mut self, other: Self) {
        self.bounds.merge(other.bounds);
        self.given.extend(other.given);
        self.line = other.line;
        for (argument, folders) in other.relative {
            self.relative.entry(argument).or_default().extend(folders);
        }
    }

    /// Of the arguments in `with_roles`, those that these calls left out have to stay out.
    fn rule(&self, name: String, with_roles: &BTreeSet<String>) -> Rule {
        let mut when = self.bounds.conditions();
        when.extend(self.line.clone().map(|line| {
            (
                "$commands".to_owned(),
                Condition {
                    equals: Some(line.into()),
                    ..Condition::default()
                },
            )
        }));
        for (argument, folders) in &self.relative {
            let folders = folders.iter().cloned().collect::<Vec<_>>().join("|");
            let (matches, not_matches) = (
                Some(format!(r"^(?:{folders})[^/\\:~]*$")),
                Some(r"\.\.".to_owned()),
            );
            when.insert(
                argument.clone(),
                Condition {
                    matches,
                    not_matches,
                    ..Condition::default()
                },
            );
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
