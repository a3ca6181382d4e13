//! Lists a config's servers as guarded or not, and changes that in the file.

use std::path::{Path, PathBuf};

use sayso_core::Text;
use serde::Serialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use ts_rs::TS;

use super::rewrite::{Command, Proxy, Rewritten};
use crate::config::backups::Backups;
use crate::config::entries::{Found, find};
use crate::config::patch::Patcher;
use crate::config::proxy_line::ProxyLine;
use crate::config::syntax::{Syntax, read_text};
use crate::shown_words;
use crate::{EntryFault, Error, Grants, Result};

const MOST_BACKUPS_READ: usize = 50;

/// One server of another app. Secrets in its words are masked.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct AppServer {
    /// Names this very entry, as it is now.
    pub id: String,
    pub name: String,
    pub project: Option<String>,
    /// Whether it runs behind the proxy now. A change goes the other way.
    pub guarded: bool,
    pub remote: bool,
    /// Its command line or address now, and after a change.
    pub before: Vec<String>,
    pub after: Vec<String>,
    /// The keys and options that a change would drop.
    pub not_kept: Vec<String>,
    /// Why it cannot be changed.
    pub obstacle: Option<EntryFault>,
    /// Of a guarded one: the `sayso` that it runs, the data folder that it names, and the server's own program.
    pub proxy: Option<String>,
    pub data_folder: Option<String>,
    pub program: Option<String>,
    /// What it is confined to, or if it is not guarded yet, what it would be on request.
    pub grants: Option<Grants>,
    /// `after`, if it is guarded and confined.
    pub after_confined: Option<Vec<String>>,
}

/// The `sayso` command: beside this program, or on the `PATH`.
pub(crate) fn sayso_command() -> Result<String> {
    let beside = std::env::current_exe()
        .map(|program| program.with_file_name(format!("sayso{}", std::env::consts::EXE_SUFFIX)));
    let found = beside
        .ok()
        .filter(|path| path.is_file())
        .or_else(|| which::which("sayso").ok());
    Ok(found
        .ok_or(Error::NoCommandLine)?
        .to_string_lossy()
        .into_owned())
}

fn id_of(found: &Found<'_>) -> String {
    let digest = Sha256::digest(json!([found.place, found.name, found.entry]).to_string());
    hex::encode(digest.get(..8).unwrap_or_default())
}

/// Every server in a config, and what guarding it with the data in `data_folder`, or undoing that, would change.
pub fn app_servers(path: &Path, data_folder: &Path) -> Result<Vec<AppServer>> {
    let mask = |server: AppServer| AppServer {
        before: shown_words(&server.before),
        after: shown_words(&server.after),
        after_confined: server.after_confined.as_deref().map(shown_words),
        ..server
    };
    Ok(unmasked_app_servers(path, data_folder)?
        .into_iter()
        .map(mask)
        .collect())
}

/// The same, with nothing masked.
pub fn unmasked_app_servers(path: &Path, data_folder: &Path) -> Result<Vec<AppServer>> {
    let plan = GuardPlan::open(path, data_folder)?;
    let root = plan.syntax.value(&plan.text.content)?;
    let server = |found: &Found<'_>| {
        let before = Command::of(found).words();
        let line = ProxyLine::read(&before);
        let (after, mut not_kept, obstacle) = match plan.rewritten(found, None) {
            Ok(Rewritten {
                words, not_kept, ..
            }) => (words, not_kept, None),
            Err(obstacle) => (Vec::new(), Vec::new(), Some(obstacle)),
        };
        if !not_kept.is_empty() && plan.restored(found).is_some() {
            not_kept.clear();
        }
        let proposed = line
            .is_none()
            .then(|| Command::of(found).proposed_grants())
            .flatten();
        let either = line.is_none().then(|| ProxyLine::read(&after)).flatten();
        AppServer {
            id: id_of(found),
            name: found.name.clone(),
            project: found.project.clone(),
            guarded: line.is_some(),
            remote: line
                .as_ref()
                .or(either.as_ref())
                .is_some_and(|line| line.value("--url").is_some()),
            proxy: line.as_ref().map(|line| line.program.to_owned()),
            data_folder: line
                .as_ref()
                .and_then(|line| line.value("--data-folder"))
                .map(str::to_owned),
            program: line.as_ref().and_then(|line| line.command.first()).cloned(),
            after_confined: proposed
                .clone()
                .and_then(|grants| Some(plan.rewritten(found, Some(grants)).ok()?.words)),
            grants: line.as_ref().map_or(proposed, ProxyLine::grants),
            before,
            after,
            not_kept,
            obstacle,
        }
    };
    Ok(find(&root, Some(path)).iter().map(server).collect())
}

