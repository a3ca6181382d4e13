//! The scope that covers commands by their first words, in one project, whichever coding agent runs them.

use std::collections::BTreeSet;

use sayso_shell::Command;
use serde_json::Value;

use super::bounds::has_dangerous_option;
use super::combine::only_line;
use super::condition::{Needs, Test};
use super::quoted_message::with_plain_message;
use crate::document::PROJECT;
use crate::tool::arguments::Arguments;
use crate::tool::commands::is_working_dir_name;
use crate::{Assessment, Call, Condition, Machine, OneOrMany, Scope};

/// A line with more commands than this is a script, which is not worth remembering.
const MAX_PREFIXES: usize = 4;
/// The arguments of an agent's shell tool that have no bearing on what the command does.
#[rustfmt::skip]
const DESCRIPTIVE: &[&str] = &["description", "timeout", "timeout_ms", "delay_ms", "wait_for_previous"];
const IN_BACKGROUND: &[&str] = &["run_in_background", "is_background"];

/// The arguments of an agent's command without its description and its timeout, which differ from call to call.
pub fn without_description(arguments: &Value) -> Value {
    let mut arguments = arguments.clone();
    if let Value::Object(members) = &mut arguments {
        members.retain(|name, _| !DESCRIPTIVE.contains(&name.as_str()));
    }
    arguments
}

impl Scope {
    /// The scope of the commands in the call's line that do more than read. Returns `None` if there are none, or if
    /// one of them has no prefix that can be allowed.
    pub fn of_commands(call: Call<'_>, machine: &dyn Machine) -> Option<Self> {
        call.read(machine, |arguments| {
            scope_of(simplified(arguments, needed_prefixes)?, arguments)
        })
    }
}

impl Assessment {
    /// Like [`Scope::of_commands`], but leaves out the commands that rules allow. `call` is the call that was assessed.
    pub fn scope_of_commands(&self, call: Call<'_>, machine: &dyn Machine) -> Option<Scope> {
        let of_unapproved = self.combination.as_ref().and_then(|combination| {
            call.read(machine, |whole| {
                let mut prefixes = BTreeSet::new();
                for segment in &combination.unapproved {
                    prefixes.extend(segment.visit(whole, needed_prefixes).unwrap_or_default());
                }
                scope_of(prefixes, whole)
            })
        });
        of_unapproved.or_else(|| Scope::of_commands(call, machine))
    }
}

fn scope_of(prefixes: BTreeSet<String>, arguments: &Arguments<'_>) -> Option<Scope> {
    let project = arguments.project()?.to_string();
    (1..=MAX_PREFIXES)
        .contains(&prefixes.len())
        .then_some(Scope::Commands { prefixes, project })
}

/// Gives `visit` the call, with a plain word in place of a commit message that is in a here-document.
fn simplified<T>(arguments: &Arguments<'_>, visit: impl FnOnce(&Arguments<'_>) -> T) -> T {
    if let Some((name, line)) = only_line(arguments)
        && !arguments.is_windows()
        && let Some(plain) = with_plain_message(line)
    {
        let mut root = arguments.root.clone();
        root[name] = plain.into();
        return visit(&arguments.with_root(&root));
    }
    visit(arguments)
}

fn needed_prefixes(arguments: &Arguments<'_>) -> Option<BTreeSet<String>> {
    let analysis = arguments.analysis(plain_line(arguments)?);
    if analysis.is_read_only {
        return Some(BTreeSet::new());
    }
    let commands = analysis.script.top_level();
    commands
        .filter(|command| !command.is_read_only())
        .map(allowable_prefix)
        .collect()
}

fn allowable_prefix(command: &Command) -> Option<String> {
    let prefix = command.prefix()?.to_allow?;
    (!has_dangerous_option(&prefix, command)).then_some(prefix)
}

fn is_among(prefixes: &BTreeSet<String>, command: &Command) -> bool {
    allowable_prefix(command).is_some_and(|prefix| prefixes.contains(&prefix))
}

/// The call's command line, if it is made of fixed words and no other argument could change what it does.
fn plain_line<'a>(arguments: &'a Arguments<'_>) -> Option<&'a str> {
    let (argument, line) = only_line(arguments)?;
    let is_known = |(name, value): (&String, &Value)| {
        name == argument
            || matches!(value, Value::Null | Value::Bool(false))
            || DESCRIPTIVE.contains(&name.as_str())
            || IN_BACKGROUND.contains(&name.as_str())
            || is_working_dir_name(name)
    };
    let analysis = arguments.analysis(line);
    let is_plain = !analysis.script.has_errors && !analysis.script.is_complex;
    (is_plain && arguments.root.as_object()?.iter().all(is_known)).then_some(line)
}

/// Whether the call is made in `project`, its commands run inside that, and they name no path outside it.
pub(super) fn stays_in(project: &str, arguments: &Arguments<'_>) -> bool {
    let inside = Condition {
        under: Some(OneOrMany::One(PROJECT.to_owned())),
        ..Condition::default()
    };
    let has_paths_inside = |test: Test| test.holds(arguments, Needs::EveryRead) == Ok(true);
    arguments
        .project()
        .is_some_and(|own| own.to_string() == project)
        && arguments.runs_in_project()
        && (arguments.command_paths().is_empty()
            || Test::new("$paths", &inside, 2).is_ok_and(has_paths_inside))
}

/// Whether every command of the call has one of `prefixes`, and stays in `project`.
pub(super) fn runs_only(
    prefixes: &BTreeSet<String>,
    project: &str,
    arguments: &Arguments<'_>,
) -> bool {
    simplified(arguments, |arguments| {
        let Some(line) = plain_line(arguments) else {
            return false;
        };
        let analysis = arguments.analysis(line);
        let mut commands = analysis.script.top_level().peekable();
        commands.peek().is_some()
            && commands.all(|command| is_among(prefixes, command))
            && stays_in(project, arguments)
    })
}

/// Whether `segment` only reads inside the project, and `scope` covers another command of the `whole` line. This is how
/// an approval of `npm test` covers `cd src && npm test | tail`, but not `tail` by itself.
pub(super) fn reads_beside(scope: &Scope, segment: &Arguments<'_>, whole: &Arguments<'_>) -> bool {
    let Scope::Commands { prefixes, project } = scope else {
        return false;
    };
    let has_covered_command = |line: &str| {
        let analysis = whole.analysis(line);
        let mut commands = analysis.script.commands.iter();
        commands.any(|command| is_among(prefixes, command))
    };
    plain_line(segment).is_some_and(|line| segment.analysis(line).is_read_only)
        && stays_in(project, segment)
        && plain_line(whole).is_some_and(has_covered_command)
}
