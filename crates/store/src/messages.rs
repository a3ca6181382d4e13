//! A chat's messages. They form a tree, and the chat's `head` picks the version in view.

use std::collections::HashSet;

use serde::de::DeserializeOwned;
use serde_json::Value;
use sqlx::types::Json;

use crate::large_values::{Split, whole};
use crate::store::Transaction;
use crate::{Result, Speaker, Store, now};

/// A stored message.
#[derive(Debug, Clone, sqlx::FromRow)]
#[non_exhaustive]
pub struct MessageRow {
    /// It is unique across all chats, and higher for later messages.
    pub id: i64,
    /// The message before it, or `None` at the start of a chat.
    pub parent: Option<i64>,
    /// Who wrote it.
    pub role: Speaker,
    /// Its content, as JSON that the store does not interpret.
    pub parts: Value,
    /// The model, the token use and similar facts, as JSON.
    pub details: Value,
    /// False while it is streaming, and permanently if it was cut off.
    pub whole: bool,
    /// In milliseconds since 1970.
    pub created_at: i64,
    /// This message and the others with its parent, oldest first.
    pub versions: Json<Vec<i64>>,
}

/// A message that is to be stored.
#[derive(Debug, Clone)]
pub struct NewMessage {
    /// Who wrote it.
    pub role: Speaker,
    /// Its content, as JSON that the store does not interpret.
    pub parts: Value,
    /// The model, the token use and similar facts, as JSON.
    pub details: Value,
    /// The plain text that a search looks in.
    pub text: String,
    /// False for a reply that is still streaming.
    pub whole: bool,
}

impl Store {
    /// Up to `limit` messages that lead to `last`, oldest first.
    pub async fn messages(
        &self,
        chat_id: &str,
        last: Option<i64>,
        limit: u32,
    ) -> Result<Vec<MessageRow>> {
        let query = sqlx::query_as(concat!(
            "WITH RECURSIVE line (id, parent) AS (
                 SELECT id, parent FROM messages WHERE id = ?2 AND chat_id = ?1
                 UNION ALL SELECT messages.id, messages.parent FROM messages JOIN line ON messages.id = line.parent LIMIT ?3)
             SELECT id, messages.parent, role, details, whole, created_at, ",
            whole!("messages.id", "parts"),
            " AS parts, (SELECT json_group_array(id) FROM messages AS other
                         WHERE other.chat_id = ?1 AND other.parent IS messages.parent) AS versions
             FROM line JOIN messages USING (id)",
        ));
        let query = query.bind(chat_id).bind(last).bind(limit);
        // Sorting in SQL would copy every image once more.
        let mut rows: Vec<MessageRow> = query.fetch_all(self.pool()).await?;
        rows.sort_by_key(|row| row.id);
        Ok(rows)
    }

    /// The ids of `last` and of all the messages that lead to it.
    pub async fn message_ids(&self, chat_id: &str, last: i64) -> Result<HashSet<i64>> {
        let query = sqlx::query_scalar(
            "WITH RECURSIVE line (id, parent) AS (
                 SELECT id, parent FROM messages WHERE id = ?2 AND chat_id = ?1
                 UNION ALL SELECT messages.id, messages.parent FROM messages JOIN line ON messages.id = line.parent)
             SELECT id FROM line",
        );
        let ids = query
            .bind(chat_id)
            .bind(last)
            .fetch_all(self.pool())
            .await?;
        Ok(ids.into_iter().collect())
    }

    /// How many messages follow `message_id` up to `last`, or `None` if it is not among those that lead to `last`.
    pub async fn messages_after(
        &self,
        chat_id: &str,
        last: Option<i64>,
        message_id: i64,
    ) -> Result<Option<u32>> {
        let query = sqlx::query_scalar(
            "WITH RECURSIVE line (id, parent, later) AS (
                 SELECT id, parent, 0 FROM messages WHERE id = ?2 AND chat_id = ?1
                 UNION ALL SELECT messages.id, messages.parent, later + 1 FROM messages JOIN line ON messages.id = line.parent
                 WHERE messages.id >= ?3)
             SELECT later FROM line WHERE id = ?3",
        );
        let query = query.bind(chat_id).bind(last).bind(message_id);
        Ok(query.fetch_optional(self.pool()).await?)
    }

    /// Brings the newest version that passes through `message_id` into view. Fails during a turn.
    pub async fn show_version(&self, chat_id: &str, message_id: i64) -> Result<bool> {
        let query = sqlx::query(
            "WITH RECURSIVE below (id) AS (
                 SELECT id FROM messages WHERE id = ?2 AND chat_id = ?1
                 UNION ALL SELECT messages.id FROM below JOIN messages ON chat_id = ?1 AND parent = below.id)
             UPDATE chats SET ending = iif(head IN below, ending, NULL), head = iif(head IN below, head, (SELECT max(id) FROM below))
             WHERE id = ?1 AND turn = 'idle' AND EXISTS (SELECT 1 FROM below)",
        );
        Ok(query
            .bind(chat_id)
            .bind(message_id)
            .execute(&mut *self.writer().await?)
            .await?
            .rows_affected()
            > 0)
    }

    /// The tokens in and out of every reply in a chat.
    pub async fn token_use(&self, chat_id: &str) -> Result<(i64, i64)> {
        let query =
            "SELECT coalesce(sum(details ->> '$.usage.input'), 0), coalesce(sum(details ->> '$.usage.output'), 0)
                     FROM messages WHERE chat_id = ? AND role = 'assistant'";
        Ok(sqlx::query_as(query)
            .bind(chat_id)
            .fetch_one(self.pool())
            .await?)
    }

    /// The latest summary that is stored with a reply to the message `parent`.
    pub async fn summary_after<T: DeserializeOwned>(
        &self,
        chat_id: &str,
        parent: i64,
    ) -> Result<Option<T>> {
        let query = sqlx::query_scalar(
            "SELECT details ->> '$.summary' AS summary FROM messages
             WHERE chat_id = ? AND parent = ? AND summary IS NOT NULL ORDER BY id DESC",
        );
        crate::key_value::parsed(
            query
                .bind(chat_id)
                .bind(parent)
                .fetch_optional(self.pool())
                .await?,
        )
    }

    /// Adds up the `spent` details of a chat's replies, and returns the total in the same shape. A reply without them
    /// is counted by its `usage`.
    pub async fn spent<T: DeserializeOwned>(&self, chat_id: &str) -> Result<T> {
        let query = sqlx::query_scalar(
            "SELECT json_object(
                 'input', coalesce(sum(coalesce(details ->> '$.spent.input', details ->> '$.usage.input')), 0),
                 'output', coalesce(sum(coalesce(details ->> '$.spent.output', details ->> '$.usage.output')), 0),
                 'cached', coalesce(sum(details ->> '$.spent.cached'), 0),
                 'cost', sum(details ->> '$.spent.cost'),
                 'unpriced', json(iif(max(coalesce(details ->> '$.spent.unpriced', 1) OR NOT whole), 'true', 'false')))
             FROM messages WHERE chat_id = ? AND role = 'assistant'",
        );
        let json: String = query.bind(chat_id).fetch_one(self.pool()).await?;
        Ok(serde_json::from_str(&json)?)
    }

    /// Stores the tokens and the cost of one reply, for [`Self::spent`].
    pub async fn set_spent(&self, message_id: i64, spent: &impl serde::Serialize) -> Result<()> {
        let query = sqlx::query(
            "UPDATE messages SET details = json_set(details, '$.spent', json(?)) WHERE id = ?",
        );
        query
            .bind(serde_json::to_string(spent)?)
            .bind(message_id)
            .execute(&mut *self.writer().await?)
            .await?;
        Ok(())
    }
}

