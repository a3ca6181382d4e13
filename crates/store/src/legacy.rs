//! What release 0.1 offered for reading and writing calls as loose JSON. Sayso itself uses none of it.
//!
//! The gate, which has taken this work over, stands above this crate. So the methods that write
//! cannot forward to it, and keep the statements that they had.
#![expect(deprecated, clippy::disallowed_methods)]

use sayso_core::{Masked, instance_in};
use serde_json::value::to_raw_value;
use serde_json::{Value, json};
use sqlx::query::Query;
use sqlx::sqlite::SqliteArguments;
use sqlx::{Sqlite, SqliteExecutor};

use crate::journal::End;
use crate::{
    CallRecord, Error, HistoryFilter, Ledger, NewMessage, Preconditions, RememberedApproval,
    Result, Status, Store, now, sql,
};

/// What the gate made of a call.
#[derive(Debug, Clone)]
#[deprecated = "use `CallRecord`"]
pub struct Ruling {
    pub status: Status,
    pub source: String,
    pub rule: Option<String>,
    pub decision: Value,
    pub steps: Value,
    /// What is needed to run the call. It is erased when the call ends.
    pub held: Value,
}

#[derive(Debug, Clone)]
#[deprecated = "use `CallRecord`"]
pub struct NewCall {
    pub id: String,
    pub client: String,
    pub server: String,
    pub tool: String,
    pub kind: String,
    pub outside: bool,
    /// Masked.
    pub arguments: Value,
    pub ruling: Ruling,
}

#[derive(Debug, Clone, sqlx::FromRow)]
#[non_exhaustive]
#[deprecated = "use `CallRecord`"]
pub struct CallRow {
    pub seq: i64,
    pub id: String,
    pub client: String,
    pub chat_id: Option<String>,
    pub chat_title: Option<String>,
    pub message_id: Option<i64>,
    pub server: String,
    pub tool: String,
    pub kind: String,
    pub arguments: Value,
    pub proposed: Option<Value>,
    pub status: Status,
    pub source: String,
    pub rule: Option<String>,
    pub decision: Value,
    pub steps: Value,
    pub note: Option<String>,
    pub result: Option<Value>,
    pub held: Option<Value>,
    pub output: Option<Value>,
    pub created_at: i64,
    pub answered_at: Option<i64>,
    pub started_at: Option<i64>,
    pub finished_at: Option<i64>,
}

#[derive(Debug, Clone, sqlx::FromRow)]
#[deprecated = "use `RememberedApproval`"]
pub struct RememberedRow {
    pub id: String,
    pub server: String,
    /// Absent where it covers several tools.
    pub tool: Option<String>,
    pub scope: Value,
    /// The masked arguments that an exact scope stands for.
    pub example: Option<Value>,
    pub chat_id: Option<String>,
    pub expires_at: Option<i64>,
    pub most_uses: Option<u32>,
    pub uses: u32,
    pub last_used_at: Option<i64>,
}

impl TryFrom<CallRow> for CallRecord {
    type Error = Error;

    fn try_from(row: CallRow) -> Result<Self> {
        use serde_json::from_value;
        Ok(Self {
            seq: row.seq,
            id: row.id,
            client: row.client,
            chat_id: row.chat_id,
            chat_title: row.chat_title,
            message_id: row.message_id,
            project: None,
            run_id: None,
            confinement: None,
            server: row.server,
            tool: row.tool,
            kind: from_value(row.kind.into())?,
            outside: false,
            arguments: Masked::vouch(row.arguments),
            proposed: row.proposed.map(Masked::vouch),
            status: row.status,
            decider: from_value(row.source.into())?,
            decision: from_value(row.decision)?,
            steps: from_value(row.steps)?,
            note: row.note.map(Masked::vouch),
            result: row.result.map(Masked::vouch),
            held: from_value(row.held.into())?,
            output: row.output,
            owner: None,
            created_at: row.created_at,
            answered_at: row.answered_at,
            started_at: row.started_at,
            finished_at: row.finished_at,
        })
    }
}

/// An approved call, locked while the gate looks at it for the last time.
#[deprecated = "use `Ledger`"]
pub struct Claim {
    ledger: Ledger,
    id: String,
    pub now: i64,
    /// When calls of the same tool ran, within the window that was asked for.
    pub runs: Vec<i64>,
}

