//! Installs `sayso hook` in an agent's settings, repairs it, and removes it.

use std::path::{Path, PathBuf};

use sayso_core::Text;
use sayso_core::app_files::UserPath;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use super::hook_command::{HookCommand, HookShell, runs_sayso_hook};
use super::hook_defect::{HookDefect, find_defects};
use super::hook_settings::{HookEntry, line_for, read_entries, remove_hooks, write_hooks};
use super::program::{is_same_program, sayso_program};
use crate::agent::Agent;
use crate::config::backups::{Backups, NO_FILE};
use crate::config::keys::items;
use crate::config::syntax::{Syntax, read_text, read_value};
use crate::error::{Error, ImportError, Result};

/// The state of Sayso's hook in a coding agent's settings.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct AgentHook {
    /// The agent whose settings these are.
    pub agent: Agent,
    /// The agent's name for display.
    pub app: String,
    /// The file that holds the user's hooks.
    pub path: PathBuf,
    /// Whether the hook is installed for every tool, and is not broken. It may still be out of date.
    pub guarded: bool,
    /// Whether the hook is installed for at least one event.
    pub present: bool,
    /// Whether the agent's settings switch off this hook or all hooks.
    pub switched_off: bool,
    /// The command that the agent runs before a call, or would run once the hook is installed.
    pub command: String,
    /// The events on which the agent has to run the command.
    pub events: Vec<String>,
    /// Whether the installed hook has `--defer`, so that the agent keeps its own permissions.
    pub defers: bool,
    /// What guarding the agent again would repair, the worst first.
    pub defects: Vec<HookDefect>,
    /// The `sayso` program that the installed hook runs.
    pub program: Option<String>,
    /// The data folder that the installed hook names.
    pub data_folder: Option<String>,
    /// The command that installing or repairing the hook with `--defer` would write.
    pub deferring_command: String,
    /// The command that installing or repairing the hook without `--defer` would write.
    pub deciding_command: String,
}

/// Returns the hook file and the hook's state for each agent that has a settings folder on this machine.
pub fn agent_hooks(data_folder: &Path) -> Vec<(PathBuf, Result<AgentHook>)> {
    let mut hooks = Vec::new();
    for agent in Agent::ALL {
        if let Some(file) = agent.hook_file()
            && file.parent().is_some_and(Path::is_dir)
        {
            hooks.push((file, AgentHook::of(agent, data_folder)));
        }
    }
    hooks
}

/// Installs or repairs the hook if it is `wanted`, and removes it otherwise. An installed hook keeps its mode. Returns
/// the path of the backup. Fails if there is nothing to do, which means that the settings have changed since they were
/// shown.
pub fn set_hook(agent: Agent, wanted: bool, data_folder: &Path) -> Result<PathBuf> {
    let hook = AgentHook::of(agent, data_folder)?;
    if wanted {
        return install_hook(agent, hook.defers, data_folder);
    }
    if !hook.present {
        return Err(Error::ChangedAgain);
    }
    hook.set(false, data_folder)
}

/// Installs the hook with or without `--defer`, repairs it, or switches its mode. Returns the path of the backup. Fails
/// if there is nothing to do, which means that the settings have changed since they were shown.
pub fn install_hook(agent: Agent, defer: bool, data_folder: &Path) -> Result<PathBuf> {
    let hook = AgentHook::of(agent, data_folder)?;
    if hook.is_up_to_date(defer) {
        return Err(Error::ChangedAgain);
    }
    hook.install(defer, data_folder)
}

impl AgentHook {
    /// Reads the hook's state from the agent's settings. `data_folder` is the one that a new hook would be given.
    pub fn of(agent: Agent, data_folder: &Path) -> Result<Self> {
        let path = agent.hook_file().ok_or(ImportError::NoServers)?;
        let settings = read_settings(&path)?;
        let entries = read_entries(agent, &settings);
        let installed = entries.first();
        let defects = find_defects(agent, &entries);
        // An installed hook can be described and removed even if there is no program to write a new one for.
        let mut wanted = match (wanted_command(agent, installed, data_folder), installed) {
            (Ok(wanted), _) => wanted,
            (Err(_), Some(entry)) => entry.command.clone(),
            (Err(error), None) => return Err(error),
        };
        let first_event = agent.events().first().copied().unwrap_or_default();
        let mut line_with = |defers| {
            wanted.defers = defers;
            line_for(agent, first_event, &wanted)
        };
        let deferring_command = line_with(true);
        let deciding_command = line_with(false);
        Ok(Self {
            agent,
            app: agent.files().name.to_owned(),
            path,
            guarded: installed.is_some() && !defects.iter().any(HookDefect::is_broken),
            present: installed.is_some(),
            switched_off: is_switched_off(agent, &settings),
            command: match installed {
                Some(entry) => entry.line().to_owned(),
                None => deciding_command.clone(),
            },
            events: agent.events().iter().map(ToString::to_string).collect(),
            defers: installed.is_some_and(|entry| entry.command.defers),
            defects,
            program: installed.map(|entry| entry.command.program.path()),
            data_folder: installed.and_then(HookEntry::data_folder),
            deferring_command,
            deciding_command,
        })
    }

