//! The operators of a condition, and whether one value meets one of them.

use std::cmp::Ordering;

use sayso_shell::UNKNOWN;
use serde_json::{Number, Value};

use super::condition::Needs;
use super::folder::Folder;
use super::host_pattern::HostPattern;
use super::in_project::ProjectTest;
use super::pattern::Pattern;
use super::{prefix, same_path};
use crate::doubt::{Truth, all, any};
use crate::host::host_of;
use crate::location::{Location, Root};
use crate::tool::arguments::{Arguments, ReachedPath};
use crate::{Condition, Doubt, Fault, OneOrMany, PolicyError, javascript};

type Accepts = fn(Ordering) -> bool;

pub(crate) enum Operator {
    OneOf(Vec<Value>),
    Regex {
        pattern: Box<Pattern>,
        wanted: bool,
    },
    Compare {
        bound: Number,
        accepts: Accepts,
    },
    Under {
        inside: Option<Vec<Folder>>,
        outside: Option<Vec<Folder>>,
    },
    Host {
        hosts: Vec<HostPattern>,
        wanted: bool,
    },
    Command(Vec<Vec<String>>),
    ReadOnlySql,
    /// The whole condition of `$in_project`.
    Project(ProjectTest),
}

pub(super) fn operators(condition: &Condition, version: u8) -> Result<Vec<Operator>, PolicyError> {
    let mut operators = Vec::new();
    operators.extend(
        condition
            .equals
            .clone()
            .map(|value| Operator::OneOf(vec![value])),
    );
    operators.extend(condition.one_of.clone().map(Operator::OneOf));
    let comparisons: [(_, Accepts); 4] = [
        (&condition.gt, Ordering::is_gt),
        (&condition.gte, Ordering::is_ge),
        (&condition.lt, Ordering::is_lt),
        (&condition.lte, Ordering::is_le),
    ];
    for (bound, accepts) in comparisons {
        operators.extend(
            bound
                .clone()
                .map(|bound| Operator::Compare { bound, accepts }),
        );
    }
    for (key, regex, wanted) in [
        ("matches", &condition.matches, true),
        ("not_matches", &condition.not_matches, false),
    ] {
        if let Some(regex) = regex {
            let pattern = Pattern::new(regex, version)
                .map_err(|fault| PolicyError::new(fault).inside(key))?;
            operators.push(Operator::Regex {
                pattern: Box::new(pattern),
                wanted,
            });
        }
    }
    for (key, hosts, wanted) in [
        ("host", &condition.host, true),
        ("not_host", &condition.not_host, false),
    ] {
        operators.extend(
            each(key, hosts, HostPattern::new)?.map(|hosts| Operator::Host { hosts, wanted }),
        );
    }
    let inside = each("under", &condition.under, Folder::new)?;
    let outside = each("not_under", &condition.not_under, Folder::new)?;
    if inside.is_some() || outside.is_some() {
        operators.push(Operator::Under { inside, outside });
    }
    operators.extend(
        each(
            "starts_with_command",
            &condition.starts_with_command,
            command,
        )?
        .map(Operator::Command),
    );
    operators.extend(condition.sql.map(|_| Operator::ReadOnlySql));
    Ok(operators)
}

fn each<T>(
    key: &str,
    texts: &Option<OneOrMany<String>>,
    compile: fn(&str) -> Result<T, Fault>,
) -> Result<Option<Vec<T>>, PolicyError> {
    let one = |(at, text): (usize, &String)| {
        compile(text).map_err(|fault| PolicyError::new(fault).inside(at).inside(key))
    };
    texts
        .as_ref()
        .map(|texts| texts.as_slice().iter().enumerate().map(one).collect())
        .transpose()
}

fn command(text: &str) -> Result<Vec<String>, Fault> {
    let words = shell_words::split(text)
        .ok()
        .filter(|words| !words.is_empty());
    words.ok_or_else(|| Fault::Command {
        found: text.to_owned(),
    })
}

