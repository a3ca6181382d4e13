//! The values that a condition accepts, in a form in which two conditions can be compared quickly.

use std::cell::OnceCell;

use sayso_shell::Script;
use serde_json::{Number, Value};

use super::neighbours::Mark;
use crate::document::{IN_PROJECT, PROJECT};
use crate::eval::condition::Test;
use crate::eval::folder::{Folder, FolderPart};
use crate::eval::host_pattern::HostPattern;
use crate::eval::operator::{Operator, compare, equal};
use crate::eval::pattern::Pattern;
use crate::eval::prefix::may_run;
use crate::host::host_of;
use crate::location::{Resolver, is_absolute};
use crate::{Condition, OneOrMany};

/// A folder or a file that a rule names.
struct Area {
    /// Where it leads, with a slash at the end. It may start with `$project`.
    path: String,
    part: FolderPart,
}

impl Area {
    fn new(text: &str, resolver: Resolver<'_>) -> Option<Self> {
        let Folder { start, part, .. } = Folder::new(text).ok()?;
        let mut path = if is_absolute(&start) {
            resolver.folder(&start).ok()?.to_string()
        } else {
            start
        };
        if resolver.machine.is_windows() || cfg!(target_os = "macos") {
            path = path.to_lowercase();
        }
        let path = format!("{}/", path.trim_end_matches('/'));
        Some(Self { path, part })
    }

    fn contains(&self, other: &Self) -> bool {
        match &self.part {
            FolderPart::All => other.path.starts_with(&self.path),
            part => *part == other.part && self.path == other.path,
        }
    }

    fn may_meet(&self, other: &Self) -> bool {
        // The project can be any folder.
        self.path.starts_with(PROJECT) != other.path.starts_with(PROJECT)
            || self.path.starts_with(&other.path)
            || other.path.starts_with(&self.path)
    }
}

/// What one condition of a rule accepts.
pub(super) struct Values<'a> {
    pub test: &'a Test,
    condition: &'a Condition,
    /// The places that a path has to be in, from `under`, or from `equals` or `one_of` if those list paths.
    inside: Option<Vec<Area>>,
    outside: Vec<Area>,
    /// The text that a value has to start with to meet `matches`.
    prefix: String,
    /// Whether one of its commands, such as `sudo`, runs the command that follows it.
    has_wrapper: bool,
    /// The values of `equals` or `one_of`, parsed as command lines when they are first needed.
    lines: OnceCell<Option<Vec<Script>>>,
}

impl<'a> Values<'a> {
    pub fn new(test: &'a Test, condition: &'a Condition, resolver: Resolver<'_>) -> Self {
        let area = |text: &String| Area::new(text, resolver);
        let inside = match (&condition.under, options(condition)) {
            (Some(folders), _) => folders.as_slice().iter().map(area).collect(),
            (None, Some(options)) => options
                .iter()
                .map(|option| Area::new(option.as_str()?, resolver))
                .collect(),
            (None, None) => None,
        };
        let outside = condition.not_under.iter().flat_map(OneOrMany::as_slice);
        let mut commands = condition
            .starts_with_command
            .iter()
            .flat_map(OneOrMany::as_slice);
        let is_wrapper = |start: &String| Script::parse(&format!("{start} x y")).commands.len() > 1;
        Self {
            test,
            condition,
            inside,
            outside: outside.filter_map(area).collect(),
            prefix: regex(test, true)
                .map(Pattern::literal_prefix)
                .unwrap_or_default(),
            has_wrapper: commands.any(is_wrapper),
            lines: OnceCell::new(),
        }
    }

