//! Permission to send a single request. Only the gate can create one.
//!
//! Three places make a permit, each after a decision: [`crate::enter`] and [`crate::claim`] once they have put
//! the call on record as running, and [`crate::round`] for a further round of it.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::time::Instant;

use sayso_core::{Masked, Obstacle};
use sayso_policy::{Definition, Fence, Machine, Reason, Redactor, Role, Source};
use sayso_store::{CallRecord, Decider};
use sayso_undo::Snapshots;
use serde_json::{Map, Value};

use crate::gate::WeakGate;
use crate::judge::Judged;
use crate::recall::Recalled;
use crate::shown::Approved;
use crate::{Context, Gate, Proposal};

/// Permission to send one request of one call. It cannot be cloned, and nothing outside this crate can make one.
pub struct Permit {
    pub(crate) grant: Box<Grant>,
    pub(crate) writer: OutcomeWriter,
}

/// What is left of a permit once it is spent. It records the call's outcome, or gets a further round its permit.
#[must_use = "a call that was started must be finished"]
pub struct Receipt {
    /// `None` for a resource that is being read.
    pub(crate) grant: Option<Box<Grant>>,
    pub(crate) writer: OutcomeWriter,
}

/// What was permitted and why, so that a further round can be decided again.
pub(crate) struct Grant {
    pub gate: WeakGate,
    pub proposal: Proposal,
    pub context: Context,
    /// Present if a person approved it.
    pub approved: Option<Approved>,
    /// The remembered approvals that answered it, if any did.
    pub remembered: Recalled,
    pub masked: Masked<Value>,
    pub rule: Option<String>,
    /// The number of this round, from 1.
    pub round: usize,
    pub permitted_at: Instant,
    /// Why its files are not saved, if they are not.
    pub undo_obstacle: Option<Obstacle>,
    /// Present for a command of the built-in server.
    pub fence: Option<Fence>,
    /// The files that such a command must not change, because they are not saved.
    pub unsaved: Vec<PathBuf>,
    /// What was noticed while the call ran, for its record.
    pub notes: Vec<Reason>,
}

// Release 0.1's permits could cross `catch_unwind`. A grant is only ever read.
impl UnwindSafe for Grant {}
impl RefUnwindSafe for Grant {}

/// What is needed to record a call's outcome.
pub(crate) struct OutcomeWriter {
    pub call_id: String,
    pub redactor: Redactor,
    /// A result often repeats its arguments, so a rule that keeps those out of history keeps it out too.
    pub keeps_result: bool,
    /// The call was recorded through the journal.
    pub journaled: bool,
    /// Present while a snapshot of the call's files is open.
    pub snapshots: Option<Box<Snapshots>>,
}

impl Judged {
    /// Makes the permit for a call that is on record as running. `approved` is what a person said yes to.
    pub fn permit(
        self,
        gate: &Gate,
        call: CallRecord,
        approved: Option<Approved>,
        journaled: bool,
    ) -> Permit {
        let fence = self.fence(gate);
        let Self {
            proposal,
            context,
            remembered,
            redactor,
            logs_arguments: keeps_result,
            files,
            ..
        } = self;
        let was_remembered = call.decider == Decider::Policy(Source::Remembered);
        Permit {
            grant: Box::new(Grant {
                gate: WeakGate::of(gate),
                proposal,
                context,
                approved,
                remembered: if was_remembered {
                    remembered
                } else {
                    Recalled::default()
                },
                masked: call.arguments,
                rule: call.decision.into_inner().rule,
                round: 1,
                permitted_at: Instant::now(),
                undo_obstacle: files
                    .as_ref()
                    .and_then(|files| files.undoable.obstacle().cloned()),
                fence,
                notes: Vec::new(),
                unsaved: files
                    .iter()
                    .flat_map(|files| files.unsaved.clone())
                    .flatten()
                    .collect(),
            }),
            writer: OutcomeWriter {
                call_id: call.id,
                redactor: redactor.for_result(),
                keeps_result,
                journaled,
                snapshots: files.and_then(|files| files.open_snapshot()).map(Box::new),
            },
        }
    }
}

impl Permit {
    /// The id of the call's record.
    pub fn call_id(&self) -> &str {
        &self.writer.call_id
    }

    /// The only server that the request may go to.
    pub fn server(&self) -> &str {
        &self.grant.proposal.target.server
    }

    /// The only tool that the request may name.
    pub fn tool(&self) -> &str {
        &self.grant.proposal.target.tool
    }

    /// The definition and the server that the call was decided against.
    pub fn fingerprint(&self) -> &str {
        &self.grant.proposal.target.fingerprint
    }

    /// The arguments that were validated, matched and shown.
    pub fn arguments(&self) -> &Value {
        &self.grant.proposal.arguments
    }

    /// The limits under which the call has to run, if it is a command of the built-in server.
    pub fn fence(&self) -> Option<&Fence> {
        self.grant.fence.as_ref()
    }

    /// The files that such a command must not change, because undo has no copy of them.
    pub fn unsaved(&self) -> &[PathBuf] {
        &self.grant.unsaved
    }

    /// Whether a person approved the call.
    pub fn is_approved(&self) -> bool {
        self.grant.approved.is_some()
    }

    /// What a log may say of the call: its arguments, and the rule that matched.
    pub fn for_log(&self) -> (&Masked<Value>, Option<&str>) {
        (&self.grant.masked, self.grant.rule.as_deref())
    }

    /// Uses the permit up. Returns the arguments to send, and the receipt with which to record the outcome.
    pub fn spend(self) -> (Map<String, Value>, Receipt) {
        (
            self.arguments().as_object().cloned().unwrap_or_default(),
            self.into_receipt(),
        )
    }

    /// Like [`Self::spend`], for a caller that has the arguments already.
    pub fn into_receipt(self) -> Receipt {
        Receipt {
            grant: Some(self.grant),
            writer: self.writer,
        }
    }
}

impl Receipt {
    /// Adds what was noticed while the call ran to its record. A proxy then has to use [`Gate::finish`], because its
    /// journal keeps only the outcome.
    pub fn note(&mut self, notes: impl IntoIterator<Item = Reason>) {
        if let Some(grant) = &mut self.grant {
            grant.notes.extend(notes);
        }
    }

    /// Whether anything has been [noted](Self::note).
    pub fn has_notes(&self) -> bool {
        self.grant.iter().any(|grant| !grant.notes.is_empty())
    }

    /// When the call's first round was permitted. Returns `None` for a resource that is being read.
    pub fn permitted_at(&self) -> Option<Instant> {
        self.grant.as_ref().map(|grant| grant.permitted_at)
    }

    /// The call's path arguments, as they were written.
    pub fn paths(&self, machine: &dyn Machine) -> Vec<String> {
        let calls = self
            .grant
            .iter()
            .map(|grant| grant.proposal.call(Definition::Missing));
        calls
            .flat_map(|call| call.values_with(Role::Path, machine))
            .collect()
    }

    /// Also masks these secrets where the result repeats them.
    pub fn hiding(mut self, secrets: &Redactor) -> Self {
        self.writer.redactor.include(secrets);
        self
    }

    /// Whether this is the receipt for a call of `tool` with exactly these arguments.
    pub fn is_for(&self, tool: &str, arguments: &Value) -> bool {
        let proposal = self.grant.as_ref().map(|grant| &grant.proposal);
        proposal.is_some_and(|proposal| {
            proposal.target.tool == tool && proposal.arguments == *arguments
        })
    }
}
