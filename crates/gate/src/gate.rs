//! The gate's own state. What it does is in the other modules, one for each part of a call's life.

use std::collections::HashMap;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use sayso_core::Masked;
use sayso_policy::{Document, Machine, Managed, Policy, Site, Surroundings, ThisMachine};
use sayso_store::{CallRecord, RememberedApproval, Store};
use serde_json::Value;

use crate::life::Move;
use crate::rules::{self, PolicySource, Reading};
use crate::{AgentRun, Approval, Call, Error, InForce, Result};

/// Decides tool calls, records them and gives out the permits to send them. Cloning it is cheap.
#[derive(Clone)]
pub struct Gate {
    pub(crate) store: Arc<Store>,
    pub(crate) policy: Arc<PolicySource>,
    pub(crate) machine: Arc<dyn Machine + Send + Sync>,
    /// The remembered approvals as they were last read, by server.
    pub(crate) last_remembered: Arc<Mutex<HashMap<String, Arc<[RememberedApproval]>>>>,
    /// How long its callers wait for an answer. 0 means that they wait for ever.
    pub(crate) answer_timeout_ms: Arc<AtomicI64>,
    /// Outcomes that could not be written to the database yet.
    pub(crate) unwritten: Arc<Mutex<Vec<Arc<Ending>>>>,
    pub(crate) agent: Option<Arc<AgentRun>>,
    /// Where every tool runs, if this gate has one server.
    pub(crate) site: Option<Arc<Site>>,
}

/// A permit's reference to its gate. It is weak, so that a permit does not keep the database open.
pub(crate) struct WeakGate {
    store: Weak<Store>,
    policy: Arc<PolicySource>,
    machine: Arc<dyn Machine + Send + Sync>,
    site: Option<Arc<Site>>,
}

impl WeakGate {
    pub fn of(gate: &Gate) -> Self {
        Self {
            store: Arc::downgrade(&gate.store),
            policy: Arc::clone(&gate.policy),
            machine: Arc::clone(&gate.machine),
            site: gate.site.clone(),
        }
    }

    /// Returns a gate that decides as the original does, unless the original has been dropped.
    pub fn upgrade(&self) -> Option<Gate> {
        Some(Gate {
            store: self.store.upgrade()?,
            policy: Arc::clone(&self.policy),
            machine: Arc::clone(&self.machine),
            site: self.site.clone(),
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
    /// What was noticed while the call ran. It is masked.
    pub notes: Vec<sayso_policy::Reason>,
}

impl Gate {
    /// A gate that follows the stored rules.
    pub fn new(store: Store) -> Self {
        Self {
            store: Arc::new(store),
            policy: Arc::new(PolicySource::Stored(Mutex::default())),
            machine: Arc::new(ThisMachine::default()),
            site: None,
            unwritten: Arc::default(),
            agent: None,
            answer_timeout_ms: Arc::default(),
            last_remembered: Arc::default(),
        }
    }

    /// Makes a gate that follows `policy` instead of the stored rules. `file` is where the policy came from, which
    /// calls may not change.
    pub fn with_policy(store: Store, policy: Policy, file: Option<String>) -> Self {
        Self::new(store).under(policy, file)
    }

    /// Returns a copy of this gate that follows `policy` instead. See [`Self::with_policy`].
    pub fn under(&self, policy: Policy, file: Option<String>) -> Self {
        Self {
            policy: Arc::new(PolicySource::fixed(policy, file)),
            ..self.clone()
        }
    }

    /// Returns a copy of this gate for one server, all of whose tools run at `site`.
    pub fn for_site(&self, site: Site) -> Self {
        Self {
            site: Some(site.into()),
            ..self.clone()
        }
    }

    /// Says how long the caller waits for an answer, so that the person can be shown a deadline. The gate itself ends
    /// no call at that time.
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

    /// The file system and environment against which paths are resolved.
    pub fn machine(&self) -> &(dyn Machine + Send + Sync) {
        &*self.machine
    }

    /// What a policy needs to know of this machine, including the paths that it has to protect.
    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings {
            machine: &*self.machine,
            data_folder: self.store.folder().to_str(),
            policy_file: self.policy.file(),
        }
    }

    /// Returns the policy in force. It checks the database each time, so a change made by any process applies to the
    /// very next call.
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

    /// Reads a call's whole record, which includes its real arguments while it waits.
    pub async fn call_record(&self, call_id: &str) -> Result<CallRecord> {
        self.store
            .call_record(call_id)
            .await?
            .ok_or_else(|| Error::NoSuchCall(call_id.to_owned()))
    }

    /// Reads a call as history shows it.
    pub async fn call(&self, call_id: &str) -> Result<Call> {
        Ok(self.call_record(call_id).await?.into())
    }

    /// Lists the calls that wait for a person, oldest first. With `reveal`, their secrets are not masked.
    pub async fn approvals(&self, reveal: bool) -> Result<Vec<Approval>> {
        let waiting = self.store.waiting_calls().await?;
        Ok(waiting
            .iter()
            .filter_map(|call| Approval::waiting(call, reveal))
            .collect())
    }
}
