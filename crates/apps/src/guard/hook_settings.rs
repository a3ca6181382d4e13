//! Reads and edits Sayso's entries under `hooks` in an agent's settings. Other hooks, comments and layout stay as they are.
//!
//! Each event has a list of groups. A group has a `matcher` for the names of tools, and the `hooks` to run for them.

use jsonc_parser::cst::{CstArray, CstInputValue, CstNode, CstObject, CstRootNode};
use jsonc_parser::json;
use serde_json::Value;

use super::hook_command::{HookCommand, HookShell, Word, runs_sayso_hook};
use crate::agent::Agent;
use crate::config::keys::{items, members};

/// The events that come before a call, on which a failure of the hook has to block it.
///
/// No other event may block. Codex would end every turn that follows a failed `SessionStart`, and a failed
/// `PermissionRequest` safely leaves the agent to ask by itself.
const BLOCKING_EVENTS: [&str; 3] = ["PreToolUse", "PreSkillShellCommand", "BeforeTool"];
/// The keys that limit an entry to some calls, or keep the agent from waiting for it.
const WEAKENING_KEYS: [&str; 3] = ["if", "async", "asyncRewake"];
/// Codex warns about a longer timeout for this event.
const CODEX_SESSION_END_SECONDS: u32 = 3;
/// How much longer than a question an agent is told to wait.
const MARGIN_SECONDS: u32 = Agent::HOOK_TIMEOUT_SECONDS - Agent::ASK_SECONDS;

/// One place in the settings that runs `sayso hook`.
pub(super) struct HookEntry {
    agent: Agent,
    pub event: String,
    pub command: HookCommand,
    has_wide_matcher: bool,
    /// The entry's object, with its `command`, `timeout` and so on.
    value: Value,
}

/// Returns Sayso's entries, starting with those for the event before a call.
pub(super) fn read_entries(agent: Agent, settings: &Value) -> Vec<HookEntry> {
    let mut entries = Vec::new();
    for (event, groups) in members(&settings["hooks"]) {
        for group in items(groups) {
            for hook in items(&group["hooks"]) {
                if let Some(command) = hook["command"].as_str().and_then(HookCommand::parse) {
                    entries.push(HookEntry {
                        agent,
                        event: event.clone(),
                        command,
                        has_wide_matcher: matches_every_tool(group),
                        value: hook.clone(),
                    });
                }
            }
        }
    }
    entries.sort_by_key(|entry| {
        let known = agent
            .events()
            .iter()
            .position(|event| *event == entry.event);
        (known.unwrap_or(usize::MAX), !entry.has_wide_matcher)
    });
    entries
}

fn matches_every_tool(group: &Value) -> bool {
    group.get("matcher").is_none_or(|matcher| {
        matcher.is_null() || matcher == "*" || matcher == "" || matcher == ".*"
    })
}

/// Gemini CLI counts a timeout in milliseconds, and the other agents in seconds.
fn timeout_units_per_second(agent: Agent) -> u64 {
    if agent == Agent::Gemini { 1000 } else { 1 }
}

/// Returns whether the hook may wait for the user during this event.
fn may_ask(event: &str) -> bool {
    BLOCKING_EVENTS.contains(&event) || event == "PermissionRequest"
}

/// Returns whether the agent gives up on an `entry` before a question of `command` ends.
fn times_out_early(agent: Agent, entry: &Value, command: &HookCommand) -> bool {
    let default_timeout = if agent == Agent::Gemini { 60.0 } else { 600.0 };
    let seconds = match entry["timeout"].as_f64() {
        Some(timeout) => timeout / timeout_units_per_second(agent) as f64,
        None => default_timeout,
    };
    seconds <= f64::from(command.ask_seconds.unwrap_or(agent.default_ask_seconds()))
}

/// Returns whether the command for `event` needs the ending that makes it exit with code 2.
fn needs_blocking_suffix(agent: Agent, event: &str, shell: HookShell) -> bool {
    // Gemini CLI already blocks on the exit code that `sh` gives for a missing program.
    BLOCKING_EVENTS.contains(&event) && (agent != Agent::Gemini || shell != HookShell::Posix)
}

