//! Lists a config's servers as guarded or not, and changes that in the file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sayso_confine::Grants;
use sayso_core::Text;
use serde::Serialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use ts_rs::TS;

use super::program::sayso_program;
use super::rewrite::{ProxySetup, Rewritten, add_proxy, remove_proxy, revert, with_program};
use crate::config::backups::Backups;
use crate::config::command::EntryCommand;
use crate::config::entries::{ConfigEntry, find_entries};
use crate::config::patch::{Patcher, value_at};
use crate::config::proxy_line::ProxyLine;
use crate::config::syntax::{Syntax, read_text};
use crate::error::{EntryFault, Error, Result};
use crate::server::words::shown_words;

const MAX_BACKUPS_READ: usize = 50;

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
    Ok(entries.iter().map(|entry| plan.describe(entry)).collect())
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
    for id in ids {
        plan.toggle(id, confined.get(id).cloned())?;
    }
    plan.write()
}

fn id_of(entry: &ConfigEntry<'_>) -> String {
    let digest = Sha256::digest(json!([entry.key_path, entry.name, entry.value]).to_string());
    hex::encode(digest.get(..8).unwrap_or_default())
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

    fn entry<'a>(&self, root: &'a Value, id: &str) -> Result<ConfigEntry<'a>> {
        let mut entries = find_entries(root, Some(&self.path)).into_iter();
        let entry = entries.find(|entry| id_of(entry) == id);
        entry.ok_or(Error::ChangedAgain)
    }

    /// Guards the server with this id, or unguards it if it is guarded. Fails if its entry has changed since it was listed.
    pub fn toggle(&mut self, id: &str, confined: Option<Grants>) -> Result<()> {
        let root = self.syntax.parse(&self.text.content)?;
        let entry = &self.entry(&root, id)?;
        self.text.content = match self.restore(entry) {
            Some(text) => text,
            None => {
                let rewritten = self.rewrite(entry, confined)?;
                self.patch(&self.text.content, &rewritten)
                    .ok_or(EntryFault::Layout)?
            }
        };
        Ok(())
    }

    /// Makes the guarded server with this id run today's `sayso`. Returns its new command line, with secrets masked.
    pub(super) fn replace_program(&mut self, id: &str) -> Result<Vec<String>> {
        let root = self.syntax.parse(&self.text.content)?;
        let entry = &self.entry(&root, id)?;
        let rewritten = with_program(EntryCommand::of(entry), &self.program);
        self.text.content = self
            .patch(&self.text.content, &rewritten)
            .ok_or(EntryFault::Layout)?;
        Ok(shown_words(&rewritten.words))
    }

    /// Writes the changes, and returns the path of the backup. Fails if the file has changed since the plan was opened.
    pub fn write(self) -> Result<PathBuf> {
        self.backups().replace(&self.original, &self.text.encode())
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
                // Nothing is lost if a backup can bring the entry back.
                if !rewritten.not_kept.is_empty() && self.restore(entry).is_none() {
                    server.not_kept = rewritten.not_kept;
                }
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

    fn patch(&self, text: &str, rewritten: &Rewritten) -> Option<String> {
        let patcher = Patcher {
            syntax: self.syntax,
            key_path: &rewritten.key_path,
        };
        patcher.apply(text, &rewritten.members)
    }

    /// Returns the config's text with a guarded entry as it was before guarding, if a backup has that entry.
    fn restore(&self, entry: &ConfigEntry<'_>) -> Option<String> {
        let words = EntryCommand::of(entry).words();
        let line = ProxyLine::parse(&words)?;
        let setup = ProxySetup {
            program: line.program,
            data_folder: line.value("--data-folder")?,
            confined: line.grants(),
        };
        let backups = self.backups().newest_first();
        backups
            .iter()
            .take(MAX_BACKUPS_READ)
            .find_map(|backup| self.restore_from(backup, entry, &setup))
    }

    /// Guards the backup's entry again, which shows what guarding changed, and takes exactly that back.
    fn restore_from(
        &self,
        backup: &Path,
        entry: &ConfigEntry<'_>,
        setup: &ProxySetup<'_>,
    ) -> Option<String> {
        let old_text = read_text(backup).ok()?.content;
        let old_root = self.syntax.parse(&old_text).ok()?;
        let old_entries = find_entries(&old_root, Some(&self.path));
        let old_entry = old_entries
            .iter()
            .find(|old| old.key_path == entry.key_path)?;
        let old_command = EntryCommand::of(old_entry);
        if ProxyLine::parse(&old_command.words()).is_some() {
            return None;
        }
        let guarded = add_proxy(EntryCommand::of(old_entry), setup).ok()?;
        if let Some(text) = self.restore_bytes(&entry.key_path, &old_text, &guarded) {
            return Some(text);
        }
        // The app has reformatted the entry since, so only its values can be restored.
        let reverted = revert(EntryCommand::of(entry), &guarded, &old_command)?;
        self.patch(&self.text.content, &reverted)
    }

    /// Restores the entry byte for byte, if its text is still exactly what guarding made of `old_text`.
    fn restore_bytes(
        &self,
        key_path: &[String],
        old_text: &str,
        guarded: &Rewritten,
    ) -> Option<String> {
        let entry_start = |text: &str| Some(self.syntax.layout(text)?.at(key_path)?.whole.start);
        let guarded_text = self.patch(old_text, guarded)?;
        let old_start = entry_start(old_text)?;
        let (old_part, guarded_part) =
            strip_common_suffix(old_text.get(old_start..)?, guarded_text.get(old_start..)?);

        let current = &self.text.content;
        let (before, rest) = current.split_at_checked(entry_start(current)?)?;
        let restored = [before, old_part, rest.strip_prefix(guarded_part)?].concat();
        let keeps_the_rest =
            self.parse_without(current, key_path)? == self.parse_without(&restored, key_path)?;
        keeps_the_rest.then_some(restored)
    }

    /// Parses a config, and replaces the entry at `key_path` with null.
    fn parse_without(&self, text: &str, key_path: &[String]) -> Option<Value> {
        let mut root = self.syntax.parse(text).ok()?;
        *value_at(&mut root, key_path)? = Value::Null;
        Some(root)
    }
}

fn strip_common_suffix<'a>(a: &'a str, b: &'a str) -> (&'a str, &'a str) {
    let from_end = a.chars().rev().zip(b.chars().rev());
    let length: usize = from_end
        .take_while(|(a, b)| a == b)
        .map(|(c, _)| c.len_utf8())
        .sum();
    (
        a.split_at(a.len() - length).0,
        b.split_at(b.len() - length).0,
    )
}
