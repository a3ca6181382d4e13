//! Tells a hook which MCP server a tool belongs to, which server of that name it is, and whether a proxy gates it.

use std::path::{Path, PathBuf};

use sayso_core::app_files::AppFiles;
use sayso_policy::Site;
use sha2::{Digest, Sha256};

use super::Agent;
use super::identity::Identity;
use crate::config::command::EntryCommand;
use crate::config::entries::find_entries;
use crate::config::proxy_line::ProxyLine;
use crate::config::syntax::read_value;
use crate::discover::existing_configs;
use crate::error::Result;
use crate::site_of;

/// Bounds the work on a tool name that is full of underscores.
const MAX_SPLITS: usize = 20;

/// The MCP servers in a coding agent's configs.
pub struct AgentServers {
    entries: Vec<ConfiguredServer>,
    data_folder: PathBuf,
}

struct ConfiguredServer {
    name: String,
    /// The command line, or the address of a remote server.
    words: Vec<String>,
    identity: Identity,
}

/// In a tool's name, an agent replaces everything in the server's name but letters and digits with underscores.
fn sanitize(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

fn read_servers(app: &'static AppFiles, folder: &Path) -> Result<Vec<ConfiguredServer>> {
    let projects: Vec<PathBuf> = folder.ancestors().map(Path::to_owned).collect();
    let mut servers = Vec::new();
    for file in existing_configs([app], &projects) {
        let root = read_value(&file.path)?;
        for entry in find_entries(&root, Some(&file.path)) {
            if entry
                .project
                .as_ref()
                .is_none_or(|project| folder.starts_with(project))
            {
                servers.push(ConfiguredServer {
                    words: EntryCommand::of(&entry).words(),
                    identity: Identity::of(&entry),
                    name: entry.name,
                });
            }
        }
    }
    Ok(servers)
}

impl Agent {
    /// Returns a digest of what this agent's configs say about its MCP server `server` in `project`. It changes when the
    /// server is replaced, and gives no secret away. Returns `None` if they have no such server, or cannot be read.
    ///
    /// With it comes where the server runs. It counts as remote unless every entry for it is local.
    pub fn find_server(self, server: &str, project: &Path) -> Option<(String, Site)> {
        let mut entries = read_servers(self.files(), project).ok()?;
        entries.retain(|entry| sanitize(&entry.name) == sanitize(server));
        if entries.is_empty() {
            return None;
        }
        // Each agent has its own way to choose among entries of one name, so all of them count.
        let mut digest = Sha256::new();
        for entry in &entries {
            entry.identity.add_to(&mut digest, project);
        }
        let is_local = |entry: &ConfiguredServer| {
            ProxyLine::parse(&entry.words).is_none()
                && site_of(&entry.words, None, None) != Site::Remote
        };
        let site = if entries.iter().all(is_local) {
            Site::Local {
                working_folder: None,
            }
        } else {
            Site::Remote
        };
        Some((hex::encode(digest.finalize()), site))
    }
}

impl AgentServers {
    pub(super) fn read(app: &'static AppFiles, folder: &Path, data_folder: &Path) -> Self {
        Self {
            entries: read_servers(app, folder).unwrap_or_default(),
            data_folder: data_folder.to_owned(),
        }
    }

    /// Splits a name such as `server__tool` into the configured server's name and the tool's. Either may contain `__`,
    /// so the longest server name that is configured wins.
    pub fn split<'a>(&'a self, name: &'a str) -> Option<(&'a str, &'a str)> {
        let splits = (0..name.len()).rev().filter_map(|at| {
            let (server, rest) = name.split_at_checked(at)?;
            Some((server, rest.strip_prefix("__")?))
        });
        splits.take(MAX_SPLITS).find_map(|(server, tool)| {
            let exact = self.entries.iter().find(|entry| entry.name == server);
            let entry = exact.or_else(|| self.named_like(server).next())?;
            Some((entry.name.as_str(), tool))
        })
    }

    /// Returns whether every entry for `server` runs a proxy under the same rules as the hook, and one of those proxies
    /// is among the `running` ones.
    ///
    /// The config alone proves nothing, because the agent's command line can give it other servers.
    pub fn is_proxied(&self, server: &str, running: &[String]) -> bool {
        let mut is_running = false;
        for entry in self.named_like(server) {
            let Some(line) = ProxyLine::parse(&entry.words) else {
                return false;
            };
            let has_other_data = line
                .value("--data-folder")
                .is_some_and(|folder| Path::new(folder) != self.data_folder);
            if has_other_data || line.has_own_policy() {
                return false;
            }
            is_running |= match line.value("--name") {
                Some(name) => running.iter().any(|proxy| proxy == name),
                None => !running.is_empty(),
            };
        }
        is_running
    }

    fn named_like(&self, server: &str) -> impl Iterator<Item = &ConfiguredServer> {
        let wanted = sanitize(server);
        self.entries
            .iter()
            .filter(move |entry| sanitize(&entry.name) == wanted)
    }
}
