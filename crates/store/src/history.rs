//! Reads the record of calls.

use serde::Deserialize;
use sqlx::{QueryBuilder, Sqlite};
use ts_rs::TS;

use crate::calls::select_calls;
use crate::{CallRow, Result, Status, Store};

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
    /// Up to `limit` calls, newest first, from before the one whose `seq` is `before`.
    pub async fn history(&self, filter: &HistoryFilter, before: Option<i64>, limit: u32) -> Result<Vec<CallRow>> {
        self.page(filter, ("<", before.unwrap_or(i64::MAX), "DESC"), limit).await
    }

    /// Up to `limit` calls, oldest first, from after the one whose `seq` is `after`.
    pub async fn history_after(&self, filter: &HistoryFilter, after: i64, limit: u32) -> Result<Vec<CallRow>> {
        self.page(filter, (">", after, "ASC"), limit).await
    }

    async fn page(
        &self,
        filter: &HistoryFilter,
        (beyond, seq, order): (&str, i64, &str),
        limit: u32,
    ) -> Result<Vec<CallRow>> {
        let mut query = QueryBuilder::new(select_calls!("WHERE seq "));
        query.push(beyond).push_bind(seq);
        filter.push_to(&mut query);
        query.push(format_args!(" ORDER BY seq {order} LIMIT ")).push_bind(limit);
        Ok(query.build_query_as().fetch_all(self.pool()).await?)
    }
}
