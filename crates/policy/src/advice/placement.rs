//! Adds a rule at the place where it takes effect, without weakening a stricter rule.

use std::collections::HashSet;

use super::overlap::Reach;
use crate::{Action, Document, Machine, Policy, PolicyError, Rule};

impl Document {
    /// The policy with `added`, each at the place where it takes effect. A name that is taken gets a number.
    ///
    /// An ask or deny rule goes above the milder rules that could hide it. No rule goes above a stricter one that
    /// could match the same call. Otherwise a rule goes below the user's own and above a preset's.
    pub fn with_rules(
        mut self,
        added: Vec<Rule>,
        machine: &dyn Machine,
    ) -> Result<Self, PolicyError> {
        let existing = self.rules.len();
        let mut names: HashSet<String> = self.rules.iter().map(|rule| rule.name.clone()).collect();
        for rule in added {
            let name = free_name(&rule.name, |name| names.contains(name));
            names.insert(name.clone());
            self.rules.push(Rule { name, ..rule });
        }
        let policy = Policy::new(self.clone())?;
        let reaches = policy.reaches(&[], machine);

        let mut order: Vec<&Reach<'_>> = reaches[..existing].iter().collect();
        let mut unlogged = HashSet::new();
        for new in &reaches[existing..] {
            let position = make_room(&mut order, new);
            // The calls that it takes from a rule which keeps their arguments out of history stay out of history.
            let mut below = order[position..].iter();
            if below.any(|other| !other.rule.log_arguments && other.may_overlap(new)) {
                unlogged.insert(&new.rule.name);
            }
            order.insert(position, new);
        }
        let placed = |reach: &&Reach<'_>| Rule {
            log_arguments: reach.rule.log_arguments && !unlogged.contains(&reach.rule.name),
            ..reach.rule.clone()
        };
        self.rules = order.iter().map(placed).collect();
        Ok(self)
    }
}

/// `wanted`, or else the first of `wanted-2`, `wanted-3` and so on that is not taken.
pub(super) fn free_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{wanted}-{number}"));
    let mut names = std::iter::once(wanted.to_owned()).chain(numbered);
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

/// Among ask rules, one that has a limit or cannot be answered by a remembered approval is the stricter.
fn strictness(rule: &Rule) -> (u8, bool) {
    let is_firm = rule.action == Action::Ask && (!rule.remember || rule.limit.is_some());
    (rule.action.strictness(), is_firm)
}

/// Returns the position for `new`. To make one, stricter rules may move up, if that changes no decision.
fn make_room(order: &mut [&Reach<'_>], new: &Reach<'_>) -> usize {
    // Conditions are ignored here, because one call can have several paths or commands, and meet any two of them.
    let is_stricter = |other: &Reach<'_>| {
        // Release 0.1's presets had ask rules, which stand for the default.
        let is_fallback = other.rule.is_of_preset() && other.rule.action == Action::Ask;
        strictness(other.rule) > strictness(new.rule) && !is_fallback && other.may_share_a_tool(new)
    };
    let is_milder = |other: &Reach<'_>| strictness(other.rule) < strictness(new.rule);
    let own_rules = order.iter().take_while(|other| !other.rule.is_of_preset());
    let first_position = own_rules
        .take_while(|other| !(is_milder(other) && other.may_share_a_tool(new)))
        .count();
    let mut position = first_position;
    for at in first_position..order.len() {
        let stricter = order[at];
        if !is_stricter(stricter) {
            continue;
        }
        let passed = &order[position..at];
        let is_hidden = passed
            .iter()
            .any(|other| is_milder(other) && other.may_overlap(new));
        if is_hidden && !passed.iter().any(|other| other.may_overlap(stricter)) {
            order[position..=at].rotate_right(1);
            position += 1;
        } else {
            position = at + 1;
        }
    }
    position
}
