//! Lets several allow rules, and remembered approvals, together allow one command line.
//!
//! This applies only when no rule matches the whole line and the default is to ask. The line is
//! split into segments, and each is judged as if it were the whole call. The line runs if every
//! segment would.

use std::ops::Range;

use sayso_shell::{Analysis, Segment};
use serde_json::Value;

use super::policy::{Policy, RuleMatch};
use crate::tool::arguments::Arguments;
use crate::{Action, Call, Role, Safeguard, Surroundings, safeguard};

/// Each segment is judged with its own copy of the arguments, so both are limited.
pub(super) const MAX_SEGMENTS: usize = 128;
pub(super) const MAX_COMBINED_BYTES: usize = 128 << 10;

/// A segment of a line in one of the folders that it may run in.
#[derive(Debug, Clone)]
pub(super) struct SegmentCall {
    text: String,
    working_dir: Option<String>,
}

impl SegmentCall {
    /// The segment in each folder that it may run in.
    pub fn all(segment: &Segment, analysis: &Analysis) -> impl Iterator<Item = Self> {
        let dirs = analysis.working_dirs[segment.commands.start].iter();
        dirs.map(|dir| Self {
            text: segment.text.clone(),
            working_dir: dir.map(str::to_owned),
        })
    }

    /// Gives `visit` the call as it would be with only this segment in place of its line.
    pub fn visit<T>(&self, whole: &Arguments<'_>, visit: impl FnOnce(&Arguments<'_>) -> T) -> T {
        let mut root = whole.root.clone();
        let mut replace = |name: &str, text: &str| {
            if let Some(value) = root.get_mut(name) {
                *value = text.into();
            }
        };
        for line in whole.with_role(Role::Command) {
            replace(line.name, &self.text);
        }
        let has_moved = self.working_dir != whole.working_dir();
        let segment_dir = if has_moved {
            self.working_dir.as_deref()
        } else {
            None
        };
        if let (Some(dir), Some((name, _))) = (segment_dir, whole.working_dir_argument()) {
            replace(name, dir);
        }
        let mut arguments = whole.with_root(&root);
        arguments.segment_dir = segment_dir;
        visit(&arguments)
    }
}

/// What the rules make of the segments of a line.
#[derive(Default)]
pub(super) struct Segments {
    /// The position of each rule that matched a segment, with the positions of that segment's commands.
    pub matches: Vec<(usize, Range<usize>)>,
    /// The segments that no rule matches. They would ask, unless a remembered approval covers them.
    pub unapproved: Vec<SegmentCall>,
    /// Some segment would not run alone, whatever is remembered.
    pub is_blocked: bool,
    /// The line is blocked only because it changes to a folder that may be outside the project.
    pub only_leaves_project: bool,
    /// A rule that matches a segment, or may do, keeps the arguments out of history.
    pub withholds_arguments: bool,
}

impl Policy {
    /// Returns `None` unless the call has exactly one command line, which can be split.
    pub(super) fn judge_segments(
        &self,
        call: Call<'_>,
        arguments: &Arguments<'_>,
        surroundings: Surroundings<'_>,
    ) -> Option<Segments> {
        let (_, line) = only_line(arguments)?;
        let analysis = arguments.analysis(line);
        let segments = analysis.segments(line);
        if segments.is_empty() {
            return None;
        }
        let mut judge = SegmentJudge {
            policy: self,
            call,
            whole: arguments,
            analysis: &analysis,
            surroundings,
            judged: 0,
            found: Segments::default(),
        };
        judge.judge_all(&segments);
        // A rule that allows `npm test` was written with this project's tests in mind.
        if !arguments.moves_stay_in_project(line) {
            let found = &mut judge.found;
            let mut commands = analysis.script.commands.iter();
            found.only_leaves_project = !found.is_blocked
                && found.unapproved.is_empty()
                && commands.any(|command| command.dir_change().is_some());
            found.is_blocked = true;
        }
        Some(judge.found)
    }

    /// Whether the rule that matched the command at this position waives `safeguard`.
    pub(super) fn waives_for_command(
        &self,
        segments: &Segments,
        safeguard: Safeguard,
        command: usize,
    ) -> bool {
        let mut rules = segments
            .matches
            .iter()
            .filter(|(_, commands)| commands.contains(&command))
            .map(|(position, _)| &self.document().rules[*position])
            .peekable();
        rules.peek().is_some() && rules.all(|rule| rule.waive.contains(&safeguard))
    }
}

/// The argument's name and the command line, if the call has just one and that is the whole of a
/// top-level argument.
pub(super) fn only_line<'a>(arguments: &'a Arguments<'_>) -> Option<(&'a str, &'a str)> {
    let mut lines = arguments.with_role(Role::Command);
    let (Some(item), None) = (lines.next(), lines.next()) else {
        return None;
    };
    let line = item.value.as_str()?;
    match arguments.root.get(item.name)? {
        // A line that was put together from a program and its `args` may never reach a shell.
        Value::String(given) if given == line => Some((item.name, line)),
        Value::Array(_) => Some((item.name, line)),
        _ => None,
    }
}

#[derive(PartialEq)]
enum DecidedBy {
    Itself,
    InnerSegments,
}

struct SegmentJudge<'a, 'v> {
    policy: &'a Policy,
    call: Call<'a>,
    whole: &'a Arguments<'v>,
    analysis: &'a Analysis,
    surroundings: Surroundings<'a>,
    judged: usize,
    found: Segments,
}

impl SegmentJudge<'_, '_> {
    fn judge_all(&mut self, segments: &[Segment]) {
        for segment in segments {
            let mut needs_inner = false;
            for alone in SegmentCall::all(segment, self.analysis) {
                self.judged += 1;
                if self.judged > MAX_SEGMENTS {
                    self.found.is_blocked = true;
                    return;
                }
                needs_inner |= self.judge(segment, alone) == DecidedBy::InnerSegments;
            }
            if needs_inner {
                self.judge_all(&segment.inner);
            }
        }
    }

    /// A pipeline or a `bash -c` is tried whole first. Only if no rule matches it do its inner segments decide.
    fn judge(&mut self, segment: &Segment, alone: SegmentCall) -> DecidedBy {
        let policy = self.policy;
        let (found, is_stopped) = alone.visit(self.whole, |arguments| {
            let found = policy.first_match(self.call.server, self.call.tool, arguments);
            let is_decided_here = found.rule.is_some() || segment.inner.is_empty();
            let is_stopped = is_decided_here && self.has_findings(arguments, &found);
            (found, is_stopped)
        });
        self.found.withholds_arguments |= found.withholds_arguments();
        self.found.is_blocked |= is_stopped || !found.doubts.is_empty();
        let Some((position, rule)) = found.rule else {
            if !segment.inner.is_empty() {
                return DecidedBy::InnerSegments;
            }
            self.found.unapproved.push(alone);
            return DecidedBy::Itself;
        };
        self.found
            .matches
            .push((position, segment.commands.clone()));
        self.found.is_blocked |= rule.action != Action::Allow;
        DecidedBy::Itself
    }

    fn has_findings(&self, arguments: &Arguments<'_>, found: &RuleMatch<'_>) -> bool {
        let applies = |safeguard, _| self.policy.applies(safeguard, found.waives(safeguard));
        !safeguard::inspect(arguments, self.surroundings, self.call.exposure, &applies).is_empty()
    }
}
