//! The policy in force.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sayso_core::locked;
use sayso_policy::{Document, Policy, Rule};
use sayso_store::Store;
use serde_json::{Value, json};

use crate::{Error, Result};

/// The policy by which a gate decides at the moment.
#[derive(Clone)]
pub struct InForce {
    /// The revision of the stored policy, or `None` if the gate has a policy of its own.
    pub revision: Option<i64>,
    /// The error is why the stored policy cannot be read. Until it is replaced, every call is denied.
    pub policy: std::result::Result<Arc<Policy>, String>,
}

/// How fresh the rules and remembered approvals have to be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    /// They are checked against the database.
    Now,
    /// A cached copy will do. This is only for a decision whose preconditions are checked when it is recorded.
    AsLastRead,
}

/// Where a gate gets its policy.
pub(crate) enum PolicySource {
    /// The stored policy, compiled again whenever its revision moves.
    Stored(Mutex<Option<InForce>>),
    /// A policy that never changes, such as a proxy's file.
    Fixed {
        policy: Arc<Policy>,
        file: Option<String>,
        /// The longest window of any of its limits, in milliseconds.
        longest_window: Option<i64>,
    },
}

impl PolicySource {
    pub fn fixed(policy: Policy, file: Option<String>) -> Self {
        Self::Fixed {
            longest_window: longest_window(&policy),
            policy: Arc::new(policy),
            file,
        }
    }

    /// Keeps pruning away from the calls that this policy's limits count. Pruning reads the stored policy by itself.
    pub async fn keep_counted_calls(&self, store: &Store) -> Result<()> {
        if let Self::Fixed {
            longest_window: Some(window),
            ..
        } = self
        {
            store.keep_calls_for(*window).await?;
        }
        Ok(())
    }

    pub fn is_stored(&self) -> bool {
        matches!(self, Self::Stored(_))
    }

    pub fn file(&self) -> Option<&str> {
        match self {
            Self::Fixed { file, .. } => file.as_deref(),
            Self::Stored(_) => None,
        }
    }

    /// The policy as it was last read, which may be stale.
    fn last_in_force(&self) -> Option<InForce> {
        match self {
            Self::Fixed { policy, .. } => Some(InForce {
                revision: None,
                policy: Ok(Arc::clone(policy)),
            }),
            Self::Stored(cache) => locked(cache).clone(),
        }
    }

    pub async fn in_force(&self, store: &Store, reading: Reading) -> Result<InForce> {
        if reading == Reading::AsLastRead
            && let Some(last) = self.last_in_force()
        {
            return Ok(last);
        }
        let revision = if self.is_stored() {
            Some(store.policy_revision().await?)
        } else {
            None
        };
        if let Some(last) = self.last_in_force()
            && last.revision == revision
        {
            return Ok(last);
        }
        let in_force = match store.policy().await? {
            Some((revision, json)) => InForce {
                revision: Some(revision),
                policy: compile(&json).map(Arc::new),
            },
            None => InForce {
                revision: Some(0),
                policy: Ok(Arc::default()),
            },
        };
        if let Self::Stored(cache) = self {
            *locked(cache) = Some(in_force.clone());
        }
        Ok(in_force)
    }
}

/// The longest window of any of a policy's limits, in milliseconds.
pub(crate) fn longest_window(policy: &Policy) -> Option<i64> {
    let rules = policy.document().rules.iter();
    let limits = rules.filter_map(|rule| rule.limit.as_ref());
    limits.map(|limit| limit.per.millis()).max()
}

pub(crate) async fn save(store: &Store, document: Document, replacing: Option<i64>) -> Result<i64> {
    let (document, _) = Policy::new(document)?.upgraded();
    let json = serde_json::to_string(&document)?;
    let saved = store
        .save_policy(&json, replacing, |before| changes(before, &document))
        .await?;
    let revision = saved.ok_or(Error::RulesChanged)?;
    tracing::info!(revision, rules = document.rules.len(), "rules saved");
    Ok(revision)
}

fn compile(json: &str) -> std::result::Result<Policy, String> {
    Policy::already_checked(serde_json::from_str(json).map_err(|error| error.to_string())?)
        .map_err(|error| error.to_string())
}

/// Describes a change of the rules for the hash chain. `default_action` and `safeguards` are null unless they change.
fn changes(before: Option<&str>, after: &Document) -> Value {
    fn by_name(document: &Document) -> HashMap<&str, &Rule> {
        document
            .rules
            .iter()
            .map(|rule| (rule.name.as_str(), rule))
            .collect()
    }
    let before: Document = before
        .and_then(|json| serde_json::from_str(json).ok())
        .unwrap_or_default();
    let old = by_name(&before);
    let new = by_name(after);
    let pick = |from: &Document, wanted: &dyn Fn(&Rule) -> bool| -> Vec<Rule> {
        from.rules
            .iter()
            .filter(|rule| wanted(rule))
            .cloned()
            .collect()
    };
    let kept = |from: &Document, other: &HashMap<&str, &Rule>| -> Vec<String> {
        pick(from, &|rule| other.contains_key(&*rule.name))
            .into_iter()
            .map(|rule| rule.name)
            .collect()
    };
    json!({
        "added": pick(after, &|rule| !old.contains_key(&*rule.name)),
        "changed": pick(after, &|rule| old.get(&*rule.name).is_some_and(|old| *old != rule)),
        "removed": pick(&before, &|rule| !new.contains_key(&*rule.name)),
        "reordered": kept(&before, &new) != kept(after, &old),
        "default_action": (before.default_action != after.default_action).then_some(after.default_action),
        "safeguards": (before.safeguards != after.safeguards).then_some(after.safeguards),
    })
}
