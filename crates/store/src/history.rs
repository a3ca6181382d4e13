//! Reads the record of calls.

use serde::{Deserialize, Serialize};
use sqlx::{QueryBuilder, Sqlite};
use ts_rs::TS;

use crate::{CallRow, Result, Status, Store};

/// A call that a person answered counts as asked, even if the rules allow what it was edited to.
const ACTION: &str = "iif(source = 'user', 'ask', decision ->> 'action')";
const SELECT_WHOLE: &str = crate::calls::select_calls!("WHERE seq ");
const SELECT_WITHOUT_RESULTS: &str = "SELECT seq, id, client, chat_id, message_id, server, tool, kind, arguments, proposed, status,
    source, rule, decision, '[]' AS steps, note, NULL AS result, NULL AS held, NULL AS output, created_at, answered_at, started_at,
    finished_at, (SELECT title FROM chats WHERE chats.id = chat_id) AS chat_title FROM calls WHERE seq ";

#[derive(Debug, Clone, PartialEq, Serialize, TS, sqlx::FromRow)]
#[non_exhaustive]
pub struct DayCount {
    /// Days since the start that was asked for.
    pub day: i64,
    pub allowed: i64,
    pub asked: i64,
    pub denied: i64,
}

/// Every condition that is given must hold.
#[derive(Debug, Clone, Default, Deserialize, TS)]
#[serde(default)]
#[ts(optional_fields)]
pub struct HistoryFilter {
    /// Found in the server, tool, rule, arguments or result.
    pub text: Option<String>,
    pub server: Option<String>,
    pub tool: Option<String>,
    pub status: Option<Status>,
    /// What the policy said: `allow`, `ask` or `deny`.
    pub decision: Option<String>,
    pub source: Option<String>,
    pub client: Option<String>,
    pub chat_id: Option<String>,
    /// In milliseconds since 1970.
    pub since: Option<i64>,
    pub until: Option<i64>,
}

impl HistoryFilter {
    fn push_to(&self, query: &mut QueryBuilder<Sqlite>) {
        let exact = [
            ("server", &self.server),
            ("tool", &self.tool),
            ("source", &self.source),
            (ACTION, &self.decision),
            ("client", &self.client),
            ("chat_id", &self.chat_id),
        ];
        for (column, value) in exact {
            if let Some(value) = value {
                query.push(format_args!(" AND {column} = ")).push_bind(value);
            }
        }
        if let Some(status) = self.status {
            query.push(" AND status = ").push_bind(status);
        }
        for (test, time) in [(" AND created_at >= ", self.since), (" AND created_at < ", self.until)] {
            if let Some(time) = time {
                query.push(test).push_bind(time);
            }
        }
        if let Some(text) = &self.text {
            query
                .push(" AND instr(lower(concat_ws(' ', server, tool, rule, note, arguments, result)), lower(")
                .push_bind(text)
                .push("))");
        }
    }
}

impl Store {
    /// Up to `limit` calls without their results and steps, newest first, from before the one whose `seq` is `before`.
    pub async fn history(&self, filter: &HistoryFilter, before: Option<i64>, limit: u32) -> Result<Vec<CallRow>> {
        self.page(SELECT_WITHOUT_RESULTS, filter, ("<", before.unwrap_or(i64::MAX), "DESC"), limit).await
    }

    /// Up to `limit` calls, oldest first, from after the one whose `seq` is `after`.
    pub async fn history_after(&self, filter: &HistoryFilter, after: i64, limit: u32) -> Result<Vec<CallRow>> {
        self.page(SELECT_WHOLE, filter, (">", after, "ASC"), limit).await
    }

    /// How calls were decided in each 24 hours from `start` that had any.
    pub async fn day_counts(&self, filter: &HistoryFilter, start: i64) -> Result<Vec<DayCount>> {
        let mut query = QueryBuilder::new(
            "SELECT day, sum(action = 'allow') AS allowed, sum(action = 'ask') AS asked, sum(action = 'deny') AS denied
             FROM (SELECT (created_at - ",
        );
        query
            .push_bind(start)
            .push(format_args!(") / 86400000 AS day, {ACTION} AS action FROM calls WHERE created_at >= "))
            .push_bind(start);
        filter.push_to(&mut query);
        Ok(query.push(") GROUP BY day").build_query_as().fetch_all(self.pool()).await?)
    }

    async fn page(
        &self,
        select: &str,
        filter: &HistoryFilter,
        (beyond, seq, order): (&str, i64, &str),
        limit: u32,
    ) -> Result<Vec<CallRow>> {
        let mut query = QueryBuilder::new(select);
        query.push(beyond).push_bind(seq);
        filter.push_to(&mut query);
        query.push(format_args!(" ORDER BY seq {order} LIMIT ")).push_bind(limit);
        Ok(query.build_query_as().fetch_all(self.pool()).await?)
    }
}
