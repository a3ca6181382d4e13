//! Checks the record against its hash chain.

use std::collections::BTreeMap;

use futures::TryStreamExt;
use serde::{Deserialize, Serialize};
use sqlx::Row;
use ts_rs::TS;

use crate::chain::{entry_hash, matches_digest};
use crate::policies::policy_digest;
use crate::sql::chained_columns;
use crate::{Result, Store};

const MAX_FLAWS: usize = 100;
const PROGRESS_EVERY: i64 = 2000;

/// The result of checking the record against its hash chain.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Verification {
    /// The length of the chain.
    pub entries: i64,
    /// The last entry's hash. Kept elsewhere, it shows whether the whole chain was rewritten.
    pub head: String,
    /// Up to a hundred mismatches. The record verifies if there are none.
    pub flaws: Vec<Flaw>,
}

/// A mismatch between the record and its hash chain.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Flaw {
    /// An entry does not match its hash.
    #[error("History entry {position} was altered.")]
    EntryAltered {
        /// The place of the entry in the chain, from 1.
        position: i64,
    },
    /// The chain has a gap, or ends early.
    #[error("History entry {position} was removed.")]
    EntryRemoved {
        /// The place of the first missing entry.
        position: i64,
    },
    /// A call does not match the digest in its entry.
    #[error("Call {call_id} was altered after it was recorded.")]
    CallAltered {
        /// The id that the entry names.
        call_id: String,
    },
    /// A call is missing, and no pruning accounts for that.
    #[error("Call {call_id} was removed after it was recorded.")]
    CallRemoved {
        /// The id that the entry names.
        call_id: String,
    },
    /// A call is marked as chained, but has no entry.
    #[error("Call {call_id} has no integrity entry, so it may have been added outside Sayso.")]
    CallUnchained {
        /// The id in the call's record.
        call_id: String,
    },
    /// The stored policy does not match the digest in the last entry about rules.
    #[error("The current rules are not the ones that were last saved in Sayso.")]
    RulesAltered,
    /// The head of an earlier verification is not in the chain.
    #[error(
        "No entry has the hash {head}, so History was rewritten or the hash comes from another History."
    )]
    HeadUnknown {
        /// The hash that was asked for.
        head: String,
    },
}

impl Store {
    /// Checks every entry and every call. If `earlier` is the head that an earlier verification returned, it must
    /// still be in the chain.
    pub async fn verify(&self, earlier: Option<&str>) -> Result<Verification> {
        self.verify_with_progress(earlier, |_| {}).await
    }

    /// Like [`Self::verify`], and tells `progress` how far it is, from 0 to 1.
    pub async fn verify_with_progress(
        &self,
        earlier: Option<&str>,
        mut progress: impl FnMut(f64),
    ) -> Result<Verification> {
        self.chain_calls().await?;
        let length = self.chain_length().await?.max(1);
        // Everything is read from one snapshot, so that other processes can go on writing.
        let mut snapshot = self.pool().begin().await?;
        let prunings: Vec<String> =
            sqlx::query_scalar("SELECT body FROM chain WHERE event != 'call' AND event = 'pruned'")
                .fetch_all(&mut *snapshot)
                .await?;
        let pruned: BTreeMap<i64, i64> = prunings
            .iter()
            .flat_map(|body| details(body).positions)
            .collect();

        let mut flaws = Vec::new();
        let mut found = |flaw: Flaw| {
            if flaws.len() < MAX_FLAWS {
                flaws.push(flaw);
            }
        };
        let mut last = 0;
        let mut head = String::new();
        let mut rules_digest = None;
        let mut unseen_head = earlier;
        let select = concat!(
            "SELECT ",
            chained_columns!(),
            ", chain.* FROM chain LEFT JOIN calls ON id = subject AND event = 'call' ORDER BY position"
        );
        let mut rows = sqlx::query(select).fetch(&mut *snapshot);
        while let Some(row) = rows.try_next().await? {
            let position: i64 = row.try_get("position")?;
            let hash: String = row.try_get("hash")?;
            let [event, subject, body]: [&str; 3] = [
                row.try_get("event")?,
                row.try_get("subject")?,
                row.try_get("body")?,
            ];
            if position != last + 1 {
                found(Flaw::EntryRemoved { position: last + 1 });
            } else if hash
                != entry_hash(&head, position, row.try_get("at")?, [event, subject, body])
            {
                found(Flaw::EntryAltered { position });
            }
            let was_pruned = || {
                pruned
                    .range(..=position)
                    .next_back()
                    .is_some_and(|(_, end)| position <= *end)
            };
            match (event, row.try_get::<Option<&str>, _>("id")?) {
                ("call", Some(_)) if !matches_digest(&row, body)? => found(Flaw::CallAltered {
                    call_id: subject.to_owned(),
                }),
                ("call", None) if !was_pruned() => found(Flaw::CallRemoved {
                    call_id: subject.to_owned(),
                }),
                ("rules", _) => rules_digest = details(body).digest,
                _ => {}
            }
            if unseen_head == Some(hash.as_str()) {
                unseen_head = None;
            }
            last = position;
            head = hash;
            if position % PROGRESS_EVERY == 0 {
                progress((position as f64 / length as f64).min(1.0));
            }
        }
        drop(rows);

        let end: Option<(i64, String)> = sqlx::query_as("SELECT position, hash FROM chain_head")
            .fetch_optional(&mut *snapshot)
            .await?;
        if end != Some((last, head.clone())) {
            found(Flaw::EntryRemoved { position: last + 1 });
        }
        let unchained = sqlx::query_scalar(
            "SELECT id FROM calls WHERE chained AND id NOT IN (SELECT subject FROM chain) LIMIT ?",
        );
        for call_id in unchained
            .bind(MAX_FLAWS as i64)
            .fetch_all(&mut *snapshot)
            .await?
        {
            found(Flaw::CallUnchained { call_id });
        }
        let in_force: Option<String> =
            sqlx::query_scalar("SELECT document FROM policies ORDER BY revision DESC LIMIT 1")
                .fetch_optional(&mut *snapshot)
                .await?;
        if in_force.as_deref().map(policy_digest) != rules_digest {
            found(Flaw::RulesAltered);
        }
        if let Some(head) = unseen_head {
            found(Flaw::HeadUnknown {
                head: head.to_owned(),
            });
        }
        Ok(Verification {
            entries: last,
            head,
            flaws,
        })
    }
}

/// The parts of a change's body that are checked.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Details {
    /// For a pruning, the first and the last position of each run of pruned calls.
    positions: Vec<(i64, i64)>,
    /// For a change of rules, the digest of the new policy.
    digest: Option<String>,
}

/// Parses a change's body. One that does not parse has been altered, which the check of its hash reports.
fn details(body: &str) -> Details {
    serde_json::from_str(body).unwrap_or_default()
}
