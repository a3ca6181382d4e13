//! The hash chain over ended calls and over changes to what is permitted.
//!
//! A change is chained in its own transaction. Calls are chained in batches soon after they end, so
//! that no call waits for it. An entry holds only a call's digest, so the call itself can be pruned.

use futures::TryStreamExt;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use sqlx::sqlite::SqliteRow;
use sqlx::{Row, SqliteConnection};
use ts_rs::TS;

use crate::{Result, Store, now};

const BATCH: u32 = 250;

/// The columns that a call's digest covers. Stored digests depend on their order, so a new one goes at the end.
///
/// Four columns are left out. `held` and `owner` mean nothing once a call has ended, and `output`
/// and `chained` change after it has.
macro_rules! chained_columns {
    () => {
        "id, seq, client, chat_id, message_id, server, tool, kind, outside, arguments, proposed, status, source, rule,
         decision, steps, note, result, created_at, answered_at, started_at, finished_at, project, confinement"
    };
}
pub(crate) use chained_columns;
const CHAINED_COLUMNS: usize = 24;
/// Release 0.1 covered only this many of them.
const COLUMNS_IN_0_1: usize = 22;

/// What an entry of the hash chain records.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
#[ts(rename = "ChangeKind")]
#[non_exhaustive]
pub enum Event {
    /// A call has ended.
    Call,
    /// The stored policy was replaced.
    Rules,
    /// An approval was remembered.
    Remembered,
    /// A remembered approval was revoked.
    Revoked,
    /// Old calls were removed.
    Pruned,
}

/// An entry of the chain that is not a call.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Change {
    /// Its place in the chain, from 1.
    pub position: i64,
    /// When it happened, in RFC 3339.
    pub time: String,
    /// The kind of change.
    pub event: Event,
    /// What changed. The shape depends on `event`.
    pub details: Value,
}

/// Hashes a list of optional parts. Each is preceded by its length, so no two lists give the same bytes.
fn hash<'a>(parts: impl IntoIterator<Item = Option<&'a [u8]>>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update(
            part.map_or(u64::MAX, |bytes| bytes.len() as u64)
                .to_be_bytes(),
        );
        hasher.update(part.unwrap_or_default());
    }
    hex::encode(hasher.finalize())
}

/// Digests the first `columns` of a row that starts with `chained_columns!`. SQLite gives a number as its digits.
fn call_digest(row: &SqliteRow, columns: usize) -> Result<String> {
    let parts: sqlx::Result<Vec<Option<&[u8]>>> =
        (0..columns).map(|at| row.try_get_unchecked(at)).collect();
    Ok(hash(parts?))
}

/// Whether a row that starts with `chained_columns!` is still as it was when it got `digest`.
///
/// A new call cannot pass as one of release 0.1. Its digest is of a longer list, which no shorter
/// list can equal, and the entry's hash keeps that digest from being exchanged.
pub(crate) fn matches_digest(row: &SqliteRow, digest: &str) -> Result<bool> {
    Ok(call_digest(row, CHAINED_COLUMNS)? == digest || call_digest(row, COLUMNS_IN_0_1)? == digest)
}

/// The hash of an entry, which includes that of the `previous` one.
pub(crate) fn entry_hash(
    previous: &str,
    position: i64,
    at: i64,
    [event, subject, body]: [&str; 3],
) -> String {
    hash(
        [
            previous,
            &position.to_string(),
            &at.to_string(),
            event,
            subject,
            body,
        ]
        .map(|part| Some(part.as_bytes())),
    )
}

/// Appends entries, each given as a subject and a body, and moves the head of the chain.
async fn append(
    connection: &mut SqliteConnection,
    event: Event,
    entries: &[(String, String)],
) -> Result<()> {
    let (mut position, mut head): (i64, String) =
        sqlx::query_as("SELECT position, hash FROM chain_head")
            .fetch_one(&mut *connection)
            .await?;
    let at = now();
    let event = json!(event);
    let event = event.as_str().unwrap_or_default();
    let mut rows = Vec::new();
    for (subject, body) in entries {
        position += 1;
        head = entry_hash(&head, position, at, [event, subject, body]);
        rows.push((position, subject, body, head.clone()));
    }
    let insert = "INSERT INTO chain (position, at, event, subject, body, hash)
                  SELECT value ->> 0, ?, ?, value ->> 1, value ->> 2, value ->> 3 FROM json_each(?)";
    sqlx::query(insert)
        .bind(at)
        .bind(event)
        .bind(serde_json::to_string(&rows)?)
        .execute(&mut *connection)
        .await?;
    sqlx::query("UPDATE chain_head SET position = ?, hash = ?")
        .bind(position)
        .bind(head)
        .execute(connection)
        .await?;
    Ok(())
}

/// Chains a change, inside the transaction that makes it.
pub(crate) async fn note(
    connection: &mut SqliteConnection,
    event: Event,
    subject: &str,
    details: &Value,
) -> Result<()> {
    append(
        connection,
        event,
        &[(subject.to_owned(), details.to_string())],
    )
    .await
}

impl Store {
    /// Chains the calls that have ended since the last time.
    pub async fn chain_calls(&self) -> Result<()> {
        loop {
            let select = concat!(
                "SELECT ",
                chained_columns!(),
                " FROM calls INDEXED BY calls_unchained WHERE NOT chained AND finished_at IS NOT NULL LIMIT ?"
            );
            let mut entries: Vec<(String, String)> = Vec::new();
            let mut rows = sqlx::query(select).bind(BATCH).fetch(self.pool());
            while let Some(row) = rows.try_next().await? {
                entries.push((row.try_get(0)?, call_digest(&row, CHAINED_COLUMNS)?));
            }
            drop(rows);
            if entries.is_empty() {
                return Ok(());
            }
            let mut transaction = self.write().await?;
            let marked = sqlx::query(
                "UPDATE calls SET chained = 1 WHERE NOT +chained AND id IN (SELECT value ->> 0 FROM json_each(?))",
            )
            .bind(serde_json::to_string(&entries)?)
            .execute(&mut *transaction)
            .await?;
            // If another process chained some of them first, this is rolled back and the batch is read again.
            if marked.rows_affected() == entries.len() as u64 {
                append(&mut transaction, Event::Call, &entries).await?;
                transaction.commit().await?;
            }
        }
    }

    /// Returns the latest entries that are not calls, newest first.
    pub async fn changes_on_record(&self, limit: u32) -> Result<Vec<Change>> {
        let query = sqlx::query_as(
            "SELECT position, at, event, body FROM chain WHERE event != 'call' ORDER BY position DESC LIMIT ?",
        );
        let rows: Vec<(i64, i64, String, Value)> = query.bind(limit).fetch_all(self.pool()).await?;
        let change = |(position, at, event, details): (i64, i64, String, Value)| {
            Ok(Change {
                position,
                time: crate::rfc3339(at),
                event: serde_json::from_value(event.into())?,
                details,
            })
        };
        rows.into_iter().map(change).collect()
    }
}
