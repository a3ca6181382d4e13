//! The gate's own state. What it does is in the other modules, one for each part of a call's life.

use std::collections::HashMap;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use sayso_core::Masked;
use sayso_policy::{Document, Machine, Managed, Policy, Surroundings, ThisMachine};
use sayso_store::{CallRecord, RememberedApproval, Store};
use serde_json::Value;

use crate::life::Move;
use crate::rules::{self, PolicySource, Reading};
use crate::{AgentRun, Approval, Call, Error, InForce, Result};

/// Cloning it is cheap.
#[derive(Clone)]
pub struct Gate {
    pub(crate) store: Arc<Store>,
    pub(crate) policy: Arc<PolicySource>,
    pub(crate) machine: Arc<dyn Machine + Send + Sync>,
    /// By server.
    pub(crate) last_remembered: Arc<Mutex<HashMap<String, Arc<[RememberedApproval]>>>>,
    /// How long its callers wait for an answer, in milliseconds. 0 is for ever.
    pub(crate) answer_timeout_ms: Arc<AtomicI64>,
    /// Outcomes that the database would not take.
    pub(crate) unwritten: Arc<Mutex<Vec<Arc<Ending>>>>,
    pub(crate) agent: Option<Arc<AgentRun>>,
}

/// The way back to the gate from a permit, which must not keep the data open by itself.
pub(crate) struct WeakGate {
    store: Weak<Store>,
    policy: Arc<PolicySource>,
    machine: Arc<dyn Machine + Send + Sync>,
}

impl WeakGate {
    pub fn of(gate: &Gate) -> Self {
        Self {
            store: Arc::downgrade(&gate.store),
            policy: Arc::clone(&gate.policy),
            machine: Arc::clone(&gate.machine),
        }
    }

    /// A gate that can decide as that one does, if it is still there.
    pub fn upgrade(&self) -> Option<Gate> {
        Some(Gate {
            store: self.store.upgrade()?,
            policy: Arc::clone(&self.policy),
            machine: Arc::clone(&self.machine),
            unwritten: Arc::default(),
            agent: None,
            answer_timeout_ms: Arc::default(),
            last_remembered: Arc::default(),
        })
    }
}

/// A running call's last transition.
pub(crate) struct Ending {
    pub call_id: String,
    pub by: Move,
    pub result: Option<Masked<Value>>,
    /// The real result, for a chat to tell its model.
    pub output: Option<Value>,
}

impl Gate {
    /// A gate that follows the stored rules.
    pub fn new(store: Store) -> Self {
        Self {
            store: Arc::new(store),
            policy: Arc::new(PolicySource::Stored(Mutex::default())),
            machine: Arc::new(ThisMachine::default()),
            unwritten: Arc::default(),
            agent: None,
            answer_timeout_ms: Arc::default(),
            last_remembered: Arc::default(),
        }
    }

    /// A gate with a policy of its own, read from `file` if that is given.
    pub fn with_policy(store: Store, policy: Policy, file: Option<String>) -> Self {
        Self::new(store).under(policy, file)
    }

    /// This gate, with a policy of its own.
    pub fn under(&self, policy: Policy, file: Option<String>) -> Self {
        Self {
            policy: Arc::new(PolicySource::fixed(policy, file)),
            ..self.clone()
        }
    }

    /// Only for the person who is asked: it ends no call.
    pub fn set_patience(&self, timeout: Duration) {
        self.answer_timeout_ms
            .store(i64::try_from(timeout.as_millis()).unwrap_or(0), Relaxed);
    }

    pub(crate) fn answer_by(&self, call: &CallRecord) -> Option<i64> {
        match self.answer_timeout_ms.load(Relaxed) {
            0 => None,
            timeout => call.created_at.checked_add(timeout),
        }
    }

    pub fn machine(&self) -> &(dyn Machine + Send + Sync) {
        &*self.machine
    }

    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings {
            machine: &*self.machine,
            data_folder: self.store.folder().to_str(),
            policy_file: self.policy.file(),
        }
    }

    /// Looks at the database each time, so a change made by any process applies to the very next call.
    pub async fn in_force(&self) -> Result<InForce> {
        self.policy.keep_counted_calls(&self.store).await?;
        self.policy.in_force(&self.store, Reading::Now).await
    }

    /// Keeps pruning away from the calls that limits count, where the process that prunes may not
    /// know the limit: it is in a policy of this gate's own, or in one that `SAYSO_MANAGED_POLICY` names.
    pub(crate) async fn keep_counted_calls(&self, managed: &Managed) -> Result<()> {
        self.policy.keep_counted_calls(&self.store).await?;
        for terms in managed.policies() {
            if let Some(window) = rules::longest_window(&terms.policy) {
                self.store.keep_calls_for(window).await?;
            }
        }
        Ok(())
    }

    /// Replaces the stored policy, unless it has an error or is no longer at the revision `replacing`.
    pub async fn save_policy(&self, document: Document, replacing: Option<i64>) -> Result<i64> {
        rules::save(&self.store, document, replacing).await
    }

    pub async fn call_record(&self, call_id: &str) -> Result<CallRecord> {
        self.store
            .call_record(call_id)
            .await?
            .ok_or_else(|| Error::NoSuchCall(call_id.to_owned()))
    }

    pub async fn call(&self, call_id: &str) -> Result<Call> {
        Ok(self.call_record(call_id).await?.into())
    }

    /// The calls that wait for a person, oldest first.
    pub async fn approvals(&self, reveal: bool) -> Result<Vec<Approval>> {
        let waiting = self.store.waiting_calls().await?;
        Ok(waiting
            .iter()
            .filter_map(|call| Approval::waiting(call, reveal))
            .collect())
    }
}
