//! Collects the rules that were read from permission files, and places them in a policy.

use std::cmp::Reverse;
use std::path::Path;

use sayso_policy::{Action, Condition, Document, Policy, Rule};
use sha2::{Digest, Sha256};

use super::gemini::keep_priorities;
use super::rules::{many, with_condition};
use crate::agent::Agent;

/// The start of every imported rule's name.
const IMPORTED_PREFIX: &str = "from-";
/// The priority of a rule from an agent that has no priorities.
pub(super) const DEFAULT_PRIORITY: i64 = 0;
/// Why most entries are left out.
pub(super) const NO_EQUIVALENT: &str = "Sayso has no equivalent";

/// The rules that have been read from an agent's permission files, and notes on what could not be carried over.
#[derive(Default)]
#[non_exhaustive]
pub struct Carried {
    /// Each rule with its priority. The highest priority decides, and among equal priorities the strictest action does.
    rules: Vec<(i64, Rule)>,
    /// The project that the file being read belongs to.
    project: Option<String>,
    /// One sentence for each entry that was not carried over as it was, which says what became of it.
    pub notes: Vec<String>,
}

impl Carried {
    /// The rules that are added from now on hold only in `project`, if there is one.
    pub(super) fn start_file(&mut self, project: Option<String>) {
        self.project = project;
    }

    /// Adds the rules that stand for one entry. If one of them is not valid, the entry is left out, so that it cannot
    /// stop the import of the others.
    pub(super) fn add(&mut self, entry: &str, priority: i64, rules: Vec<Rule>) {
        let named = rules.iter().map(|rule| Rule {
            name: IMPORTED_PREFIX.to_owned(),
            ..rule.clone()
        });
        let trial = Document {
            rules: named.collect(),
            ..Document::default()
        };
        if Policy::new(trial).is_err() {
            return self.leave_out(entry, "its pattern is not valid");
        }
        for rule in rules {
            let rule = match &self.project {
                Some(project) => in_project(rule, project),
                None => rule,
            };
            self.rules.push((priority, rule));
        }
    }

    pub(super) fn leave_out(&mut self, entry: &str, cause: &str) {
        self.notes
            .push(format!("{entry}: not imported, because {cause}"));
    }

    /// Like [`Self::leave_out`], for an entry that the agent obeys.
    pub(super) fn leave_to_agent(&mut self, entry: &str, action: Action, cause: &str) {
        if action == Action::Allow {
            return self.leave_out(entry, cause);
        }
        self.notes.push(format!(
            "{entry}: not imported, because {cause}. Keep it in the file, where the agent still enforces it"
        ));
    }

    /// Stands in for an ask or deny entry that no rule can express. Sayso asks about the calls that `rules` match,
    /// which `calls` describes.
    pub(super) fn ask_instead(
        &mut self,
        entry: &str,
        priority: i64,
        rules: Vec<Rule>,
        calls: &str,
    ) {
        let asking = rules.into_iter().map(|rule| Rule {
            action: Action::Ask,
            remember: false,
            ..rule
        });
        let earlier = self.rules.len();
        self.add(entry, priority, asking.collect());
        if self.rules.len() > earlier {
            self.notes.push(format!(
                "{entry}: not imported as written, so Sayso asks about {calls}. Keep it in the file, where the agent still enforces it"
            ));
        }
    }

    /// Adds the rules to a policy, for this agent's calls only, and returns how many there are.
    ///
    /// They replace an earlier import of the same source, which is `other_file` or else the user's own files. Denials
    /// that outrank every other imported rule go to the top. The rest go below the user's rules that ask or deny.
    pub fn add_to(
        &self,
        agent: Agent,
        other_file: Option<&Path>,
        document: &mut Document,
    ) -> usize {
        let prefix = name_prefix(agent, other_file);
        document
            .rules
            .retain(|rule| !(rule.name.starts_with(&prefix) && rule.imported_from().is_some()));

        let mut ranked = self.rules.clone();
        if agent == Agent::Gemini {
            ranked = keep_priorities(&ranked);
        }
        let count = ranked.len();
        ranked.sort_by_key(|(priority, rule)| Reverse((*priority, rule.action.strictness())));
        let mut rules: Vec<Rule> = ranked
            .into_iter()
            .zip(1..)
            .map(|((_, rule), number)| for_agent(agent, format!("{prefix}{number}"), rule))
            .collect();
        let leading_denials = rules
            .iter()
            .take_while(|rule| rule.action == Action::Deny)
            .count();
        let rest = rules.split_off(leading_denials);

        let asks_or_denies =
            |rule: &Rule| rule.action != Action::Allow && !rule.name.starts_with("preset-");
        let at = document
            .rules
            .iter()
            .rposition(asks_or_denies)
            .map_or(0, |last| last + 1);
        document.rules.splice(at..at, rest);
        document.rules.splice(..0, rules);
        count
    }
}

/// What a project restricts also holds in its subfolders. What it allows does not, since those may be other projects.
fn in_project(rule: Rule, project: &str) -> Rule {
    let mut condition = Condition::default();
    if rule.action == Action::Allow {
        condition.equals = Some(project.into());
    } else {
        condition.under = Some(many([project]));
    }
    with_condition(rule, "$in_project", condition)
}

/// Returns the start of the rules' names, by which a later import of the same source finds them.
fn name_prefix(agent: Agent, other_file: Option<&Path>) -> String {
    match other_file {
        Some(file) => {
            let digest = hex::encode(Sha256::digest(file.as_os_str().as_encoded_bytes()));
            format!("{IMPORTED_PREFIX}{agent}.{digest:.6}-")
        }
        None => format!("{IMPORTED_PREFIX}{agent}-"),
    }
}

/// Returns whether the rule with this name was imported from a coding agent's permission lists.
pub fn is_imported_rule(name: &str) -> bool {
    let source = name.strip_prefix(IMPORTED_PREFIX).unwrap_or_default();
    let mut agents = Agent::ALL.iter();
    agents.any(|agent| source.starts_with(&agent.to_string()))
}

/// Names a rule, and narrows it to one agent's calls.
fn for_agent(agent: Agent, name: String, mut rule: Rule) -> Rule {
    rule.name = name;
    let clients = agent.client_names().iter().map(|name| (*name).into());
    let condition = Condition {
        one_of: Some(clients.collect()),
        ..Condition::default()
    };
    with_condition(rule, "$client", condition)
}

/// Returns the names of the user's own allow rules that come before an imported rule that asks or denies, and so can
/// override it.
pub fn allowing_first(document: &Document) -> Vec<&str> {
    let is_imported = |rule: &Rule| rule.imported_from().is_some();
    let last_strict = document
        .rules
        .iter()
        .rposition(|rule| is_imported(rule) && rule.action != Action::Allow);
    document
        .rules
        .iter()
        .take(last_strict.unwrap_or(0))
        .filter(|rule| rule.enabled && rule.action == Action::Allow && !is_imported(rule))
        .map(|rule| rule.name.as_str())
        .collect()
}
