//! When Codex skips the user's hooks.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use super::settings::{HookEntry, Owner, Settings, check_strict_json};
use super::{HookCause, projects, real_path, repository_root};
use crate::agent::Agent;
use crate::config::keys::members;

/// The names of the switch for all hooks. The first one wins if a file has both.
const SWITCHES: [&str; 2] = ["features.hooks", "features.codex_hooks"];
const MANAGED_ONLY: &str = "allow_managed_hooks_only";

const SYSTEM_FOLDER: &str = if cfg!(windows) {
    r"C:\ProgramData\OpenAI\Codex"
} else {
    "/etc/codex"
};

/// Codex ignores a hook file that has any other key.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct HookFile {
    #[serde(rename = "hooks")]
    _hooks: Option<IgnoredAny>,
    #[serde(rename = "description")]
    _description: Option<IgnoredAny>,
}

/// What Codex does with one hook, from best to worst.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Trust {
    Trusted,
    Changed,
    Missing,
    Disabled,
}

pub(super) fn check(hook_file: &Path, recent_projects: &[PathBuf]) -> Vec<HookCause> {
    let mut causes = Vec::new();
    if let Ok(bytes) = std::fs::read(hook_file) {
        causes.extend(check_strict_json::<HookFile>(hook_file, &bytes));
    }
    let user = Settings::read(hook_file.with_file_name("config.toml"), Owner::User);
    if user.is_unreadable {
        causes.push(user.cannot_check());
        return causes;
    }
    causes.extend(check_switches(&user, recent_projects));
    let hooks = Settings::read(hook_file.to_owned(), Owner::User);
    causes.extend(check_trust(&hooks, &user));
    causes
}

fn check_switches(user: &Settings, recent_projects: &[PathBuf]) -> Vec<HookCause> {
    let system =
        |name: &str| Settings::read(Path::new(SYSTEM_FOLDER).join(name), Owner::Administrator);
    let requirements = system("requirements.toml");
    if requirements.get(MANAGED_ONLY) == true {
        return vec![requirements.blame(MANAGED_ONLY)];
    }
    // These two override the user and every project.
    if let Some(verdict) = switch(&requirements).or_else(|| switch(&system("managed_config.toml")))
    {
        return Vec::from_iter(verdict.err());
    }
    if let Some(Err(cause)) = switch(user).or_else(|| switch(&system("config.toml"))) {
        return vec![cause];
    }
    projects(recent_projects, user.projects())
        .iter()
        .filter_map(|folder| check_project(folder, user))
        .collect()
}

/// Returns `None` if the file leaves the switch alone, and an error if it switches hooks off.
fn switch(layer: &Settings) -> Option<Result<(), HookCause>> {
    SWITCHES.into_iter().find_map(|setting| {
        let is_on = layer.get(setting).as_bool()?;
        Some(if is_on {
            Ok(())
        } else {
            Err(layer.blame(setting))
        })
    })
}

/// Codex reads the config of each trusted folder from the repository's root down, and the nearest one wins.
fn check_project(folder: &Path, user: &Settings) -> Option<HookCause> {
    let root = repository_root(folder);
    let trust_level = |folder: &Path| {
        user.get("projects")
            .get(folder.to_str()?)?
            .get("trust_level")
    };
    folder
        .ancestors()
        .take_while(|parent| parent.starts_with(root))
        .filter(|parent| {
            let level = trust_level(parent)
                .or_else(|| trust_level(root))
                .or_else(|| trust_level(&main_repository(root)?));
            level.is_some_and(|level| level == "trusted")
        })
        .find_map(|parent| {
            let path = parent.join(".codex").join("config.toml");
            switch(&Settings::read(path, Owner::Project(parent.to_owned())))
        })?
        .err()
}

