//! Removes old calls, in a way that leaves the hash chain verifiable.

use std::collections::BTreeMap;

use serde_json::json;

use crate::chain::{Event, note};
use crate::erase::erase_calls;
use crate::upkeep::Upkeep;
use crate::{Error, Result, Store, locked, now};

/// Each batch is one entry in the chain. If pruning is interrupted, the rest of that batch is erased the next time.
const BATCH: u32 = 10_000;
/// The setting that holds the [`Holds`].
const HOLDS: &str = "limit-windows";
/// A process writes a hold again after this long, if it still needs it.
const RENEW_AFTER_MS: i64 = 3_600_000;

/// For each length of a limit's window, the time until which pruning keeps the calls in that window.
type Holds = BTreeMap<i64, i64>;

impl Store {
    /// Keeps every process from pruning the calls of the last `window` milliseconds.
    ///
    /// This is for a limit that the pruning process may not know of, such as one in a proxy's policy
    /// file. The hold lapses one window after it was last asked for. Asking often is cheap.
    pub async fn keep_calls_for(&self, window: i64) -> Result<()> {
        let now = now();
        let renewed_at = locked(&self.0.holds_renewed_at).get(&window).copied();
        if renewed_at.is_some_and(|at| (at..at + RENEW_AFTER_MS).contains(&now)) {
            return Ok(());
        }
        let renew = |holds: &mut Holds| {
            holds.retain(|_, until| *until > now);
            holds.insert(window, (now + RENEW_AFTER_MS).saturating_add(window));
            Ok::<_, Error>(())
        };
        self.change_setting(HOLDS, renew).await?;
        locked(&self.0.holds_renewed_at).insert(window, now);
        Ok(())
    }

    /// Moves `cutoff` back until it is outside every window that is held.
    async fn cutoff_outside_holds(&self, mut cutoff: i64) -> Result<i64> {
        let holds: Holds = self.setting(HOLDS).await?.unwrap_or_default();
        let now = now();
        for (window, until) in holds {
            if until > now {
                cutoff = cutoff.min(now.saturating_sub(window));
            }
        }
        Ok(cutoff)
    }

    /// Removes the calls that ended before `cutoff`, and returns how many.
    /// Those of chats that still exist are kept, and so are those that [`Self::keep_calls_for`] holds.
    pub async fn prune(&self, cutoff: i64) -> Result<usize> {
        self.prune_up_to(cutoff, i64::MAX).await
    }

    /// Like [`Self::prune`], but also keeps every call after `position` in the chain.
    pub async fn prune_up_to(&self, cutoff: i64, position: i64) -> Result<usize> {
        let cutoff = self.cutoff_outside_holds(cutoff).await?;
        self.chain_calls().await?;
        let mut after = 0;
        let mut removed = 0;
        loop {
            let old = sqlx::query_scalar(
                "SELECT position FROM chain CROSS JOIN calls ON id = subject
                 WHERE position > ? AND position <= ? AND event = 'call' AND finished_at < ? AND seq NOT IN pruned_calls
                   AND NOT EXISTS (SELECT 1 FROM chats WHERE chats.id = chat_id) ORDER BY position LIMIT ?",
            );
            let positions: Vec<i64> = old
                .bind(after)
                .bind(position)
                .bind(cutoff)
                .bind(BATCH)
                .fetch_all(self.pool())
                .await?;
            let Some(last) = positions.last() else {
                self.erase_removed().await?;
                return Ok(removed);
            };
            if self.mark_as_pruned(&positions, cutoff).await? {
                Upkeep::open(self)?.repeat(erase_calls).await?;
                after = *last;
                removed += positions.len();
            }
        }
    }

    /// Writes the chain's entry for the calls at these positions, before any of them is erased.
    /// So the chain verifies wherever the work stops. Returns false if another process has taken some of them.
    async fn mark_as_pruned(&self, positions: &[i64], cutoff: i64) -> Result<bool> {
        let mut transaction = self.write().await?;
        let mark = sqlx::query(
            "INSERT OR IGNORE INTO pruned_calls SELECT seq FROM json_each(?) AS old
             CROSS JOIN chain ON position = old.value CROSS JOIN calls ON calls.id = subject",
        );
        let marked = mark.bind(json!(positions).to_string());
        if marked.execute(&mut *transaction).await?.rows_affected() != positions.len() as u64 {
            return Ok(false);
        }
        let runs = positions
            .chunk_by(|a, b| a + 1 == *b)
            .map(|run| (run.first(), run.last()));
        let details = json!({"count": positions.len(), "before": crate::rfc3339(cutoff), "positions": runs.collect::<Vec<_>>()});
        note(&mut transaction, Event::Pruned, "", &details).await?;
        transaction.commit().await?;
        Ok(true)
    }
}
