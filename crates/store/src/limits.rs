//! The earlier calls that a limit counts.
//!
//! After the clock is set back, recent calls seem to lie in the future. Leaving them out would
//! start every limit afresh, and counting them until the clock catches up could block a tool for
//! years. So they count as if they had started when the change of the clock was first noticed.

use serde::{Deserialize, Serialize};
use sqlx::SqliteConnection;

use crate::{Result, Store, key_value, now, sql};

/// The setting that holds the last [`ClockChange`].
const CLOCK_CHANGE: &str = "clock-set-back";

/// A call that started.
#[derive(sqlx::FromRow)]
struct Run {
    started_at: i64,
    /// `None` while the call is only in a journal.
    seq: Option<i64>,
}

/// Says when calls were found to lie in the future, and which ones.
#[derive(Default, Serialize, Deserialize)]
struct ClockChange {
    noticed_at: i64,
    last_seq: i64,
    last_start: i64,
}

impl ClockChange {
    /// Whether `run` is one of those calls. If not, the clock has been set back again since.
    fn explains(&self, run: &Run, now: i64) -> bool {
        self.noticed_at <= now
            && run.started_at <= self.last_start
            && run.seq.is_some_and(|seq| seq <= self.last_seq)
    }
}

impl Store {
    /// The start times of this tool's calls after `since`, including those that are only in a journal.
    /// None of them is in the future, even if the clock has been set back.
    pub async fn runs(&self, server: &str, tool: &str, since: i64) -> Result<Vec<i64>> {
        let mut connection = self.pool().acquire().await?;
        let (starts, new_change) = self.runs_on(&mut connection, server, tool, since).await?;
        if let Some(change) = new_change {
            let _waiting = self.writers().join();
            key_value::write(&mut *connection, CLOCK_CHANGE, &change).await?;
        }
        Ok(starts)
    }

    /// [`Self::runs`] inside a transaction, which may be rolled back and therefore stores nothing.
    pub(crate) async fn runs_in(
        &self,
        transaction: &mut SqliteConnection,
        server: &str,
        tool: &str,
        since: i64,
    ) -> Result<Vec<i64>> {
        Ok(self.runs_on(transaction, server, tool, since).await?.0)
    }

    /// Returns the start times, and a change of the clock if they show one that is not stored yet.
    async fn runs_on(
        &self,
        connection: &mut SqliteConnection,
        server: &str,
        tool: &str,
        since: i64,
    ) -> Result<(Vec<i64>, Option<ClockChange>)> {
        let runs: Vec<Run> = sqlx::query_as(sql::RUNS)
            .bind(server)
            .bind(tool)
            .bind(since)
            .bind(self.journal().delayed_runs(server, tool)?)
            .fetch_all(&mut *connection)
            .await?;
        let now = now();
        let (future, past): (Vec<Run>, Vec<Run>) =
            runs.into_iter().partition(|run| run.started_at > now);
        let mut starts: Vec<i64> = past.iter().map(|run| run.started_at).collect();
        if future.is_empty() {
            return Ok((starts, None));
        }

        let stored: Option<ClockChange> = key_value::read(connection, CLOCK_CHANGE).await?;
        let mut change = stored.unwrap_or_default();
        let is_new = !future.iter().all(|run| change.explains(run, now));
        if is_new {
            change.noticed_at = now;
            for run in &future {
                change.last_seq = change.last_seq.max(run.seq.unwrap_or(0));
                change.last_start = change.last_start.max(run.started_at);
            }
        }
        if change.noticed_at > since {
            starts.extend(std::iter::repeat_n(change.noticed_at, future.len()));
        }
        Ok((starts, is_new.then_some(change)))
    }

    /// When a call of this tool last started because a person agreed to exceed a limit, if that was after `since`.
    ///
    /// A time in the future is left out, because the count would otherwise ignore every call until then.
    pub async fn went_past_limit(
        &self,
        server: &str,
        tool: &str,
        since: i64,
    ) -> Result<Option<i64>> {
        let query = sqlx::query_scalar(
            "SELECT max(started_at) FROM calls WHERE server = ? AND tool = ? AND started_at > ? AND started_at <= ?
             AND source = 'user' AND decision ->> 'source' = 'limit'",
        );
        Ok(query
            .bind(server)
            .bind(tool)
            .bind(since)
            .bind(now())
            .fetch_one(self.pool())
            .await?)
    }
}
