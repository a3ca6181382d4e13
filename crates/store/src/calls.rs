//! Queries on calls for the gate and for chats. Searching history is in [`crate::history`].

use serde_json::Value;
use sqlx::query::Query;
use sqlx::sqlite::SqliteArguments;
use sqlx::types::Json;
use sqlx::{FromRow, Row, Sqlite};

use crate::large_values::{put_together, whole};
use crate::sql::select_calls_with_split_results;
use crate::{CallRecord, Result, Status, Store, sql};

/// How long a coding agent has to report how a call ended.
const AGENT_REPORT_TIMEOUT_MS: i64 = 3_600_000;

/// An earlier call of a chat, with just enough to tell whether a new one repeats it.
#[derive(Debug, Clone, sqlx::FromRow)]
#[non_exhaustive]
pub struct SentCall {
    /// How it ended, or that it is still running.
    pub status: Status,
    /// The model's reply that made the call.
    pub message_id: i64,
    /// The arguments, with secrets masked.
    pub arguments: Value,
}

impl Store {
    /// Reads one call. A proxy's newest calls are found only once they have left its journal.
    pub async fn call_record(&self, id: &str) -> Result<Option<CallRecord>> {
        let query = sqlx::query(select_calls_with_split_results!("WHERE id = ?"));
        Ok(self.whole_calls(query.bind(id)).await?.pop())
    }

    async fn whole_calls(
        &self,
        query: Query<'_, Sqlite, SqliteArguments>,
    ) -> Result<Vec<CallRecord>> {
        let mut connection = self.pool().acquire().await?;
        let mut calls = Vec::new();
        for row in query.fetch_all(&mut *connection).await? {
            let mut call = CallRecord::from_row(&row)?;
            if row.try_get("is_split")? {
                let result =
                    put_together(&mut connection, call.seq, "result", row.try_get("result")?)
                        .await?;
                // It is empty if the call has been pruned just now.
                call.result = Some(result)
                    .filter(|json| !json.is_empty())
                    .map(|json| serde_json::from_str(&json))
                    .transpose()?;
            }
            calls.push(call);
        }
        Ok(calls)
    }

    /// The calls of a chat's replies from `first` to `last`, in the order the model gave them.
    pub async fn reply_calls(
        &self,
        chat_id: &str,
        first: i64,
        last: i64,
    ) -> Result<Vec<CallRecord>> {
        let query = sqlx::query(select_calls_with_split_results!(
            "WHERE chat_id = ? AND message_id BETWEEN ? AND ? ORDER BY message_id, seq"
        ));
        self.whole_calls(query.bind(chat_id).bind(first).bind(last))
            .await
    }

    /// The calls of one reply that have not ended, in the order the model gave them.
    pub async fn open_reply_calls(&self, chat_id: &str, reply_id: i64) -> Result<Vec<CallRecord>> {
        let query = sqlx::query_as(sql::OPEN_REPLY_CALLS)
            .bind(chat_id)
            .bind(reply_id);
        Ok(query.fetch_all(self.pool()).await?)
    }

    /// The calls that wait for a person, oldest first.
    pub async fn waiting_calls(&self) -> Result<Vec<CallRecord>> {
        Ok(sqlx::query_as(sql::WAITING_CALLS)
            .fetch_all(self.pool())
            .await?)
    }

    /// Returns the ids of the open calls whose processes have died, after importing every process's journal.
    pub async fn orphaned_calls(&self) -> Result<Vec<String>> {
        let open = "SELECT iif(owner LIKE 'agent %' AND json_valid(held), coalesce(held ->> 'waiter', owner), owner)
                           AS process, json_group_array(id) FROM calls
                    WHERE NOT chained AND finished_at IS NULL AND owner IS NOT NULL
                    AND (process NOT LIKE 'agent %' OR started_at < ?) GROUP BY process";

        self.journal().take_in().await?;
        let mut orphans: Vec<(String, Json<Vec<String>>)> = sqlx::query_as(open)
            .bind(crate::now() - AGENT_REPORT_TIMEOUT_MS)
            .fetch_all(self.pool())
            .await?;
        orphans.retain(|(owner, _)| owner.starts_with("agent ") || !self.is_alive(owner));
        if !orphans.is_empty() {
            // One of them may have died only just now, with outcomes that are still in a file.
            self.journal().take_in().await?;
        }
        Ok(orphans.into_iter().flat_map(|(_, ids)| ids.0).collect())
    }

    /// The owners and ids of the calls that coding agents are running, oldest first. Such an owner starts with `agent `.
    pub async fn calls_with_agents(&self) -> Result<Vec<(String, String)>> {
        let open = "SELECT owner, id FROM calls INDEXED BY calls_unchained
                    WHERE NOT chained AND finished_at IS NULL AND owner LIKE 'agent %' ORDER BY seq";
        Ok(sqlx::query_as(open).fetch_all(self.pool()).await?)
    }

    /// The calls of one tool that a chat has sent, oldest first.
    pub async fn sent_calls(
        &self,
        chat_id: &str,
        server: &str,
        tool: &str,
    ) -> Result<Vec<SentCall>> {
        let query = sqlx::query_as(concat!(
            "SELECT status, message_id, ",
            whole!("calls.seq", "arguments"),
            " AS arguments FROM calls INDEXED BY calls_by_chat
             WHERE chat_id = ? AND server = ? AND tool = ? AND started_at IS NOT NULL ORDER BY seq",
        ));
        Ok(query
            .bind(chat_id)
            .bind(server)
            .bind(tool)
            .fetch_all(self.pool())
            .await?)
    }
}
