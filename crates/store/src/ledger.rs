//! Writes calls, without knowing which transitions are valid. The gate reads a call under the write lock, changes
//! its status and saves it. `clippy.toml` keeps other code from doing so.

use sayso_core::Masked;
use serde::Serialize;
use sqlx::Sqlite;
use sqlx::query::Query;
use sqlx::sqlite::SqliteArguments;

use crate::chain::chain_call;
use crate::large_values::{HUGE_BYTES, Split};
use crate::store::Transaction;
use crate::{
    CallRecord, Collection, NewMessage, RememberedApproval, Result, Status, Store, messages, now,
    remembered, sql,
};

/// One transaction, during which no other process can write. Nothing is kept unless it is committed.
pub struct Ledger {
    pub(crate) store: Store,
    pub(crate) transaction: Transaction,
    /// Whether it writes or erases real arguments that are stored nowhere else.
    needs_scrub: bool,
}

impl Store {
    /// Takes the database's write lock, waiting up to ten seconds for it, and begins a transaction.
    pub async fn ledger(&self) -> Result<Ledger> {
        Ok(Ledger {
            store: self.clone(),
            transaction: self.write().await?,
            needs_scrub: false,
        })
    }
}

impl Ledger {
    /// Reads a call, which nobody else can change until the ledger is dropped.
    pub async fn call(&mut self, id: &str) -> Result<Option<CallRecord>> {
        let query = sqlx::query_as::<_, CallRecord>(sql::CALL).bind(id);
        let call = query.fetch_optional(&mut *self.transaction).await?;
        self.needs_scrub |= call.as_ref().is_some_and(holds_the_only_copy);
        Ok(call)
    }

