//! Runs housekeeping in transactions so short that no call has to wait for it.
//!
//! The database shrinks with each transaction that deletes something, and its write-ahead log is emptied every few
//! megabytes. So the work needs little free space, and can stop between any two transactions.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior::Immediate};
use sayso_core::locked;

use crate::files::{LOCK_TIMEOUT, free_space};
use crate::{Error, Result, Store};

/// The size of a batch is adjusted until its transaction takes about this long.
const BATCH_TIME: Duration = Duration::from_millis(40);
const MIN_BATCH_BYTES: u64 = 16 << 10;
const MAX_BATCH_BYTES: u64 = 4 << 20;
/// While a reader keeps the log from being emptied, the work pauses once the log has this many batches in it.
const MAX_BATCHES_IN_LOG: u64 = 8;
/// How long one attempt waits for a lock. Emptying the log holds up writers for that time.
const BUSY_TIMEOUT: Duration = Duration::from_millis(50);
/// How long a reader, such as an export, may keep the work paused.
const READER_TIMEOUT: Duration = Duration::from_secs(120);
/// A database is rebuilt only if that gives back at least this share of it.
const MIN_UNUSED_PERCENT: u64 = 10;
const MAX_REBUILT_IN_MEMORY: u64 = 128 << 20;
/// A rebuild is given up once a writer has waited this long.
const REBUILD_PATIENCE: Duration = Duration::from_secs(1);
const STEPS_BETWEEN_CHECKS: i32 = 10_000;

/// Does one batch of about so many bytes, and returns whether there may be more to do.
pub(crate) type Step = fn(&Transaction<'_>, u64) -> Result<bool>;

/// A connection of its own, which does not enforce foreign keys, so that a chat can go before its messages do.
pub(crate) struct Upkeep<'a> {
    store: &'a Store,
    connection: Arc<Mutex<Connection>>,
    log: PathBuf,
}

impl<'a> Upkeep<'a> {
    pub fn open(store: &'a Store) -> Result<Self> {
        store.check_present()?;
        let path = &store.journal().database.path;
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.busy_timeout(LOCK_TIMEOUT)?;
        connection.execute_batch(
            "PRAGMA synchronous = NORMAL; PRAGMA secure_delete = on; PRAGMA foreign_keys = off;
             PRAGMA wal_autocheckpoint = 0; PRAGMA cache_size = -8000",
        )?;
        connection.busy_timeout(BUSY_TIMEOUT)?;
        Ok(Self {
            store,
            connection: Arc::new(Mutex::new(connection)),
            log: path.with_extension("db-wal"),
        })
    }

