//! Collects the rules that were read from permission files, and places them in a policy.

use std::cmp::Reverse;
use std::path::Path;

use sayso_policy::{Action, Condition, Document, Rule, Selector};
use sha2::{Digest, Sha256};

use super::rules::with_condition;
use crate::agent::Agent;

/// The start of every imported rule's name.
const IMPORTED_PREFIX: &str = "from-";
/// The priority of a rule from an agent that has no priorities.
pub(super) const DEFAULT_PRIORITY: i64 = 0;

/// The rules that have been read from an agent's permission files, and notes on what could not be carried over.
#[derive(Default)]
#[non_exhaustive]
pub struct Carried {
    /// Each rule with its priority. The highest priority decides, and among equal priorities the strictest action does.
    rules: Vec<(i64, Rule)>,
    /// One sentence for each entry that was not carried over as it was, which says what became of it.
    pub notes: Vec<String>,
}

impl Carried {
    pub(super) fn add(&mut self, priority: i64, rule: Rule) {
        self.rules.push((priority, rule));
    }

    pub(super) fn note_left_out(&mut self, entry: &str) {
        self.notes.push(format!(
            "{entry}: not imported, because Sayso has no equivalent"
        ));
    }

    /// Handles an entry that no rule can express. `unconditional` is the entry's action for every call of its tools.
    ///
    /// An entry that allows is left out. For one that asks or denies, every call of those tools asks.
    pub(super) fn add_fallback(&mut self, entry: &str, priority: i64, unconditional: Rule) {
        if unconditional.action == Action::Allow {
            self.note_left_out(entry);
            return;
        }
        self.notes.push(format!(
            "{entry}: not imported as written, so Sayso asks about every call that it might apply to"
        ));
        self.add(
            priority,
            Rule {
                action: Action::Ask,
                remember: false,
                ..unconditional
            },
        );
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
            .retain(|rule| !rule.name.starts_with(&prefix));

        let mut ranked = self.rules.clone();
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
        self.rules.len()
    }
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
    // An MCP server's tool may have the same name as one of the agent's own, and must not be allowed along with it.
    if rule.action == Action::Allow && rule.tool.is_some() && rule.server.is_none() {
        rule.server = Some(Selector::exactly(&agent.to_string()));
    }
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
    let is_imported = |rule: &Rule| rule.name.starts_with(IMPORTED_PREFIX);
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
