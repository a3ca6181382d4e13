//! Lets housekeeping know that someone is waiting to write.
//!
//! SQLite has no queue for its write lock. A writer tries again up to 100 ms later, and loses each time to work that
//! takes the lock in a loop. So a writer holds a shared lock on a file while it waits, and such work steps aside.

use std::fs::File;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sqlx::pool::PoolConnection;
use sqlx::{Sqlite, SqliteConnection};

use crate::files::private_file;
use crate::{Result, Store};

/// Every waiting writer tries again within this time. Housekeeping then goes on, so that it ends even while calls keep
/// coming.
const MAX_PAUSE: Duration = Duration::from_millis(110);
/// A writer that does not hold the file, such as an older release, gets at least this long.
const MIN_PAUSE: Duration = Duration::from_millis(2);

#[derive(Clone)]
pub(crate) struct Writers(PathBuf);

impl Writers {
    pub fn of(data_folder: &Path) -> Self {
        Self(data_folder.join("run/writers"))
    }

    /// Counts the caller as waiting until the file is dropped. If that fails, the write only takes its chances.
    pub fn join(&self) -> Option<File> {
        let file = private_file().read(true).open(&self.0).ok()?;
        // `is_any_waiting` holds the lock for an instant.
        let is_locked = |_| {
            file.try_lock_shared().is_ok() || {
                std::thread::yield_now();
                false
            }
        };
        (0..3).any(is_locked).then_some(file)
    }

    pub fn is_any_waiting(&self) -> bool {
        File::open(&self.0).is_ok_and(|file| file.try_lock().is_err())
    }

    /// Pauses between two transactions of a long piece of work.
    pub async fn let_pass(&self) {
        let began = Instant::now();
        loop {
            tokio::time::sleep(MIN_PAUSE).await;
            if began.elapsed() >= MAX_PAUSE || !self.is_any_waiting() {
                return;
            }
        }
    }
}

/// A connection for one statement that writes.
pub(crate) struct Writer {
    connection: PoolConnection<Sqlite>,
    _waiting: Option<File>,
}

impl Deref for Writer {
    type Target = SqliteConnection;

    fn deref(&self) -> &SqliteConnection {
        &self.connection
    }
}

impl DerefMut for Writer {
    fn deref_mut(&mut self) -> &mut SqliteConnection {
        &mut self.connection
    }
}

impl Store {
    pub(crate) fn writers(&self) -> &Writers {
        &self.journal().writers
    }

    pub(crate) async fn writer(&self) -> Result<Writer> {
        Ok(Writer {
            _waiting: self.writers().join(),
            connection: self.pool().acquire().await?,
        })
    }
}
