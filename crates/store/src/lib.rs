//! Sayso's data: one SQLite database that every Sayso process shares.
//!
//! All SQL lives here. Each change of state is a conditional update, so of two processes that
//! race, one wins and the other finds out. Values that other crates own are kept as JSON.

mod calls;
mod chain;
mod chats;
mod error;
mod history;
mod index;
mod journal;
mod messages;
mod open;
mod policies;
mod presence;
mod prune;
mod quick;
mod records;
mod remembered;
mod secrets;
mod terms;
mod turns;
mod verify;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use calls::{CallRow, Claim, NewCall, Ruling, SentCall, Status};
pub use chain::{Change, Event};
pub use chats::{ChatRow, SearchHit};
pub use error::{Error, Result};
pub use history::{DayCount, HistoryFilter};
pub use journal::Start;
pub use messages::{MessageRow, NewMessage, Speaker};
pub use open::{Options, default_folder};
pub use presence::Changes;
pub use records::Collection;
pub use remembered::RememberedRow;
pub use secrets::{KeyHome, Secret};
pub use turns::Turn;
pub use verify::{Flaw, Verification};

/// A handle on the database. Cloning it is cheap.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    pool: sqlx::SqlitePool,
    folder: PathBuf,
    presence: presence::Presence,
    keys: secrets::Keys,
    quick: quick::Quick,
    /// Reads of history take only some of the connections, so that a slow search holds up no approval.
    searches: tokio::sync::Semaphore,
}

type Transaction = sqlx::Transaction<'static, sqlx::Sqlite>;

impl Store {
    pub fn folder(&self) -> &Path {
        &self.0.folder
    }

    /// Chains the calls that have ended, waits for running statements, and folds the write-ahead log into the database.
    pub async fn close(&self) {
        if let Err(error) = self.write_outcomes().await.and(self.chain_calls().await) {
            tracing::warn!(%error, "the last calls are left for the next process to settle");
        }
        self.0.quick.close();
        self.0.pool.close().await;
    }

    fn pool(&self) -> &sqlx::SqlitePool {
        &self.0.pool
    }

    /// Takes the write lock at once, so that what is read inside cannot go stale.
    async fn write(&self) -> Result<Transaction> {
        Ok(self.pool().begin_with("BEGIN IMMEDIATE").await?)
    }
}

/// Locks a mutex, even one that a panicking thread held.
#[doc(hidden)]
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Milliseconds since 1970.
pub fn now() -> i64 {
    chrono::Utc::now().timestamp_millis()
}

/// A time from [`now`] in RFC 3339.
pub fn rfc3339(millis: i64) -> String {
    chrono::DateTime::from_timestamp_millis(millis)
        .unwrap_or_default()
        .to_rfc3339_opts(chrono::SecondsFormat::Millis, true)
}

/// An id for a chat or a call.
pub fn new_id() -> String {
    uuid::Uuid::now_v7().to_string()
}