    /// Inserts a new call.
    pub async fn add(&mut self, call: &CallRecord) -> Result<()> {
        let insert = sqlx::query(
            "INSERT INTO calls (arguments, proposed, status, source, rule, decision, steps, note, result, held, output,
                                owner, answered_at, started_at, finished_at, confinement, id,
                                client, chat_id, message_id, server, tool, kind, outside, created_at, project)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        );
        let insert = bind_state(insert, call, json(call.result.as_ref())?)?
            .bind(&call.client)
            .bind(&call.chat_id)
            .bind(call.message_id);
        let insert = insert
            .bind(&call.server)
            .bind(&call.tool)
            .bind(call.kind)
            .bind(call.outside)
            .bind(call.created_at)
            .bind(&call.project);
        self.write(insert, call).await?;
        if let Some(run_id) = &call.run_id {
            sqlx::query("INSERT INTO records (collection, name, value) VALUES (?, ?, ?)")
                .bind(Collection::CallRuns)
                .bind(&call.id)
                .bind(serde_json::to_string(run_id)?)
                .execute(&mut *self.transaction)
                .await?;
        }
        Ok(())
    }

    /// Updates every column of a call that can change after it is inserted. A call that ends with a huge result is
    /// chained at once, because that is when long strings are stored apart.
    pub async fn save(&mut self, call: &CallRecord) -> Result<()> {
        let update = sqlx::query(
            "UPDATE calls SET arguments = ?, proposed = ?, status = ?, source = ?, rule = ?, decision = ?, steps = ?,
                              note = ?, result = ?, held = ?, output = ?, owner = ?,
                              answered_at = ?, started_at = ?, finished_at = ?, confinement = ?
             WHERE id = ?",
        );
        let result = json(call.result.as_ref())?;
        let huge = result
            .as_deref()
            .filter(|json| json.len() > HUGE_BYTES && call.finished_at.is_some());
        let Some((result, split)) = huge.zip(huge.and_then(Split::of)) else {
            return self.write(bind_state(update, call, result)?, call).await;
        };
        self.write(bind_state(update, call, Some(split.rest.clone()))?, call)
            .await?;
        let seq = sqlx::query_scalar("SELECT seq FROM calls WHERE id = ?").bind(&call.id);
        let seq = seq.fetch_one(&mut *self.transaction).await?;
        split.store(&mut self.transaction, seq, "result").await?;
        chain_call(&mut self.transaction, &call.id, result).await
    }

    async fn write(
        &mut self,
        query: Query<'_, Sqlite, SqliteArguments>,
        call: &CallRecord,
    ) -> Result<()> {
        if call.status == Status::Running {
            self.store.check_present()?;
            self.store.journal().note_start()?;
        }
        self.needs_scrub |= holds_the_only_copy(call);
        query.execute(&mut *self.transaction).await?;
        Ok(())
    }

    /// The revision of the stored policy, which is 0 until one is saved.
    pub async fn policy_revision(&mut self) -> Result<i64> {
        Ok(sqlx::query_scalar(sql::POLICY_REVISION)
            .fetch_one(&mut *self.transaction)
            .await?)
    }

    /// Like [`Store::runs`], but no call under a limit can start until the ledger is dropped.
    pub async fn runs(&mut self, server: &str, tool: &str, since: i64) -> Result<Vec<i64>> {
        self.store
            .runs_in(&mut self.transaction, server, tool, since)
            .await
    }

    /// Counts this tool's calls that a coding agent holds while it prompts about them, apart from the call `except`.
    /// They have not started, but the user can let them run in the agent at any time.
    pub async fn prompted_calls(&mut self, server: &str, tool: &str, except: &str) -> Result<u32> {
        let query = sqlx::query_scalar(
            "SELECT count(*) FROM calls INDEXED BY calls_unchained
             WHERE NOT chained AND finished_at IS NULL AND owner LIKE 'agent %' AND started_at IS NULL
             AND server = ? AND tool = ? AND id != ?",
        );
        let query = query.bind(server).bind(tool).bind(except);
        Ok(query.fetch_one(&mut *self.transaction).await?)
    }

    /// Stores a remembered approval, and records that in the hash chain.
    pub async fn remember(&mut self, approval: &RememberedApproval) -> Result<()> {
        remembered::insert(&mut self.transaction, approval).await
    }

    /// Counts one use. Returns false if the remembered approval has run out or been revoked.
    pub async fn use_remembered(&mut self, id: &str) -> Result<bool> {
        let query = sqlx::query(sql::USE_REMEMBERED).bind(now()).bind(id);
        Ok(query.execute(&mut *self.transaction).await?.rows_affected() > 0)
    }

    /// Saves a reply in the same transaction as its calls, and returns its id. `id` is given if part of the reply is
    /// stored already.
    pub async fn save_reply(
        &mut self,
        chat_id: &str,
        id: Option<i64>,
        reply: &NewMessage,
    ) -> Result<i64> {
        messages::save_reply(&mut self.transaction, chat_id, id, reply).await
    }

    /// Replaces a chat's title with what `mask` makes of it.
    pub async fn mask_title(
        &mut self,
        chat_id: &str,
        mask: impl FnOnce(&str) -> Masked<String>,
    ) -> Result<()> {
        let title = sqlx::query_scalar("SELECT title FROM chats WHERE id = ?").bind(chat_id);
        let title: String = title
            .fetch_optional(&mut *self.transaction)
            .await?
            .unwrap_or_default();
        let masked = mask(&title).into_inner();
        if masked != title {
            let update = sqlx::query("UPDATE chats SET title = ? WHERE id = ?")
                .bind(masked)
                .bind(chat_id);
            update.execute(&mut *self.transaction).await?;
        }
        Ok(())
    }

    /// Makes the changes permanent, and releases the write lock.
    pub async fn commit(self) -> Result<()> {
        // The request comes first, so that it is there even if this process is killed right after the commit.
        if self.needs_scrub {
            self.store.request_scrub();
        }
        Ok(self.transaction.commit().await?)
    }
}

/// Whether the call has real arguments that are stored nowhere else. Those of a chat's call are in its conversation
/// too, unless they were edited.
fn holds_the_only_copy(call: &CallRecord) -> bool {
    call.held.is_some() && (call.chat_id.is_none() || call.proposed.is_some())
}

fn json(value: Option<&impl Serialize>) -> Result<Option<String>> {
    let mut json = value.map(serde_json::to_string).transpose()?;
    // The text of a large result has been given twice the memory that it needs.
    json.iter_mut().for_each(String::shrink_to_fit);
    Ok(json)
}

fn bind_state<'a>(
    query: Query<'a, Sqlite, SqliteArguments>,
    call: &'a CallRecord,
    result: Option<String>,
) -> Result<Query<'a, Sqlite, SqliteArguments>> {
    Ok(query
        .bind(json(Some(&call.arguments))?)
        .bind(json(call.proposed.as_ref())?)
        .bind(call.status)
        .bind(call.decider.to_string())
        .bind(&call.decision.rule)
        .bind(json(Some(&call.decision))?)
        .bind(json(Some(&call.steps))?)
        .bind(call.note.as_deref())
        .bind(result)
        .bind(json(call.held.as_ref())?)
        .bind(json(call.output.as_ref())?)
        .bind(&call.owner)
        .bind(call.answered_at)
        .bind(call.started_at)
        .bind(call.finished_at)
        .bind(call.confinement)
        .bind(&call.id))
}
