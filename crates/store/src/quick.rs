//! A connection for a proxy's allowed calls, which skips the pool and does not wait for the disk.
//!
//! Its writes survive the end of any process. A power cut can lose the last of them, but cannot
//! make a call run twice, since a proxy never takes up a stored call.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde_json::Value;
use sqlx::query::Query;
use sqlx::sqlite::SqliteArguments;
use sqlx::{Connection, Sqlite, SqliteConnection};
use tokio::sync::Mutex;

use crate::{NewCall, Result, Status, Store, calls};

pub(crate) struct Quick {
    connection: Mutex<Option<SqliteConnection>>,
    writes: AtomicU64,
}

impl Quick {
    pub async fn new(mut connection: SqliteConnection) -> Result<Self> {
        sqlx::query("PRAGMA synchronous = NORMAL").execute(&mut connection).await?;
        Ok(Self { connection: Mutex::new(Some(connection)), writes: AtomicU64::new(0) })
    }

    pub async fn close(&self) {
        if let Some(connection) = self.connection.lock().await.take() {
            let _ = connection.close().await;
        }
    }

    async fn write(&self, query: Query<'_, Sqlite, SqliteArguments>) -> Result<bool> {
        let mut connection = self.connection.lock().await;
        let done = query.execute(connection.as_mut().ok_or(sqlx::Error::PoolClosed)?).await?;
        self.writes.fetch_add(1, Relaxed);
        Ok(done.rows_affected() > 0)
    }
}

impl Store {
    /// Records a call as running. Returns false, and records nothing, if the stored policy has moved on from `revision`.
    pub async fn start_call(&self, call: &NewCall, revision: Option<i64>) -> Result<bool> {
        self.0.quick.write(calls::insert(call, None, Some(self.process()), revision)).await
    }

    /// Records the outcome of a call from [`Self::start_call`].
    pub async fn end_call(&self, id: &str, status: Status, result: Option<&Value>) -> Result<bool> {
        self.0.quick.write(calls::finish(id, status, result, None)).await
    }

    /// How many such writes there have been. They are not announced one by one.
    pub fn quick_writes(&self) -> u64 {
        self.0.quick.writes.load(Relaxed)
    }
}
