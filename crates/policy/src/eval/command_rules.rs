//! Keeps a rule about one command in force when that command is part of a longer line.
//!
//! A deny rule with `matches: ^git log` does not match `ls && git log`, and an allow rule that
//! limits `git log` does not match `git log | head`. If a later rule or the default decided such a
//! line alone, adding a command would be a way around the rule.

use sayso_shell::{Analysis, Segment};

use super::combine::{MAX_SEGMENTS, SegmentCall, only_line};
use super::policy::Policy;
use crate::tool::arguments::Arguments;
use crate::{Action, Call, Condition, Role, Rule};

impl Policy {
    /// The rules above position `below` that are the first to match some segment of the call's line,
    /// and that restrict it. They are in the policy's order.
    pub(super) fn rules_for_segments(
        &self,
        call: Call<'_>,
        arguments: &Arguments<'_>,
        below: usize,
    ) -> Vec<&Rule> {
        let Some((argument, line)) = only_line(arguments) else {
            return Vec::new();
        };
        let rules = &self.document().rules;
        let mut candidates = self.index.candidates(call.server, call.tool);
        candidates.retain(|at| *at < below && restricts_commands(&rules[*at], argument));
        if candidates.is_empty() {
            return Vec::new();
        }
        let analysis = arguments.analysis(line);
        let mut search = Search {
            policy: self,
            call,
            whole: arguments,
            analysis: &analysis,
            budget: MAX_SEGMENTS,
            matched: Vec::new(),
        };
        search.visit(&analysis.segments(line), below);
        candidates.retain(|at| search.matched.contains(at));
        candidates.into_iter().map(|at| &rules[at]).collect()
    }
}

/// Whether the rule has something to say about a command that matching the whole line can miss.
/// `argument` is the name of the argument that holds the line.
fn restricts_commands(rule: &Rule, argument: &str) -> bool {
    if rule.action == Action::Allow {
        return !rule.is_of_preset() && (rule.limit.is_some() || !rule.log_arguments);
    }
    // `starts_with_command` and `$paths` already see every command. `not_matches` describes whole
    // lines, and would object to any command that is added to one.
    let compares_text =
        |test: &Condition| test.matches.is_some() || test.equals.is_some() || test.one_of.is_some();
    let is_line = |key: &str| key == argument || Role::from_key(key) == Some(Role::Command);
    rule.when
        .iter()
        .any(|(key, test)| is_line(key) && compares_text(test))
}

struct Search<'a, 'v> {
    policy: &'a Policy,
    call: Call<'a>,
    whole: &'a Arguments<'v>,
    analysis: &'a Analysis,
    /// How many more segments may be judged.
    budget: usize,
    /// The position of the first rule to match each segment.
    matched: Vec<usize>,
}

impl Search<'_, '_> {
    /// `below` is the position of the rule that matched the text around these segments.
    fn visit(&mut self, segments: &[Segment], below: usize) {
        for segment in segments {
            let mut below_inner = 0;
            for alone in SegmentCall::all(segment, self.analysis).take(self.budget) {
                self.budget -= 1;
                let found = alone.visit(self.whole, |arguments| {
                    self.policy
                        .first_match(self.call.server, self.call.tool, arguments)
                });
                let position = found
                    .rule
                    .map_or(below, |(position, _)| position.min(below));
                if position < below {
                    self.matched.push(position);
                }
                self.matched
                    .extend(found.passed_over.map(|(position, _)| position));
                below_inner = below_inner.max(position);
            }
            self.visit(&segment.inner, below_inner);
        }
    }
}
