//! Puts `sayso hook` into an agent's config, and takes it out. Other hooks, comments and layout stay.

use std::path::{Path, PathBuf};

use jsonc_parser::cst::{CstInputValue, CstNode, CstObject, CstRootNode};
use jsonc_parser::json;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::agent::Agent;
use crate::config::backups::Backups;
use crate::config::syntax::{Syntax, read_text};
use crate::guard::plan::sayso_command;
use crate::{Error, ImportError, Result};

/// What a config starts as, where there was none. Nobody would write this, so undoing can remove it.
const NONE: &str = "{\n}\n\n";

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct AgentHook {
    pub agent: Agent,
    pub app: String,
    pub path: PathBuf,
    /// It is there for every tool and event.
    pub guarded: bool,
    /// It is there for some at least.
    pub present: bool,
    /// The agent's settings switch it off, or all hooks.
    pub switched_off: bool,
    /// What the agent runs, or would, and on which events.
    pub command: String,
    pub events: Vec<String>,
}

/// The hooks of the agents that have a folder on this machine.
pub fn agent_hooks(data_folder: &Path) -> Vec<(PathBuf, Result<AgentHook>)> {
    let found = Agent::ALL
        .into_iter()
        .filter_map(|agent| Some((agent, agent.hook_file()?)));
    let found = found.filter(|(_, file)| file.parent().is_some_and(Path::is_dir));
    found
        .map(|(agent, file)| (file, AgentHook::of(agent, data_folder)))
        .collect()
}

fn is_ours(command: &str) -> bool {
    let words = shell_words::split(command).unwrap_or_default();
    matches!(&words[..], [program, verb, ..] if verb == "hook" && Path::new(program).file_stem().is_some_and(|name| name == "sayso"))
}

fn command_of(hook: &Value) -> Option<&str> {
    hook.get("command")?
        .as_str()
        .filter(|command| is_ours(command))
}

fn is_switched_off(agent: Agent, file: &Path, root: &Value) -> bool {
    let is_off = |root: &Value, pointer: &str| root.pointer(pointer) == Some(&false.into());
    if agent == Agent::Codex {
        let config = read_text(&file.with_file_name("config.toml")).ok();
        let config = config.and_then(|text| Syntax::Toml.value(&text.content).ok());
        return config.is_some_and(|config| {
            is_off(&config, "/features/hooks") || is_off(&config, "/features/codex_hooks")
        });
    }
    let disabled = root
        .pointer("/hooksConfig/disabled")
        .and_then(Value::as_array);
    root.get("disableAllHooks") == Some(&true.into())
        || is_off(root, "/hooksConfig/enabled")
        || disabled
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .any(is_ours)
}

impl AgentHook {
    pub fn of(agent: Agent, data_folder: &Path) -> Result<Self> {
        let path = agent.hook_file().ok_or(ImportError::NoServers)?;
        let root = if path.exists() {
            Syntax::Json.value(&read_text(&path)?.content)?
        } else {
            Value::Null
        };
        let on = |event: &str, for_all: bool| {
            let groups = root.get("hooks")?.get(event)?.as_array()?.iter();
            let fits = |group: &&Value| {
                !for_all
                    || group
                        .get("matcher")
                        .is_none_or(|tools| tools == "*" || tools == "" || tools == ".*")
            };
            groups
                .filter(fits)
                .filter_map(|group| group.get("hooks")?.as_array())
                .flatten()
                .find_map(command_of)
        };
        let guarded = agent.events().iter().all(|event| on(event, true).is_some());
        let found = agent.events().iter().find_map(|event| on(event, false));
        let installed = found.filter(|_| guarded).map(str::to_owned);
        let new = || {
            let folder = format!("--data-folder={}", data_folder.display());
            let words = [
                sayso_command()?,
                "hook".to_owned(),
                agent.to_string(),
                folder,
                format!("--ask-timeout={}", Agent::ASK_SECONDS),
            ];
            Ok::<_, Error>(shell_words::join(words))
        };
        Ok(Self {
            agent,
            app: agent.app().map_or("", |app| app.name).to_owned(),
            guarded,
            present: found.is_some(),
            switched_off: is_switched_off(agent, &path, &root),
            path,
            command: installed.map_or_else(new, Ok)?,
            events: agent
                .events()
                .iter()
                .map(|event| (*event).to_owned())
                .collect(),
        })
    }

    /// Installs it whole, or removes it. Returns where the old file was copied to.
    pub fn set(&self, wanted: bool, data_folder: &Path) -> Result<PathBuf> {
        let failed = |cause| Error::File(self.path.clone(), cause);
        if !self.path.exists() {
            self.path
                .parent()
                .into_iter()
                .try_for_each(std::fs::create_dir_all)
                .map_err(failed)?;
            std::fs::write(&self.path, NONE).map_err(failed)?;
        }
        let (mut text, backups) = (read_text(&self.path)?, Backups::of(&self.path, data_folder));
        let original = text.encode();
        let changed = if !wanted {
            let mut earlier = backups
                .newest_first()
                .into_iter()
                .filter_map(|backup| Some(read_text(&backup).ok()?.content));
            earlier
                .find(|old| self.added(old).as_ref() == Some(&text.content))
                .or_else(|| removed(&text.content))
        } else if self.present {
            removed(&text.content).and_then(|text| self.added(&text))
        } else {
            self.added(&text.content)
        };
        let odd = || {
            failed(std::io::Error::other(
                "its `hooks` are not an object of lists",
            ))
        };
        text.content = changed.ok_or_else(odd)?;
        let backup = backups.replace(&original, &text.encode())?;
        if text.content == NONE && !self.path.is_symlink() {
            std::fs::remove_file(&self.path).map_err(failed)?;
        }
        Ok(backup)
    }

    fn added(&self, text: &str) -> Option<String> {
        let root = CstRootNode::parse(text, &Default::default()).ok()?;
        let hooks = root
            .object_value_or_create()?
            .object_value_or_create("hooks")?;
        for event in &self.events {
            let timeout = match (self.agent, event.as_str()) {
                (Agent::Gemini, _) => Agent::WAIT_SECONDS * 1000,
                // It complains of any more.
                (Agent::Codex, "SessionEnd") => 3,
                _ => Agent::WAIT_SECONDS,
            };
            let hook = json!({"type": "command", "command": (self.command.as_str()), "timeout": (CstInputValue::Number(timeout.to_string()))});
            hooks
                .array_value_or_create(event)?
                .append(json!({"matcher": "*", "hooks": [hook]}));
        }
        Some(root.to_string())
    }
}

fn removed(text: &str) -> Option<String> {
    let root = CstRootNode::parse(text, &Default::default()).ok()?;
    let hooks_in = |group: &CstObject| {
        group
            .array_value("hooks")
            .map(|hooks| hooks.elements())
            .unwrap_or_default()
    };
    for event in root.object_value()?.object_value("hooks")?.properties() {
        let Some(groups) = event.array_value() else {
            continue;
        };
        let had_any = !groups.elements().is_empty();
        for group in groups.elements().iter().filter_map(CstNode::as_object) {
            let is_ours = |hook: &CstNode| {
                hook.to_serde_value()
                    .is_some_and(|hook| command_of(&hook).is_some())
            };
            let (ours, others): (Vec<_>, Vec<_>) = hooks_in(&group).into_iter().partition(is_ours);
            if others.is_empty() && !ours.is_empty() {
                group.remove();
            } else {
                ours.into_iter().for_each(CstNode::remove);
            }
        }
        if had_any && groups.elements().is_empty() {
            event.remove();
        }
    }
    Some(root.to_string())
}
