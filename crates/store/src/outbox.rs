//! The chain as it is sent to a collector, and how far each collector has got.

use std::fs::File;

use futures::TryStreamExt;
use serde::{Deserialize, Serialize};
use sqlx::{FromRow, Row};

use crate::chain::matches_digest;
use crate::sql::chained_columns;
use crate::{CallRecord, Collection, Result, Store};

/// An entry of the chain.
#[non_exhaustive]
pub struct Link {
    /// Its place in the chain, from 1.
    pub position: i64,
    /// When it was chained, in milliseconds since 1970.
    pub at: i64,
    /// The name of its [`Event`](crate::Event), such as `call`.
    pub event: String,
    /// The id of the call or the remembered approval, or the revision of the policy.
    pub subject: String,
    /// A call's digest, or the details of a change as JSON.
    pub body: String,
    /// The hash of this entry, which covers all the entries before it.
    pub hash: String,
    /// The call's record. It is absent for a change, and for a call that was removed or cannot be read.
    pub call: Option<CallRecord>,
    /// Whether the call's record has changed since it was chained.
    pub is_altered: bool,
}

/// How far one collector has got in the chain.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Cursor {
    /// The position of the last entry that the collector has taken or rejected.
    pub position: i64,
    /// The hash of that entry, which shows whether the chain has been rebuilt since.
    pub hash: String,
    /// Roughly when sending was last tried, in milliseconds since 1970.
    pub tried_at: i64,
    /// Why the last try failed, or why its batch was rejected.
    pub failure: Option<String>,
    /// How many records the collector has rejected in all.
    pub rejected: i64,
}

impl Store {
    /// Reads a collector's cursor. If the chain is no longer the one that was sent, the cursor is back at the start,
    /// so that the collector gets both versions.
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

    /// Waits until no other process is sending to this collector. The lock lasts until the file is dropped.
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
            ", chain.*, held, output, owner, NULL AS chat_title, NULL AS run_id FROM chain LEFT JOIN calls ON id = subject AND event = 'call'
             WHERE position > ? ORDER BY position LIMIT ?",
        ));
        let mut rows = query.bind(position).bind(most).fetch(self.pool());
        while let Some(row) = rows.try_next().await? {
            let id: Option<&str> = row.try_get("id")?;
            let body: String = row.try_get("body")?;
            let link = Link {
                // This comes first, because the digest reads every column as text.
                call: CallRecord::from_row(&row).ok(),
                is_altered: id.is_some() && !matches_digest(&row, &body)?,
                position: row.try_get("position")?,
                at: row.try_get("at")?,
                event: row.try_get("event")?,
                subject: row.try_get("subject")?,
                body,
                hash: row.try_get("hash")?,
            };
            if !take(link) {
                break;
            }
        }
        Ok(())
    }
}
