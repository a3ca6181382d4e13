//! The stored policy. Saving adds a revision, so a policy changes whole or not at all.

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::chain::{self, Event};
use crate::{Result, Store, now, sql};

const REVISIONS_KEPT: i64 = 100;

impl Store {
    /// The revision of the stored policy, which is 0 until one is saved.
    pub async fn policy_revision(&self) -> Result<i64> {
        Ok(sqlx::query_scalar(sql::POLICY_REVISION)
            .fetch_one(self.pool())
            .await?)
    }

    /// The revision in force and its document, as JSON.
    pub async fn policy(&self) -> Result<Option<(i64, String)>> {
        let query = sqlx::query_as(
            "SELECT revision, document FROM policies ORDER BY revision DESC LIMIT 1",
        );
        Ok(query.fetch_optional(self.pool()).await?)
    }

    /// Stores `document` and returns its revision, or returns `None` if the revision in force is not `replacing`.
    /// `describe` is given the previous document, and returns a JSON object that describes the change for the hash
    /// chain.
    pub async fn save_policy(
        &self,
        document: &str,
        replacing: Option<i64>,
        describe: impl FnOnce(Option<&str>) -> Value,
    ) -> Result<Option<i64>> {
        let mut transaction = self.write().await?;
        let current: i64 = sqlx::query_scalar(sql::POLICY_REVISION)
            .fetch_one(&mut *transaction)
            .await?;
        if replacing.is_some_and(|replacing| replacing != current) {
            return Ok(None);
        }
        let before: Option<String> =
            sqlx::query_scalar("SELECT document FROM policies WHERE revision = ?")
                .bind(current)
                .fetch_optional(&mut *transaction)
                .await?;
        let mut details = describe(before.as_deref())
            .as_object()
            .cloned()
            .unwrap_or_default();
        details.insert("digest".to_owned(), policy_digest(document).into());
        let details = Value::Object(details);
        let insert = sqlx::query_scalar(
            "INSERT INTO policies (document, saved_at) VALUES (?, ?) RETURNING revision",
        );
        let revision: i64 = insert
            .bind(document)
            .bind(now())
            .fetch_one(&mut *transaction)
            .await?;
        chain::note(
            &mut transaction,
            Event::Rules,
            &revision.to_string(),
            &details,
        )
        .await?;
        let prune =
            sqlx::query("DELETE FROM policies WHERE revision <= ?").bind(revision - REVISIONS_KEPT);
        prune.execute(&mut *transaction).await?;
        transaction.commit().await?;
        Ok(Some(revision))
    }
}

pub(crate) fn policy_digest(document: &str) -> String {
    hex::encode(Sha256::digest(document))
}