    /// What a value has to start with, if that can be said.
    pub fn mark(&self) -> Option<Mark<'a>> {
        let (sort, texts): (_, Vec<String>) = if let Some(areas) = &self.inside {
            let is_in_project = areas.iter().any(|area| area.path.starts_with(PROJECT));
            let sort = if is_in_project { "in project" } else { "place" };
            (sort, areas.iter().map(|area| area.path.clone()).collect())
        } else if let Some(options) = options(self.condition) {
            let text = |option: &Value| match option.as_f64() {
                Some(number) => format!("{number} "),
                None => option.to_string(),
            };
            ("value", options.iter().map(text).collect())
        } else if let Some(starts) = self.commands().filter(|_| !self.has_wrapper) {
            (
                "command",
                starts.iter().map(|start| start.join(" ") + " ").collect(),
            )
        } else if let Some(hosts) = &self.condition.host {
            let reversed = |host: &String| {
                host.trim_start_matches('*')
                    .to_lowercase()
                    .chars()
                    .rev()
                    .collect()
            };
            ("host", hosts.as_slice().iter().map(reversed).collect())
        } else if self.prefix.is_empty() {
            return None;
        } else {
            ("text", vec![self.prefix.clone()])
        };
        Some(Mark {
            sort: (&self.test.key, sort),
            texts,
        })
    }

    /// The starts of commands, if the condition lists any.
    pub fn commands(&self) -> Option<&'a [Vec<String>]> {
        self.test
            .operators
            .iter()
            .find_map(|operator| match operator {
                Operator::Command(starts) => Some(starts.as_slice()),
                _ => None,
            })
    }

    fn lines(&self) -> Option<&[Script]> {
        let parse = || {
            let values = options(self.condition)?.iter();
            values
                .map(|value| value.as_str().map(Script::parse))
                .collect()
        };
        self.lines.get_or_init(parse).as_deref()
    }

    fn hosts(&self, is_wanted: bool) -> Option<&'a [HostPattern]> {
        self.test
            .operators
            .iter()
            .find_map(|operator| match operator {
                Operator::Host { hosts, wanted } if *wanted == is_wanted => Some(hosts.as_slice()),
                _ => None,
            })
    }

    /// Whether it is certain that no value meets both conditions.
    pub fn is_apart_from(&self, other: &Self) -> bool {
        self.rules_out(other) || other.rules_out(self)
    }

    fn rules_out(&self, other: &Self) -> bool {
        self.rules_out_places(other)
            || self.rules_out_hosts(other)
            || self.rules_out_commands(other)
            || self.rules_out_text(other)
            || self.rules_out_numbers(other)
            || options(other.condition).is_some_and(|options| {
                // Two spellings of a path can lead to one place, so paths were compared as places.
                let are_places = other.inside.is_some() && self.inside.is_some();
                !are_places && options.iter().all(|option| self.rejects(option))
            })
    }

    fn rules_out_places(&self, other: &Self) -> bool {
        let is_ruled_out = |area: &Area| {
            let misses = |inside: &Vec<Area>| !inside.iter().any(|own| own.may_meet(area));
            self.inside.as_ref().is_some_and(misses)
                || self.outside.iter().any(|own| own.contains(area))
        };
        other
            .inside
            .as_ref()
            .is_some_and(|areas| areas.iter().all(is_ruled_out))
    }

    fn rules_out_hosts(&self, other: &Self) -> bool {
        let is_ruled_out = |host: &HostPattern| {
            let meets = |own: &HostPattern| own.covers(host) || host.covers(own);
            self.hosts(true).is_some_and(|own| !own.iter().any(meets))
                || self
                    .hosts(false)
                    .is_some_and(|own| own.iter().any(|own| own.covers(host)))
        };
        other
            .hosts(true)
            .is_some_and(|hosts| hosts.iter().all(is_ruled_out))
    }

    fn rules_out_commands(&self, other: &Self) -> bool {
        let Some(starts) = other.commands() else {
            return false;
        };
        if let Some(lines) = self.lines() {
            return lines.iter().all(|line| may_run(line, starts) == Ok(false));
        }
        if self.has_wrapper || other.has_wrapper {
            return false;
        }
        starts.iter().all(|start| {
            let agrees = |own: &Vec<String>| own.iter().zip(start).all(|(a, b)| a == b);
            self.commands().is_some_and(|own| !own.iter().any(agrees))
                || (!self.prefix.is_empty()
                    && !one_starts_the_other(&self.prefix, &start.join(" ")))
        })
    }

    fn rules_out_text(&self, other: &Self) -> bool {
        // `~/a` and `/home/me/a` start differently, and can still be one path.
        let same_form = self.prefix.starts_with(['~', '/']) == other.prefix.starts_with(['~', '/'])
            && self.prefix.starts_with('~') == other.prefix.starts_with('~');
        let rejected = &self.condition.not_matches;
        (same_form && !one_starts_the_other(&self.prefix, &other.prefix))
            || (rejected.is_some() && *rejected == other.condition.matches)
    }

    /// Whether all of its numbers are greater than all of the other's.
    fn rules_out_numbers(&self, other: &Self) -> bool {
        let number = |bound: &Option<Number>| bound.as_ref().and_then(Number::as_f64);
        let is_at_least = |low, high| {
            number(low)
                .zip(number(high))
                .is_some_and(|(low, high)| low >= high)
        };
        let Condition { gt, gte, .. } = self.condition;
        let Condition { lt, lte, .. } = other.condition;
        is_at_least(gt, lt)
            || is_at_least(gt, lte)
            || is_at_least(gte, lt)
            || (is_at_least(gte, lte) && number(gte) != number(lte))
    }

    /// Whether this one value is certain not to meet the condition.
    pub fn rejects(&self, value: &Value) -> bool {
        if self.test.key == IN_PROJECT {
            return false;
        }
        self.test
            .operators
            .iter()
            .any(|operator| match (operator, value) {
                (Operator::OneOf(options), _) => !options.iter().any(|option| equal(option, value)),
                (Operator::Compare { bound, accepts }, Value::Number(number)) => {
                    compare(number, bound).is_some_and(|order| !accepts(order))
                }
                (Operator::Regex { pattern, wanted }, Value::String(text)) => {
                    let may_be_respelled =
                        is_absolute(text) && self.prefix.starts_with('~') != text.starts_with('~');
                    (self.prefix.is_empty() || !may_be_respelled)
                        && pattern.is_found(text) == Ok(!wanted)
                }
                (Operator::Host { hosts, wanted }, Value::String(url)) => match host_of(url) {
                    Ok(Some(host)) => hosts.iter().any(|pattern| pattern.matches(&host)) != *wanted,
                    _ => false,
                },
                _ => false,
            })
    }

    /// Whether every value that meets `narrow` is certain to meet this condition too.
    pub fn includes(&self, narrow: &Self) -> bool {
        self.condition == narrow.condition
            || (self.test.operators.iter()).all(|operator| self.is_implied(operator, narrow))
    }

    /// Whether whatever meets `narrow` also meets `operator`, which is one of this condition's.
    fn is_implied(&self, operator: &Operator, narrow: &Self) -> bool {
        let has = |wanted: &dyn Fn(&Operator) -> bool| narrow.test.operators.iter().any(wanted);
        let inside = || match (&narrow.inside, &self.inside) {
            (Some(narrow), Some(wide)) => {
                within(narrow, wide, |narrow, wide| wide.contains(narrow))
            }
            _ => false,
        };
        match operator {
            Operator::OneOf(wide) => {
                options(narrow.condition).is_some_and(|narrow| within(narrow, wide, equal))
            }
            Operator::Regex { wanted: true, .. } => {
                self.condition.matches == narrow.condition.matches
            }
            Operator::Regex { wanted: false, .. } => {
                self.condition.not_matches == narrow.condition.not_matches
            }
            Operator::Compare { bound, accepts } => has(&|other| {
                use std::cmp::Ordering::{Equal, Greater};
                let Operator::Compare {
                    bound: other_bound,
                    accepts: other_accepts,
                } = other
                else {
                    return false;
                };
                accepts(Greater) == other_accepts(Greater)
                    && compare(other_bound, bound).is_some_and(|order| {
                        accepts(order) || (order == Equal && !other_accepts(Equal))
                    })
            }),
            Operator::Under { outside: None, .. } => inside(),
            Operator::Project(_) => {
                self.condition.not_under.is_none() && options(self.condition).is_none() && inside()
            }
            Operator::Host {
                hosts,
                wanted: true,
            } => narrow
                .hosts(true)
                .is_some_and(|narrow| within(narrow, hosts, |narrow, wide| wide.covers(narrow))),
            Operator::Command(wide) => narrow.commands().is_some_and(|narrow| {
                within(narrow, wide, |narrow, wide| narrow.starts_with(wide))
            }),
            Operator::ReadOnlySql => has(&|other| matches!(other, Operator::ReadOnlySql)),
            Operator::Under { .. } | Operator::Host { .. } => false,
        }
    }
}

/// The values of `equals`, or else of `one_of`.
fn options(condition: &Condition) -> Option<&[Value]> {
    let equals = condition.equals.as_ref().map(std::slice::from_ref);
    equals.or(condition.one_of.as_deref())
}

fn regex(test: &Test, is_wanted: bool) -> Option<&Pattern> {
    test.operators.iter().find_map(|operator| match operator {
        Operator::Regex { pattern, wanted } if *wanted == is_wanted => Some(&**pattern),
        _ => None,
    })
}

fn one_starts_the_other(a: &str, b: &str) -> bool {
    a.starts_with(b) || b.starts_with(a)
}

/// Whether each of `narrow` is covered by one of `wide`.
fn within<T>(narrow: &[T], wide: &[T], covered: impl Fn(&T, &T) -> bool) -> bool {
    narrow
        .iter()
        .all(|one| wide.iter().any(|other| covered(one, other)))
}
