//! What an ask or deny rule about paths means for a confined command, whose paths cannot be known from its text.

use serde_json::Value;

use super::condition::{Needs, Test};
use super::folder::{Folder, FolderPart};
use super::operator::Operator;
use super::policy::Policy;
use crate::document::{ARGUMENTS, EACH_COMMAND, READ_ONLY};
use crate::doubt::Doubt;
use crate::location::Location;
use crate::tool::arguments::Arguments;
use crate::{Action, Kind, Machine, Reason, Role};

/// The built-in server's tools. A rule that keeps one of them from a path keeps a command from doing the same there.
const REVEALING_TOOLS: [(&str, Kind); 4] = [
    ("run_command", Kind::Command),
    ("read_file", Kind::Read),
    ("search_files", Kind::Read),
    ("list_directory", Kind::Read),
];
const CHANGING_TOOLS: [(&str, Kind); 4] = [
    ("write_file", Kind::Write),
    ("edit_file", Kind::Write),
    ("move_file", Kind::Write),
    ("delete_file", Kind::Write),
];

/// A folder of a rule, with its start resolved.
#[derive(Clone)]
pub(super) struct Place {
    pub start: Location,
    pub part: FolderPart,
}

impl Place {
    fn of(folder: &Folder, arguments: &Arguments<'_>) -> Result<Self, Doubt> {
        Ok(Self {
            start: folder.place(arguments)?,
            part: folder.part.clone(),
        })
    }

    fn contains(&self, place: &Location, machine: &dyn Machine) -> bool {
        place.is_under(&self.start, machine)
            && self.part.has(place, self.start.parts.len(), machine)
    }
}

/// The paths that one rule keeps a command from.
#[derive(Clone)]
pub(super) struct RuledOut {
    pub inside: Vec<Place>,
    outside: Vec<Place>,
    /// Whether they may still be read.
    pub is_readable: bool,
}

impl RuledOut {
    pub fn contains(&self, place: &Location, machine: &dyn Machine) -> bool {
        self.inside.iter().any(|one| one.contains(place, machine)) && !self.excepts(place, machine)
    }

    fn excepts(&self, place: &Location, machine: &dyn Machine) -> bool {
        self.outside.iter().any(|one| one.contains(place, machine))
    }
}

pub(super) enum Enforcement {
    /// The rule does not protect any path from this server as such. It is judged by the command's text alone.
    None,
    Covers(RuledOut),
    /// The rule's paths cannot be covered: they are a regex, or they take in the command's whole folder.
    Impossible,
}

impl Policy {
    /// How the rule at `position` is enforced on a confined command of `server`.
    pub(super) fn enforcement(
        &self,
        position: usize,
        server: &str,
        arguments: &Arguments<'_>,
    ) -> Enforcement {
        let (rule, compiled) = (&self.document().rules[position], &self.compiled[position]);
        if !rule.enabled
            || rule.action == Action::Allow
            || self.document().version == 1
            || compiled.server.matches(server) == Ok(false)
        {
            return Enforcement::None;
        }
        let selects = |(name, kind): &(&str, Kind)| {
            let mut kinds = rule.kind.iter();
            compiled.tool.matches(name) != Ok(false)
                && kinds.all(|kinds| kinds.as_slice().contains(kind))
        };
        let read_only = rule
            .when
            .get(READ_ONLY)
            .and_then(|test| test.equals.as_ref());
        let hides = REVEALING_TOOLS.iter().any(selects);
        let (paths, others): (Vec<&Test>, Vec<&Test>) =
            (compiled.tests.iter()).partition(|test| is_about_paths(&test.key, arguments));
        // A rule that also tests the command or another argument is about certain calls, and not about the paths.
        let applies = |test: &&Test| {
            let is_fact = test.key.starts_with('$')
                && Role::from_key(&test.key).is_none()
                && ![EACH_COMMAND, ARGUMENTS].contains(&test.key.as_str());
            test.key == READ_ONLY || (is_fact && test.holds(arguments, Needs::One) != Ok(false))
        };
        if paths.is_empty()
            || !(hides || CHANGING_TOOLS.iter().any(selects))
            || !others.iter().all(applies)
        {
            return Enforcement::None;
        }
        let is_readable = !hides || read_only == Some(&Value::Bool(false));
        // A path has to meet every operator, so covering what any one of them matches is enough.
        let mut operators = paths.iter().flat_map(|test| &test.operators);
        let covered = operators.find_map(|operator| ruled_out(operator, is_readable, arguments));
        covered.map_or(Enforcement::Impossible, Enforcement::Covers)
    }

    /// The ask and deny rules above position `below` that a confined command could get around.
    pub(super) fn unenforceable(
        &self,
        below: usize,
        server: &str,
        arguments: &Arguments<'_>,
    ) -> Vec<Reason> {
        let rules = self.document().rules.iter().enumerate().take(below);
        rules
            .filter(|(at, _)| {
                matches!(
                    self.enforcement(*at, server, arguments),
                    Enforcement::Impossible
                )
            })
            .map(|(_, rule)| Reason::Unenforceable {
                rule: rule.name.clone(),
            })
            .collect()
    }
}

pub(super) fn is_about_paths(key: &str, arguments: &Arguments<'_>) -> bool {
    match Role::from_key(key) {
        Some(role) => role == Role::Path,
        None => {
            ["source", "destination"].contains(&key)
                || (!key.starts_with('$') && arguments.tool.guess(key).usual() == Role::Path)
        }
    }
}

/// Returns `None` if what `operator` matches cannot be covered.
fn ruled_out(
    operator: &Operator,
    is_readable: bool,
    arguments: &Arguments<'_>,
) -> Option<RuledOut> {
    let machine = arguments.resolver.machine;
    let places = |folders: &Option<Vec<Folder>>| {
        let folders = folders.iter().flatten();
        let places = folders.map(|folder| Place::of(folder, arguments));
        places.collect::<Result<Vec<_>, _>>().ok()
    };
    let (inside, outside, is_everything) = match operator {
        Operator::Under { inside, outside } => {
            (places(inside)?, places(outside)?, inside.is_none())
        }
        Operator::OneOf(options) => {
            let readings = options
                .iter()
                .filter_map(Value::as_str)
                .map(|path| arguments.readings(path).as_ref().clone());
            let readings = readings.collect::<Result<Vec<_>, _>>().ok()?;
            let whole = |start| Place {
                start,
                part: FolderPart::All,
            };
            (
                readings.into_iter().flatten().map(whole).collect(),
                Vec::new(),
                false,
            )
        }
        _ => return None,
    };
    let mut found = RuledOut {
        inside,
        outside,
        is_readable,
    };
    let site = arguments.tool.site().commands().into_iter();
    let granted = site.flat_map(|site| site.writable.iter().chain(&site.readable));
    for root in arguments
        .resolver
        .base
        .into_iter()
        .chain(granted.map(String::as_str))
    {
        let root = arguments.folder(root).as_ref().clone().ok()?;
        if found.contains(&root, machine) || (is_everything && !found.excepts(&root, machine)) {
            return None;
        }
        // The rule makes an exception for this folder, so covering what is around it would cover too much.
        found
            .inside
            .retain(|place| place.part != FolderPart::All || !place.contains(&root, machine));
    }
    Some(found)
}
