//! When Gemini CLI skips the user's hooks.

use std::path::{Path, PathBuf};

use super::settings::{Owner, Settings, last_switch};
use super::{HookCause, projects, real_path};
use crate::config::keys::{items, members};

const ENABLED: &str = "hooksConfig.enabled";
const DISABLED: &str = "hooksConfig.disabled";
const DO_NOT_TRUST: &str = "DO_NOT_TRUST";

const SYSTEM_SETTINGS: &str = if cfg!(target_os = "macos") {
    "/Library/Application Support/GeminiCli/settings.json"
} else if cfg!(windows) {
    r"C:\ProgramData\gemini-cli\settings.json"
} else {
    "/etc/gemini-cli/settings.json"
};

pub(super) fn check(hook_file: &Path, recent_projects: &[PathBuf]) -> Vec<HookCause> {
    let system_path = path_from("GEMINI_CLI_SYSTEM_SETTINGS_PATH", SYSTEM_SETTINGS.into());
    let defaults_path = path_from(
        "GEMINI_CLI_SYSTEM_DEFAULTS_PATH",
        system_path.with_file_name("system-defaults.json"),
    );
    let defaults = Settings::read(defaults_path, Owner::Administrator);
    let system = Settings::read(system_path, Owner::Administrator);
    let user = Settings::read(hook_file.to_owned(), Owner::User);
    let everywhere = [&defaults, &user, &system];
    if let Some(cause) = check_switches(&everywhere, &user) {
        return vec![cause];
    }

    let trust_path = path_from(
        "GEMINI_CLI_TRUSTED_FOLDERS_PATH",
        hook_file.with_file_name("trustedFolders.json"),
    );
    let trust = Settings::read(trust_path, Owner::User);
    let trusts_everything = std::env::var("GEMINI_CLI_TRUST_WORKSPACE")
        .is_ok_and(|value| value == "true")
        || matches!(
            last_switch(&everywhere, "security.folderTrust.enabled"),
            Some((_, false))
        );
    if trust.is_unreadable && !trusts_everything {
        return vec![trust.cannot_check()];
    }
    let rules = trust_rules(&trust);
    let listed = Settings::read(hook_file.with_file_name("projects.json"), Owner::User).projects();
    let mut causes = Vec::new();
    for folder in projects(recent_projects, listed) {
        // Where the user has not decided, Gemini CLI asks before it starts. That matters only where they are now.
        let is_untrusted = !trusts_everything
            && is_trusted(&folder, &rules)
                .map_or_else(|| is_working_project(&folder), |trusted| !trusted);
        if is_untrusted {
            causes.push(HookCause::UntrustedFolder {
                project: folder.display().to_string(),
            });
            continue;
        }
        let project = Settings::read(
            folder.join(".gemini").join("settings.json"),
            Owner::Project(folder),
        );
        causes.extend(check_switches(
            &[&defaults, &user, &project, &system],
            &user,
        ));
    }
    causes
}

/// The last layer decides whether hooks are on, but any layer can disable one hook.
fn check_switches(layers: &[&Settings], user: &Settings) -> Option<HookCause> {
    if let Some((layer, false)) = last_switch(layers, ENABLED) {
        return Some(layer.blame(ENABLED));
    }
    let entries = user.sayso_hooks("BeforeTool");
    let hook = entries.first()?.hook;
    let name = hook.get("name").or_else(|| hook.get("command"))?;
    let layer = layers
        .iter()
        .find(|layer| items(layer.get(DISABLED)).any(|disabled| disabled == name))?;
    Some(layer.blame(DISABLED))
}

/// An entry of `trustedFolders.json`.
struct TrustRule {
    folder: PathBuf,
    trusts: bool,
    /// Of the rules that cover a folder, the one whose path is written longest wins.
    length: usize,
}

fn trust_rules(trust: &Settings) -> Vec<TrustRule> {
    let mut rules = Vec::new();
    for (written, level) in members(&trust.value) {
        let path = Path::new(written);
        let folder = match level.as_str() {
            Some("TRUST_PARENT") => path.parent().unwrap_or(path),
            Some("TRUST_FOLDER" | DO_NOT_TRUST) => path,
            _ => continue,
        };
        rules.push(TrustRule {
            folder: real_path(folder),
            trusts: level != DO_NOT_TRUST,
            length: written.len(),
        });
    }
    rules
}

/// Returns `None` if the user has not decided about the folder.
fn is_trusted(folder: &Path, rules: &[TrustRule]) -> Option<bool> {
    // Of two equally long rules, the first wins.
    let covering = rules
        .iter()
        .rev()
        .filter(|rule| folder.starts_with(&rule.folder));
    covering
        .max_by_key(|rule| rule.length)
        .map(|rule| rule.trusts)
}

/// A terminal or a desktop starts in the home folder or at the root, so neither is taken for a project.
fn is_working_project(folder: &Path) -> bool {
    let is = |other: Option<PathBuf>| other.is_some_and(|other| real_path(&other) == folder);
    is(std::env::current_dir().ok()) && !is(dirs::home_dir()) && folder.parent().is_some()
}

fn path_from(variable: &str, default: PathBuf) -> PathBuf {
    match std::env::var_os(variable) {
        Some(path) if !path.is_empty() => path.into(),
        _ => default,
    }
}
