//! What the Apps screen shows: the MCP servers of each app, with the checks of `sayso doctor` applied.

use std::path::{Path, PathBuf};

use sayso_apps::{APPS, AppServer, app_servers, config_files};
use sayso_gate::Call;
use sayso_store::HistoryFilter;
use serde::Serialize;
use ts_rs::TS;

use super::doctor::{Ailment, check_guard};
use crate::error::{Problem, Result};
use crate::sayso::Parts;

/// An app that Sayso can guard.
#[derive(Debug, Serialize, TS)]
pub(crate) struct AppStatus {
    name: String,
    /// The names under which History lists the app's calls.
    clients: Vec<String>,
    configs: Vec<ConfigStatus>,
}

/// The MCP servers in one config file of another app.
#[derive(Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ConfigStatus {
    path: PathBuf,
    servers: Vec<ServerStatus>,
    /// Why the file cannot be read.
    problem: Option<Problem>,
}

/// One MCP server of another app.
#[derive(Debug, Serialize, TS)]
#[ts(rename = "AppServerStatus")]
struct ServerStatus {
    entry: AppServer,
    /// Whether the server is guarded by a policy file of its own instead of the stored rules.
    has_own_policy: bool,
    /// What is wrong with the command of a guarded server.
    ailment: Option<Ailment>,
}

/// Returns every app that Sayso supports, including those that were not found.
pub(crate) async fn app_statuses(data_folder: &Path) -> Vec<AppStatus> {
    let files = config_files();
    let mut statuses = Vec::new();
    for app in &APPS {
        let mut configs = Vec::new();
        for file in &files {
            if file.app == app.name {
                configs.push(ConfigStatus::read(&file.path, data_folder).await);
            }
        }
        statuses.push(AppStatus {
            name: app.name.to_owned(),
            clients: app.client_names().iter().map(ToString::to_string).collect(),
            configs,
        });
    }
    statuses
}

/// Returns the latest call of each of `clients` that has made one.
pub(crate) async fn last_calls(parts: &Parts, clients: Vec<String>) -> Result<Vec<Call>> {
    let mut calls = Vec::new();
    for client in clients {
        let filter = HistoryFilter {
            client: Some(client),
            ..HistoryFilter::default()
        };
        calls.extend(parts.history.history(&filter, None, 1).await?);
    }
    Ok(calls)
}

impl ConfigStatus {
    /// Reads the config at `path`. If that fails, the status says why.
    pub async fn read(path: &Path, data_folder: &Path) -> Self {
        let mut status = Self {
            path: path.to_owned(),
            servers: Vec::new(),
            problem: None,
        };
        match app_servers(path, data_folder) {
            Ok(entries) => {
                for entry in entries {
                    let ailment = check_guard(&entry, data_folder).await;
                    status.servers.push(ServerStatus {
                        has_own_policy: entry.has_own_policy,
                        entry,
                        ailment,
                    });
                }
            }
            Err(error) => status.problem = Some(error.into()),
        }
        status
    }
}
