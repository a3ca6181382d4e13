//! Searches and pages through the record of calls.

use serde::{Deserialize, Serialize};
use sqlx::sqlite::SqliteRow;
use sqlx::{FromRow, QueryBuilder, Sqlite, SqliteConnection};
use ts_rs::TS;

use crate::any_case::AnyCase;
use crate::large_values::whole;
use crate::terms;
use crate::{CallRecord, Result, Status, Store};

pub(crate) const HOUR_MS: i64 = 3_600_000;
/// A call that a person answered counts as asked, even if the rules allow what it was edited to.
const ACTION: &str =
    "iif(source = 'user', 'ask', iif(json_valid(decision), decision ->> 'action', NULL))";
/// Whether Sayso gave no answer, so that a coding agent's own permissions decided. Quotation marks inside a text of
/// the decision are escaped, so no text can look like this reason.
const IS_LEFT: &str = r#"instr(decision, '"code":"left-to-agent"') > 0"#;
/// The columns that a filter can match exactly. The index stores each under its position here, so the order must not
/// change.
pub(crate) const FIELDS: [&str; 7] = [
    "server",
    "tool",
    "source",
    ACTION,
    "client",
    "coalesce(chat_id, project)",
    "status",
];
/// A search looks in this text, followed by a space and the result.
pub(crate) const SEARCHED_BEFORE_RESULT: &str = concat!(
    "concat_ws(' ', server, tool, rule, note, ",
    whole!("calls.seq", "arguments"),
    ")"
);
const RESULT: &str = whole!("calls.seq", "result");
const SELECT_WHOLE: &str = crate::sql::select_calls!("WHERE seq IN (");
const SELECT_WITHOUT_RESULTS: &str = concat!(
    "SELECT seq, id, client, chat_id, message_id, server, tool, kind, outside, ",
    whole!("calls.seq", "arguments"),
    " AS arguments, ",
    whole!("calls.seq", "proposed"),
    " AS proposed, status, owner,
            project, confinement, source, rule, decision, '[]' AS steps, note, NULL AS result, NULL AS held,
            NULL AS output, created_at, answered_at, started_at, finished_at, ",
    crate::sql::joined_columns!(),
    " FROM calls WHERE seq IN ("
);

/// How the calls of one day were decided.
#[derive(Debug, Clone, PartialEq, Serialize, TS, sqlx::FromRow)]
#[non_exhaustive]
pub struct DayCount {
    /// Days since the start that was asked for.
    pub day: i64,
    /// The number that ran without a question.
    pub allowed: i64,
    /// The number that needed a person's answer.
    pub asked: i64,
    /// The number that the policy denied.
    pub denied: i64,
    /// The number that were left to a coding agent's own permissions. They count as neither allowed nor asked.
    pub left_to_agent: i64,
}

/// Selects calls from history. Every condition that is given must hold.
#[derive(Debug, Clone, Default, Deserialize, TS)]
#[serde(default)]
#[ts(optional_fields)]
pub struct HistoryFilter {
    /// Text to find in the server, tool, rule, note, arguments or result.
    pub text: Option<String>,
    /// The exact name of the server.
    pub server: Option<String>,
    /// The exact name of the tool.
    pub tool: Option<String>,
    /// The status that the call has now.
    pub status: Option<Status>,
    /// What the policy said: `allow`, `ask` or `deny`. `left-to-agent` selects the calls that a coding agent's own
    /// permissions then decided, and `auto-approved` and `needed-approval` are `allow` and `ask` without those.
    pub decision: Option<String>,
    /// Who or what had the last word: `user`, or a source of the policy such as `rule`.
    pub source: Option<String>,
    /// The app or agent that made the call.
    pub client: Option<String>,
    /// Where it was made: a chat's id, or a coding agent's project.
    pub chat_id: Option<String>,
    /// The earliest time at which the call was made, in milliseconds since 1970.
    pub since: Option<i64>,
    /// The call was made before this time.
    pub until: Option<i64>,
}

/// The calls with a `seq` from `first` to `last`, and how many to take from which end.
#[derive(Clone, Copy)]
struct SeqRange {
    first: i64,
    last: i64,
    order: &'static str,
    /// A negative limit takes them all.
    limit: i64,
}

impl SeqRange {
    const ALL: Self = Self {
        first: 0,
        last: i64::MAX,
        order: "ASC",
        limit: -1,
    };
}

