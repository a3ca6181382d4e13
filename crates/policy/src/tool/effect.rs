//! What a call's arguments point at, for the person who has to judge it.

use std::borrow::Cow;

use serde::Serialize;
use ts_rs::TS;

use crate::host::host_of;
use crate::location::Root;
use crate::{Call, Machine, Role};

/// Something that a call reaches or runs, as it is shown to an approver.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Effect {
    /// The name of the argument that holds it.
    pub argument: String,
    /// Whether it is a path, a URL, a command line or SQL.
    pub role: Role,
    /// Where a path really leads, a URL's host, or the whole command line or query.
    pub text: String,
}

/// A text in a call's arguments that has a role, exactly as it was written.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct RoleValue {
    /// Whether it is a path, a URL, a command line or SQL.
    pub role: Role,
    /// The argument's value, or one element of it.
    pub text: String,
    /// Whether the argument's name says that something is moved, copied or written to it.
    pub is_destination: bool,
}

impl Call<'_> {
    /// The paths, URLs, command lines and SQL in the arguments, in their order. Nothing is resolved.
    pub fn role_values(self, machine: &dyn Machine) -> Vec<RoleValue> {
        self.read(machine, |arguments| {
            let mut values = Vec::new();
            for item in arguments.items() {
                // A text that may hold several paths or URLs is an item both whole and in pieces.
                let is_piece = matches!(item.value, Cow::Owned(_)) && item.role != Role::Command;
                if let Some(text) = item.value.as_str()
                    && !is_piece
                {
                    values.push(RoleValue {
                        role: item.role,
                        text: text.to_owned(),
                        is_destination: item.is_destination(),
                    });
                }
            }
            values
        })
    }

    /// The paths at which the call's command lines would replace a file, as `>` and `mv` do. They may not exist.
    pub fn replaced_by_commands(self, machine: &dyn Machine) -> Vec<String> {
        self.read(machine, |arguments| arguments.replaced_by_commands())
    }

    /// A path or a URL that cannot be resolved is left out. A path that servers read differently comes once for each reading.
    pub fn effects(self, machine: &dyn Machine) -> Vec<Effect> {
        self.read(machine, |arguments| {
            let mut effects = Vec::new();
            for item in arguments.items() {
                let Some(text) = item.value.as_str() else {
                    continue;
                };
                let texts: Vec<String> = match item.role {
                    Role::Path => {
                        let readings = arguments.readings(text);
                        let known = readings
                            .as_deref()
                            .into_iter()
                            .flatten()
                            .filter(|place| place.root != Root::Unknown);
                        known.map(ToString::to_string).collect()
                    }
                    Role::Url => host_of(text).into_iter().flatten().collect(),
                    _ => vec![text.to_owned()],
                };
                let effect = |text| Effect {
                    argument: item.name.to_owned(),
                    role: item.role,
                    text,
                };
                effects.extend(texts.into_iter().map(effect));
            }
            effects
        })
    }
}