impl Operator {
    /// For a path in a command line, which may be unknown in part, or have a wildcard, or stand for a whole tree.
    pub(super) fn holds_in_line(
        &self,
        path: &ReachedPath,
        arguments: &Arguments<'_>,
        needs: Needs,
    ) -> Truth {
        let text = &path.word.text;
        // The wildcard `.*` can match `..`.
        let may_climb = path.word.is_glob
            && text.split('/').any(|part| {
                part.starts_with('.') && part.trim_start_matches('.').starts_with(['*', '?', '['])
            });
        if text.contains(UNKNOWN) || may_climb {
            return Err(Doubt::Dynamic);
        }
        let truth = self.holds(Some(&text.as_str().into()), arguments, needs);
        let is_vague = path.word.is_glob || path.is_recursive;
        let (inside, outside) = match self {
            Self::Under { inside, outside } => (inside, outside),
            Self::OneOf(options) if needs == Needs::One && is_vague && truth == Ok(false) => {
                let may_reach = same_path::may_include(path, options, arguments);
                return if may_reach {
                    Err(Doubt::MayReach)
                } else {
                    truth
                };
            }
            _ => return truth,
        };
        let place = arguments
            .resolver
            .follow(arguments.resolver.written(text)?)?;
        let may_be_in = |folders: &Option<Vec<Folder>>| {
            folders
                .iter()
                .flatten()
                .any(|folder| folder.may_contain(path, &place, arguments))
        };
        let is_excepted = || {
            outside
                .iter()
                .flatten()
                .any(|folder| folder.contains(&place, text, arguments) == Ok(true))
        };
        match (needs, truth) {
            (Needs::One, Ok(false)) if is_vague && may_be_in(inside) && !is_excepted() => {
                Err(Doubt::MayReach)
            }
            // Nearly every line has a relative path. Only one that names the folder is in doubt.
            (Needs::One, Err(Doubt::RelativePath))
                if place.root == Root::Unknown && inside.is_some() && !may_be_in(inside) =>
            {
                Ok(false)
            }
            (Needs::EveryRead, Ok(true)) if is_vague && may_be_in(outside) => Err(Doubt::MayReach),
            _ => truth,
        }
    }

    pub(super) fn holds(
        &self,
        value: Option<&Value>,
        arguments: &Arguments<'_>,
        needs: Needs,
    ) -> Truth {
        // An empty list must never be the reason that a call is allowed.
        let excludes = |count: usize| count > 0 || needs == Needs::One;
        let given = value.filter(|value| !value.is_null());
        let text = || given.and_then(Value::as_str).ok_or(Doubt::WrongType);
        match (self, given) {
            (Self::Project(test), _) if needs == Needs::One => test.applies(arguments),
            (Self::Project(test), _) => test.allows(arguments),
            (Self::OneOf(options), _) => {
                Ok(value.is_some_and(|value| options.iter().any(|option| equal(option, value))))
            }
            (Self::Regex { pattern, wanted }, _) => {
                let found = match given {
                    None => pattern.is_found(""),
                    Some(Value::String(text)) => pattern.is_found(text),
                    Some(Value::Object(_) | Value::Array(_)) => Err(Doubt::WrongType),
                    Some(scalar) => pattern.is_found(&javascript::text(scalar)),
                };
                Ok(found? == *wanted)
            }
            (
                Self::Under {
                    inside: None,
                    outside,
                },
                None,
            ) => Ok(excludes(outside.as_ref().map_or(0, Vec::len))),
            (
                Self::Host {
                    hosts,
                    wanted: false,
                },
                None,
            ) => Ok(excludes(hosts.len())),
            (_, None) => Ok(false),
            (Self::Compare { bound, accepts }, Some(value)) => value
                .as_number()
                .and_then(|number| compare(number, bound))
                .map(accepts)
                .ok_or(Doubt::WrongType),
            (Self::Under { inside, outside }, _) => {
                let text = text()?;
                let readings = arguments.readings(text);
                let is_under = |place: &Location, folders: &[Folder]| {
                    any(folders
                        .iter()
                        .map(|folder| folder.contains(place, text, arguments)))
                };
                needs.of(readings
                    .as_deref()
                    .map_err(|doubt| *doubt)?
                    .iter()
                    .map(|place| {
                        let is_inside = inside.as_ref().map(|folders| is_under(place, folders));
                        let is_outside = outside
                            .as_ref()
                            .map(|f| Ok(!is_under(place, f)? && excludes(f.len())));
                        all(is_inside.into_iter().chain(is_outside))
                    }))
            }
            (Self::Host { hosts, wanted }, _) => {
                let found = host_of(text()?)?
                    .is_some_and(|host| hosts.iter().any(|pattern| pattern.matches(&host)));
                Ok(if *wanted {
                    found
                } else {
                    !found && excludes(hosts.len())
                })
            }
            (Self::Command(starts), _) => {
                let script = &arguments.analysis(text()?).script;
                if needs != Needs::One {
                    prefix::only_runs(script, starts)
                } else {
                    prefix::may_run(script, starts)
                }
            }
            (Self::ReadOnlySql, _) => needs.of(arguments.sql(text()?).each_only_reads()?.map(Ok)),
        }
    }
}

/// Whole numbers are compared exactly, also beyond what a float can hold.
pub(crate) fn compare(a: &Number, b: &Number) -> Option<Ordering> {
    let rough = a.as_f64()?.partial_cmp(&b.as_f64()?)?;
    let whole = |n: &Number| {
        n.as_i128()
            .or_else(|| n.as_f64().map(|float| float as i128))
    };
    Some(rough.then(whole(a).cmp(&whole(b))))
}

/// JSON equality, in which `1` and `1.0` are the same number.
pub(crate) fn equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => compare(a, b) == Some(Ordering::Equal),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| equal(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter()
                    .all(|(key, a)| b.get(key).is_some_and(|b| equal(a, b)))
        }
        _ => a == b,
    }
}
