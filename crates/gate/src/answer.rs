//! Ends a call's wait with a person's approval or denial, or by withdrawing it.

use sayso_policy::Redactor;
use sayso_store::{CallRecord, Held, Status};

use crate::life::{LockedCall, Move};
use crate::shown::digest;
use crate::{Call, Error, Gate, Result};

/// An approval that is about to be given to one call. [`Gate::answer`] makes it.
pub struct Answering<'a> {
    pub(crate) gate: &'a Gate,
    call_id: &'a str,
    shown: Option<&'a str>,
}

/// Why a call ends with no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Withdrawal {
    /// Whoever made the call no longer wants it.
    Cancelled,
    /// Nobody answered in time.
    Expired,
    /// There is no way to reach a person, so the call is denied.
    NobodyToAsk,
}

impl<'a> Answering<'a> {
    /// Reads the call. Fails unless it is still pending and matches the digest that was shown.
    pub(crate) async fn read(&self) -> Result<(CallRecord, Held)> {
        let mut call = self.gate.call_record(self.call_id).await?;
        let held = match call.held.take() {
            Some(held) if call.status == Status::Pending => held,
            _ => return Err(Error::AlreadyAnswered(call.status)),
        };
        if self
            .shown
            .is_some_and(|shown| shown != digest(&call, &held))
        {
            return Err(Error::Changed);
        }
        Ok((call, held))
    }

    /// Locks the call. Fails unless it is still the version that [`Self::read`] returned.
    pub(crate) async fn lock(&self, read: &Held) -> Result<LockedCall<'a>> {
        let locked = LockedCall::read(&self.gate.store, self.call_id).await?;
        match (locked.call.status, &locked.call.held) {
            (Status::Pending, Some(held)) if held.version == read.version => Ok(locked),
            (Status::Pending, _) => Err(Error::Changed),
            (status, _) => Err(Error::AlreadyAnswered(status)),
        }
    }

    /// Records that a person approves. It does not run the call.
    pub async fn approve(self) -> Result<Call> {
        let (_, held) = self.read().await?;
        Ok(self.lock(&held).await?.advance(Move::Approve).await?.into())
    }
}

impl Gate {
    /// Begins an approval. `shown` is the digest of the [`Approval`](crate::Approval) that the person saw, and the
    /// approval is refused if the call has changed since. Without a digest, it applies to the call as it is now.
    pub fn answer<'a>(&'a self, call_id: &'a str, shown: Option<&'a str>) -> Answering<'a> {
        Answering {
            gate: self,
            call_id,
            shown,
        }
    }

    /// Records that a person denies. The model is given `reason`.
    pub async fn deny(&self, call_id: &str, reason: Option<&str>) -> Result<Call> {
        self.deny_hiding(call_id, reason, &Redactor::default())
            .await
    }

    /// Like [`Self::deny`], and also masks `secrets` of other calls in the recorded `reason`.
    pub async fn deny_hiding(
        &self,
        call_id: &str,
        reason: Option<&str>,
        secrets: &Redactor,
    ) -> Result<Call> {
        let mut locked = LockedCall::read(&self.store, call_id).await?;
        let call = &mut locked.call;
        let reason = reason.unwrap_or_default().trim();
        if !reason.is_empty()
            && let Some(held) = &call.held
        {
            let mut own = Redactor::between(&held.arguments, &call.arguments);
            own.include(secrets);
            call.note = Some(own.masked_note(reason));
            if call.chat_id.is_some() {
                call.output = Some(Redactor::default().text(reason).into());
            }
        }
        Ok(locked.advance(Move::Refuse).await?.into())
    }

    /// Ends a call that has not been sent. Returns false if it was too late for that.
    pub async fn withdraw(&self, call_id: &str, why: Withdrawal) -> Result<bool> {
        let by = match why {
            Withdrawal::Cancelled => Move::Withdraw,
            Withdrawal::Expired => Move::Expire,
            Withdrawal::NobodyToAsk => Move::Deny,
        };
        LockedCall::read(&self.store, call_id)
            .await?
            .try_advance(by)
            .await
    }
}
