//! A call's life: the table of its transitions, and the only code that writes one.
//!
//! Each is written before its effect, with the call read under the database's write lock. So of
//! two answers the first wins, and a call starts once and ends once, whichever process acts.
#![expect(clippy::disallowed_methods, reason = "this is what writes calls")]

use sayso_core::Masked;
use sayso_policy::{Reason, Redactor};
use sayso_store::Status::{
    Approved, Cancelled, Denied, Expired, Failed, OutcomeUnknown, Pending, Running, Succeeded,
};
use sayso_store::{CallRecord, Decider, Ledger, Preconditions, Status, Store, now};
use serde_json::Value;

use crate::{Error, Result, agent};

/// An event that changes a call's status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    /// The rules or a remembered approval allow it. It is still decided again before it runs.
    Allow,
    /// It needs a person's answer.
    Ask,
    /// The rules deny it, or there is nobody to ask.
    Deny,
    /// A person says yes.
    Approve,
    /// A person says no.
    Refuse,
    /// It is about to be sent.
    Start,
    /// A coding agent's own permissions decide in Sayso's place.
    Delegate,
    /// The coding agent that holds it is about to prompt, so it has not run. See [`LockedCall::take_back`].
    TakeBack,
    /// It still needs an answer, but for other reasons than before.
    AskAgain,
    /// The coding agent that was to run it did not, because its user or its own permissions said no.
    AgentRefuses,
    /// Whoever made it no longer wants it.
    Withdraw,
    /// Nobody answered in time.
    Expire,
    /// It cannot be sent, because its server is unavailable.
    FailUnsent,
    /// The server returned a result.
    Succeed,
    /// The server returned an error.
    Fail,
    /// It was cancelled after it was sent.
    Stop,
    /// Its process died, or no answer came.
    Abandon,
}

/// Every valid transition, as the old status, the move and the new status. `None` is a call that is not on record
/// yet.
#[rustfmt::skip]
const TRANSITIONS: &[(Option<Status>, Move, Status)] = &[
    (None,           Move::Allow,      Approved),
    (None,           Move::Ask,        Pending),
    (None,           Move::Deny,       Denied),
    (None,           Move::Start,      Running),
    (None,           Move::Delegate,   Running),

    (Some(Pending),  Move::Approve,    Approved),
    (Some(Pending),  Move::Allow,      Approved),
    (Some(Pending),  Move::Delegate,   Running),
    (Some(Pending),  Move::AskAgain,   Pending),
    (Some(Pending),  Move::Refuse,     Denied),
    (Some(Pending),  Move::Deny,       Denied),
    (Some(Pending),  Move::Withdraw,   Cancelled),
    (Some(Pending),  Move::Expire,     Expired),
    (Some(Pending),  Move::Abandon,    Expired),
    (Some(Pending),  Move::FailUnsent, Failed),

    (Some(Approved), Move::Start,      Running),
    (Some(Approved), Move::Ask,        Pending),
    (Some(Approved), Move::Deny,       Denied),
    (Some(Approved), Move::Withdraw,   Cancelled),
    (Some(Approved), Move::Expire,     Expired),
    (Some(Approved), Move::Abandon,    Expired),
    (Some(Approved), Move::FailUnsent, Failed),

    (Some(Running),  Move::TakeBack,   Pending),
    (Some(Running),  Move::Succeed,    Succeeded),
    (Some(Running),  Move::Fail,       Failed),
    (Some(Running),  Move::AgentRefuses, Denied),
    (Some(Running),  Move::Stop,       Cancelled),
    (Some(Running),  Move::Abandon,    OutcomeUnknown),
];

fn next(from: Option<Status>, by: Move) -> Result<Status> {
    for &(start, step, end) in TRANSITIONS {
        if start == from && step == by {
            return Ok(end);
        }
    }
    Err(from.map_or(Error::NotOffered, Error::AlreadyAnswered))
}

/// Applies a transition in memory, and sets the times, the owner and the held arguments to match the new status.
pub(crate) fn apply(
    call: &mut CallRecord,
    from: Option<Status>,
    by: Move,
    process: &str,
) -> Result<()> {
    call.status = next(from, by)?;
    if matches!(by, Move::Approve | Move::Refuse) {
        call.decider = Decider::User;
        call.answered_at = Some(now());
    }
    match call.status {
        Pending => {
            call.answered_at = None;
            call.started_at = None;
        }
        Approved => {}
        Running => {
            call.held = None;
            call.started_at = Some(now());
        }
        _ => {
            call.held = None;
            call.finished_at = Some(now());
        }
    }
    // A chat's call can wait for any process. Any other ends with the one that made it.
    if !call.status.is_open() {
        call.owner = None;
    } else if call.status == Running || (from.is_none() && call.chat_id.is_none()) {
        call.owner = Some(process.to_owned());
    }
    Ok(())
}

