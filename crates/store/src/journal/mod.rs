//! Delays the writing of a proxy's calls, so that its client does not wait for the database.
//!
//! The journal has no transitions of its own: it keeps those that the gate made. A start goes to a
//! [file](file) before the call is sent. That costs a tenth of an insert, and survives the end of
//! any process just as well. Starts and ends reach the database with the next batch. A power cut
//! can lose the last of them, but cannot make a call run twice, since a proxy never takes up a
//! stored call.
//!
//! The connection is rusqlite and not sqlx, because handing a statement to sqlx's worker thread and
//! back costs more than the statement.

mod file;
pub(crate) mod tally;

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags, TransactionBehavior::Immediate};
use sayso_core::locked;
use sayso_policy::Limit;

use crate::files::{DatabaseFile, LOCK_TIMEOUT};
use crate::open::LOG_BYTES_KEPT;
use crate::presence::Presence;
use crate::writers::Writers;
use crate::{Error, Result, sql};
pub(crate) use file::End;
pub(crate) use file::Start;
use file::{Appender, Lines};
use tally::Tally;

pub(crate) const FOLDER: &str = "journal";
/// If the database takes no batch for this long, the ends in it go to a file as well.
const SPILL_AFTER: Duration = Duration::from_millis(100);
/// A file is imported in transactions of this many lines.
const LINES_PER_IMPORT: usize = 1000;

/// What a decision assumed, and must still be true when the call is recorded.
#[derive(Default, Clone, Copy)]
#[non_exhaustive]
pub struct Preconditions<'a> {
    /// The stored policy is still at this revision.
    pub revision: Option<i64>,
    /// This limit has room.
    pub limit: Option<&'a Limit>,
    /// The remembered approval with this id has a use left, which the call takes.
    pub remembered: Option<&'a str>,
    /// Tells whether what the decision read outside the database is unchanged. It is called only if the
    /// call had to wait for the database.
    pub recheck: Option<&'a (dyn Fn() -> bool + Sync + RefUnwindSafe)>,
}

pub(crate) struct Journal {
    pub database: DatabaseFile,
    pub writers: Writers,
    folder: PathBuf,
    presence: Arc<Presence>,
    /// Opened when it is first needed.
    connection: Mutex<Option<Connection>>,
    tally: Mutex<Tally>,
    unwritten: Mutex<Unwritten>,
    keeps_files: AtomicBool,
    files_made: AtomicU64,
    writes: AtomicU64,
}

/// What this process has recorded and the database does not have yet.
#[derive(Default)]
struct Unwritten {
    /// `None` after any failure, so that no further call runs until the database takes writes again.
    file: Option<Appender>,
    batch: Batch,
}

/// The lines that go to the database in one transaction.
#[derive(Default)]
struct Batch {
    lines: Lines,
    /// How many of its ends have been written to a file.
    spilled: usize,
    /// The closed files that hold its lines.
    files: Vec<PathBuf>,
}

impl Unwritten {
    fn replace_file(&mut self, next: Option<Appender>) {
        self.batch
            .files
            .extend(std::mem::replace(&mut self.file, next).map(|old| old.path));
    }
}

impl Journal {
    pub fn new(data_folder: &Path, database: DatabaseFile, presence: Arc<Presence>) -> Self {
        Self {
            database,
            writers: Writers::of(data_folder),
            folder: data_folder.join(FOLDER),
            tally: Mutex::new(Tally::new(data_folder.join("run").join(tally::FILE))),
            presence,
            connection: Mutex::default(),
            unwritten: Mutex::default(),
            keeps_files: AtomicBool::new(false),
            files_made: AtomicU64::new(0),
            writes: AtomicU64::new(0),
        }
    }

