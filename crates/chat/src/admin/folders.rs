//! "Work in a folder": sets up the built-in server for a folder, and the rules that let it work, in one step.

use std::path::PathBuf;

use sayso_mcp::{Agent, ServerDraft, ServerView, Transport, Trouble, check_name, expand_home};
use sayso_policy::{Document, PresetName, Rule, is_preset_rule};
use serde::Deserialize;
use ts_rs::TS;

use crate::admin::servers::Servers;
use crate::approvals::answer::Approvals;
use crate::error::Result;

const MAX_NAME_CHARS: usize = 40;

/// What the user has chosen for a folder.
#[derive(Debug, Clone, Deserialize, TS)]
pub(crate) struct FolderChoice {
    /// A full path, or one that starts with `~`.
    path: String,
    /// Whether the model may run commands there.
    commands: bool,
    /// Whether the rules of "Work in the project" apply to this folder's server.
    auto_approve: bool,
}

/// Returns the name of the folder's server. One that the folder has already is used again.
pub(crate) async fn work_in_folder(
    servers: &Servers,
    approvals: &Approvals,
    choice: FolderChoice,
) -> Result<String> {
    let FolderChoice {
        path,
        commands,
        auto_approve,
    } = choice;
    let folder: PathBuf = expand_home(path.trim()).components().collect();
    if folder.is_absolute() && !folder.is_dir() {
        return Err(sayso_mcp::Error::Unusable(path.clone(), Trouble::NoFolder { path }).into());
    }
    let stored = approvals.rules.rules().await?;
    if let Some(detail) = stored.broken {
        return Err(crate::Error::BrokenRules(detail));
    }
    let mut document = stored.document;
    let views = servers.hub.servers().await?;
    let serves_it = |view: &&ServerView| matches!(&view.server.transport, Transport::Folder { path } if expand_home(path) == folder);
    let name = match views.iter().find(serves_it) {
        Some(view) => {
            let change = |server: &mut sayso_mcp::Server| {
                (server.enabled, server.introduced, server.commands) = (true, true, commands);
                server.confined.take_if(|_| !commands);
            };
            servers.adjust_server(&view.name, change).await?;
            view.name.clone()
        }
        None => {
            let name = free_name(&folder, &views, &document);
            let path = folder.to_string_lossy().into_owned();
            let mut draft = ServerDraft::new(&name, Transport::Folder { path });
            (draft.server.introduced, draft.server.commands) = (true, commands);
            servers.add_server(draft).await?;
            name
        }
    };

    let before = document.clone();
    for rule in rules_for(&name) {
        let is_same = |other: &Rule| other.name == rule.name && other.server == rule.server;
        if !auto_approve {
            document.rules.retain(|other| !is_same(other));
        } else if !document.rules.iter().any(is_same) {
            document.add_rule(rule);
        }
    }
    if document != before {
        approvals
            .save_rules(document, Some(stored.revision))
            .await?;
    }
    Ok(name)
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
