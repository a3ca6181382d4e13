//! Lists a config's servers as guarded or not, and changes that in the file.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use sayso_confine::Grants;
use sayso_core::Text;
use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use ts_rs::TS;

use super::program::sayso_program;
use super::restore::{find_originals, restore_texts};
use super::rewrite::{ProxySetup, Rewritten, add_proxy, remove_proxy, with_program};
use crate::config::backups::Backups;
use crate::config::command::EntryCommand;
use crate::config::entries::{ConfigEntry, find_entries};
use crate::config::patch::{Patch, apply_most, patch_all};
use crate::config::proxy_line::ProxyLine;
use crate::config::syntax::{Syntax, read_text};
use crate::error::{EntryFault, Error, Result};
use crate::server::words::shown_words;

/// One server of another app, and what guarding it or undoing that would change. Secrets in its words are masked.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct AppServer {
    /// Identifies the entry as it is now. Any change to the entry changes its id.
    pub id: String,
    /// The server's name in the config.
    pub name: String,
    /// The folder of the project that the entry belongs to.
    pub project: Option<String>,
    /// Whether the server runs behind the proxy now. A change does the opposite.
    pub guarded: bool,
    /// Whether the server is reached over HTTP.
    pub remote: bool,
    /// The command line or address now.
    pub before: Vec<String>,
    /// The command line or address after a change.
    pub after: Vec<String>,
    /// The keys and options that a change would drop.
    pub not_kept: Vec<String>,
    /// Why the entry cannot be changed.
    pub obstacle: Option<EntryFault>,
    /// For a guarded server, the `sayso` program that the entry runs.
    pub proxy: Option<String>,
    /// For a guarded server, the data folder that the entry names.
    pub data_folder: Option<String>,
    /// For a guarded server, whether its proxy follows a policy file instead of the stored rules.
    #[serde(skip)]
    pub has_own_policy: bool,
    /// For a guarded server, the server's own program.
    pub program: Option<String>,
    /// What a guarded server is confined to, or what an unguarded one would be confined to on request.
    pub grants: Option<Grants>,
    /// The command line after a change that both guards and confines the server.
    pub after_confined: Option<Vec<String>>,
}

/// Returns every server in a config. `data_folder` is the one that a new proxy would be given.
pub fn app_servers(path: &Path, data_folder: &Path) -> Result<Vec<AppServer>> {
    let mut servers = unmasked_app_servers(path, data_folder)?;
    for server in &mut servers {
        server.before = shown_words(&server.before);
        server.after = shown_words(&server.after);
        server.after_confined = server.after_confined.as_deref().map(shown_words);
    }
    Ok(servers)
}

/// Like [`app_servers`], but secrets are not masked, so the result must not be shown or logged.
pub fn unmasked_app_servers(path: &Path, data_folder: &Path) -> Result<Vec<AppServer>> {
    let plan = GuardPlan::open(path, data_folder)?;
    let root = plan.syntax.parse(&plan.text.content)?;
    let entries = find_entries(&root, Some(path));
    let mut servers: Vec<AppServer> = entries.iter().map(|entry| plan.describe(entry)).collect();
    // Nothing is lost if a backup can bring the entry back.
    let at_risk = entries
        .iter()
        .zip(&servers)
        .filter(|(_, server)| !server.not_kept.is_empty());
    let at_risk: Vec<_> = at_risk.map(|(entry, _)| entry).collect();
    let originals = find_originals(path, &plan.backups(), &at_risk);
    for (entry, server) in entries.iter().zip(&mut servers) {
        if originals.contains_key(&entry.key_path) {
            server.not_kept.clear();
        }
    }
    Ok(servers)
}

/// Guards or unguards each of the servers with these ids, all or none, and returns the path of the backup.
///
/// `confined` holds the grants of the servers that are to be confined too, by id.
pub fn toggle_guards(
    path: &Path,
    ids: &[String],
    confined: &BTreeMap<String, Grants>,
    data_folder: &Path,
) -> Result<PathBuf> {
    let mut plan = GuardPlan::open(path, data_folder)?;
    let changes = ids
        .iter()
        .map(|id| (id.as_str(), Change::Toggle(confined.get(id).cloned())));
    for outcome in plan.change_all(changes.collect())? {
        outcome?;
    }
    plan.write()
}

fn id_of(entry: &ConfigEntry<'_>) -> String {
    let digest = Sha256::digest(json!([entry.key_path, entry.name, entry.value]).to_string());
    hex::encode(digest.get(..8).unwrap_or_default())
}

/// What is to be done to one server.
pub(super) enum Change {
    /// Guards it, confined to these grants if there are any, or unguards it if it is guarded.
    Toggle(Option<Grants>),
    /// Makes a guarded server run today's `sayso`.
    ReplaceProgram,
}

/// Changes to one config, which stay in memory until they are written.
pub struct GuardPlan {
    path: PathBuf,
    syntax: Syntax,
    /// The config with the changes so far.
    text: Text,
    /// The file's content when the plan was opened.
    original: Vec<u8>,
    program: String,
    data_folder: String,
}

impl GuardPlan {
    /// Reads the config. Fails if it cannot be read, or if the `sayso` program cannot be found.
    pub fn open(path: &Path, data_folder: &Path) -> Result<Self> {
        let text = read_text(path)?;
        Ok(Self {
            path: path.to_owned(),
            syntax: Syntax::of(path),
            original: text.encode(),
            text,
            program: sayso_program()?,
            data_folder: data_folder.to_string_lossy().into_owned(),
        })
    }