    /// Until this is called, starts go straight to the database. Fails if that cannot be written to.
    pub async fn keep_files(&self) -> Result<()> {
        self.run(|connection| {
            Ok(connection.execute("UPDATE chain_head SET position = position WHERE 0", ())?)
        })
        .await?;
        self.keeps_files.store(true, Relaxed);
        let first = self.next_file();
        locked(&self.unwritten).replace_file(first);
        Ok(())
    }

    fn next_file(&self) -> Option<Appender> {
        if !self.keeps_files.load(Relaxed) {
            return None;
        }
        let number = self.files_made.fetch_add(1, Relaxed);
        Appender::create(&self.folder, self.presence.id(), number).ok()
    }

    /// Records a call as running. Returns false, and records nothing, if one of the `preconditions` no longer holds.
    pub async fn start(&self, start: Start, preconditions: Preconditions<'_>) -> Result<bool> {
        self.database.check_present()?;
        let mut start = Some(start);
        if preconditions.limit.is_none() && preconditions.remembered.is_none() {
            let is_current =
                |connection: &mut Connection| is_revision_current(connection, preconditions);
            if preconditions.revision.is_some()
                && !self
                    .run_rechecking(preconditions, false, is_current)
                    .await?
            {
                return Ok(false);
            }
            self.note_start()?;
            if self.append(&mut start) {
                return Ok(true);
            }
        }
        let must_flush = locked(&self.unwritten).file.is_none();
        if must_flush {
            self.flush().await?;
        }
        self.run_rechecking(preconditions, must_flush, |connection| {
            self.start_under_lock(connection, &mut start, preconditions)
        })
        .await
    }

    /// Like [`Self::run`], but after any wait it first makes sure that the decision still stands, and returns false if not.
    async fn run_rechecking(
        &self,
        preconditions: Preconditions<'_>,
        mut has_waited: bool,
        mut work: impl FnMut(&mut Connection) -> Result<bool>,
    ) -> Result<bool> {
        self.run(|connection| {
            if has_waited {
                self.database.check_present()?;
                if preconditions.recheck.is_some_and(|holds| !holds()) {
                    return Ok(false);
                }
            }
            has_waited = true;
            work(connection)
        })
        .await
    }

    /// Checks the preconditions and records the call under the write lock, so that two calls cannot both take the
    /// last room in a limit or the last use of an approval.
    fn start_under_lock(
        &self,
        connection: &mut Connection,
        slot: &mut Option<Start>,
        preconditions: Preconditions<'_>,
    ) -> Result<bool> {
        let transaction = connection.transaction_with_behavior(Immediate)?;
        let Some(start) = slot.as_ref() else {
            return Err(Error::Locked);
        };
        if !is_revision_current(&transaction, preconditions)? {
            return Ok(false);
        }
        if let Some(limit) = preconditions.limit {
            let count = || self.count_runs(&transaction, start, start.at - limit.per.millis());
            if !locked(&self.tally).tick_within((&start.server, &start.tool), limit, count)? {
                return Ok(false);
            }
        } else {
            self.note_start()?;
        }
        if let Some(id) = preconditions.remembered
            && transaction
                .prepare_cached(sql::USE_REMEMBERED)?
                .execute((start.at, id))?
                == 0
        {
            return Ok(false);
        }
        if !self.append(slot)
            && let Some(start) = slot
        {
            file::insert(&transaction, start, self.presence.id())?;
            self.writes.fetch_add(1, Relaxed);
        }
        transaction.commit()?;
        Ok(true)
    }

    /// Appends the start to the current file. If that works, it takes the value out of `start` and returns true.
    fn append(&self, start: &mut Option<Start>) -> bool {
        let mut unwritten = locked(&self.unwritten);
        let appended = unwritten
            .file
            .as_mut()
            .is_some_and(|file| file.append(start).is_ok());
        if appended {
            unwritten.batch.lines.starts.extend(start.take());
        } else {
            unwritten.replace_file(None);
        }
        appended
    }

    /// Advances the [`Tally`]. It must be called for every call that starts, whether or not through the journal.
    pub fn note_start(&self) -> Result<()> {
        locked(&self.tally).tick().map(drop)
    }

