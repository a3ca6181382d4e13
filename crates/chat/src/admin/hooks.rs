//! The state of each coding agent's hook. `sayso doctor` and the window both get it from [`hook_statuses`].

use std::path::{Path, PathBuf};

use sayso_apps::{APPS, Agent, AgentHook, App, HookHealth, config_files_of};
use sayso_store::{CallRecord, HistoryFilter, Store};
use serde::Serialize;
use ts_rs::TS;

use crate::error::Problem;

/// The projects of this many of an agent's latest calls are checked.
const RECENT_CALLS: u32 = 200;

/// A coding agent's hook, whether or not it is installed.
#[derive(Debug, Serialize, TS)]
pub(crate) struct HookStatus {
    /// The agent's name for display.
    pub app: String,
    /// The file that holds the agent's hooks.
    pub path: PathBuf,
    /// Absent if there is a `problem`.
    pub settings: Option<AgentHook>,
    /// Absent if there is a `problem`.
    pub health: Option<HookHealth>,
    /// Why the file cannot be read.
    pub problem: Option<Problem>,
}

/// Checks each coding agent that has settings on this computer.
pub(crate) async fn hook_statuses(store: &Store) -> Vec<HookStatus> {
    let mut statuses = Vec::new();
    for app in &APPS {
        if let Some(agent) = Agent::of(app)
            && let Some(path) = agent.hook_file()
            && (path.parent().is_some_and(Path::is_dir) || !config_files_of(app).is_empty())
        {
            statuses.push(hook_status(store, app, agent, path).await);
        }
    }
    statuses
}

async fn hook_status(store: &Store, app: &App, agent: Agent, path: PathBuf) -> HookStatus {
    let mut status = HookStatus {
        app: app.name.to_owned(),
        path,
        settings: None,
        health: None,
        problem: None,
    };
    let hook = match AgentHook::of(agent, store.folder()) {
        Ok(hook) => hook,
        Err(error) => {
            status.problem = Some(error.into());
            return status;
        }
    };
    let calls = recent_calls(store, agent).await;
    let mut projects: Vec<PathBuf> = Vec::new();
    for project in calls.iter().filter_map(|call| call.project.as_ref()) {
        if !projects.iter().any(|known| known == Path::new(project)) {
            projects.push(project.into());
        }
    }
    let mut health = HookHealth::of(&hook, store.folder(), &projects);
    // Earlier releases did not note their events, but History has their calls.
    if health.last_event.is_none() {
        health.last_event = calls
            .first()
            .map(|call| sayso_core::rfc3339(call.created_at));
    }
    status.settings = Some(hook);
    status.health = Some(health);
    status
}

/// Returns the latest calls of the agent's own tools, newest first. A database that fails has a check of its own.
async fn recent_calls(store: &Store, agent: Agent) -> Vec<CallRecord> {
    let filter = HistoryFilter {
        client: Some(agent.to_string()),
        server: Some(agent.to_string()),
        ..HistoryFilter::default()
    };
    let calls = store.calls_before(&filter, None, RECENT_CALLS).await;
    calls.unwrap_or_default()
}
