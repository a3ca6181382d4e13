//! The chain as it is sent to a collector, and how far each collector has got.

use std::fs::File;

use futures::TryStreamExt;
use serde::{Deserialize, Serialize};
use sqlx::{FromRow, Row};

use crate::chain::{chained_columns, matches_digest};
use crate::{CallRecord, Collection, Result, Store};

/// An entry of the chain.
#[non_exhaustive]
pub struct Link {
    pub position: i64,
    pub at: i64,
    pub event: String,
    /// For a call, its id.
    pub subject: String,
    /// For a call its digest, and otherwise JSON.
    pub body: String,
    pub hash: String,
    /// Absent too if it was pruned, or cannot be read.
    pub call: Option<CallRecord>,
    /// The call is no longer as it was when it was chained.
    pub is_altered: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Cursor {
    /// Of the last entry that the collector acknowledged.
    pub position: i64,
    pub hash: String,
    pub tried_at: i64,
    /// Why the last try failed.
    pub failure: Option<String>,
    /// How many records it acknowledged and would not keep.
    pub rejected: i64,
}

impl Store {
    /// It is at the start again if the chain is no longer the one that was sent, so that the collector gets both.
    pub async fn cursor(&self, collector: &str) -> Result<Cursor> {
        let mut cursor: Cursor = self
            .record(Collection::Cursors, collector)
            .await?
            .unwrap_or_default();
        let query =
            sqlx::query_scalar("SELECT hash FROM chain WHERE position = ?").bind(cursor.position);
        let hash: Option<String> = query.fetch_optional(self.pool()).await?;
        if hash.as_ref() != Some(&cursor.hash) {
            cursor.position = 0;
            cursor.hash.clear();
        }
        Ok(cursor)
    }

    /// Held by the one process that is sending to this collector.
    pub async fn sending_lock(&self, collector: &str) -> Result<File> {
        crate::files::lock(&self.lock_file("send", collector)).await
    }

    /// The position of the last entry.
    pub async fn chain_length(&self) -> Result<i64> {
        let query = sqlx::query_scalar("SELECT coalesce(max(position), 0) FROM chain");
        Ok(query.fetch_one(self.pool()).await?)
    }

    /// Hands `take` the entries after `position`, one at a time, until it returns false or has had `most`.
    pub async fn each_link(
        &self,
        position: i64,
        most: u32,
        mut take: impl FnMut(Link) -> bool,
    ) -> Result<()> {
        let query = sqlx::query(concat!(
            "SELECT ",
            chained_columns!(),
            ", chain.*, calls.*, NULL AS chat_title FROM chain LEFT JOIN calls ON id = subject AND event = 'call'
             WHERE position > ? ORDER BY position LIMIT ?",
        ));
        let mut rows = query.bind(position).bind(most).fetch(self.pool());
        while let Some(row) = rows.try_next().await? {
            let id: Option<&str> = row.try_get("id")?;
            let body: String = row.try_get("body")?;
            let link = Link {
                is_altered: id.is_some() && !matches_digest(&row, &body)?,
                position: row.try_get("position")?,
                at: row.try_get("at")?,
                event: row.try_get("event")?,
                subject: row.try_get("subject")?,
                body,
                hash: row.try_get("hash")?,
                call: CallRecord::from_row(&row).ok(),
            };
            if !take(link) {
                break;
            }
        }
        Ok(())
    }
}