impl HistoryFilter {
    /// The action that `decision` asks for, and whether it asks for calls that were left to an agent.
    fn action_and_is_left(&self) -> (Option<&str>, Option<bool>) {
        match self.decision.as_deref() {
            Some("left-to-agent") => (None, Some(true)),
            Some("auto-approved") => (Some("allow"), Some(false)),
            Some("needed-approval") => (Some("ask"), Some(false)),
            action => (action, None),
        }
    }

    /// The values that are given, each with its place in [`FIELDS`].
    fn fields(&self) -> impl Iterator<Item = (u32, String)> {
        let Self {
            server,
            tool,
            source,
            client,
            chat_id,
            ..
        } = self.clone();
        let values = [
            server,
            tool,
            source,
            self.action_and_is_left().0.map(str::to_owned),
            client,
            chat_id,
            self.status.map(|status| status.to_string()),
        ];
        (0..)
            .zip(values)
            .filter_map(|(field, value)| Some((field, value?)))
    }

    fn has_period(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    fn index_query(&self) -> String {
        let text = AnyCase::new(self.text.as_deref().unwrap_or_default());
        terms::query(self.fields(), &text)
    }

    /// Adds a query for the `seq` of the calls that match. It tests the calls that the index suggests, and all that
    /// are not indexed yet.
    async fn push_matches(
        &self,
        query: &mut QueryBuilder<Sqlite>,
        snapshot: &mut SqliteConnection,
        range: SeqRange,
    ) -> Result<()> {
        query.push("SELECT * FROM (SELECT seq FROM ");
        if self.fields().next().is_none() && self.text.is_none() && !self.has_period() {
            query.push("calls WHERE 1");
            self.push_conditions(query, "seq", range);
            return Ok(());
        }
        query.push("unindexed CROSS JOIN calls USING (seq) WHERE 1");
        self.push_conditions(query, "unindexed.seq", range);
        query.push(" UNION ALL SELECT * FROM (SELECT seq FROM call_terms CROSS JOIN calls ON seq = call_terms.rowid");
        query
            .push(" WHERE call_terms MATCH ")
            .push_bind(self.index_query());
        self.push_conditions(
            query,
            "call_terms.rowid",
            self.narrowed(snapshot, range).await?,
        );
        Ok(())
    }

    /// Shrinks `range` to the indexed calls of the hours that the filter covers.
    async fn narrowed(&self, snapshot: &mut SqliteConnection, range: SeqRange) -> Result<SeqRange> {
        if !self.has_period() {
            return Ok(range);
        }
        let hour =
            |time: Option<i64>, otherwise: i64| time.unwrap_or(otherwise).div_euclid(HOUR_MS);
        let bounds = "SELECT coalesce(min(first), 1), coalesce(max(last), 0) FROM call_hours WHERE hour BETWEEN ? AND ?";
        let bounds = sqlx::query_as(bounds)
            .bind(hour(self.since, i64::MIN))
            .bind(hour(self.until, i64::MAX));
        let (first, last): (i64, i64) = bounds.fetch_one(snapshot).await?;
        Ok(SeqRange {
            first: first.max(range.first),
            last: last.min(range.last),
            ..range
        })
    }

    fn push_conditions(
        &self,
        query: &mut QueryBuilder<Sqlite>,
        seq: &str,
        SeqRange {
            first,
            last,
            order,
            limit,
        }: SeqRange,
    ) {
        query
            .push(format_args!(" AND {seq} BETWEEN "))
            .push_bind(first)
            .push(" AND ")
            .push_bind(last);
        for (field, value) in self.fields() {
            let column = FIELDS.get(field as usize).unwrap_or(&"NULL");
            query
                .push(format_args!(" AND {column} = "))
                .push_bind(value);
        }
        if let (_, Some(is_left)) = self.action_and_is_left() {
            query
                .push(format_args!(" AND ({IS_LEFT}) = "))
                .push_bind(is_left);
        }
        for (test, time) in [
            (" AND created_at >= ", self.since),
            (" AND created_at < ", self.until),
        ] {
            if let Some(time) = time {
                query.push(test).push_bind(time);
            }
        }
        if let Some(text) = &self.text {
            query
                .push(format_args!(
                    " AND lower(concat_ws(' ', {SEARCHED_BEFORE_RESULT}, {RESULT})) GLOB "
                ))
                .push_bind(AnyCase::new(text).pattern());
        }
        query
            .push(format_args!(" ORDER BY {seq} {order} LIMIT "))
            .push_bind(limit)
            .push(")");
    }
}

pub(crate) trait Row: for<'r> FromRow<'r, SqliteRow> + Send + Unpin {}
impl<T: for<'r> FromRow<'r, SqliteRow> + Send + Unpin> Row for T {}

impl Store {
    /// Returns up to `limit` calls whose `seq` is below `before`, newest first, without their results and steps.
    pub async fn calls_before(
        &self,
        filter: &HistoryFilter,
        before: Option<i64>,
        limit: u32,
    ) -> Result<Vec<CallRecord>> {
        self.page_before(filter, before, limit).await
    }

