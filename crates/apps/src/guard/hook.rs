//! Adds `sayso hook` to an agent's settings, and removes it. Other hooks, comments and layout stay as they are.

use std::path::{Path, PathBuf};

use jsonc_parser::cst::{CstInputValue, CstNode, CstObject, CstRootNode};
use jsonc_parser::json;
use sayso_core::app_files::UserPath;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use super::program::sayso_program;
use crate::agent::Agent;
use crate::config::backups::Backups;
use crate::config::keys::items;
use crate::config::syntax::{read_text, read_value};
use crate::error::{Error, ImportError, Result};

/// The first content of a settings file that Sayso has to create. No person would write exactly this, so undoing can
/// tell that the file is Sayso's and remove it.
const PLACEHOLDER: &str = "{\n}\n\n";
/// Codex warns about a longer timeout for this event.
const CODEX_SESSION_END_SECONDS: u32 = 3;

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
    /// Whether the hook is installed for every tool and every event.
    pub guarded: bool,
    /// Whether the hook is installed for at least one event.
    pub present: bool,
    /// Whether the agent's settings switch off this hook or all hooks.
    pub switched_off: bool,
    /// The command that the agent runs, or would run once the hook is installed.
    pub command: String,
    /// The events on which the agent has to run the command.
    pub events: Vec<String>,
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

/// Installs or completes the hook if it is `wanted`, and removes it otherwise. Returns the path of the backup.
/// Fails if there is nothing to do, which means that the settings have changed since they were shown.
pub fn set_hook(agent: Agent, wanted: bool, data_folder: &Path) -> Result<PathBuf> {
    let hook = AgentHook::of(agent, data_folder)?;
    let needs_change = if wanted { !hook.guarded } else { hook.present };
    if !needs_change {
        return Err(Error::ChangedAgain);
    }
    hook.set(wanted, data_folder)
}

impl AgentHook {
    /// Reads the hook's state from the agent's settings. `data_folder` is the one that a new hook would be given.
    pub fn of(agent: Agent, data_folder: &Path) -> Result<Self> {
        let path = agent.hook_file().ok_or(ImportError::NoServers)?;
        let settings = if path.exists() {
            read_value(&path)?
        } else {
            Value::Null
        };
        let events = agent.events();
        let covers_event = |event: &&str| {
            groups(&settings, event)
                .filter(|group| matches_every_tool(group))
                .any(|group| sayso_command_in(group).is_some())
        };
        let guarded = events.iter().all(covers_event);
        let installed = events
            .iter()
            .flat_map(|event| groups(&settings, event))
            .find_map(sayso_command_in);
        let command = match installed {
            Some(command) if guarded => command.to_owned(),
            _ => new_command(agent, data_folder)?,
        };
        Ok(Self {
            agent,
            app: agent.files().name.to_owned(),
            path,
            guarded,
            present: installed.is_some(),
            switched_off: is_switched_off(agent, &settings),
            command,
            events: events.iter().map(|event| (*event).to_owned()).collect(),
        })
    }

    /// Installs the hook for every event if it is `wanted`, and removes it otherwise. Returns the path of the backup.
    pub fn set(&self, wanted: bool, data_folder: &Path) -> Result<PathBuf> {
        let failed = |cause| Error::File(self.path.clone(), cause);
        if !self.path.exists() {
            if let Some(folder) = self.path.parent() {
                std::fs::create_dir_all(folder).map_err(failed)?;
            }
            std::fs::write(&self.path, PLACEHOLDER).map_err(failed)?;
        }
        let mut text = read_text(&self.path)?;
        let original = text.encode();
        let backups = Backups::of(&self.path, data_folder);
        let changed = if !wanted {
            self.restore(&text.content, &backups)
                .or_else(|| remove_hooks(&text.content))
        } else if self.present {
            remove_hooks(&text.content).and_then(|text| self.add_hooks(&text))
        } else {
            self.add_hooks(&text.content)
        };
        text.content = changed.ok_or_else(|| {
            failed(std::io::Error::other(
                "`hooks` must be an object with a list for each event. Correct the file, and try again",
            ))
        })?;
        let backup = backups.replace(&original, &text.encode())?;
        if text.content == PLACEHOLDER && !self.path.is_symlink() {
            std::fs::remove_file(&self.path).map_err(failed)?;
        }
        Ok(backup)
    }