    /// Runs `work` on a thread that may block, and tries again while the database is locked.
    async fn run<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Connection) -> Result<T> + Clone + Send + 'static,
    ) -> Result<T> {
        let began = Instant::now();
        loop {
            self.store.check_present()?;
            let connection = Arc::clone(&self.connection);
            let work = work.clone();
            match tokio::task::spawn_blocking(move || work(&mut locked(&connection))).await {
                Ok(Err(Error::Locked)) if began.elapsed() < LOCK_TIMEOUT => {
                    tokio::time::sleep(Duration::from_millis(1)).await;
                }
                Ok(outcome) => return outcome,
                Err(error) => return Err(Error::Database(error.to_string())),
            }
        }
    }

    /// Runs `work` in one transaction. Returns its result, and how long it held the write lock.
    pub async fn transaction<T: Send + 'static>(
        &self,
        work: impl Fn(&Transaction<'_>) -> Result<T> + Clone + Send + 'static,
    ) -> Result<(T, Duration)> {
        self.run(move |connection| {
            let transaction = connection.transaction_with_behavior(Immediate)?;
            let began = Instant::now();
            let result = work(&transaction)?;
            transaction.commit()?;
            Ok((result, began.elapsed()))
        })
        .await
    }

    /// Runs `step` until it has nothing left to do, and lets other writers in between its transactions.
    pub async fn repeat(&self, step: Step) -> Result<()> {
        let mut bytes = MIN_BATCH_BYTES;
        let mut was_full = false;
        loop {
            let room = free_space(self.store.folder()).unwrap_or(u64::MAX);
            let max_bytes =
                (room / (4 * MAX_BATCHES_IN_LOG)).clamp(MIN_BATCH_BYTES, MAX_BATCH_BYTES);
            match self.transaction(move |batch| step(batch, bytes)).await {
                Ok((false, _)) => {
                    self.store.request_scrub();
                    return Ok(());
                }
                Ok((true, took)) => {
                    was_full = false;
                    let factor = BATCH_TIME.div_duration_f64(took).min(2.0);
                    bytes = ((bytes as f64 * factor) as u64).clamp(MIN_BATCH_BYTES, max_bytes);
                    self.limit_log(max_bytes).await?;
                }
                Err(Error::Full) if !was_full => {
                    was_full = true;
                    bytes = MIN_BATCH_BYTES;
                    self.empty_log().await?;
                }
                Err(error) => return Err(error),
            }
            self.store.writers().let_pass().await;
        }
    }

    async fn limit_log(&self, batch_bytes: u64) -> Result<()> {
        let size = || self.log.metadata().map_or(0, |log| log.len());
        let began = Instant::now();
        while size() > batch_bytes
            && !self.empty_log().await?
            && size() > batch_bytes * MAX_BATCHES_IN_LOG
        {
            if began.elapsed() > READER_TIMEOUT {
                return Err(Error::Locked);
            }
            tokio::time::sleep(4 * BUSY_TIMEOUT).await;
        }
        Ok(())
    }

    /// Moves the log into the database, which is when the database's file shrinks. Returns false if another connection
    /// prevents that.
    pub async fn empty_log(&self) -> Result<bool> {
        self.run(|connection| {
            // The first pass does the copying, and holds up nobody.
            connection.query_row("PRAGMA wal_checkpoint(PASSIVE)", (), |_| Ok(()))?;
            let is_blocked: bool =
                connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", (), |row| row.get(0))?;
            Ok(!is_blocked)
        })
        .await
    }

    /// Rebuilds a database of release 0.1.1 or earlier, which cannot shrink until that has been done once.
    ///
    /// This is the one piece of work that cannot be divided. It gives way to a writer, and is left for a later time
    /// unless the disk has room for it.
    pub async fn rebuild_if_wasteful(&self) -> Result<()> {
        let space = self.store.database_space().await?;
        if space.can_shrink || space.unused_bytes * 100 < space.bytes * MIN_UNUSED_PERCENT {
            return Ok(());
        }
        // The new database is built in memory or in a temporary file, and is then written to the log.
        let used = space.bytes - space.unused_bytes;
        let (temp_store, needed) = if used <= MAX_REBUILT_IN_MEMORY {
            ("MEMORY", used)
        } else {
            ("FILE", 2 * used)
        };
        self.empty_log().await?;
        if free_space(self.store.folder()).is_some_and(|room| room < needed) {
            return Ok(());
        }
        let writers = self.store.writers().clone();
        let upkeep = Arc::downgrade(&self.connection);
        let rebuild = move |connection: &mut Connection| {
            let (writers, upkeep) = (writers.clone(), upkeep.clone());
            let mut waiting_since = None;
            let must_stop = move || {
                if waiting_since.is_none() && writers.is_any_waiting() {
                    waiting_since = Some(Instant::now());
                }
                // Only this thread has the connection once the caller has been cancelled.
                upkeep.strong_count() < 2
                    || waiting_since.is_some_and(|since| since.elapsed() > REBUILD_PATIENCE)
            };
            connection.pragma_update(None, "temp_store", temp_store)?;
            connection.progress_handler(STEPS_BETWEEN_CHECKS, Some(must_stop))?;
            let rebuilt = connection.execute_batch("PRAGMA auto_vacuum = FULL; VACUUM");
            connection.progress_handler(0, None::<fn() -> bool>)?;
            Ok(rebuilt?)
        };
        if let Err(error) = self.run(rebuild).await {
            tracing::info!(%error, "the database will be rebuilt at a later time");
        }
        Ok(())
    }
}