    /// Guards the server with this id, or unguards it if it is guarded. Fails if its entry has changed since it was listed.
    pub fn toggle(&mut self, id: &str, confined: Option<Grants>) -> Result<()> {
        for outcome in self.change_all(vec![(id, Change::Toggle(confined))])? {
            outcome?;
        }
        Ok(())
    }

    /// Changes the servers with these ids, and parses the config only a few times however many they are. Returns for each
    /// its new command line with secrets masked, or why it was left as it is.
    pub(super) fn change_all(
        &mut self,
        changes: Vec<(&str, Change)>,
    ) -> Result<Vec<std::result::Result<Vec<String>, EntryFault>>> {
        let root = self.syntax.parse(&self.text.content)?;
        let all = find_entries(&root, Some(&self.path));
        let by_id: HashMap<String, _> = all.iter().map(|entry| (id_of(entry), entry)).collect();
        let mut chosen = Vec::new();
        let mut toggled = Vec::new();
        for (id, change) in changes {
            let entry = *by_id.get(id).ok_or(Error::ChangedAgain)?;
            toggled.extend(matches!(change, Change::Toggle(_)).then_some(entry));
            chosen.push((entry, change));
        }
        let originals = find_originals(&self.path, &self.backups(), &toggled);
        let restored = restore_texts(self.syntax, &mut self.text.content, originals.values());
        let restored: HashSet<&[String]> = restored.into_iter().collect();

        let mut outcomes = Vec::new();
        let mut unwritten = Vec::new();
        for (at, (entry, change)) in chosen.into_iter().enumerate() {
            let rewritten = match (change, originals.get(&entry.key_path)) {
                (Change::Toggle(_), Some(original)) => Ok(original.reverted.clone()),
                (Change::Toggle(confined), None) => self.rewrite(entry, confined),
                (Change::ReplaceProgram, _) => {
                    Ok(with_program(EntryCommand::of(entry), &self.program))
                }
            };
            outcomes.push(rewritten.map(|rewritten| {
                let words = shown_words(&rewritten.words);
                if !restored.contains(entry.key_path.as_slice()) {
                    unwritten.push((at, rewritten));
                }
                words
            }));
        }
        let patches: Vec<Patch<'_>> = unwritten.iter().map(|(_, one)| one.as_patch()).collect();
        let syntax = self.syntax;
        let patch = |text: &str, some: &[Patch<'_>]| patch_all(syntax, text, some);
        let written = apply_most(&mut self.text.content, &patches, &patch);
        for ((at, _), is_written) in unwritten.iter().zip(written) {
            if !is_written && let Some(outcome) = outcomes.get_mut(*at) {
                *outcome = Err(EntryFault::Layout);
            }
        }
        Ok(outcomes)
    }

    /// Writes the changes, and returns the path of the backup. Fails if the file has changed since the plan was opened.
    pub fn write(self) -> Result<PathBuf> {
        self.backups()
            .replace(Some(&self.original), Some(&self.text.encode()))
    }

    fn backups(&self) -> Backups {
        Backups::of(&self.path, self.data_folder.as_ref())
    }

    fn describe(&self, entry: &ConfigEntry<'_>) -> AppServer {
        let command = EntryCommand::of(entry);
        let words = command.words();
        let mut server = AppServer {
            id: id_of(entry),
            name: entry.name.clone(),
            project: entry.project.clone(),
            guarded: false,
            remote: false,
            before: words.clone(),
            after: Vec::new(),
            not_kept: Vec::new(),
            obstacle: None,
            proxy: None,
            data_folder: None,
            has_own_policy: false,
            program: None,
            grants: None,
            after_confined: None,
        };
        match self.rewrite(entry, None) {
            Ok(rewritten) => {
                server.after = rewritten.words;
                server.not_kept = rewritten.not_kept;
            }
            Err(obstacle) => server.obstacle = Some(obstacle),
        }
        if let Some(line) = ProxyLine::parse(&words) {
            server.guarded = true;
            server.remote = line.value("--url").is_some();
            server.proxy = Some(line.program.to_owned());
            server.data_folder = line.value("--data-folder").map(str::to_owned);
            server.has_own_policy = line.has_own_policy();
            server.program = line.command.first().cloned();
            server.grants = line.grants();
        } else {
            server.remote = server.obstacle.is_none() && command.url().is_some();
            server.grants = command.proposed_grants();
            if server.grants.is_some()
                && let Ok(confined) = self.rewrite(entry, server.grants.clone())
            {
                server.after_confined = Some(confined.words);
            }
        }
        server
    }

    /// Adds the proxy to an entry that has none, and removes it from an entry that has one.
    fn rewrite(
        &self,
        entry: &ConfigEntry<'_>,
        confined: Option<Grants>,
    ) -> std::result::Result<Rewritten, EntryFault> {
        let command = EntryCommand::of(entry);
        let words = command.words();
        if let Some(line) = ProxyLine::parse(&words) {
            return remove_proxy(command, &line);
        }
        let setup = ProxySetup {
            program: &self.program,
            data_folder: &self.data_folder,
            confined,
        };
        add_proxy(command, &setup)
    }
}
