//! What a coding agent's hook tells the agent's proxy about a call that is on its way there.
//!
//! Each note is a file in `run/notes/`, so a proxy looks for one without touching the database. It holds a digest of the
//! call's arguments, and never the arguments themselves.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::files::{private_file, private_folder};
use crate::{Error, Result, Store, new_id, now};

/// A note ends after this long, since its call may have been denied in the agent.
const LIFETIME_MS: i64 = 30 * 60 * 1000;

/// A proxy that is running now.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunningProxy {
    /// The name of its server in rules and History.
    pub server: String,
    /// Whether an ancestor of this process is known to have started it. That can only be known on Linux.
    pub is_surely_ours: bool,
    /// Whether it acts on a [`ProxyNote`].
    pub reads_notes: bool,
    pub(crate) process: String,
}

/// What a hook knows about a call, and its proxy does not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProxyNote {
    /// The agent would have asked its user, and the hook has promised that the proxy does so in its place.
    AgentAsks,
    /// The agent keeps its own permissions, so the default action need not ask.
    LeftToAgent,
}

#[derive(Serialize, Deserialize)]
struct StoredNote {
    note: ProxyNote,
    /// The processes that may get the call.
    proxies: Vec<String>,
    /// The names that the agent gives a proxy.
    clients: Vec<String>,
    tool: String,
    arguments: String,
    written_at: i64,
}

/// An agent changes the punctuation in a tool's name before it tells its hook.
fn plain_name(tool: &str) -> String {
    tool.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

fn digest(arguments: &Value) -> String {
    let mut sorted = arguments.clone();
    sorted.sort_all_objects();
    format!("{:.32}", hex::encode(Sha256::digest(sorted.to_string())))
}

/// Returns the notes in `folder`, and removes those that have ended.
fn read_notes(folder: &Path) -> std::io::Result<Vec<(PathBuf, StoredNote)>> {
    let entries = match folder.read_dir() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut notes = Vec::new();
    for entry in entries {
        let path = entry?.path();
        let bytes = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            bytes => bytes?,
        };
        // A note that is still being written is about a call that the agent has not sent yet.
        let Ok(note) = serde_json::from_slice::<StoredNote>(&bytes) else {
            continue;
        };
        if now() - note.written_at > LIFETIME_MS {
            let _ = std::fs::remove_file(path);
        } else {
            notes.push((path, note));
        }
    }
    Ok(notes)
}

impl Store {
    /// Like [`Self::proxies_beside`], with what else is known of each proxy.
    pub fn running_proxies(&self) -> Vec<RunningProxy> {
        self.0.presence.proxies_beside()
    }

    fn notes_folder(&self) -> PathBuf {
        self.folder().join("run").join("notes")
    }

    /// Leaves a note about one call for whichever of `proxies` gets it. `clients` are the agent's names for itself.
    pub fn leave_proxy_note(
        &self,
        note: ProxyNote,
        proxies: &[RunningProxy],
        clients: &[&str],
        tool: &str,
        arguments: &Value,
    ) -> Result<()> {
        let stored = StoredNote {
            note,
            proxies: proxies.iter().map(|proxy| proxy.process.clone()).collect(),
            clients: clients.iter().map(ToString::to_string).collect(),
            tool: plain_name(tool),
            arguments: digest(arguments),
            written_at: now(),
        };
        let folder = self.notes_folder();
        private_folder(&folder)?;
        let path = folder.join(new_id());
        let write = || {
            private_file()
                .open(&path)?
                .write_all(&serde_json::to_vec(&stored)?)
        };
        write().map_err(Error::at(&path))
    }

    /// Returns the note about a call that this process has received as a proxy, and uses it up.
    ///
    /// A doubt always leads to a question. [`ProxyNote::LeftToAgent`] holds only for exactly its call, whereas
    /// [`ProxyNote::AgentAsks`] holds for any call with the same tool or the same arguments, in case the agent has
    /// shortened the name or another hook has rewritten the arguments.
    pub fn take_proxy_note(
        &self,
        client: &str,
        tool: &str,
        arguments: &Value,
    ) -> Result<Option<ProxyNote>> {
        let folder = self.notes_folder();
        let mut notes = read_notes(&folder).map_err(Error::at(&folder))?;
        notes.retain(|(_, note)| note.proxies.iter().any(|proxy| proxy == self.process()));
        if notes.is_empty() {
            return Ok(None);
        }
        let tool = plain_name(tool);
        let arguments = digest(arguments);
        let use_up = |wanted: ProxyNote| {
            notes.iter().any(|(path, note)| {
                note.note == wanted
                    && note.tool == tool
                    && note.arguments == arguments
                    && note.clients.iter().any(|name| name == client)
                    && std::fs::remove_file(path).is_ok()
            })
        };
        let is_left = use_up(ProxyNote::LeftToAgent);
        let agent_asks = notes.iter().any(|(_, note)| {
            note.note == ProxyNote::AgentAsks && (note.tool == tool || note.arguments == arguments)
        });
        if agent_asks {
            use_up(ProxyNote::AgentAsks);
            return Ok(Some(ProxyNote::AgentAsks));
        }
        Ok(is_left.then_some(ProxyNote::LeftToAgent))
    }
}
