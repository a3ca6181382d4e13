//! The hash chain over ended calls and over changes to what is permitted.
//!
//! A change is chained in its own transaction. Calls are chained in batches soon after they end, so
//! that no call waits for it. An entry holds only a call's digest, so the call itself can be pruned.

use futures::TryStreamExt;
use rusqlite::OptionalExtension;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use sqlx::sqlite::SqliteRow;
use sqlx::{Column, Row, SqliteConnection};
use ts_rs::TS;

use crate::large_values::{HUGE_BYTES, Split};
use crate::sql::chained_columns;
use crate::{Result, Store, now};

const BATCH: u32 = 250;
const BATCH_BYTES: usize = 2 << 20;
/// The columns whose long strings are stored apart, each with the statement that writes what is left of it.
/// Assigning `seq` makes SQLite delete the row and insert it again, without which its page would stay nearly empty.
const SPLIT_COLUMNS: [(&str, &str); 3] = [
    (
        "arguments",
        "UPDATE calls SET arguments = ?, seq = seq WHERE seq = ?",
    ),
    (
        "proposed",
        "UPDATE calls SET proposed = ?, seq = seq WHERE seq = ?",
    ),
    (
        "result",
        "UPDATE calls SET result = ?, seq = seq WHERE seq = ?",
    ),
];

/// The number of [`chained_columns`].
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

/// The digest of a row whose result was read by itself.
fn digest_with_result(row: &SqliteRow, result: &[u8]) -> Result<String> {
    let column = |at: usize| match row.columns().get(at).map(Column::name) {
        Some("result") => Ok(Some(result)),
        _ => row.try_get_unchecked(at),
    };
    let parts: sqlx::Result<Vec<_>> = (0..CHAINED_COLUMNS).map(column).collect();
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

/// Chains a call inside the transaction that ends it. `result` is its whole result, of which the row has only a part.
pub(crate) async fn chain_call(
    connection: &mut SqliteConnection,
    id: &str,
    result: &str,
) -> Result<()> {
    let mark = concat!(
        "UPDATE calls SET chained = 1 WHERE id = ? RETURNING ",
        chained_columns!("arguments", "proposed", "result")
    );
    let row = sqlx::query(mark)
        .bind(id)
        .fetch_one(&mut *connection)
        .await?;
    append(
        connection,
        Event::Call,
        &[(id.to_owned(), digest_with_result(&row, result.as_bytes())?)],
    )
    .await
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
    /// Chains the calls that have ended since the last time. They do not change any more, so this is also when their
    /// long strings are stored apart.
    pub async fn chain_calls(&self) -> Result<()> {
        loop {
            let select = concat!(
                "SELECT ",
                chained_columns!("arguments", "proposed", "iif(octet_length(result) > ?1, NULL, result)"),
                ", octet_length(result) > ?1 AS is_huge
                 FROM calls INDEXED BY calls_unchained WHERE NOT chained AND finished_at IS NOT NULL LIMIT ?2"
            );
            let mut entries: Vec<(String, String)> = Vec::new();
            let mut rows = sqlx::query(select)
                .bind(HUGE_BYTES as i64)
                .bind(BATCH)
                .fetch(self.pool());
            let mut splits = Vec::new();
            let mut bytes = 0;
            while bytes < BATCH_BYTES
                && let Some(row) = rows.try_next().await?
            {
                // The digest reads every column as text, after which a number cannot be read as one.
                let seq: i64 = row.try_get("seq")?;
                let huge = match row.try_get("is_huge")? {
                    Some(true) => Some(self.read_result(seq).await?),
                    _ => None,
                };
                let digest = match &huge {
                    Some(result) => digest_with_result(&row, result)?,
                    None => call_digest(&row, CHAINED_COLUMNS)?,
                };
                entries.push((row.try_get(0)?, digest));
                for (column, update) in SPLIT_COLUMNS {
                    // A value that is not valid UTF-8 stays where it is.
                    let json = match &huge {
                        Some(result) if column == "result" => {
                            str::from_utf8(result).unwrap_or_default()
                        }
                        _ => row.try_get(column).unwrap_or_default(),
                    };
                    bytes += json.len();
                    if let Some(split) = Split::of(json) {
                        splits.push((seq, column, update, split));
                    }
                }
            }
            drop(rows);
            if entries.is_empty() {
                return Ok(());
            }
            let mut transaction = self.write().await?;
            // The rows shrink first, because marking one reads and writes the whole of it.
            for (seq, _, update, split) in &splits {
                let update = sqlx::query(*update).bind(&split.rest).bind(seq);
                update.execute(&mut *transaction).await?;
            }
            let marked = sqlx::query(
                "UPDATE calls SET chained = 1 WHERE NOT +chained AND id IN (SELECT value ->> 0 FROM json_each(?))",
            )
            .bind(serde_json::to_string(&entries)?)
            .execute(&mut *transaction)
            .await?;
            // If another process chained some of them first, this is rolled back and the batch is read again.
            if marked.rows_affected() == entries.len() as u64 {
                append(&mut transaction, Event::Call, &entries).await?;
                for (seq, column, _, split) in splits {
                    split.store(&mut transaction, seq, column).await?;
                }
                transaction.commit().await?;
                if bytes >= BATCH_BYTES || entries.len() == BATCH as usize {
                    self.writers().let_pass().await;
                }
            }
        }
    }

    /// Reads a huge result on this thread. If another process has chained the call meanwhile, the batch is rolled back.
    async fn read_result(&self, seq: i64) -> Result<Vec<u8>> {
        let select = "SELECT result FROM calls WHERE seq = ?";
        let bytes = |row: &rusqlite::Row<'_>| Ok(row.get_ref(0)?.as_bytes()?.to_vec());
        self.journal()
            .run(|connection| {
                Ok(connection
                    .query_row(select, [seq], bytes)
                    .optional()?
                    .unwrap_or_default())
            })
            .await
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