/// A linked worktree has the trust of its repository. Its `.git` is a file that points to `.git/worktrees/NAME` there.
fn main_repository(worktree: &Path) -> Option<PathBuf> {
    let link = worktree.join(".git");
    if !link.is_file() {
        return None;
    }
    let text = std::fs::read_to_string(link).ok()?;
    let target = real_path(&worktree.join(text.strip_prefix("gitdir:")?.trim()));
    Some(target.ancestors().nth(3)?.to_owned())
}

fn check_trust(hooks: &Settings, user: &Settings) -> Vec<HookCause> {
    let mut changed = Vec::new();
    let mut missing = Vec::new();
    let mut disabled = Vec::new();
    for event in Agent::Codex.events() {
        let entries = hooks.sayso_hooks(event);
        let best = entries
            .iter()
            .map(|entry| trust_of(entry, event, &hooks.path, user))
            .min();
        match best {
            Some(Trust::Changed) => changed.push((*event).to_owned()),
            Some(Trust::Missing) => missing.push((*event).to_owned()),
            Some(Trust::Disabled) => disabled.push((*event).to_owned()),
            Some(Trust::Trusted) | None => {}
        }
    }
    let mut causes = Vec::new();
    if !disabled.is_empty() {
        causes.push(HookCause::Disabled { events: disabled });
    }
    if !missing.is_empty() {
        causes.push(HookCause::Untrusted { events: missing });
    }
    if !changed.is_empty() {
        causes.push(HookCause::TrustOutdated { events: changed });
    }
    causes
}

/// Codex keeps trust under `[hooks.state."FILE:event:GROUP:HOOK"]`, so a hook also loses it by moving in its list.
fn trust_of(entry: &HookEntry, event: &str, hook_file: &Path, user: &Settings) -> Trust {
    let event = snake_case(event);
    // Codex resolves links in its folder's path if `CODEX_HOME` names the folder, and not otherwise.
    let file = match (hook_file.parent(), hook_file.file_name()) {
        (Some(folder), Some(name))
            if std::env::var_os("CODEX_HOME").is_some_and(|home| !home.is_empty()) =>
        {
            real_path(folder).join(name)
        }
        _ => hook_file.to_owned(),
    };
    let key = format!(
        "{}:{event}:{}:{}",
        file.display(),
        entry.group_index,
        entry.index
    );
    let Some(state) = user.get("hooks.state").get(key) else {
        return Trust::Missing;
    };
    if state["enabled"] == false {
        return Trust::Disabled;
    }
    match state["trusted_hash"].as_str() {
        Some(trusted) if trusted == hash(entry, &event) => Trust::Trusted,
        Some(_) => Trust::Changed,
        None => Trust::Missing,
    }
}

/// Returns the hash under which Codex trusts a hook: that of its JSON with defaults filled in and keys sorted.
fn hash(entry: &HookEntry, event: &str) -> String {
    let timeout = entry.hook.get("timeout").and_then(Value::as_u64);
    let timeout = if event == "session_end" {
        timeout.unwrap_or(1).clamp(1, 3)
    } else {
        timeout.unwrap_or(600).max(1)
    };
    let mut hook = Map::new();
    hook.insert("async".to_owned(), false.into());
    for (key, value) in members(entry.hook) {
        let is_hashed =
            ["type", "command", "async", "onFailure", "statusMessage"].contains(&key.as_str());
        if is_hashed && !value.is_null() {
            hook.insert(key.clone(), value.clone());
        }
    }
    hook.insert("timeout".to_owned(), timeout.into());
    let mut identity = json!({"event_name": event, "hooks": [hook]});
    if let Some(matcher) = entry.group.get("matcher").and_then(Value::as_str)
        && let Some(identity) = identity.as_object_mut()
    {
        identity.insert("matcher".to_owned(), matcher.into());
    }
    identity.sort_all_objects();
    format!(
        "sha256:{}",
        hex::encode(Sha256::digest(identity.to_string()))
    )
}

fn snake_case(event: &str) -> String {
    let mut name = String::new();
    for letter in event.chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
