//! Records the outcome of a call. Every call gets exactly one, even after a crash.

use std::sync::Arc;

use sayso_core::locked;
use sayso_policy::Redactor;
use serde_json::{Value, json};

use crate::gate::Ending;
use crate::life::{self, LockedCall, Move};
use crate::{Error, Gate, Receipt, Result, Withdrawal};

/// What became of a call that had a permit.
#[derive(Debug, Clone, PartialEq)]
pub enum Outcome {
    /// The server's `tools/call` result, which may itself report an error.
    Result(Value),
    /// The server refused the request, or it could not be sent.
    Error(String),
    /// The user stopped it after it was sent.
    Cancelled,
    /// It was sent and no answer came.
    Unknown(String),
}

/// A result in MCP's shape that only says what went wrong.
fn error_result(text: &str) -> Value {
    json!({"content": [{"type": "text", "text": text}], "isError": true})
}

pub(crate) fn move_and_output(outcome: Outcome) -> (Move, Option<Value>) {
    match outcome {
        Outcome::Result(result) if result.get("isError") == Some(&Value::Bool(true)) => {
            (Move::Fail, Some(result))
        }
        Outcome::Result(result) => (Move::Succeed, Some(result)),
        Outcome::Error(cause) => (Move::Fail, Some(error_result(&cause))),
        Outcome::Cancelled => (Move::Stop, None),
        Outcome::Unknown(cause) => (Move::Abandon, Some(error_result(&cause))),
    }
}

fn ending(Receipt { writer, grant }: Receipt, outcome: Outcome) -> Ending {
    let (by, output) = move_and_output(outcome);
    let result = match &output {
        Some(output) if writer.keeps_result => Some(writer.redactor.masked(output)),
        _ => None,
    };
    let mut notes = grant.map(|grant| grant.notes).unwrap_or_default();
    writer.redactor.reasons(&mut notes, !writer.keeps_result);
    Ending {
        call_id: writer.call_id,
        notes,
        by,
        result,
        output,
    }
}

impl Gate {
    /// Records the outcome, and waits for as long as the database is locked. After any other failure the outcome is
    /// kept for [`Self::tidy`]. For a call that [`Self::enter`] started, this is the same as [`Self::finish_later`]
    /// unless the receipt has notes.
    pub async fn finish(&self, receipt: Receipt, outcome: Outcome) -> Result<()> {
        self.finish_keeping(receipt, outcome, |output, _| Some(output))
            .await
    }

    /// Like [`Self::finish`], but a chat's call keeps for its model only what `keep` returns. `keep` is given the real
    /// result and the masked one, which History keeps whole.
    pub async fn finish_keeping(
        &self,
        mut receipt: Receipt,
        outcome: Outcome,
        keep: impl FnOnce(Value, Option<&Value>) -> Option<Value>,
    ) -> Result<()> {
        receipt.record_changes_aside().await;
        // A call has a row to add notes to only once the journal has been written.
        if receipt.writer.journaled
            && !(receipt.has_notes() && self.store.write_outcomes().await.is_ok())
        {
            self.finish_later(receipt, outcome);
            return Ok(());
        }
        let mut ending = ending(receipt, outcome);
        ending.output = ending
            .output
            .and_then(|output| keep(output, ending.result.as_deref()));
        let ending = Arc::new(ending);
        locked(&self.unwritten).push(Arc::clone(&ending));
        loop {
            match self.write_ending(&ending).await {
                Err(Error::Store(sayso_store::Error::Locked)) => {}
                written => return written,
            }
        }
    }

    /// Keeps the outcome of a call outside any chat for the store's `write_outcomes` or `close`.
    pub fn finish_later(&self, mut receipt: Receipt, outcome: Outcome) {
        receipt.record_changes();
        let Ending {
            call_id,
            by,
            result,
            ..
        } = ending(receipt, outcome);
        life::end_later(&self.store, &call_id, by, result.as_ref());
    }

    async fn write_ending(&self, ending: &Arc<Ending>) -> Result<()> {
        let mut call = LockedCall::read(&self.store, &ending.call_id).await?;
        call.call.result.clone_from(&ending.result);
        call.add_reasons(&ending.notes);
        if call.call.chat_id.is_some() {
            call.call.output.clone_from(&ending.output);
        }
        call.try_advance(ending.by).await?;
        locked(&self.unwritten).retain(|other| !Arc::ptr_eq(other, ending));
        Ok(())
    }

    /// Ends an approved call that cannot be sent, because its server is not there.
    pub async fn fail_unsent(&self, call_id: &str, cause: &str) -> Result<()> {
        let mut locked = LockedCall::read(&self.store, call_id).await?;
        locked.call.result = Some(Redactor::default().masked(&error_result(cause)));
        locked.try_advance(Move::FailUnsent).await.map(drop)
    }

    /// Ends a call that no task is handling any more. It gets the outcome that was kept for it, if there is one.
    /// Otherwise it is cancelled if it was not sent, and its outcome is unknown if it was.
    pub async fn abandon(&self, call_id: &str) -> Result<()> {
        let kept = locked(&self.unwritten)
            .iter()
            .find(|ending| ending.call_id == call_id)
            .cloned();
        if let Some(ending) = kept {
            return self.write_ending(&ending).await;
        }
        if !self.withdraw(call_id, Withdrawal::Cancelled).await? {
            LockedCall::read(&self.store, call_id)
                .await?
                .try_advance(Move::Abandon)
                .await?;
        }
        Ok(())
    }

    /// Ends the calls of processes that have died. Returns whether there were any.
    pub async fn end_orphans(&self) -> Result<bool> {
        let mut ended = false;
        for call_id in self.store.orphaned_calls().await? {
            match LockedCall::read(&self.store, &call_id).await {
                // One damaged call must not keep Sayso from starting.
                Err(error @ Error::Store(sayso_store::Error::Damaged(_))) => {
                    tracing::warn!(call = call_id, %error)
                }
                read => ended |= read?.try_advance(Move::Abandon).await?,
            }
        }
        self.close_snapshots().await?;
        Ok(ended)
    }

    /// Does the work that no call should wait for, and is to be called every few seconds. It writes outcomes that
    /// were kept, chains the calls that have ended, clears erased secrets from the database's log, renews this
    /// policy's hold on pruning, and keeps the snapshots within their limits.
    pub async fn tidy(&self) -> Result<()> {
        let kept = locked(&self.unwritten).clone();
        let mut written = Ok(());
        for ending in &kept {
            written = self.write_ending(ending).await.and(written);
        }
        let chained = self.store.chain_calls().await;
        self.store.scrub().await?;
        chained?;
        self.policy.keep_counted_calls(&self.store).await?;
        written.and(self.sweep_snapshots_if_due().await)
    }
}