fn insert<'a>(
    call: &'a NewCall,
    reply: Option<(&'a str, i64)>,
    owner: Option<&'a str>,
) -> Query<'a, Sqlite, SqliteArguments> {
    let Ruling {
        status,
        source,
        rule,
        decision,
        steps,
        held,
    } = &call.ruling;
    let now = now();
    sqlx::query(
        "INSERT INTO calls (id, client, chat_id, message_id, server, tool, kind, outside, arguments, status, source, rule,
                            decision, steps, held, owner, created_at, finished_at)
         VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    )
    .bind(&call.id)
    .bind(&call.client)
    .bind(reply.map(|(chat_id, _)| chat_id))
    .bind(reply.map(|(_, message_id)| message_id))
    .bind(&call.server)
    .bind(&call.tool)
    .bind(&call.kind)
    .bind(call.outside)
    .bind(call.arguments.to_string())
    .bind(status)
    .bind(source)
    .bind(rule)
    .bind(decision.to_string())
    .bind(steps.to_string())
    .bind(status.is_open().then(|| held.to_string()))
    .bind(owner)
    .bind(now)
    .bind((!status.is_open()).then_some(now))
}

async fn answer(
    executor: impl SqliteExecutor<'_>,
    id: &str,
    approve: bool,
    note: Option<&str>,
) -> Result<bool> {
    let query = sqlx::query(
        "UPDATE calls SET status = iif(?1, 'approved', 'denied'), source = 'user', note = ?2, answered_at = ?3,
                          finished_at = iif(?1, NULL, ?3), held = iif(?1, held, NULL)
         WHERE id = ?4 AND status = 'pending'",
    );
    Ok(query
        .bind(approve)
        .bind(note)
        .bind(now())
        .bind(id)
        .execute(executor)
        .await?
        .rows_affected()
        > 0)
}

impl Store {
    #[deprecated = "use `call_record`"]
    pub async fn call(&self, id: &str) -> Result<Option<CallRow>> {
        Ok(sqlx::query_as(sql::CALL)
            .bind(id)
            .fetch_optional(self.pool())
            .await?)
    }

    #[deprecated = "use `reply_calls`"]
    pub async fn calls_of_replies(
        &self,
        chat_id: &str,
        first: i64,
        last: i64,
    ) -> Result<Vec<CallRow>> {
        let query = sqlx::query_as(sql::REPLY_CALLS)
            .bind(chat_id)
            .bind(first)
            .bind(last);
        Ok(query.fetch_all(self.pool()).await?)
    }

    #[deprecated = "use `waiting_calls`"]
    pub async fn pending_calls(&self) -> Result<Vec<CallRow>> {
        Ok(sqlx::query_as(sql::WAITING_CALLS)
            .fetch_all(self.pool())
            .await?)
    }

    #[deprecated = "use `calls_before`"]
    pub async fn history(
        &self,
        filter: &HistoryFilter,
        before: Option<i64>,
        limit: u32,
    ) -> Result<Vec<CallRow>> {
        self.page_before(filter, before, limit).await
    }

    #[deprecated = "use `calls_after`"]
    pub async fn history_after(
        &self,
        filter: &HistoryFilter,
        after: i64,
        limit: u32,
    ) -> Result<Vec<CallRow>> {
        self.page_after(filter, after, limit).await
    }

    #[deprecated = "use `remembered_approvals`"]
    pub async fn remembered(&self, server: Option<&str>) -> Result<Vec<RememberedRow>> {
        let row = |one: RememberedApproval| RememberedRow {
            id: one.id,
            server: one.server,
            tool: one.tool,
            scope: json!(one.scope),
            example: one.example.map(Masked::into_inner),
            chat_id: one.chat_id,
            expires_at: one.expires_at,
            most_uses: one.most_uses,
            uses: one.uses,
            last_used_at: one.last_used_at,
        };
        Ok(self
            .remembered_approvals(server)
            .await?
            .into_iter()
            .map(row)
            .collect())
    }

    /// Records a call outside any chat. It ends with this process at the latest.
    #[deprecated = "use `Gate::record`"]
    pub async fn add_call(&self, call: &NewCall) -> Result<()> {
        self.write_outcomes().await?;
        insert(call, None, Some(self.process()))
            .execute(&mut *self.writer().await?)
            .await?;
        Ok(())
    }

    /// Saves a reply, new or already begun as `id`, together with the calls that it makes.
    #[deprecated = "use `Gate::record_reply` or `save_partial_reply`"]
    pub async fn save_reply(
        &self,
        chat_id: &str,
        id: Option<i64>,
        reply: &NewMessage,
        calls: &[NewCall],
    ) -> Result<i64> {
        let mut ledger = self.ledger().await?;
        let id = ledger.save_reply(chat_id, id, reply).await?;
        for call in calls {
            insert(call, Some((chat_id, id)), None)
                .execute(&mut *ledger.transaction)
                .await?;
        }
        ledger.commit().await.map(|()| id)
    }

