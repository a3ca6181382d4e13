//! Puts ended calls into the index that search and filters use.

use std::borrow::Cow;

use futures::TryStreamExt;
use sqlx::sqlite::SqliteRow;
use sqlx::{QueryBuilder, Row};

use crate::history::{FIELDS, HOUR_MS, SEARCHED_BEFORE_RESULT};
use crate::large_values::{HUGE_BYTES, put_together};
use crate::terms::Terms;
use crate::{Error, Result, Store};

/// A batch holds the write lock, so it is kept to some tens of milliseconds.
const BATCH_CALLS: u32 = 1000;
const SMALL_BATCH_CALLS: u32 = 200;
const BATCH_BYTES: usize = 1 << 20;
/// A hook's agent waits while it indexes.
const SMALL_BATCH_BYTES: usize = 256 << 10;

/// A call's `seq`, hour and terms.
type Entry = (i64, i64, String);

/// `result` is given if the row has only what is left of it without its long strings.
fn entry(row: &SqliteRow, result: Option<String>) -> Result<Entry> {
    // The text is read as bytes, so that one call with invalid UTF-8 does not stop the later ones from being indexed.
    let text = |column: usize| {
        let bytes = row.try_get_unchecked::<Option<&[u8]>, _>(column)?;
        Result::Ok(bytes.map(String::from_utf8_lossy))
    };
    let mut terms = Terms::default();
    let (start, result) = (text(2)?, result.map(Cow::Owned).or(text(3)?));
    let result = result
        .iter()
        .flat_map(|result| " ".chars().chain(result.chars()));
    terms.add_text(start.unwrap_or_default().chars().chain(result));
    for (field, column) in (0..).zip(5..row.len()) {
        if let Some(value) = text(column)? {
            terms.add_field(field, &value);
        }
    }
    Ok((
        row.try_get(0)?,
        row.try_get::<i64, _>(1)?.div_euclid(HOUR_MS),
        terms.into_document(),
    ))
}

impl Store {
    /// Indexes the calls that have ended since the last time, and returns how many. The index makes searches faster,
    /// and never changes what they find.
    pub async fn index_calls(&self) -> Result<usize> {
        let mut indexed = 0;
        loop {
            let entries = self.unindexed(BATCH_CALLS, BATCH_BYTES).await?;
            if entries.is_empty() {
                return Ok(indexed);
            }
            self.add_to_index(&entries).await?;
            indexed += entries.len();
            self.writers().let_pass().await;
        }
    }

    /// Indexes one small batch, if `at_least` calls are not indexed yet. This suits a process that has other work to
    /// do.
    pub async fn index_some(&self, at_least: u32) -> Result<()> {
        let waiting = sqlx::query_scalar("SELECT count(*) FROM (SELECT 1 FROM unindexed LIMIT ?)")
            .bind(at_least);
        let waiting: u32 = waiting.fetch_one(self.pool()).await?;
        if waiting < at_least {
            return Ok(());
        }
        match self.unindexed(SMALL_BATCH_CALLS, SMALL_BATCH_BYTES).await? {
            entries if entries.is_empty() => Ok(()),
            entries => self.add_to_index(&entries).await,
        }
    }

    async fn unindexed(&self, most: u32, max_bytes: usize) -> Result<Vec<Entry>> {
        // A huge result is indexed once it has been stored in parts.
        let mut select = QueryBuilder::new(format!(
            "SELECT seq, created_at, {SEARCHED_BEFORE_RESULT}, result,
                    EXISTS (SELECT 1 FROM pieces WHERE pieces.owner = calls.seq AND field = 'result'), {}
             FROM unindexed CROSS JOIN calls USING (seq)
             WHERE finished_at IS NOT NULL AND (chained OR coalesce(octet_length(result), 0) <= {HUGE_BYTES})
             ORDER BY unindexed.seq LIMIT {most}",
            FIELDS.join(", ")
        ));
        let mut rows = select.build().fetch(self.pool());
        let mut entries = Vec::new();
        let mut bytes = 0;
        while let Some(row) = rows.try_next().await? {
            let entry = if row.try_get(4)? {
                let mut connection = self.pool().acquire().await?;
                let result =
                    put_together(&mut connection, row.try_get(0)?, "result", row.try_get(3)?)
                        .await?;
                // A long text takes a while, and a proxy relays calls on this thread.
                let made = tokio::task::spawn_blocking(move || entry(&row, Some(result))).await;
                made.map_err(|error| Error::Database(error.to_string()))??
            } else {
                entry(&row, None)?
            };
            bytes += entry.2.len();
            entries.push(entry);
            if bytes > max_bytes {
                break;
            }
        }
        Ok(entries)
    }

    /// Writes a batch to the index, skipping calls that another process has indexed or pruned meanwhile.
    async fn add_to_index(&self, entries: &[Entry]) -> Result<()> {
        let entries = serde_json::to_string(entries)?;
        let mut transaction = self.write().await?;
        for statement in [
            "INSERT OR REPLACE INTO call_terms (rowid, terms)
             SELECT value ->> 0, value ->> 2 FROM json_each(?) WHERE value ->> 0 IN unindexed",
            "INSERT INTO call_hours SELECT value ->> 1, min(value ->> 0), max(value ->> 0) FROM json_each(?) GROUP BY 1
             ON CONFLICT DO UPDATE SET first = min(first, excluded.first), last = max(last, excluded.last)",
            "DELETE FROM unindexed WHERE seq IN (SELECT value ->> 0 FROM json_each(?))",
        ] {
            sqlx::query(statement).bind(&entries).execute(&mut *transaction).await?;
        }
        Ok(transaction.commit().await?)
    }
}