    /// Returns up to `limit` whole calls whose `seq` is above `after`, oldest first.
    pub async fn calls_after(
        &self,
        filter: &HistoryFilter,
        after: i64,
        limit: u32,
    ) -> Result<Vec<CallRecord>> {
        self.page_after(filter, after, limit).await
    }

    pub(crate) async fn page_before<T: Row>(
        &self,
        filter: &HistoryFilter,
        before: Option<i64>,
        limit: u32,
    ) -> Result<Vec<T>> {
        let last = before.map_or(i64::MAX, |before| before.saturating_sub(1));
        self.page(
            SELECT_WITHOUT_RESULTS,
            filter,
            SeqRange {
                last,
                order: "DESC",
                limit: limit.into(),
                ..SeqRange::ALL
            },
        )
        .await
    }

    pub(crate) async fn page_after<T: Row>(
        &self,
        filter: &HistoryFilter,
        after: i64,
        limit: u32,
    ) -> Result<Vec<T>> {
        self.page(
            SELECT_WHOLE,
            filter,
            SeqRange {
                first: after.saturating_add(1),
                limit: limit.into(),
                ..SeqRange::ALL
            },
        )
        .await
    }

    /// Returns the `seq` of the oldest and of the newest call, from which an export can work out its progress.
    pub async fn history_span(&self) -> Result<(i64, i64)> {
        let span = "SELECT coalesce((SELECT min(seq) FROM calls), 0), coalesce((SELECT max(seq) FROM calls), 0)";
        Ok(sqlx::query_as(span).fetch_one(self.pool()).await?)
    }

    /// How calls were decided in each 24 hours from `start` that had any. An undo is not decided, and is not counted.
    pub async fn day_counts(&self, filter: &HistoryFilter, start: i64) -> Result<Vec<DayCount>> {
        let filter = HistoryFilter {
            since: filter.since.max(Some(start)),
            ..filter.clone()
        };
        let _permit = self.0.searches.acquire().await;
        let mut snapshot = self.pool().begin().await?;
        let mut query = QueryBuilder::new("WITH counts AS MATERIALIZED (SELECT (created_at - ");
        query.push_bind(start).push(format_args!(
            ") / 86400000 AS day, iif({IS_LEFT}, 'left', {ACTION}) AS action, count(*) AS calls FROM ("
        ));
        filter
            .push_matches(&mut query, &mut snapshot, SeqRange::ALL)
            .await?;
        query.push(
            ") CROSS JOIN calls USING (seq) WHERE client != 'undo' GROUP BY 1, 2)
             SELECT day, sum(calls * (action IS 'allow')) AS allowed, sum(calls * (action IS 'ask')) AS asked,
                    sum(calls * (action IS 'deny')) AS denied, sum(calls * (action IS 'left')) AS left_to_agent
             FROM counts GROUP BY day",
        );
        Ok(query.build_query_as().fetch_all(&mut *snapshot).await?)
    }

    async fn page<T: Row>(
        &self,
        select: &str,
        filter: &HistoryFilter,
        range: SeqRange,
    ) -> Result<Vec<T>> {
        let _permit = self.0.searches.acquire().await;
        let mut snapshot = self.pool().begin().await?;
        let mut query = QueryBuilder::new(select);
        filter
            .push_matches(&mut query, &mut snapshot, range)
            .await?;
        query
            .push(format_args!(") ORDER BY seq {} LIMIT ", range.order))
            .push_bind(range.limit);
        Ok(query.build_query_as().fetch_all(&mut *snapshot).await?)
    }
}
