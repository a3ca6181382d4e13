//! Whether a rule's conditions hold. The answer is yes, no, or a doubt.

use sayso_shell::UNKNOWN;
use serde_json::Value;

use super::folder::FolderPart;
use super::in_project::ProjectTest;
use super::operator::{Operator, operators};
use super::reach::{self, Restriction};
use super::{each_command, same_path};
use crate::document::error::unknown_value;
use crate::document::{
    ARGUMENTS, CLIENT, CONFINED, CONFINED_COMMAND, EACH_COMMAND, ESCALATED, IN_PROJECT, READ_ONLY,
    UNDOABLE,
};
use crate::doubt::{Truth, all, any};
use crate::location::is_absolute;
use crate::tool::arguments::{Arguments, ReachedPath, fanned_out};
use crate::{Condition, Expected, Fault, PolicyError, Role, javascript};

const FACTS: [&str; 9] = [
    READ_ONLY,
    CLIENT,
    CONFINED,
    CONFINED_COMMAND,
    UNDOABLE,
    ESCALATED,
    IN_PROJECT,
    EACH_COMMAND,
    ARGUMENTS,
];

/// How many of several values must meet a condition.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Needs {
    /// For an allow rule. No values at all is not enough.
    Every,
    /// For an allow rule that has `$read_only`. The paths in a command line count too.
    EveryRead,
    /// For an ask or deny rule. The paths in a command line count here too.
    One,
}

impl Needs {
    pub(super) fn of(self, truths: impl IntoIterator<Item = Truth>) -> Truth {
        let mut truths = truths.into_iter().peekable();
        match self {
            Self::Every | Self::EveryRead if truths.peek().is_some() => all(truths),
            _ => any(truths),
        }
    }
}

pub(crate) struct Test {
    pub key: String,
    role: Option<Role>,
    version: u8,
    pub operators: Vec<Operator>,
    /// Set for the paths of an ask or deny rule that was imported from Claude Code.
    pub restriction: Option<Restriction>,
}

impl Test {
    pub fn new(key: &str, condition: &Condition, version: u8) -> Result<Self, PolicyError> {
        let role = Role::from_key(key);
        match role {
            Some(_) if version == 1 => {
                return Err(Fault::NeedsVersion2 {
                    found: key.to_owned(),
                }
                .into());
            }
            None if key.starts_with('$') && version > 1 && !FACTS.contains(&key) => {
                let known = [&Role::KEYS[..], &FACTS].concat();
                return Err(unknown_value(key.to_owned(), &known).into());
            }
            _ => {}
        }
        let operators = if key == IN_PROJECT && version > 1 {
            vec![Operator::Project(ProjectTest::new(condition)?)]
        } else {
            operators(condition, version)?
        };
        if *condition == Condition::default() || key.is_empty() {
            return Err(Fault::WrongType {
                expected: Expected::Operator,
            }
            .into());
        }
        // A quoted "true" would never match, and a rule that denies by it would guard nothing.
        let values = condition
            .equals
            .iter()
            .chain(condition.one_of.iter().flatten());
        if let Some(odd) = values.into_iter().find(|value| {
            [READ_ONLY, CONFINED, CONFINED_COMMAND, UNDOABLE, ESCALATED].contains(&key)
                && version > 1
                && !value.is_boolean()
        }) {
            return Err(unknown_value(odd.to_string(), &["true", "false"]).into());
        }
        Ok(Self {
            key: key.to_owned(),
            role,
            version,
            operators,
            restriction: None,
        })
    }

    pub fn holds(&self, arguments: &Arguments<'_>, needs: Needs) -> Truth {
        self.holds_noting(arguments, needs, &|_| {})
    }

