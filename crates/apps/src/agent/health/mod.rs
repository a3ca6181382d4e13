//! Works out whether an agent really runs Sayso's hook. An agent can skip an installed hook without a word.
//!
//! Each agent has a module here that follows its rules for trust and for switching hooks off. They only read.

pub(super) mod claude;
mod codex;
mod gemini;
mod problem;
mod settings;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::Serialize;
use ts_rs::TS;

pub use self::problem::{HookCause, HookProblem};
use super::{Agent, HookActivity};
use crate::config::real_path;
use crate::{AgentHook, HookDefect};

/// The most projects that one check looks into, so that it stays quick.
const MAX_PROJECTS: usize = 200;

/// How far a coding agent's own tools are guarded, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GuardState {
    /// Sayso found nothing that keeps the agent from running the hook. The hook may still be outdated.
    Guarded,
    /// The agent runs the hook, but not in every project or not for every event.
    PartlyGuarded,
    /// The hook is installed, but it cannot be relied on anywhere.
    NotWorking,
    /// The agent's settings have no hook of Sayso's.
    NotInstalled,
}

/// Whether a coding agent is really guarded, and how to fix it if not.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct HookHealth {
    /// The agent that was checked.
    pub agent: Agent,
    /// What the problems add up to.
    pub state: GuardState,
    /// Whether the hook keeps the agent's own permissions.
    pub defers: bool,
    /// When the agent last ran the hook, in RFC 3339. Absent if it has not done so yet.
    pub last_event: Option<String>,
    /// What is wrong, with the worst first.
    pub problems: Vec<HookProblem>,
}

impl HookHealth {
    /// Checks `hook` in the working folder, in `recent_projects`, and in the projects that the agent lists.
    pub fn of(hook: &AgentHook, data_folder: &Path, recent_projects: &[PathBuf]) -> Self {
        let hook_data = hook.data_folder.as_deref().map_or(data_folder, Path::new);
        let activity = HookActivity::new(hook.agent, hook_data);
        let mut causes = Vec::new();
        if hook.present {
            causes.extend(causes_in_hook(hook, data_folder));
            causes.extend(causes_in_agent(hook, recent_projects));
        }
        // These two rest on how Sayso expects the agent to read the file, and a call that has arrived outweighs that.
        if activity.confirms(&hook.path) {
            causes.retain(|cause| {
                !matches!(
                    cause,
                    HookCause::TrustOutdated { .. } | HookCause::IgnoredFile { .. }
                )
            });
        }
        causes.sort_by_key(|cause| match cause.state() {
            GuardState::NotWorking | GuardState::NotInstalled => 0,
            GuardState::PartlyGuarded => 1,
            GuardState::Guarded => 2,
        });
        let state = match causes.first() {
            Some(worst) => worst.state(),
            None if hook.present => GuardState::Guarded,
            None => GuardState::NotInstalled,
        };
        Self {
            agent: hook.agent,
            state,
            defers: hook.defers,
            last_event: activity.last_event().and_then(rfc3339),
            problems: causes
                .into_iter()
                .map(|cause| HookProblem::new(cause, hook))
                .collect(),
        }
    }
}

fn causes_in_hook(hook: &AgentHook, data_folder: &Path) -> Vec<HookCause> {
    let mut causes = Vec::new();
    let mut defects = hook.defects.clone();
    if !hook.guarded {
        // Repairing a broken hook also brings it up to date, so that needs no advice of its own.
        defects.retain(HookDefect::is_broken);
        causes.push(HookCause::Broken { defects });
    } else if !defects.is_empty() {
        causes.push(HookCause::Outdated { defects });
    }
    let is_moved = ["SAYSO_HOME", "XDG_DATA_HOME"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    match &hook.data_folder {
        Some(folder) if real_path(Path::new(folder)) != real_path(data_folder) => {
            causes.push(HookCause::OtherData {
                folder: folder.clone(),
            });
        }
        None if is_moved => causes.push(HookCause::NoDataFolder),
        _ => {}
    }
    causes
}

fn causes_in_agent(hook: &AgentHook, recent_projects: &[PathBuf]) -> Vec<HookCause> {
    let mut causes = match hook.agent {
        Agent::ClaudeCode => claude::check(&hook.path, recent_projects),
        Agent::Codex => codex::check(&hook.path, recent_projects),
        Agent::Gemini => gemini::check(&hook.path, recent_projects),
    };
    // Several folders of one project can lead to the same file.
    let mut files = HashSet::new();
    causes.retain(|cause| match cause {
        HookCause::SwitchedOff { file, .. } => files.insert(file.clone()),
        _ => true,
    });
    causes
}

/// Returns the folders to check: the working folder, the `recent` ones, and then the newest of the `listed` ones.
fn projects(recent: &[PathBuf], listed: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut seen = HashSet::new();
    let all = std::env::current_dir()
        .into_iter()
        .chain(recent.iter().cloned())
        .chain(listed.into_iter().rev());
    all.take(MAX_PROJECTS)
        .filter(|folder| folder.is_absolute() && folder.is_dir())
        .map(|folder| real_path(&folder))
        .filter(|folder| seen.insert(folder.clone()))
        .collect()
}

/// Returns the root of the repository that `folder` is in, or else the folder itself.
fn repository_root(folder: &Path) -> &Path {
    folder
        .ancestors()
        .find(|parent| parent.join(".git").exists())
        .unwrap_or(folder)
}

fn rfc3339(time: SystemTime) -> Option<String> {
    let millis = time.duration_since(UNIX_EPOCH).ok()?.as_millis();
    Some(sayso_core::rfc3339(i64::try_from(millis).ok()?))
}
