//! The handle on the data, and the parts that it is made of.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sha2::{Digest, Sha256};

use crate::journal::Journal;
use crate::presence::Presence;
use crate::secrets::Keys;
use crate::{Changes, Error, Result};

const REMOVAL_POLL: Duration = Duration::from_millis(500);

/// A handle on the database. Cloning it is cheap.
#[derive(Clone)]
pub struct Store(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub pool: sqlx::SqlitePool,
    pub folder: PathBuf,
    pub presence: Arc<Presence>,
    pub keys: Keys,
    pub journal: Journal,
    /// Reads of history take only some of the connections, so that a slow search holds up no approval.
    pub searches: tokio::sync::Semaphore,
    /// A scrub is needed, and the file that asks for one could not be made, as on a full disk.
    pub needs_scrub: AtomicBool,
    /// When this process last wrote a hold on pruning, by the length of its window.
    pub holds_renewed_at: Mutex<HashMap<i64, i64>>,
}

pub(crate) type Transaction = sqlx::Transaction<'static, sqlx::Sqlite>;

impl Store {
    /// The data folder that this store was opened in.
    pub fn folder(&self) -> &Path {
        &self.0.folder
    }

    pub(crate) fn pool(&self) -> &sqlx::SqlitePool {
        &self.0.pool
    }

    pub(crate) fn journal(&self) -> &Journal {
        &self.0.journal
    }

    /// Fails if the database was removed, moved or replaced after this process opened it. No call starts after that.
    pub fn check_present(&self) -> Result<()> {
        self.journal().database.check_present()
    }

    /// Returns, within a second, once [`Self::check_present`] reports [`Error::Removed`].
    pub async fn until_removed(&self) {
        while !matches!(self.check_present(), Err(Error::Removed(_))) {
            tokio::time::sleep(REMOVAL_POLL).await;
        }
    }

    /// Takes the write lock at once, so that what is read inside cannot go stale.
    pub(crate) async fn write(&self) -> Result<Transaction> {
        self.check_present()?;
        let _waiting = self.writers().join();
        Ok(self.pool().begin_with("BEGIN IMMEDIATE").await?)
    }

    /// The name by which other processes know this one.
    pub fn process(&self) -> &str {
        self.0.presence.id()
    }

    pub(crate) fn is_alive(&self, process: &str) -> bool {
        self.0.presence.is_alive(process)
    }

    /// Tells other processes that this one shows approvals to a person.
    pub fn show_window(&self) {
        self.0.presence.show_window();
    }

    /// Whether any living process, including this one, shows approvals to a person.
    pub fn has_window(&self) -> bool {
        self.0.presence.has_window()
    }

    /// Whether the user has started Sayso again since the last call of this method. If so, this window should come to
    /// the front.
    pub fn take_summons(&self) -> bool {
        self.0.presence.take_summons()
    }

    /// Starts listening for other processes' announcements. Call it only once in a process.
    pub fn changes(&self) -> Changes {
        self.0.presence.listen()
    }

    /// Tells the other processes that the database has changed.
    pub async fn announce(&self) {
        self.0.presence.announce().await;
    }

    /// Lets hooks know that this process is a proxy for `server`.
    pub fn show_proxy(&self, server: &str) {
        self.0.presence.show_proxy(server);
    }

    /// Lists the servers of the running proxies. On Linux, only proxies that an ancestor of this process started are
    /// included.
    pub fn proxies_beside(&self) -> Vec<String> {
        let proxies = self.running_proxies().into_iter();
        proxies.map(|proxy| proxy.server).collect()
    }

    /// Waits until no other process is refreshing an OAuth token. The lock lasts until the file is dropped.
    pub async fn refresh_lock(&self) -> Result<std::fs::File> {
        crate::files::lock(&self.folder().join("run/refresh")).await
    }

    /// Locks a server's records. Hold the file from reading them until they are written again, so that no concurrent
    /// change is lost.
    pub async fn server_lock(&self, server: &str) -> Result<std::fs::File> {
        crate::files::lock_with_timeout(&self.lock_file("server", server)).await
    }

    pub(crate) fn lock_file(&self, kind: &str, name: &str) -> PathBuf {
        self.folder()
            .join(format!("run/{kind}-{}", hex::encode(Sha256::digest(name))))
    }
}
