//! One of the files that an agent merges into its settings.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::HookCause;
use crate::config::keys::{get, items, members};
use crate::config::syntax::read_value;
use crate::guard::hook_command::runs_sayso_hook;

/// Whose file it is, which decides who can fix it and where it applies.
pub(super) enum Owner {
    Administrator,
    User,
    Project(PathBuf),
}

pub(super) struct Settings {
    pub path: PathBuf,
    owner: Owner,
    /// Null if the file is missing or cannot be read.
    pub value: Value,
    pub is_unreadable: bool,
}

/// One of Sayso's hooks, with its place in an event's list.
pub(super) struct HookEntry<'a> {
    pub group_index: usize,
    pub index: usize,
    pub group: &'a Value,
    pub hook: &'a Value,
}

impl Settings {
    pub fn read(path: PathBuf, owner: Owner) -> Self {
        Self::read_with(path, owner, |path| read_value(path).ok())
    }

    pub fn read_with(path: PathBuf, owner: Owner, parse: fn(&Path) -> Option<Value>) -> Self {
        // A project could have a pipe under this name, and opening that would never end.
        let value = if path.is_file() {
            parse(&path)
        } else {
            Some(Value::Null)
        };
        Self {
            path,
            owner,
            is_unreadable: value.is_none(),
            value: value.unwrap_or_default(),
        }
    }

    /// Returns a setting. A name with dots in it is a path through nested objects.
    pub fn get(&self, setting: &str) -> &Value {
        get(&self.value, setting).unwrap_or(&Value::Null)
    }

    /// Returns the folders that the file lists under `projects`.
    pub fn projects(&self) -> Vec<PathBuf> {
        members(self.get("projects"))
            .map(|(folder, _)| PathBuf::from(folder))
            .collect()
    }

    /// Returns Sayso's hooks for an event.
    pub fn sayso_hooks(&self, event: &str) -> Vec<HookEntry<'_>> {
        let mut entries = Vec::new();
        for (group_index, group) in items(self.get(&format!("hooks.{event}"))).enumerate() {
            for (index, hook) in items(&group["hooks"]).enumerate() {
                if hook["command"].as_str().is_some_and(runs_sayso_hook) {
                    entries.push(HookEntry {
                        group_index,
                        index,
                        group,
                        hook,
                    });
                }
            }
        }
        entries
    }

    /// Returns the cause to report if `setting` in this file switches the hook off.
    pub fn blame(&self, setting: &str) -> HookCause {
        let file = self.path.display().to_string();
        let setting = setting.to_owned();
        let project = match &self.owner {
            Owner::Administrator => return HookCause::Managed { file, setting },
            Owner::User => None,
            Owner::Project(folder) => Some(folder.display().to_string()),
        };
        HookCause::SwitchedOff {
            file,
            setting,
            project,
        }
    }

    pub fn cannot_check(&self) -> HookCause {
        HookCause::CannotCheck {
            file: self.path.display().to_string(),
        }
    }
}

/// Returns the last of `layers` that sets a switch, which is the one that counts, and the switch's value there.
pub(super) fn last_switch<'a>(
    layers: &[&'a Settings],
    setting: &str,
) -> Option<(&'a Settings, bool)> {
    layers
        .iter()
        .rev()
        .find_map(|layer| Some((*layer, layer.get(setting).as_bool()?)))
}

/// Returns the cause to report if the agent's strict parser would fail on `json`, which is the content of `path`.
pub(super) fn check_strict_json<Shape: DeserializeOwned>(
    path: &Path,
    json: &[u8],
) -> Option<HookCause> {
    let error = serde_json::from_slice::<Shape>(json).err()?;
    Some(HookCause::IgnoredFile {
        file: path.display().to_string(),
        line: u32::try_from(error.line()).unwrap_or(1),
    })
}