/// Puts a new call on record.
pub(crate) async fn begin(
    ledger: &mut Ledger,
    call: &mut CallRecord,
    by: Move,
    owner: &str,
) -> Result<()> {
    apply(call, None, by, owner)?;
    Ok(ledger.add(call).await?)
}

/// Puts a new call on record as running, through the journal. Returns false if a precondition no longer holds.
pub(crate) async fn begin_running(
    store: &Store,
    call: &mut CallRecord,
    preconditions: Preconditions<'_>,
) -> Result<bool> {
    apply(call, None, Move::Start, store.process())?;
    Ok(store.journal_start(call, preconditions).await?)
}

/// Ends a running call through the journal.
pub(crate) fn end_later(store: &Store, id: &str, by: Move, result: Option<&Masked<Value>>) {
    let to = next(Some(Running), by).unwrap_or(OutcomeUnknown);
    store.journal_end(id, Running, to, result);
}

/// A call that no other process can touch until this is dropped.
pub(crate) struct LockedCall<'a> {
    store: &'a Store,
    pub ledger: Ledger,
    pub call: CallRecord,
    from: Status,
}

impl<'a> LockedCall<'a> {
    /// Adds what has become known since the call was decided to its decision.
    pub fn add_reasons(&mut self, reasons: &[Reason]) {
        if !reasons.is_empty() {
            let mut decision = self.call.decision.clone().into_inner();
            decision.cautions.extend_from_slice(reasons);
            (self.call.decision, _) =
                Redactor::default().masked_decision(decision, Vec::new(), false);
        }
    }

    pub async fn read(store: &'a Store, id: &str) -> Result<Self> {
        let mut ledger = store.ledger().await?;
        let call = ledger
            .call(id)
            .await?
            .ok_or_else(|| Error::NoSuchCall(id.to_owned()))?;
        Ok(Self {
            store,
            ledger,
            from: call.status,
            call,
        })
    }

    /// Writes the transition, with whatever else was changed. If the table does not have it, nothing is written.
    pub async fn advance(self, by: Move) -> Result<CallRecord> {
        let process = self.store.process().to_owned();
        self.advance_to(by, process).await
    }

    /// Makes a running call pending again, within this lock. This is the only way back from running.
    ///
    /// It is valid only for a call that a coding agent holds: Sayso has sent nothing, and the agent has said that it has
    /// not run the call either. Such a call is in no journal and not yet in the hash chain. It keeps its owner and its
    /// room in limits.
    pub async fn take_back(&mut self) -> Result<()> {
        if !self.call.owner.as_deref().is_some_and(agent::is_owner) {
            return Err(Error::AlreadyAnswered(self.from));
        }
        self.step(Move::TakeBack)?;
        Ok(self.ledger.save(&self.call).await?)
    }

    /// Applies a transition that is written only together with a later one.
    pub fn step(&mut self, by: Move) -> Result<()> {
        apply(&mut self.call, Some(self.from), by, self.store.process())?;
        self.from = self.call.status;
        Ok(())
    }

    /// Writes the call as it is, with no further transition.
    pub async fn save(mut self) -> Result<CallRecord> {
        self.ledger.save(&self.call).await?;
        self.ledger.commit().await?;
        Ok(self.call)
    }

    /// Gives a running call another owner.
    pub async fn pass_to(mut self, owner: String) -> Result<()> {
        if self.from != Running {
            return Err(Error::AlreadyAnswered(self.from));
        }
        self.call.owner = Some(owner);
        self.save().await.map(drop)
    }

    /// Like [`Self::advance`], but a call that starts belongs to `owner` instead of this process.
    pub async fn advance_to(mut self, by: Move, owner: String) -> Result<CallRecord> {
        apply(&mut self.call, Some(self.from), by, &owner)?;
        self.ledger.save(&self.call).await?;
        self.ledger.commit().await?;
        tracing::info!(call = self.call.id, ?by, status = %self.call.status, "moved on");
        Ok(self.call)
    }

    /// Like [`Self::advance`], but returns false instead of failing if someone else has moved the call on already.
    pub async fn try_advance(self, by: Move) -> Result<bool> {
        match self.advance(by).await {
            Err(Error::AlreadyAnswered(_)) => Ok(false),
            moved => moved.map(|_| true),
        }
    }
}