    /// Records a person's answer. Of two answers the first wins, and the second gets false.
    #[deprecated = "only the gate changes a call"]
    pub async fn answer_call(&self, id: &str, approve: bool, note: Option<&str>) -> Result<bool> {
        answer(self.pool(), id, approve, note).await
    }

    /// Approves a pending call with other arguments, which are masked, and keeps those that it first had.
    #[deprecated = "only the gate changes a call"]
    pub async fn approve_edited(
        &self,
        id: &str,
        arguments: &Value,
        ruling: &Ruling,
    ) -> Result<bool> {
        let mut transaction = self.write().await?;
        if !answer(&mut *transaction, id, true, None).await? {
            return Ok(false);
        }
        let query = sqlx::query(
            "UPDATE calls SET proposed = coalesce(proposed, arguments), arguments = ?, rule = ?, decision = ?, steps = ?, held = ?
             WHERE id = ?",
        );
        let query = query
            .bind(arguments.to_string())
            .bind(&ruling.rule)
            .bind(ruling.decision.to_string());
        query
            .bind(ruling.steps.to_string())
            .bind(ruling.held.to_string())
            .bind(id)
            .execute(&mut *transaction)
            .await?;
        transaction.commit().await?;
        Ok(true)
    }

    /// Ends a call that has not been sent.
    #[deprecated = "only the gate changes a call"]
    pub async fn withdraw_call(
        &self,
        id: &str,
        status: Status,
        result: Option<&Value>,
    ) -> Result<bool> {
        let query = "UPDATE calls SET status = ?, result = ?, held = NULL, finished_at = ? WHERE id = ? AND status IN ('pending', 'approved')";
        let query = sqlx::query(query)
            .bind(status)
            .bind(result.map(Value::to_string))
            .bind(now())
            .bind(id);
        Ok(query
            .execute(&mut *self.writer().await?)
            .await?
            .rows_affected()
            > 0)
    }

    /// Records the one outcome of a running call. `output` is the unmasked result, kept for a chat to take.
    #[deprecated = "only the gate changes a call"]
    pub async fn finish_call(
        &self,
        id: &str,
        status: Status,
        result: Option<&Value>,
        output: Option<&Value>,
    ) -> Result<bool> {
        let query = sqlx::query(
            "UPDATE calls SET status = ?, result = ?, output = iif(chat_id IS NULL, NULL, ?), held = NULL, owner = NULL, finished_at = ?
             WHERE id = ? AND status = 'running'",
        );
        let query = query
            .bind(status)
            .bind(result.map(Value::to_string))
            .bind(output.map(Value::to_string));
        Ok(query
            .bind(now())
            .bind(id)
            .execute(&mut *self.writer().await?)
            .await?
            .rows_affected()
            > 0)
    }

    /// Lets a pending call go to its claim unanswered, where it is decided again.
    #[deprecated = "only the gate changes a call"]
    pub async fn release_call(&self, id: &str) -> Result<bool> {
        let query =
            sqlx::query("UPDATE calls SET status = 'approved' WHERE id = ? AND status = 'pending'");
        Ok(query
            .bind(id)
            .execute(&mut *self.writer().await?)
            .await?
            .rows_affected()
            > 0)
    }

    /// Approves a pending call and remembers `row`, or, if the call no longer waits, does neither.
    #[deprecated = "use `Gate::answer`"]
    pub async fn approve_and_remember(&self, call_id: &str, row: &RememberedRow) -> Result<bool> {
        let mut ledger = self.ledger().await?;
        let Some(call) = ledger.call(call_id).await? else {
            return Ok(false);
        };
        if !answer(&mut *ledger.transaction, call_id, true, None).await? {
            return Ok(false);
        }
        let instance = call
            .held
            .as_ref()
            .map_or("", |held| instance_in(&held.fingerprint));
        let approval = serde_json::from_value(json!({
            "id": row.id, "server": row.server, "instance": instance, "tool": row.tool, "scope": row.scope,
            "example": row.example, "chat_id": row.chat_id, "expires_at": row.expires_at, "most_uses": row.most_uses,
            "uses": 0,
        }))?;
        ledger.remember(&approval).await?;
        ledger.commit().await.map(|()| true)
    }

