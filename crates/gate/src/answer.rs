//! What ends a call's wait: a person's yes or no, or its being withdrawn.

use sayso_policy::Redactor;
use sayso_store::{CallRecord, Held, Status};

use crate::life::{LockedCall, Move};
use crate::shown::digest;
use crate::{Call, Error, Gate, Result};

/// A yes that is about to be given to one call.
pub struct Answering<'a> {
    pub(crate) gate: &'a Gate,
    call_id: &'a str,
    shown: Option<&'a str>,
}

/// Why a call ends with no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Withdrawal {
    Cancelled,
    Expired,
    NobodyToAsk,
}

impl<'a> Answering<'a> {
    /// The call, if it still waits as it was shown.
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

    /// Locks the call, if it still waits as [`Self::read`] gave it.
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
    /// `shown` is the digest of the [`Approval`](crate::Approval) that the person saw. The answer is refused
    /// if the call is no longer that. Without one, the answer is to the call as it is now.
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

    /// The same, where `reason` may also hold these secrets of other calls.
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