    /// Like [`Self::holds`], and gives `note` each value that it finds not to meet the condition.
    pub fn holds_noting(
        &self,
        arguments: &Arguments<'_>,
        needs: Needs,
        note: &dyn Fn(&Value),
    ) -> Truth {
        let meets = |value: Option<&Value>| {
            let as_written = all(self
                .operators
                .iter()
                .map(|op| op.holds(value, arguments, needs)));
            let truth = self.or_resolved(as_written, value, arguments, needs);
            if let (Ok(false), Some(value)) = (truth, value) {
                note(value);
            }
            truth
        };
        if self.version == 1 {
            let mut values = vec![arguments.root.get(&self.key).unwrap_or(&Value::Null)];
            values.extend(arguments.lookalikes(arguments.root, "", &self.key));
            let lists = values.iter().filter(|value| value.is_array());
            let elements = lists.flat_map(|list| fanned_out(list));
            let texts = values.iter().copied().chain(elements).map(javascript::text);
            return needs.of(texts.map(|text| meets(Some(&text.into()))));
        }
        if let Some(restriction) = self.restriction {
            let names = |path: &str| meets(Some(&path.into()));
            return reach::holds(&self.operators, restriction, arguments, &names);
        }
        if let Some(role) = self.role {
            let mut further: Vec<&ReachedPath> = Vec::new();
            if role == Role::Path && needs != Needs::Every {
                further.extend(arguments.command_paths().iter().chain(arguments.trees()));
            }
            let in_lines = further.into_iter().map(|path| {
                let operators = self.operators.iter();
                let as_written = all(operators.map(|op| op.holds_in_line(path, arguments, needs)));
                if path.word.text.contains(UNKNOWN) {
                    return as_written;
                }
                let value = path.word.text.as_str().into();
                let truth = self.or_resolved(as_written, Some(&value), arguments, needs);
                if truth == Ok(false) {
                    note(&value);
                }
                truth
            });
            return needs.of(arguments
                .with_role(role)
                .map(|item| meets(Some(&item.value)))
                .chain(in_lines));
        }
        match self.key.as_str() {
            EACH_COMMAND => return each_command::commands_meet(&self.operators, arguments, needs),
            ARGUMENTS => return each_command::json_meets(&self.operators, arguments, needs),
            READ_ONLY => return meets(Some(&arguments.only_reads().into())),
            IN_PROJECT => return meets(arguments.project_folder().map(Value::from).as_ref()),
            CONFINED => return meets(Some(&arguments.confined.into())),
            CONFINED_COMMAND => return meets(Some(&arguments.confined_command.into())),
            UNDOABLE => return meets(Some(&arguments.undoable.into())),
            ESCALATED => return meets(Some(&arguments.escalated.into())),
            CLIENT => return meets(arguments.client.map(Value::from).as_ref()),
            _ => {}
        }
        let whole_lists = self
            .operators
            .iter()
            .any(|op| matches!(op, Operator::OneOf(v) if v.iter().any(Value::is_array)));
        needs.of(arguments
            .at_key(&self.key)
            .into_iter()
            .flat_map(|found| match found {
                Some(list @ Value::Array(_)) if !whole_lists => fanned_out(list)
                    .into_iter()
                    .map(|v| meets(Some(v)))
                    .collect(),
                found => vec![meets(found)],
            }))
    }

    /// In an ask or deny rule of version 2, a path also meets the condition if the place that it leads to does.
    fn or_resolved(
        &self,
        as_written: Truth,
        value: Option<&Value>,
        arguments: &Arguments<'_>,
        needs: Needs,
    ) -> Truth {
        let is_needed = needs == Needs::One && self.version > 1 && as_written != Ok(true);
        match value {
            Some(value @ Value::String(path))
                if is_needed && self.takes_for_a_path(value, arguments) =>
            {
                any([
                    as_written,
                    same_path::meets(&self.operators, path, arguments),
                ])
            }
            _ => as_written,
        }
    }

    fn takes_for_a_path(&self, value: &Value, arguments: &Arguments<'_>) -> bool {
        let role = match self.role {
            Some(role) => role,
            None if self.key.starts_with('$') => return false,
            None => arguments.tool.guess(&self.key).for_value(value),
        };
        // Whatever the argument is called, a rule that compares it with a full path takes it for a path.
        let is_full_path = |value: &Value| value.as_str().is_some_and(is_absolute);
        let lists_a_path = |operator: &Operator| matches!(operator, Operator::OneOf(options) if options.iter().any(is_full_path));
        role == Role::Path
            || (role != Role::Command
                && is_full_path(value)
                && self.operators.iter().any(lists_a_path))
    }

    /// Whether it leaves out `$protected`, and one of the call's paths is protected.
    pub fn leaves_out_a_protected_path(&self, arguments: &Arguments<'_>) -> bool {
        let mut left_out = self.operators.iter().flat_map(|operator| match operator {
            Operator::Under {
                outside: Some(folders),
                ..
            } => folders.as_slice(),
            _ => &[],
        });
        let Some(protected) = left_out.find(|folder| folder.part == FolderPart::Protected) else {
            return false;
        };
        let mut paths = arguments
            .with_role(Role::Path)
            .filter_map(|item| item.value.as_str());
        paths.any(|path| {
            let readings = arguments.readings(path);
            let mut places = readings.iter().flatten();
            places.any(|place| protected.contains(place, path, arguments) == Ok(true))
        })
    }
}