/// Changes to one config, which are made in memory until they are written.
pub struct GuardPlan {
    path: PathBuf,
    syntax: Syntax,
    text: Text,
    original: Vec<u8>,
    program: String,
    data_folder: String,
}

impl GuardPlan {
    pub fn open(path: &Path, data_folder: &Path) -> Result<Self> {
        let text = read_text(path)?;
        Ok(Self {
            path: path.to_owned(),
            syntax: Syntax::of(path),
            original: text.encode(),
            text,
            program: sayso_command()?,
            data_folder: data_folder.to_string_lossy().into_owned(),
        })
    }

    /// Guards the server with this id, or undoes that. Fails if its entry has changed since it was listed.
    pub fn toggle(&mut self, id: &str, confined: Option<Grants>) -> Result<()> {
        let root = self.syntax.value(&self.text.content)?;
        let all = find(&root, Some(&self.path));
        let found = all
            .iter()
            .find(|found| id_of(found) == id)
            .ok_or(Error::ChangedAgain)?;
        self.text.content = match self.restored(found) {
            Some(text) => text,
            None => self
                .patched(&self.text.content, &self.rewritten(found, confined)?)
                .ok_or(EntryFault::Layout)?,
        };
        Ok(())
    }

    fn rewritten(
        &self,
        found: &Found<'_>,
        confined: Option<Grants>,
    ) -> std::result::Result<Rewritten, EntryFault> {
        let command = Command::of(found);
        match ProxyLine::read(&command.words()) {
            Some(line) => command.unguarded(&line),
            None => command.guarded(&Proxy {
                program: &self.program,
                data_folder: &self.data_folder,
                confined,
            }),
        }
    }

    fn patched(&self, text: &str, new: &Rewritten) -> Option<String> {
        Patcher {
            syntax: self.syntax,
            place: &new.place,
        }
        .apply(text, &new.members)
    }

    /// The text with a guarded entry as it was, if a backup shows what guarding made of it. That is byte for byte,
    /// unless its app has laid the entry out anew.
    fn restored(&self, found: &Found<'_>) -> Option<String> {
        let words = Command::of(found).words();
        let line = ProxyLine::read(&words)?;
        let proxy = Proxy {
            program: line.program,
            data_folder: line.value("--data-folder")?,
            confined: line.grants(),
        };
        let start_in = |text: &str| Some(self.syntax.shape(text)?.at(&found.place)?.whole.start);
        let (before, rest) = self
            .text
            .content
            .split_at_checked(start_in(&self.text.content)?)?;
        let restore_bytes = |old: &str, guarded: &Rewritten| {
            let new = self.patched(old, guarded)?;
            let start = start_in(old)?;
            let (old, new) = (old.get(start..)?, new.get(start..)?);
            let same_end: usize = old
                .chars()
                .rev()
                .zip(new.chars().rev())
                .take_while(|(a, b)| a == b)
                .map(|(c, _)| c.len_utf8())
                .sum();
            let after = rest.strip_prefix(new.get(..new.len() - same_end)?)?;
            let text = [before, old.get(..old.len() - same_end)?, after].concat();
            self.differs_only_in(found, &text)?.then_some(text)
        };
        let restore = |backup: PathBuf| {
            let old = read_text(&backup).ok()?.content;
            let root = self.syntax.value(&old).ok()?;
            let all = find(&root, Some(&self.path));
            let was = all.iter().find(|was| was.place == found.place)?;
            ProxyLine::read(&Command::of(was).words())
                .is_none()
                .then_some(())?;
            let guarded = Command::of(was).guarded(&proxy).ok()?;
            restore_bytes(&old, &guarded).or_else(|| {
                let new = Command::of(found).going_back(&guarded, Command::of(was))?;
                self.patched(&self.text.content, &new)
            })
        };
        let backups = Backups::of(&self.path, self.data_folder.as_ref()).newest_first();
        backups
            .into_iter()
            .take(MOST_BACKUPS_READ)
            .find_map(restore)
    }

    fn differs_only_in(&self, found: &Found<'_>, other: &str) -> Option<bool> {
        let without = |text: &str| {
            let mut root = self.syntax.value(text).ok()?;
            found
                .place
                .iter()
                .try_fold(&mut root, |value, key| value.get_mut(key))?
                .take();
            Some::<Value>(root)
        };
        Some(without(&self.text.content)? == without(other)?)
    }

    /// Returns where the old file was copied to. Fails if its app has changed the file meanwhile.
    pub fn write(self) -> Result<PathBuf> {
        Backups::of(&self.path, self.data_folder.as_ref())
            .replace(&self.original, &self.text.encode())
    }
}
