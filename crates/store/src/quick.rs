//! A connection for a proxy's allowed calls, which writes on the caller's thread and does not wait for the disk.
//!
//! It is rusqlite and not sqlx, because handing a statement to sqlx's worker thread and back costs more
//! than the write. Its writes survive the end of any process. A power cut can lose the last of them, but
//! cannot make a call run twice, since a proxy never takes up a stored call.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags, TransactionBehavior};
use serde_json::Value;

use crate::open::LOCK_PATIENCE;
use crate::{Error, NewCall, Result, Status, Store, now};

pub(crate) struct Quick {
    path: PathBuf,
    /// Opened by the first write, so only in a proxy.
    connection: Mutex<Option<Connection>>,
    writes: AtomicU64,
    /// Those that are not written yet.
    outcomes: Mutex<Vec<Outcome>>,
}

/// A call's status, result, end and id.
type Outcome = (String, Option<String>, i64, String);

impl Quick {
    pub fn new(path: PathBuf) -> Self {
        Self { path, connection: Mutex::new(None), writes: AtomicU64::new(0), outcomes: Mutex::default() }
    }

    pub fn close(&self) {
        locked(&self.connection).take();
    }

    fn connect(&self) -> Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.path, flags)?;
        connection.busy_timeout(Duration::ZERO)?;
        // It only ever touches the last pages of one table and its indexes.
        connection.execute_batch("PRAGMA synchronous = NORMAL; PRAGMA secure_delete = on; PRAGMA cache_size = 64")?;
        Ok(connection)
    }

    fn try_write(&self, execute: &impl Execute) -> Result<bool> {
        let mut slot = locked(&self.connection);
        let connection = match &mut *slot {
            Some(connection) => connection,
            None => slot.insert(self.connect()?),
        };
        let changed = execute(connection)?;
        self.writes.fetch_add(1, Relaxed);
        Ok(changed > 0)
    }

    /// Waits for the write lock without blocking, since its holder may be another task on this thread.
    async fn write(&self, execute: impl Execute) -> Result<bool> {
        let began = Instant::now();
        loop {
            match self.try_write(&execute) {
                Err(Error::Locked) if began.elapsed() < LOCK_PATIENCE => {}
                outcome => return outcome,
            }
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a write, and returns how many rows it changed.
trait Execute: Fn(&mut Connection) -> rusqlite::Result<usize> {}
impl<F: Fn(&mut Connection) -> rusqlite::Result<usize>> Execute for F {}

impl Store {
    /// Records a call as running. Returns false, and records nothing, if the stored policy has moved on from `revision`.
    pub async fn start_call(&self, call: &NewCall, revision: Option<i64>) -> Result<bool> {
        let NewCall { id, client, server, tool, kind, outside, arguments, ruling } = call;
        let (arguments, decision, owner) = (arguments.to_string(), ruling.decision.to_string(), self.process());
        let (source, rule, steps) = (&ruling.source, &ruling.rule, ruling.steps.to_string());
        let sql =
            "INSERT INTO calls (id, client, server, tool, kind, outside, arguments, source, rule, decision, owner,
                                      status, created_at, started_at, steps)
                   SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, 'running', ?12, ?12, ?14
                   WHERE ?13 IS NULL OR ?13 = (SELECT coalesce(max(revision), 0) FROM policies)";
        let insert = |connection: &mut Connection| {
            connection.prepare_cached(sql)?.execute((
                id,
                client,
                server,
                tool,
                kind,
                outside,
                &arguments,
                source,
                rule,
                &decision,
                owner,
                now(),
                revision,
                &steps,
            ))
        };
        self.0.quick.write(insert).await
    }

    /// Keeps the outcome of a call from [`Self::start_call`] for [`Self::write_outcomes`].
    pub fn end_call(&self, id: &str, status: Status, result: Option<&Value>) {
        let outcome = (status.to_string(), result.map(Value::to_string), now(), id.to_owned());
        locked(&self.0.quick.outcomes).push(outcome);
    }

    /// Writes the outcomes that were kept, all at once. If that fails they stay for the next time.
    pub async fn write_outcomes(&self) -> Result<()> {
        let quick = &self.0.quick;
        let update = |connection: &mut Connection| {
            let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let mut outcomes = locked(&quick.outcomes);
            let sql = "UPDATE calls SET status = ?, result = ?, owner = NULL, finished_at = ? WHERE id = ? AND status = 'running'";
            for (status, result, time, id) in outcomes.iter() {
                transaction.prepare_cached(sql)?.execute((status, result, time, id))?;
            }
            transaction.commit()?;
            Ok(outcomes.drain(..).count())
        };
        if !locked(&quick.outcomes).is_empty() {
            quick.write(update).await?;
        }
        Ok(())
    }

    /// How many such writes there have been. They are not announced one by one.
    pub fn quick_writes(&self) -> u64 {
        self.0.quick.writes.load(Relaxed)
    }
}
