//! The state of each chat's turn. Any process can resume a turn that waits, and only one drives it at a time.

use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::{NewMessage, Result, Store, messages};

/// Whether a chat is working on the user's last message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS, sqlx::Type)]
#[serde(rename_all = "lowercase")]
#[sqlx(rename_all = "lowercase")]
pub enum Turn {
    /// The chat is ready for a new message.
    Idle,
    /// A process is driving the turn.
    Running,
    /// The turn is suspended, usually until a call is answered.
    Waiting,
}

impl Store {
    /// Opens a turn in an idle chat, for this process to drive. The turn goes on from the message
    /// `from`, after `message` if there is one. Returns false if the chat is in a turn already.
    pub async fn open_turn(
        &self,
        chat_id: &str,
        from: Option<i64>,
        message: Option<&NewMessage>,
    ) -> Result<bool> {
        let mut transaction = self.write().await?;
        let open = "UPDATE chats SET turn = 'running', owner = ?, head = ?, steps = 0, stopping = 0, ending = NULL WHERE id = ? AND turn = 'idle'";
        let open = sqlx::query(open)
            .bind(self.process())
            .bind(from)
            .bind(chat_id);
        if open.execute(&mut *transaction).await?.rows_affected() == 0 {
            return Ok(false);
        }
        if let Some(message) = message {
            messages::append(&mut transaction, chat_id, message).await?;
        }
        transaction.commit().await?;
        Ok(true)
    }

    /// Takes up a waiting turn. Returns false if there is none, or another driver was first.
    pub async fn take_turn(&self, chat_id: &str) -> Result<bool> {
        let take = sqlx::query(
            "UPDATE chats SET turn = 'running', owner = ? WHERE id = ? AND turn = 'waiting'",
        );
        Ok(take
            .bind(self.process())
            .bind(chat_id)
            .execute(&mut *self.writer().await?)
            .await?
            .rows_affected()
            > 0)
    }

    /// Lets go of a turn that this process drives, so that any process can resume it.
    pub async fn suspend_turn(&self, chat_id: &str) -> Result<()> {
        let suspend = sqlx::query(
            "UPDATE chats SET turn = 'waiting', owner = NULL WHERE id = ? AND owner = ?",
        );
        suspend
            .bind(chat_id)
            .bind(self.process())
            .execute(&mut *self.writer().await?)
            .await?;
        Ok(())
    }

    /// Ends a turn that this process drives, and stores how it ended.
    pub async fn close_turn(&self, chat_id: &str, ending: &Value) -> Result<()> {
        let close = "UPDATE chats SET turn = 'idle', owner = NULL, stopping = 0, ending = ? WHERE id = ? AND owner = ?";
        sqlx::query(close)
            .bind(ending.to_string())
            .bind(chat_id)
            .bind(self.process())
            .execute(&mut *self.writer().await?)
            .await?;
        Ok(())
    }

    /// Asks whoever drives the turn, now or next, to stop it.
    pub async fn ask_to_stop(&self, chat_id: &str) -> Result<()> {
        sqlx::query("UPDATE chats SET stopping = 1 WHERE id = ? AND turn != 'idle'")
            .bind(chat_id)
            .execute(&mut *self.writer().await?)
            .await?;
        Ok(())
    }

    /// Returns the ids of the chats whose turns are suspended.
    pub async fn waiting_turns(&self) -> Result<Vec<String>> {
        let query =
            sqlx::query_scalar("SELECT id FROM chats WHERE turn != 'idle' AND turn = 'waiting'");
        Ok(query.fetch_all(self.pool()).await?)
    }

    /// Takes over the turns of processes that have died, all or none, and returns their chats.
    pub async fn adopt_turns(&self) -> Result<Vec<String>> {
        let owners = sqlx::query_scalar(
            "SELECT DISTINCT owner FROM chats WHERE turn != 'idle' AND turn = 'running'",
        );
        let mut dead: Vec<String> = owners.fetch_all(self.pool()).await?;
        dead.retain(|owner| !self.is_alive(owner));
        if dead.is_empty() {
            return Ok(Vec::new());
        }
        let mut transaction = self.write().await?;
        let adopt = "UPDATE chats SET owner = ? WHERE owner IN (SELECT value FROM json_each(?)) RETURNING id";
        let adopt = sqlx::query_scalar(adopt)
            .bind(self.process())
            .bind(serde_json::to_string(&dead)?);
        let adopted = adopt.fetch_all(&mut *transaction).await?;
        transaction.commit().await?;
        Ok(adopted)
    }

    /// Saves the part of a reply that has streamed so far, and returns its id. Pass that `id` to replace it with a
    /// longer part.
    pub async fn save_partial_reply(
        &self,
        chat_id: &str,
        id: Option<i64>,
        reply: &NewMessage,
    ) -> Result<i64> {
        let mut transaction = self.write().await?;
        let id = messages::save_reply(&mut transaction, chat_id, id, reply).await?;
        transaction.commit().await?;
        Ok(id)
    }

    /// Adds the results of a reply's calls to the conversation, which from then on holds the only real copy.
    pub async fn save_results(
        &self,
        chat_id: &str,
        reply_id: i64,
        results: &NewMessage,
    ) -> Result<()> {
        let mut transaction = self.write().await?;
        messages::append(&mut transaction, chat_id, results).await?;
        let clear =
            sqlx::query("UPDATE calls SET output = NULL WHERE chat_id = ? AND message_id = ?");
        clear
            .bind(chat_id)
            .bind(reply_id)
            .execute(&mut *transaction)
            .await?;
        Ok(transaction.commit().await?)
    }
}