    fn count_runs(&self, connection: &Connection, like: &Start, since: i64) -> Result<u64> {
        let mut delayed = Vec::new();
        for (path, owner) in file::list(&self.folder)? {
            if owner != self.presence.id() {
                delayed.extend(runs_among(&Lines::read(&path)?, &like.server, &like.tool));
            }
        }
        delayed.extend(runs_among(
            &locked(&self.unwritten).batch.lines,
            &like.server,
            &like.tool,
        ));
        let mut runs = connection.prepare_cached(sql::RUNS)?;
        let runs = runs.query_map(
            (
                &like.server,
                &like.tool,
                since,
                serde_json::to_string(&delayed)?,
            ),
            |_| Ok(1),
        )?;
        Ok(runs.sum::<rusqlite::Result<u64>>()?)
    }

    /// The calls of one tool in every process's files, as [`sql::RUNS`] takes them.
    pub fn delayed_runs(&self, server: &str, tool: &str) -> Result<String> {
        let mut delayed = Vec::new();
        for (path, _) in file::list(&self.folder)? {
            delayed.extend(runs_among(&Lines::read(&path)?, server, tool));
        }
        Ok(serde_json::to_string(&delayed)?)
    }

    /// Keeps an end for the next batch.
    pub fn end(&self, end: End) {
        locked(&self.unwritten).batch.lines.ends.push(end);
    }

    /// Writes everything that is waiting in one transaction. If that fails, it is kept for the next try.
    pub async fn flush(&self) -> Result<()> {
        let began = Instant::now();
        while !locked(&self.unwritten).batch.lines.is_empty() {
            let Err(error) = self
                .run_for(SPILL_AFTER, |connection| self.write_batch(connection))
                .await
            else {
                break;
            };
            self.spill();
            if !matches!(error, Error::Locked) || began.elapsed() >= LOCK_TIMEOUT {
                locked(&self.unwritten).replace_file(None);
                return Err(error);
            }
        }
        Ok(())
    }

    /// Writes the current batch. Calls that start meanwhile go to a new file, so they do not wait.
    fn write_batch(&self, connection: &mut Connection) -> Result<()> {
        let transaction = connection.transaction_with_behavior(Immediate)?;
        let healthy = locked(&self.unwritten).file.is_some();
        let next = if healthy { self.next_file() } else { None };
        let mut batch = {
            let mut unwritten = locked(&self.unwritten);
            unwritten.replace_file(next);
            std::mem::take(&mut unwritten.batch)
        };
        if let Err(error) = batch
            .lines
            .write(&transaction, self.presence.id())
            .and_then(|()| Ok(transaction.commit()?))
        {
            let mut unwritten = locked(&self.unwritten);
            std::mem::swap(&mut unwritten.batch, &mut batch);
            unwritten.batch.lines.starts.append(&mut batch.lines.starts);
            unwritten.batch.lines.ends.append(&mut batch.lines.ends);
            unwritten.batch.files.append(&mut batch.files);
            return Err(error);
        }
        batch
            .files
            .iter()
            .for_each(|path| drop(std::fs::remove_file(path)));
        self.writes.fetch_add(1, Relaxed);
        if !healthy {
            let next = self.next_file();
            locked(&self.unwritten).replace_file(next);
        }
        Ok(())
    }

    /// Writes the waiting ends to a file, so that no result is lost if this process dies.
    fn spill(&self) {
        let mut unwritten = locked(&self.unwritten);

        let Batch {
            lines,
            spilled,
            files,
        } = &mut unwritten.batch;
        let waiting = lines.ends.get(*spilled..).unwrap_or_default();
        if !waiting.is_empty()
            && let Some(mut file) = self.next_file()
        {
            *spilled += waiting
                .iter()
                .take_while(|end| file.append(end).is_ok())
                .count();
            files.push(file.path);
        }
    }

