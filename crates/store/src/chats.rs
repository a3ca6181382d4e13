//! The list of chats.

use futures::TryStreamExt;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::any_case::AnyCase;
use crate::upkeep::Upkeep;
use crate::{Collection, Result, Store, Turn, new_id, now};

const SEARCH_HITS: i64 = 100;
const EXCERPT_CHARS: usize = 120;
/// How many characters of an excerpt come before the match.
const EXCERPT_LEAD: usize = 24;

/// A chat without its messages.
#[derive(Debug, Clone, sqlx::FromRow)]
#[non_exhaustive]
pub struct ChatRow {
    /// The id from [`new_id`].
    pub id: String,
    /// The name in the list of chats.
    pub title: String,
    /// Whether this is the chat of the guided tour.
    pub tour: bool,
    /// The chat's settings, as JSON that the store does not interpret.
    pub options: Value,
    /// The text that the user has typed and not sent.
    pub draft: String,
    /// The last message of the version in view, or `None` if there are no messages.
    pub head: Option<i64>,
    /// Whether a turn is in progress.
    pub turn: Turn,
    /// Whether the user has asked for the turn to stop.
    pub stopping: bool,
    /// How many complete replies the model has given in this turn.
    pub steps: i64,
    /// How the last turn ended, as JSON.
    pub ending: Option<Value>,
    /// When its last message was added, in milliseconds since 1970.
    pub updated_at: i64,
    /// Whether the user has pinned it to the top of the list.
    pub pinned: bool,
}

/// A chat that a search found.
#[derive(Debug, Clone, PartialEq, Serialize, TS, sqlx::FromRow)]
pub struct SearchHit {
    /// The id by which to open the chat.
    pub chat_id: String,
    /// The chat's title, whether or not it matches.
    pub title: String,
    /// The latest message that matches. It is absent if only the title does.
    pub message_id: Option<i64>,
    /// The text around the match in that message.
    pub excerpt: String,
}

impl Store {
    /// Creates an empty chat with a new id.
    pub async fn add_chat(&self, title: &str, tour: bool, options: &Value) -> Result<ChatRow> {
        let query = "INSERT INTO chats (id, title, tour, options, created_at, updated_at) VALUES (?1, ?2, ?3, ?4, ?5, ?5) RETURNING *";
        let query = sqlx::query_as(query)
            .bind(new_id())
            .bind(title)
            .bind(tour)
            .bind(options.to_string())
            .bind(now());
        let mut transaction = self.write().await?;
        let row = query.fetch_one(&mut *transaction).await?;
        transaction.commit().await?;
        Ok(row)
    }

    /// Reads one chat, or returns `None` if it does not exist.
    pub async fn chat(&self, id: &str) -> Result<Option<ChatRow>> {
        Ok(sqlx::query_as("SELECT * FROM chats WHERE id = ?")
            .bind(id)
            .fetch_optional(self.pool())
            .await?)
    }

    /// Lists every chat, the most recently used first.
    pub async fn chats(&self) -> Result<Vec<ChatRow>> {
        Ok(
            sqlx::query_as("SELECT * FROM chats ORDER BY updated_at DESC")
                .fetch_all(self.pool())
                .await?,
        )
    }

    /// Changes whichever of these are given. Returns whether the chat exists.
    pub async fn update_chat(
        &self,
        id: &str,
        title: Option<&str>,
        options: Option<&Value>,
        draft: Option<&str>,
    ) -> Result<bool> {
        let query = "UPDATE chats SET title = coalesce(?, title), options = coalesce(?, options), draft = coalesce(?, draft) WHERE id = ?";
        let query = sqlx::query(query)
            .bind(title)
            .bind(options.map(Value::to_string))
            .bind(draft)
            .bind(id);
        Ok(query
            .execute(&mut *self.writer().await?)
            .await?
            .rows_affected()
            > 0)
    }

    /// Pins a chat to the top of the list, or unpins it.
    pub async fn pin_chat(&self, id: &str, pinned: bool) -> Result<()> {
        let query = sqlx::query("UPDATE chats SET pinned = ? WHERE id = ?");
        query
            .bind(pinned)
            .bind(id)
            .execute(&mut *self.writer().await?)
            .await?;
        Ok(())
    }

