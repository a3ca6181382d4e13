//! When Claude Code skips the user's hooks.

use std::path::{Path, PathBuf};

use sayso_core::app_files::{CLAUDE_CODE, UserPath};
use serde_json::Value;

use super::settings::{Owner, Settings, check_strict_json, last_switch};
use super::{HookCause, projects, repository_root};
use crate::agent::Agent;
use crate::config::keys::{items, to_text};
use crate::config::syntax::read_text;

const DISABLE_ALL: &str = "disableAllHooks";
const MANAGED_ONLY: &str = "allowManagedHooksOnly";
const PLUGINS_ONLY: &str = "strictPluginOnlyCustomization";

/// The variables for `--bare` and `--safe-mode`, under which no hook of the user's runs. A settings file can set them too.
const MODES_WITHOUT_HOOKS: [&str; 2] = ["env.CLAUDE_CODE_SIMPLE", "env.CLAUDE_CODE_SAFE_MODE"];

const MANAGED_FOLDER: &str = if cfg!(target_os = "macos") {
    "/Library/Application Support/ClaudeCode"
} else if cfg!(windows) {
    r"C:\Program Files\ClaudeCode"
} else {
    "/etc/claude-code"
};

pub(super) fn check(hook_file: &Path, recent_projects: &[PathBuf]) -> Vec<HookCause> {
    let mut causes = Vec::new();
    if let Ok(text) = read_text(hook_file) {
        causes.extend(check_strict_json::<Value>(
            hook_file,
            text.content.as_bytes(),
        ));
    }
    let managed = managed_settings();
    let managed: Vec<&Settings> = managed.iter().collect();
    causes.extend(check_managed(&managed));
    let user = Settings::read(hook_file.to_owned(), Owner::User);
    causes.extend(
        managed
            .iter()
            .copied()
            .chain([&user])
            .find_map(check_variables),
    );
    // An administrator's value overrides those of the user and of every project.
    if last_switch(&managed, DISABLE_ALL).is_some() {
        return causes;
    }
    if user.get(DISABLE_ALL) == true {
        causes.push(user.blame(DISABLE_ALL));
        return causes;
    }
    for folder in projects(recent_projects, listed_projects()) {
        causes.extend(check_project(&folder));
    }
    causes
}

fn check_variables(layer: &Settings) -> Option<HookCause> {
    let is_on = |name: &&str| {
        let value = to_text(layer.get(name)).to_lowercase();
        ["1", "true", "yes", "on"].contains(&value.trim())
    };
    let name = MODES_WITHOUT_HOOKS.into_iter().find(is_on)?;
    Some(layer.blame(name))
}

fn check_managed(layers: &[&Settings]) -> Option<HookCause> {
    for setting in [DISABLE_ALL, MANAGED_ONLY] {
        if let Some((layer, true)) = last_switch(layers, setting) {
            return Some(layer.blame(setting));
        }
    }
    let layer = layers
        .iter()
        .rfind(|layer| !layer.get(PLUGINS_ONLY).is_null())?;
    let locked = layer.get(PLUGINS_ONLY);
    let locks_hooks = locked == true || items(locked).any(|item| item == "hooks");
    locks_hooks.then(|| layer.blame(PLUGINS_ONLY))
}

/// Shared settings count only in the folder where the agent starts. Local ones also count at the repository's root.
fn check_project(folder: &Path) -> Option<HookCause> {
    let read = |project: &Path, name: &str| {
        let path = project.join(".claude").join(name);
        Settings::read_with(path, Owner::Project(project.to_owned()), parse)
    };
    let shared = read(folder, "settings.json");
    let local = read(folder, "settings.local.json");
    let at_root = read(repository_root(folder), "settings.local.json");
    let (layer, is_off) = last_switch(&[&shared, &local, &at_root], DISABLE_ALL)?;
    is_off.then(|| layer.blame(DISABLE_ALL))
}

/// Returns the settings that may apply in `folder`, in the order in which they override each other. Those of the folders
/// above it are included, because the agent may have started in one of them.
pub(in crate::agent) fn settings_in(folder: &Path) -> Vec<Value> {
    let mut folders: Vec<&Path> = folder.ancestors().collect();
    folders.reverse();
    let of_projects = folders.into_iter().flat_map(|folder| {
        ["settings.json", "settings.local.json"].map(|name| folder.join(".claude").join(name))
    });
    let paths = Agent::ClaudeCode.hook_file().into_iter().chain(of_projects);
    let own = paths.map(|path| Settings::read_with(path, Owner::User, parse));
    own.chain(managed_settings())
        .map(|layer| layer.value)
        .collect()
}

/// Returns the administrator's files, in the order in which they override each other.
fn managed_settings() -> Vec<Settings> {
    let folder = Path::new(MANAGED_FOLDER);
    let entries = std::fs::read_dir(folder.join("managed-settings.d"));
    let mut paths: Vec<PathBuf> = entries
        .into_iter()
        .flatten()
        .flatten()
        .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "json"))
        .collect();
    paths.sort();
    paths.insert(0, folder.join("managed-settings.json"));
    paths
        .into_iter()
        .map(|path| Settings::read_with(path, Owner::Administrator, parse))
        .collect()
}

fn listed_projects() -> Vec<PathBuf> {
    let configs = CLAUDE_CODE
        .user_configs
        .iter()
        .filter_map(UserPath::resolve);
    configs
        .flat_map(|path| Settings::read_with(path, Owner::User, parse).projects())
        .collect()
}

/// Claude Code ignores a file that has a comment or a trailing comma.
fn parse(path: &Path) -> Option<Value> {
    serde_json::from_str(&read_text(path).ok()?.content).ok()
}