    /// Imports every process's files into the database, and removes the files of processes that have died.
    pub async fn take_in(&self) -> Result<()> {
        for (path, owner) in file::list(&self.folder)? {
            // This is checked before the file is read, so that the last line of a dying process is not missed.
            let dead = !self.presence.is_alive(&owner);
            let mut lines = Lines::read(&path)?;
            while !lines.is_empty() {
                let batch = lines.take_first(LINES_PER_IMPORT);
                self.run(|connection| {
                    let transaction = connection.transaction_with_behavior(Immediate)?;
                    batch.write(&transaction, &owner)?;
                    Ok(transaction.commit()?)
                })
                .await?;
                if !lines.is_empty() {
                    self.writers.let_pass().await;
                }
            }
            if dead {
                let _ = std::fs::remove_file(path);
            }
        }
        Ok(())
    }

    /// Closes the connection. Files with lines that the database lacks are left for the next process to import.
    pub fn close(&self) {
        locked(&self.connection).take();
        self.spill();
        let mut unwritten = locked(&self.unwritten);
        unwritten.replace_file(None);
        if unwritten.batch.lines.is_empty() {
            unwritten
                .batch
                .files
                .drain(..)
                .for_each(|path| drop(std::fs::remove_file(path)));
        }
    }

    pub fn writes(&self) -> u64 {
        self.writes.load(Relaxed)
    }

    /// Moves the write-ahead log into the database and truncates it. Returns false if another connection prevents
    /// that.
    pub fn empty_write_ahead_log(&self) -> Result<bool> {
        self.try_run(|connection| {
            Ok(
                !connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", (), |row| {
                    row.get::<_, bool>(0)
                })?,
            )
        })
    }

    /// Runs `work`, and tries again while the database is locked. It sleeps between tries instead of blocking,
    /// because the lock's holder may be another task on this thread.
    pub async fn run<T>(&self, work: impl FnMut(&mut Connection) -> Result<T>) -> Result<T> {
        self.run_for(LOCK_TIMEOUT, work).await
    }

    async fn run_for<T>(
        &self,
        timeout: Duration,
        mut work: impl FnMut(&mut Connection) -> Result<T>,
    ) -> Result<T> {
        let mut waiting = None;
        loop {
            let outcome = self.try_run(&mut work);
            if !matches!(outcome, Err(Error::Locked)) {
                return outcome;
            }
            let (since, _) = waiting.get_or_insert_with(|| (Instant::now(), self.writers.join()));
            if since.elapsed() >= timeout {
                return outcome;
            }
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    }

    fn try_run<T>(&self, work: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        let mut slot = locked(&self.connection);
        work(match &mut *slot {
            Some(connection) => connection,
            None => slot.insert(connect(&self.database.path)?),
        })
    }
}

fn connect(database: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(
        database,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.busy_timeout(Duration::ZERO)?;
    // A small cache is enough, because this connection mostly touches the last pages of one table and its indexes.
    connection.execute_batch(
        "PRAGMA synchronous = NORMAL; PRAGMA secure_delete = on; PRAGMA cache_size = 64",
    )?;
    connection.pragma_update(None, "journal_size_limit", LOG_BYTES_KEPT)?;
    Ok(connection)
}

fn is_revision_current(connection: &Connection, preconditions: Preconditions<'_>) -> Result<bool> {
    let Some(revision) = preconditions.revision else {
        return Ok(true);
    };
    Ok(connection
        .prepare_cached(sql::POLICY_REVISION)?
        .query_row((), |row| row.get::<_, i64>(0))?
        == revision)
}

fn runs_among(lines: &Lines, server: &str, tool: &str) -> Vec<(String, i64)> {
    let same = lines
        .starts
        .iter()
        .filter(|start| start.server == server && start.tool == tool);
    same.map(|start| (start.id.clone(), start.at)).collect()
}
