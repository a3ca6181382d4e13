//! Finds the calls whose changes to files are shown or undone together. The snapshots themselves are not in the database.

use serde_json::json;

use crate::{Result, Store};

impl Store {
    /// The ids of the calls that a chat's model has made and that were sent, oldest first.
    pub async fn sent_in_chat(&self, chat_id: &str) -> Result<Vec<String>> {
        let query = "SELECT id FROM calls WHERE chat_id = ? AND message_id IS NOT NULL AND started_at IS NOT NULL ORDER BY seq";
        Ok(sqlx::query_scalar(query)
            .bind(chat_id)
            .fetch_all(self.pool())
            .await?)
    }

    /// The ids of the calls that were sent in the turn that leads to this reply, oldest first.
    pub async fn sent_in_turn(&self, reply_id: i64) -> Result<Vec<String>> {
        let query = "WITH RECURSIVE turn (id, chat_id, parent) AS (
                         SELECT id, chat_id, parent FROM messages WHERE id = ?
                         UNION ALL SELECT messages.id, messages.chat_id, messages.parent
                         FROM turn JOIN messages ON messages.id = turn.parent WHERE role != 'user')
                     SELECT calls.id FROM turn CROSS JOIN calls ON calls.chat_id = turn.chat_id AND message_id = turn.id
                     WHERE started_at IS NOT NULL ORDER BY seq";
        let query = sqlx::query_scalar(query).bind(reply_id);
        Ok(query.fetch_all(self.pool()).await?)
    }

    /// The ids of all calls in one run of a coding agent, oldest first.
    pub async fn calls_in_run(&self, run_id: &str) -> Result<Vec<String>> {
        let query = "SELECT id FROM records CROSS JOIN calls ON id = name
                     WHERE collection = 'call-runs' AND value = ? ORDER BY calls.seq";
        let query = sqlx::query_scalar(query).bind(json!(run_id).to_string());
        Ok(query.fetch_all(self.pool()).await?)
    }

    /// The ids of the undos of a chat's changes, oldest first. They are its only calls that no reply has made.
    pub async fn undos_in_chat(&self, chat_id: &str) -> Result<Vec<String>> {
        let query = "SELECT id FROM calls WHERE chat_id = ? AND message_id IS NULL ORDER BY seq";
        Ok(sqlx::query_scalar(query)
            .bind(chat_id)
            .fetch_all(self.pool())
            .await?)
    }

    /// When the first of these calls that may have changed something was sent.
    pub async fn first_change_among(&self, ids: &[String]) -> Result<Option<i64>> {
        let query = "SELECT min(started_at) FROM json_each(?) AS wanted CROSS JOIN calls ON calls.id = wanted.value
                     WHERE kind != 'read'";
        let query = sqlx::query_scalar(query).bind(json!(ids).to_string());
        Ok(query.fetch_one(self.pool()).await?)
    }

    /// Returns those of `ids` whose calls have been pruned, or whose chats have been deleted.
    pub async fn removed_among(&self, ids: &[String]) -> Result<Vec<String>> {
        // A proxy's newest calls are only in its journal.
        self.read_journals().await?;
        let query = "SELECT wanted.value FROM json_each(?) AS wanted WHERE NOT EXISTS (
                         SELECT 1 FROM calls WHERE calls.id = wanted.value
                         AND (chat_id IS NULL OR chat_id IN (SELECT id FROM chats)))";
        let query = sqlx::query_scalar(query).bind(json!(ids).to_string());
        Ok(query.fetch_all(self.pool()).await?)
    }

    /// Moves what proxies have recorded in their journals into the database.
    pub async fn read_journals(&self) -> Result<()> {
        self.journal().take_in().await.map(drop)
    }
}
