//! Finds the files that a call would write, from the roles of its arguments.

use sayso_gate::Target;
use sayso_policy::{Definition, Effect, Machine, Role, RoleValue, local_path};
use serde_json::Value;

use crate::approvals::file_change::{
    FileLoss, Write, WritingCall, loss_at_destination, loss_if_replaced, replaces_content,
};

const MAX_EFFECTS: usize = 50;

/// A call's paths, as they are written and as they resolve.
pub(super) struct CallFiles<'a> {
    tool: &'a str,
    arguments: &'a Value,
    has_base_folder: bool,
    written_paths: Vec<RoleValue>,
    replaced_by_commands: Vec<String>,
    pub effects: Vec<Effect>,
}

impl<'a> CallFiles<'a> {
    pub fn new(target: &'a Target, arguments: &'a Value, machine: &dyn Machine) -> Self {
        let call = || target.call(arguments, Definition::Unchecked);
        let mut effects = call().effects(machine);
        effects.truncate(MAX_EFFECTS);
        let mut written_paths = call().role_values(machine);
        written_paths.retain(|value| value.role == Role::Path);
        written_paths.truncate(MAX_EFFECTS);
        Self {
            tool: &target.tool,
            arguments,
            has_base_folder: target.base_folder.is_some(),
            written_paths,
            replaced_by_commands: call().replaced_by_commands(machine),
            effects,
        }
    }

    /// Every path that the arguments give away.
    pub fn all_paths(&self) -> Vec<String> {
        let written = self.written_paths.iter().map(|path| &path.text);
        let resolved = self.effects.iter().map(|effect| &effect.text);
        written
            .chain(resolved)
            .chain(&self.replaced_by_commands)
            .cloned()
            .collect()
    }

    /// The destinations of a move or a copy, or else all of the call's paths.
    pub fn written(&self) -> Vec<&Effect> {
        let (destinations, sources) = self.destinations_and_sources();
        if destinations.is_empty() {
            sources
        } else {
            destinations
        }
    }

    /// The places whose whole content the call would replace.
    pub fn replaced(&self) -> Vec<String> {
        let places = self
            .replaced_paths()
            .into_iter()
            .flat_map(|path| self.places_of(path));
        places.map(|place| place.text.clone()).collect()
    }

    /// Looks at the files on disk. There is no diff if the arguments are `masked`.
    pub fn inspect(&self, masked: bool, keeps_format: bool, reveal: bool) -> Write {
        if let ([file], Some(arguments)) = (&self.effects[..], self.arguments.as_object())
            && file.role == Role::Path
            && self.written_paths.len() == 1
        {
            return WritingCall {
                tool: self.tool,
                file,
                arguments,
                masked,
                keeps_format,
            }
            .inspect(reveal);
        }
        let (_, sources) = self.destinations_and_sources();
        let mut replaced = self
            .replaced_paths()
            .into_iter()
            .flat_map(|path| self.places_of(path));
        Write {
            loss: replaced.find_map(|place| loss_at_destination(place, &sources)),
            ..Write::default()
        }
    }

    /// A loss for each path that the call would replace and that Sayso cannot look at.
    pub fn unchecked_losses(&self, is_local: bool) -> Vec<FileLoss> {
        let mut losses = Vec::new();
        for written in self.replaced_paths() {
            let is_known = self
                .places_of(written)
                .any(|place| local_path(&place.text).is_some());
            let path = written.text.clone();
            if is_local && is_known {
                continue;
            }
            if is_local && !self.has_base_folder && std::path::Path::new(&path).is_relative() {
                losses.push(FileLoss::NoBaseFolder { path });
            } else {
                losses.push(FileLoss::NotChecked { path });
            }
        }
        losses
    }

    pub fn command_losses(&self) -> Vec<FileLoss> {
        self.replaced_by_commands
            .iter()
            .filter_map(|path| loss_if_replaced(path))
            .collect()
    }

    fn replaced_paths(&self) -> Vec<&RoleValue> {
        let replaces = |arguments| replaces_content(self.tool, arguments);
        match &self.written_paths[..] {
            [only] if self.arguments.as_object().is_some_and(replaces) => vec![only],
            [_] => Vec::new(),
            paths => paths.iter().filter(|path| path.is_destination).collect(),
        }
    }

    /// Where a path leads. There are several places if servers read it differently, and none if it cannot be resolved.
    fn places_of(&self, path: &RoleValue) -> impl Iterator<Item = &Effect> {
        let effects = self.effects.iter();
        effects.filter(move |effect| {
            effect.role == Role::Path && self.arguments[&effect.argument] == path.text
        })
    }

    fn destinations_and_sources(&self) -> (Vec<&Effect>, Vec<&Effect>) {
        let paths = self
            .effects
            .iter()
            .filter(|effect| effect.role == Role::Path);
        paths.partition(|place| {
            let given = &self.arguments[&place.argument];
            self.written_paths
                .iter()
                .any(|path| path.is_destination && *given == path.text)
        })
    }
}