fn needs_on_failure(agent: Agent, event: &str) -> bool {
    BLOCKING_EVENTS.contains(&event) && agent != Agent::Gemini
}

/// Returns the command line that is written for `event`.
pub(super) fn line_for(agent: Agent, event: &str, command: &HookCommand) -> String {
    command.line(needs_blocking_suffix(agent, event, command.shell))
}

impl HookEntry {
    fn member(&self, key: &str) -> &Value {
        self.value.get(key).unwrap_or(&Value::Null)
    }

    pub fn line(&self) -> &str {
        self.member("command").as_str().unwrap_or_default()
    }

    pub fn data_folder(&self) -> Option<String> {
        self.command.data_folder.as_ref().map(Word::path)
    }

    /// Returns the shell in which the agent runs this entry. Claude Code uses Git Bash on Windows unless it is told not to.
    fn shell(&self) -> HookShell {
        match self.agent {
            Agent::ClaudeCode if self.member("shell") == "powershell" => HookShell::PowerShell,
            Agent::ClaudeCode => HookShell::Posix,
            _ => HookShell::NATIVE,
        }
    }

    pub fn suits_shell(&self) -> bool {
        match self.shell() {
            HookShell::Posix => self.command.shell == HookShell::Posix,
            HookShell::PowerShell => !self.line().trim_start().starts_with(['\'', '"']),
        }
    }

    pub fn sees_every_call(&self) -> bool {
        self.has_wide_matcher && self.member("if").is_null()
    }

    pub fn runs_in_background(&self) -> bool {
        may_ask(&self.event) && (self.member("async") == true || self.member("asyncRewake") == true)
    }

    pub fn has_bad_timeout(&self) -> bool {
        let is_invalid = self
            .value
            .get("timeout")
            .is_some_and(|timeout| !timeout.is_number());
        is_invalid
            || (may_ask(&self.event) && times_out_early(self.agent, &self.value, &self.command))
    }

    pub fn fails_open(&self) -> bool {
        let shell = self.shell();
        let lacks_suffix = needs_blocking_suffix(self.agent, &self.event, shell)
            && !self.line().ends_with(shell.blocking_suffix());
        lacks_suffix
            || (needs_on_failure(self.agent, &self.event) && self.member("onFailure") != "block")
    }
}

/// Returns `text` with exactly one entry that runs `command` for each of the agent's events. Returns `None` if `hooks`
/// has an unexpected shape.
///
/// An entry is repaired where it is, because Codex ties the user's trust in each other hook to that hook's position.
pub(super) fn write_hooks(text: &str, agent: Agent, command: &HookCommand) -> Option<String> {
    let root = CstRootNode::parse(text, &Default::default()).ok()?;
    let hooks = root
        .object_value_or_create()?
        .object_value_or_create("hooks")?;
    remove_from_events(&hooks, agent.events());
    for event in agent.events() {
        let entry = keep_one_entry(&hooks.array_value_or_create(event)?)?;
        write_entry(&entry, agent, event, command);
    }
    Some(root.to_string())
}

/// Leaves an event with one entry of Sayso's, in a group that matches every tool, and returns that entry.
fn keep_one_entry(groups: &CstArray) -> Option<CstObject> {
    let mut kept = None;
    for group in groups.elements().iter().filter_map(CstNode::as_object) {
        let (mut ours, has_others) = entries_in(&group);
        let is_wide = matches_every_tool(&group.to_serde_value().unwrap_or_default());
        if kept.is_some() || ours.is_empty() || (has_others && !is_wide) {
            remove_from_group(group);
            continue;
        }
        if !is_wide {
            set(&group, "matcher", "*");
        }
        kept = Some(ours.remove(0));
        ours.into_iter().for_each(CstObject::remove);
    }
    kept.or_else(|| {
        let group = groups.append(json!({"matcher": "*", "hooks": [{"type": "command"}]}));
        let hooks = group.as_object()?.array_value("hooks")?;
        hooks.elements().first()?.as_object()
    })
}