    /// Replaces the files that are attached to a chat's draft. Without an `id`, the draft is that of a new chat.
    pub async fn save_draft_files(&self, id: Option<&str>, files: &[impl Serialize]) -> Result<()> {
        let name = id.unwrap_or_default();
        if !files.is_empty() {
            self.put_record(Collection::DraftFiles, name, &files, None)
                .await?;
        }
        // The chat is checked after the write, because another process may remove it at any moment.
        if files.is_empty() || (id.is_some() && self.chat(name).await?.is_none()) {
            self.remove_record(Collection::DraftFiles, name).await?;
        }
        self.request_scrub();
        Ok(())
    }

    /// Removes a chat and its messages, and keeps the record of its calls. Returns false if the chat is in a turn or
    /// does not exist.
    pub async fn remove_chat(&self, id: &str) -> Result<bool> {
        let removed = self.begin_removing_chat(id).await?;
        self.erase_removed().await?;
        Ok(removed)
    }

    /// Like [`Self::remove_chat`], but leaves the messages to [`Self::erase_removed`]. Nothing shows them meanwhile.
    pub async fn begin_removing_chat(&self, id: &str) -> Result<bool> {
        let id = id.to_owned();
        let remove = move |transaction: &rusqlite::Transaction<'_>| {
            if transaction.execute("DELETE FROM chats WHERE id = ? AND turn = 'idle'", [&id])? == 0
            {
                return Ok(false);
            }
            for statement in [
                "INSERT OR IGNORE INTO removed_chats VALUES (?1)",
                "DELETE FROM remembered WHERE chat_id = ?1",
                "DELETE FROM records WHERE collection = 'draft-files' AND name = ?1",
                "DELETE FROM records WHERE collection IN ('seen-files', 'loaded-skills') AND name >= ?1 || '/' AND name < ?1 || '0'",
                "DELETE FROM records WHERE collection = 'listed-kinds' AND name IN (SELECT id FROM calls WHERE chat_id = ?1)",
            ] {
                transaction.execute(statement, [&id])?;
            }
            Ok(true)
        };
        let _waiting = self.writers().join();
        let (removed, _) = Upkeep::open(self)?.transaction(remove).await?;
        Ok(removed)
    }

    /// Whether this chat was removed, and its messages have yet to be erased.
    pub async fn is_removing_chat(&self, id: &str) -> Result<bool> {
        let query = sqlx::query_scalar("SELECT ? IN removed_chats").bind(id);
        Ok(query.fetch_one(self.pool()).await?)
    }

    /// The latest message of each chat that holds `text`, and chats whose title does. Letter case is ignored.
    pub async fn search_chats(&self, text: &str) -> Result<Vec<SearchHit>> {
        macro_rules! search {
            ($messages:literal) => {
                concat!(
                    "WITH found AS (SELECT chat_id, max(id) AS id FROM messages WHERE ", $messages, " GROUP BY chat_id),
                     hits AS MATERIALIZED (
                         SELECT chats.id AS chat_id, title, found.id AS message_id FROM chats LEFT JOIN found ON chats.id = chat_id
                         WHERE found.id IS NOT NULL OR lower(title) GLOB ?2 ORDER BY updated_at DESC LIMIT ?3)
                     SELECT hits.*, coalesce((SELECT text FROM messages WHERE id = message_id), '') AS excerpt FROM hits"
                )
            };
        }
        // The index holds trigrams, so it cannot find anything shorter.
        let query = if text.chars().count() >= 3 {
            search!(
                "id IN (SELECT rowid FROM message_search WHERE message_search MATCH '\"' || replace(?1, '\"', '\"\"') || '\"')"
            )
        } else {
            search!("lower(text) GLOB ?2")
        };
        let sought = AnyCase::new(text);
        let shorten = |mut hit: SearchHit| {
            let at = sought.position_in(&hit.excerpt).unwrap_or(0);
            let around = hit.excerpt.chars().skip(at.saturating_sub(EXCERPT_LEAD));
            hit.excerpt = around.take(EXCERPT_CHARS).collect();
            hit
        };
        let hits = sqlx::query_as(query)
            .bind(text.replace('\0', ""))
            .bind(sought.pattern())
            .bind(SEARCH_HITS)
            .fetch(self.pool());
        Ok(hits.map_ok(shorten).try_collect().await?)
    }
}
