//! What a chat has taken in, for the `data-flow` safeguard.
//!
//! That depends on the kinds of its earlier calls. A call's record has the kind as the user corrected
//! it, which must not lift a managed policy. So where the two differ, the kind that the server's own
//! listing gives is kept beside the call, for as long as its chat exists.

use sayso_core::Kind;

use crate::{Collection, Ledger, Result, Store};

impl Ledger {
    /// Stores the kind that a chat's call would have had without the user's corrections.
    pub async fn set_listed_kind(&mut self, call_id: &str, kind: Kind) -> Result<()> {
        sqlx::query("INSERT INTO records (collection, name, value) VALUES (?, ?, ?)")
            .bind(Collection::ListedKinds)
            .bind(call_id)
            .bind(serde_json::to_string(&kind)?)
            .execute(&mut *self.transaction)
            .await?;
        Ok(())
    }
}

impl Store {
    /// The tools by which a chat first took in outside content, and first read private data, if it did both.
    pub async fn exposure(&self, chat_id: &str) -> Result<Option<(String, String)>> {
        self.exposure_by(chat_id, false).await
    }

    /// [`Self::exposure`] for a managed policy, from which the user's corrections to tools hide nothing.
    pub async fn exposure_as_listed(&self, chat_id: &str) -> Result<Option<(String, String)>> {
        self.exposure_by(chat_id, true).await
    }

    async fn exposure_by(
        &self,
        chat_id: &str,
        as_listed: bool,
    ) -> Result<Option<(String, String)>> {
        let query = sqlx::query_as(
            "WITH ran AS (
                 SELECT calls.seq, server || ' ' || tool AS name, coalesce(listed.value ->> '$', kind) AS kind, outside,
                        tool = 'run_command' AND confinement IS NOT NULL AS is_confined_command
                 FROM calls LEFT JOIN records AS listed ON ? AND listed.collection = ? AND listed.name = calls.id
                 WHERE chat_id = ? AND status IN ('succeeded', 'failed'))
             SELECT (SELECT name FROM ran WHERE outside OR kind = 'network' ORDER BY seq),
                    (SELECT name FROM ran WHERE kind IN ('read', 'database') OR is_confined_command ORDER BY seq)",
        );
        let (outside, private): (Option<String>, Option<String>) = query
            .bind(as_listed)
            .bind(Collection::ListedKinds)
            .bind(chat_id)
            .fetch_one(self.pool())
            .await?;
        Ok(outside.zip(private))
    }
}