fn write_entry(entry: &CstObject, agent: Agent, event: &str, command: &HookCommand) {
    let old = entry.to_serde_value().unwrap_or_default();
    set(entry, "type", "command");
    set(entry, "command", &line_for(agent, event, command));
    if !old.get("timeout").is_some_and(Value::is_number)
        || (may_ask(event) && times_out_early(agent, &old, command))
    {
        let seconds = if agent == Agent::Codex && event == "SessionEnd" {
            CODEX_SESSION_END_SECONDS
        } else {
            let ask_seconds = command.ask_seconds.unwrap_or_default();
            Agent::HOOK_TIMEOUT_SECONDS.max(ask_seconds.saturating_add(MARGIN_SECONDS))
        };
        let timeout = u64::from(seconds) * timeout_units_per_second(agent);
        put(entry, "timeout", CstInputValue::Number(timeout.to_string()));
    }
    if needs_on_failure(agent, event) {
        set(entry, "onFailure", "block");
    }
    if agent == Agent::ClaudeCode && command.shell == HookShell::PowerShell {
        set(entry, "shell", "powershell");
    } else if let Some(shell) = entry.get("shell") {
        shell.remove();
    }
    for key in WEAKENING_KEYS {
        if let Some(member) = entry.get(key) {
            member.remove();
        }
    }
}

/// Sets a member to a string, and leaves its text alone if it has that value already.
fn set(object: &CstObject, key: &str, text: &str) {
    let old = object.to_serde_value().unwrap_or_default();
    if old.get(key).is_none_or(|value| value != text) {
        put(object, key, CstInputValue::String(text.to_owned()));
    }
}

fn put(object: &CstObject, key: &str, value: CstInputValue) {
    match object.get(key) {
        Some(member) => member.set_value(value),
        None => drop(object.append(key, value)),
    }
}

/// Returns `text` without Sayso's entries, and without the groups, events and `hooks` object that held nothing else.
pub(super) fn remove_hooks(text: &str) -> Option<String> {
    let root = CstRootNode::parse(text, &Default::default()).ok()?;
    let member = root.object_value()?.get("hooks")?;
    let hooks = member.object_value()?;
    remove_from_events(&hooks, &[]);
    if is_empty(&hooks.children()) {
        member.remove();
    }
    Some(root.to_string())
}

fn remove_from_events(hooks: &CstObject, except: &[&str]) {
    for event in hooks.properties() {
        let name = event.decoded_name().unwrap_or_default();
        let Some(groups) = event.array_value() else {
            continue;
        };
        if groups.elements().is_empty() || except.contains(&name.as_str()) {
            continue;
        }
        for group in groups.elements().iter().filter_map(CstNode::as_object) {
            remove_from_group(group);
        }
        if is_empty(&groups.children()) {
            event.remove();
        }
    }
}

/// Returns whether a list or an object holds neither a value nor a comment.
fn is_empty(children: &[CstNode]) -> bool {
    children
        .iter()
        .all(|child| child.is_token() || child.is_whitespace() || child.is_newline())
}

fn remove_from_group(group: CstObject) {
    let (ours, has_others) = entries_in(&group);
    if has_others {
        ours.into_iter().for_each(CstObject::remove);
    } else if !ours.is_empty() {
        group.remove();
    }
}

/// Returns Sayso's entries in a group, and whether the group has others.
fn entries_in(group: &CstObject) -> (Vec<CstObject>, bool) {
    let all = group
        .array_value("hooks")
        .map(|hooks| hooks.elements())
        .unwrap_or_default();
    let is_ours = |entry: &CstObject| {
        let value = entry.to_serde_value().unwrap_or_default();
        let command = value.get("command").and_then(Value::as_str);
        command.is_some_and(runs_sayso_hook)
    };
    let ours: Vec<_> = all
        .iter()
        .filter_map(CstNode::as_object)
        .filter(is_ours)
        .collect();
    let has_others = ours.len() < all.len();
    (ours, has_others)
}
