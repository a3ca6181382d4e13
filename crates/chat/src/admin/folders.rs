//! "Work in a folder": sets up the built-in server for a folder, and the rules that let it work, in one step.

use std::path::PathBuf;

use sayso_mcp::{
    Agent, Server, ServerDraft, ServerView, Transport, Trouble, check_name, expand_home,
};
use sayso_policy::{Document, PresetName, Rule, is_preset_rule};
use serde::Deserialize;
use ts_rs::TS;

use crate::admin::servers::Servers;
use crate::approvals::answer::Approvals;
use crate::error::{Error, Result};

const MAX_NAME_CHARS: usize = 40;

/// What the user has chosen for a folder.
#[derive(Debug, Clone, Deserialize, TS)]
pub(crate) struct FolderChoice {
    /// A full path, or one that starts with `~`.
    pub path: String,
    /// Whether the model may run commands there.
    pub commands: bool,
    /// Whether the rules of "Work in the project" apply to this folder's server.
    pub auto_approve: bool,
}

/// Returns the name of the folder's server. One that the folder has already is used again, unless it is a project's.
pub(crate) async fn work_in_folder(
    servers: &Servers,
    approvals: &Approvals,
    choice: FolderChoice,
) -> Result<String> {
    let folder = choice.folder()?;
    let projects = approvals.chats.projects().await?;
    let serves_it = |view: &ServerView| {
        matches!(&view.server.transport, Transport::Folder { path } if expand_home(path) == folder)
            && projects
                .iter()
                .all(|project| project.folder_server.as_ref() != Some(&view.name))
    };
    let existing = servers.hub.servers().await?.into_iter().find(serves_it);
    set_up_folder(servers, approvals, &choice, existing.map(|view| view.name)).await
}

impl FolderChoice {
    fn folder(&self) -> Result<PathBuf> {
        let folder: PathBuf = expand_home(self.path.trim()).components().collect();
        if folder.is_absolute() && !folder.is_dir() {
            let path = self.path.clone();
            return Err(
                sayso_mcp::Error::Unusable(path.clone(), Trouble::NoFolder { path }).into(),
            );
        }
        Ok(folder)
    }
}

/// Makes the `existing` server or a new one serve the folder, adds or removes its rules, and returns its name.
pub(super) async fn set_up_folder(
    servers: &Servers,
    approvals: &Approvals,
    choice: &FolderChoice,
    existing: Option<String>,
) -> Result<String> {
    let folder = choice.folder()?;
    let stored = approvals.rules.rules().await?;
    if let Some(detail) = stored.broken {
        return Err(Error::BrokenRules(detail));
    }
    let path = folder.to_string_lossy().into_owned();
    let change = |server: &mut Server| {
        if server.base_folder().map(expand_home).as_ref() != Some(&folder) {
            server.transport = Transport::Folder { path: path.clone() };
        }
        (server.enabled, server.introduced, server.commands) = (true, true, choice.commands);
        server.confined.take_if(|_| !choice.commands);
    };
    let name = match existing {
        Some(name) => {
            servers.adjust_server(&name, change).await?;
            name
        }
        None => {
            let name = free_name(&folder, &servers.hub.servers().await?, &stored.document);
            let mut draft = ServerDraft::new(&name, Transport::Folder { path: path.clone() });
            change(&mut draft.server);
            servers.add_server(draft).await?;
            name
        }
    };
    set_auto_approve(approvals, &name, choice.auto_approve).await?;
    Ok(name)
}

/// Adds or removes the rules that let a folder's server work without asking.
pub(super) async fn set_auto_approve(
    approvals: &Approvals,
    server: &str,
    is_wanted: bool,
) -> Result<()> {
    let stored = approvals.rules.rules().await?;
    let mut document = stored.document.clone();
    for rule in rules_for(server) {
        let is_same = |other: &Rule| other.name == rule.name && other.server == rule.server;
        if !is_wanted {
            document.rules.retain(|other| !is_same(other));
        } else if !document.rules.iter().any(is_same) {
            document.add_rule(rule);
        }
    }
    if document != stored.document {
        approvals
            .save_rules(document, Some(stored.revision))
            .await?;
    }
    Ok(())
}

fn rules_for(server: &str) -> Vec<Rule> {
    PresetName::WorkInTheProject.rules_for(server)
}

/// The folder's own name, with a number if a server or a coding agent has that name, or if an earlier server of that
/// name has left its rules.
fn free_name(folder: &std::path::Path, views: &[ServerView], document: &Document) -> String {
    let own = folder.file_name().unwrap_or_default().to_string_lossy();
    let own: String = own.chars().take(MAX_NAME_CHARS).collect();
    let base = if check_name(&own).is_ok() {
        &own
    } else {
        "folder"
    };
    let is_taken = |name: &String| {
        let is_used = |rule: &Rule| {
            is_preset_rule(&rule.name) || document.rules.iter().any(|other| other.name == rule.name)
        };
        views.iter().any(|view| view.name == *name)
            || Agent::ALL.iter().any(|agent| agent.to_string() == *name)
            || rules_for(name).iter().any(is_used)
    };
    let mut name = base.to_owned();
    let mut number = 1;
    while is_taken(&name) {
        number += 1;
        name = format!("{base}-{number}");
    }
    name
}
