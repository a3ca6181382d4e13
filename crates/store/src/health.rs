//! Closing the store, and checking its health.

use crate::{Error, Result, Store};

impl Store {
    /// Chains the calls that have ended, waits for running statements, and folds the write-ahead log into the database.
    pub async fn close(&self) {
        let settled = async {
            self.write_outcomes().await?;
            self.chain_calls().await
        };
        if let Err(error) = settled.await.and(self.scrub().await) {
            tracing::warn!(%error, "the last calls are left for the next process to settle");
        }
        self.journal().close();
        self.pool().close().await;
    }

    /// Fails unless the database is sound and can be written to.
    pub async fn check(&self) -> Result<()> {
        let verdict: String = sqlx::query_scalar("PRAGMA quick_check(1)")
            .fetch_one(self.pool())
            .await?;
        if verdict != "ok" {
            return Err(Error::Damaged(verdict));
        }
        self.set_setting("last-check", &crate::now()).await
    }
}