    /// Locks `call` if it is still approved as it was read, and the policy still at `revision`.
    #[deprecated = "use `Gate::claim`"]
    pub async fn claim_call(
        &self,
        call: &CallRow,
        revision: Option<i64>,
        window: Option<i64>,
    ) -> Result<Option<Claim>> {
        let mut ledger = self.ledger().await?;
        let (found, current) = (
            ledger.call(&call.id).await?,
            ledger.policy_revision().await?,
        );
        let approved = found.is_some_and(|found| {
            found.status == Status::Approved && found.answered_at == call.answered_at
        });
        if !approved || revision.is_some_and(|revision| revision != current) {
            return Ok(None);
        }
        let now = now();
        let runs = match window {
            Some(window) => ledger.runs(&call.server, &call.tool, now - window).await?,
            None => Vec::new(),
        };
        Ok(Some(Claim {
            ledger,
            id: call.id.clone(),
            now,
            runs,
        }))
    }

    /// Ends the calls of processes that have died: those sent have an unknown outcome, the rest expire.
    #[deprecated = "use `Gate::end_orphans`"]
    pub async fn end_orphaned_calls(&self) -> Result<bool> {
        let mut ended = false;
        for id in self.orphaned_calls().await? {
            ended |= self.withdraw_call(&id, Status::Expired, None).await?
                || self
                    .finish_call(&id, Status::OutcomeUnknown, None, None)
                    .await?;
        }
        Ok(ended)
    }

    /// Records a call as running. Returns false, and records nothing, if the stored policy has moved on from `revision`.
    #[deprecated = "use `Gate::enter`"]
    pub async fn start(&self, start: Start, revision: Option<i64>) -> Result<bool> {
        self.journal()
            .start(
                serde_json::from_str(&serde_json::to_string(&start)?)?,
                Preconditions {
                    revision,
                    ..Preconditions::default()
                },
            )
            .await
    }

    /// [`Self::start`], for a call in the form that the gate proposes.
    #[deprecated = "use `Gate::enter`"]
    pub async fn start_call(&self, call: &NewCall, revision: Option<i64>) -> Result<bool> {
        let NewCall {
            id,
            client,
            server,
            tool,
            kind,
            outside,
            arguments,
            ruling,
        } = call.clone();
        let [arguments, decision, steps] =
            [&arguments, &ruling.decision, &ruling.steps].map(to_raw_value);
        let (arguments, decision, steps, source, rule) =
            (arguments?, decision?, steps?, ruling.source, ruling.rule);
        let start = Start {
            id,
            at: now(),
            client,
            server,
            tool,
            kind,
            outside,
            arguments,
            source,
            rule,
            decision,
            steps,
        };
        self.start(start, revision).await
    }

    /// Keeps the outcome of a call from [`Self::start`] for [`Self::write_outcomes`].
    #[deprecated = "use `Gate::finish`"]
    pub fn end_call(&self, id: &str, status: Status, result: Option<&Value>) {
        let (id, result) = (id.to_owned(), result.map(Value::to_string));
        self.journal().end(End {
            id,
            from: Status::Running,
            to: status,
            result,
            at: now(),
        });
    }
}

impl Claim {
    /// Moves the call to running, to denied, or back to pending.
    pub async fn settle(mut self, ruling: &Ruling) -> Result<()> {
        let query = sqlx::query(
            "UPDATE calls SET status = ?1, source = ?2, rule = ?3, decision = ?4, steps = ?9, held = iif(?1 = 'pending', ?5, NULL),
                              owner = iif(?1 = 'running', ?6, owner), answered_at = iif(?1 = 'pending', NULL, answered_at),
                              started_at = iif(?1 = 'running', ?7, NULL), finished_at = iif(?1 = 'denied', ?7, NULL)
             WHERE id = ?8",
        );
        let query = query
            .bind(ruling.status)
            .bind(&ruling.source)
            .bind(&ruling.rule)
            .bind(ruling.decision.to_string());
        let held = (ruling.status == Status::Pending).then(|| ruling.held.to_string());
        query
            .bind(held)
            .bind(self.ledger.store.process())
            .bind(self.now)
            .bind(&self.id)
            .bind(ruling.steps.to_string())
            .execute(&mut *self.ledger.transaction)
            .await?;
        self.ledger.store.journal().note_start()?;
        self.ledger.commit().await
    }

    /// Counts one use, unless the remembered approval has run out or been revoked since it was read.
    pub async fn use_remembered(&mut self, id: &str) -> Result<bool> {
        self.ledger.use_remembered(id).await
    }
}

/// An allowed call that is about to be sent. What it holds is masked.
#[deprecated = "use `Gate::enter`"]
#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub struct Start {
    pub id: String,
    pub at: i64,
    pub client: String,
    pub server: String,
    pub tool: String,
    pub kind: String,
    pub outside: bool,
    pub arguments: Box<serde_json::value::RawValue>,
    pub source: String,
    pub rule: Option<String>,
    pub decision: Box<serde_json::value::RawValue>,
    pub steps: Box<serde_json::value::RawValue>,
}