/// The JSON for a message's `parts` column, and the long strings that it lacks. A reply that is still streaming keeps them.
fn parts_to_store(message: &NewMessage) -> (String, Option<Split>) {
    let parts = message.parts.to_string();
    match message.whole.then(|| Split::of(&parts)).flatten() {
        Some(split) => (split.rest.clone(), Some(split)),
        None => (parts, None),
    }
}

/// Adds a message under the chat's head and makes it the head.
pub(crate) async fn append(
    transaction: &mut Transaction,
    chat_id: &str,
    message: &NewMessage,
) -> Result<i64> {
    let (parts, split) = parts_to_store(message);
    let insert = sqlx::query_scalar(
        "INSERT INTO messages (chat_id, parent, role, parts, details, text, whole, created_at)
         SELECT id, head, ?, ?, ?, ?, ?, ? FROM chats WHERE id = ? RETURNING id",
    );
    let insert = insert
        .bind(message.role)
        .bind(parts)
        .bind(message.details.to_string());
    let id = insert
        .bind(&message.text)
        .bind(message.whole)
        .bind(now())
        .bind(chat_id)
        .fetch_one(&mut **transaction)
        .await?;
    if let Some(split) = split {
        split.store(transaction, id, "parts").await?;
    }
    let update = sqlx::query("UPDATE chats SET head = ?, updated_at = ? WHERE id = ?")
        .bind(id)
        .bind(now())
        .bind(chat_id);
    update.execute(&mut **transaction).await?;
    Ok(id)
}

/// Adds a reply, or replaces the partial one `id`. A complete reply counts as a step of its turn.
pub(crate) async fn save_reply(
    transaction: &mut Transaction,
    chat_id: &str,
    id: Option<i64>,
    reply: &NewMessage,
) -> Result<i64> {
    let id = match id {
        Some(id) => rewrite(transaction, id, reply).await.map(|()| id)?,
        None => append(transaction, chat_id, reply).await?,
    };
    let count = sqlx::query("UPDATE chats SET steps = steps + ? WHERE id = ?")
        .bind(reply.whole)
        .bind(chat_id);
    count.execute(&mut **transaction).await?;
    Ok(id)
}

async fn rewrite(transaction: &mut Transaction, id: i64, message: &NewMessage) -> Result<()> {
    let (parts, split) = parts_to_store(message);
    let forget = sqlx::query("DELETE FROM pieces WHERE owner = ? AND field = 'parts'");
    forget.bind(id).execute(&mut **transaction).await?;
    if let Some(split) = split {
        split.store(transaction, id, "parts").await?;
    }
    let update =
        sqlx::query("UPDATE messages SET parts = ?, details = ?, text = ?, whole = ? WHERE id = ?");
    let update = update
        .bind(parts)
        .bind(message.details.to_string())
        .bind(&message.text);
    update
        .bind(message.whole)
        .bind(id)
        .execute(&mut **transaction)
        .await?;
    Ok(())
}