    /// Returns the content of a backup from which `current` differs only by this hook.
    fn restore(&self, current: &str, backups: &Backups) -> Option<String> {
        backups
            .newest_first()
            .iter()
            .filter_map(|backup| Some(read_text(backup).ok()?.content))
            .find(|old| self.add_hooks(old).as_deref() == Some(current))
    }

    fn add_hooks(&self, text: &str) -> Option<String> {
        let root = CstRootNode::parse(text, &Default::default()).ok()?;
        let hooks = root
            .object_value_or_create()?
            .object_value_or_create("hooks")?;
        for event in &self.events {
            let timeout = match (self.agent, event.as_str()) {
                // Gemini CLI counts in milliseconds.
                (Agent::Gemini, _) => Agent::HOOK_TIMEOUT_SECONDS * 1000,
                (Agent::Codex, "SessionEnd") => CODEX_SESSION_END_SECONDS,
                _ => Agent::HOOK_TIMEOUT_SECONDS,
            };
            let timeout = CstInputValue::Number(timeout.to_string());
            let hook = json!({"type": "command", "command": (self.command.as_str()), "timeout": (timeout)});
            hooks
                .array_value_or_create(event)?
                .append(json!({"matcher": "*", "hooks": [hook]}));
        }
        Some(root.to_string())
    }
}

fn new_command(agent: Agent, data_folder: &Path) -> Result<String> {
    Ok(shell_words::join([
        sayso_program()?,
        "hook".to_owned(),
        agent.to_string(),
        format!("--data-folder={}", data_folder.display()),
        format!("--ask-timeout={}", Agent::ASK_SECONDS),
    ]))
}

/// Returns an event's groups. A group has a `matcher` for the names of tools, and the `hooks` to run for those tools.
fn groups<'a>(settings: &'a Value, event: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    settings["hooks"].get(event).into_iter().flat_map(items)
}

fn matches_every_tool(group: &Value) -> bool {
    group
        .get("matcher")
        .is_none_or(|matcher| matcher == "*" || matcher == "" || matcher == ".*")
}

fn sayso_command_in(group: &Value) -> Option<&str> {
    items(&group["hooks"])
        .filter_map(|hook| hook["command"].as_str())
        .find(|command| runs_sayso_hook(command))
}

fn runs_sayso_hook(command: &str) -> bool {
    let words = shell_words::split(command).unwrap_or_default();
    let [program, subcommand, ..] = words.as_slice() else {
        return false;
    };
    subcommand == "hook"
        && Path::new(program)
            .file_stem()
            .is_some_and(|name| name == "sayso")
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

/// Removes Sayso's hooks, and each group and event that has nothing else.
fn remove_hooks(text: &str) -> Option<String> {
    let root = CstRootNode::parse(text, &Default::default()).ok()?;
    for event in root.object_value()?.object_value("hooks")?.properties() {
        let Some(groups) = event.array_value() else {
            continue;
        };
        let was_empty = groups.elements().is_empty();
        for group in groups.elements().iter().filter_map(CstNode::as_object) {
            remove_hooks_from_group(group);
        }
        if !was_empty && groups.elements().is_empty() {
            event.remove();
        }
    }
    Some(root.to_string())
}

fn remove_hooks_from_group(group: CstObject) {
    let Some(hooks) = group.array_value("hooks") else {
        return;
    };
    let is_ours = |node: &CstNode| {
        let hook = node.to_serde_value().unwrap_or_default();
        hook.get("command")
            .and_then(Value::as_str)
            .is_some_and(runs_sayso_hook)
    };
    let (ours, others): (Vec<_>, Vec<_>) = hooks.elements().into_iter().partition(is_ours);
    if others.is_empty() && !ours.is_empty() {
        group.remove();
    } else {
        ours.into_iter().for_each(CstNode::remove);
    }
}