    /// Returns whether the hook is installed in this mode, and needs no repair.
    pub(super) fn is_up_to_date(&self, defer: bool) -> bool {
        self.present && self.defects.is_empty() && self.defers == defer
    }

    /// Returns the command that installing or repairing the hook in this mode writes.
    pub fn command_for(&self, defer: bool) -> &str {
        if defer {
            &self.deferring_command
        } else {
            &self.deciding_command
        }
    }

    /// Installs or repairs the hook if it is `wanted`, and removes it otherwise. Returns the path of the backup.
    pub fn set(&self, wanted: bool, data_folder: &Path) -> Result<PathBuf> {
        if wanted {
            return self.install(self.defers, data_folder);
        }
        self.edit(data_folder, |text, backups| {
            let removed = remove_hooks(text)?;
            Some(self.restore(&removed, backups).unwrap_or(removed))
        })
    }

    pub(super) fn install(&self, defer: bool, data_folder: &Path) -> Result<PathBuf> {
        let entries = read_entries(self.agent, &read_settings(&self.path)?);
        let mut command = wanted_command(self.agent, entries.first(), data_folder)?;
        command.defers = defer;
        self.edit(data_folder, |text, _| {
            write_hooks(text, self.agent, &command)
        })
    }

    /// Replaces the settings with what `change` makes of their text, and returns the path of the backup.
    fn edit(
        &self,
        data_folder: &Path,
        change: impl FnOnce(&str, &Backups) -> Option<String>,
    ) -> Result<PathBuf> {
        let failed = |cause| Error::File(self.path.clone(), cause);
        let old = self
            .path
            .exists()
            .then(|| read_text(&self.path))
            .transpose()?;
        let original = old.as_ref().map(Text::encode);
        let content = old.as_ref().map_or(NO_FILE, |text| &text.content);
        let backups = Backups::of(&self.path, data_folder);
        let content = change(content, &backups).ok_or_else(|| {
            failed(std::io::Error::other(
                "`hooks` must be an object with a list for each event. Correct the file, and try again",
            ))
        })?;
        let new = match old {
            _ if content == NO_FILE && !self.path.is_symlink() => None,
            Some(mut text) => {
                text.content = content;
                Some(text.encode())
            }
            None => Some(content.into_bytes()),
        };
        backups.replace(original.as_deref(), new.as_deref())
    }

    /// Returns the settings as they were before guarding, if nothing but the hook has changed since. `removed` is
    /// today's text without the hook, which still has the layout that adding the hook gave it.
    fn restore(&self, removed: &str, backups: &Backups) -> Option<String> {
        let command = HookCommand::parse(&self.command)?;
        let has_no_hook = |text: &String| {
            let settings = Syntax::Json.parse(text);
            settings.is_ok_and(|settings| read_entries(self.agent, &settings).is_empty())
        };
        backups
            .newest_first()
            .iter()
            .filter_map(|backup| Some(read_text(backup).ok()?.content))
            .filter(has_no_hook)
            .find(|old| {
                let guarded = write_hooks(old, self.agent, &command);
                guarded.and_then(|text| remove_hooks(&text)).as_deref() == Some(removed)
            })
    }
}

fn read_settings(path: &Path) -> Result<Value> {
    if path.exists() {
        read_value(path)
    } else {
        Ok(Value::Null)
    }
}

/// Returns the command to write, with the choices that the user has made in the `installed` one.
fn wanted_command(
    agent: Agent,
    installed: Option<&HookEntry>,
    data_folder: &Path,
) -> Result<HookCommand> {
    let program = sayso_program()?;
    let folder = data_folder.to_string_lossy();
    let mut command = HookCommand::new(HookShell::NATIVE, &program, agent, &folder);
    if let Some(old) = installed.map(|entry| &entry.command) {
        command.keep_choices_of(old);
        // A link to this program stays. Any other Sayso is replaced, since it may not know today's flags and events.
        if is_same_program(&old.program.path(), &program) {
            command.program = command.adopt(&old.program, old.shell);
        }
    }
    Ok(command)
}

fn is_switched_off(agent: Agent, settings: &Value) -> bool {
    // Codex keeps the switch in its main config, and not beside its hooks.
    if agent == Agent::Codex {
        let configs = agent
            .files()
            .user_configs
            .iter()
            .filter_map(UserPath::resolve);
        return configs
            .filter_map(|path| read_value(&path).ok())
            .any(|config| {
                let is_off = |pointer| config.pointer(pointer) == Some(&Value::Bool(false));
                is_off("/features/hooks") || is_off("/features/codex_hooks")
            });
    }
    let hooks_config = &settings["hooksConfig"];
    settings["disableAllHooks"] == true
        || hooks_config["enabled"] == false
        || items(&hooks_config["disabled"])
            .filter_map(Value::as_str)
            .any(runs_sayso_hook)
}
