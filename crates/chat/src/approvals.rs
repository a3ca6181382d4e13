//! Asking the user, and taking the answer.

use sayso_gate::{Approval, Call};
use sayso_store::{CallRow, Status};

use crate::{Event, Result, Sayso, locked};

impl Sayso {
    /// Records the answer. A process that watches, or [`Self::resume`], goes on from there.
    pub async fn approve(&self, call_id: &str) -> Result<Call> {
        self.answered(self.gate().approve(call_id).await?).await
    }

    /// Records the answer. The model is given `reason`, and goes on.
    pub async fn deny(&self, call_id: &str, reason: Option<&str>) -> Result<Call> {
        self.answered(self.gate().deny(call_id, reason).await?).await
    }

    /// Denies the call and ends its turn.
    pub async fn deny_and_stop(&self, call_id: &str, reason: Option<&str>) -> Result<Call> {
        // The turn is marked first, so that no process takes the denial as its cue to go on.
        if let Some(chat_id) = self.gate().call(call_id).await?.chat_id {
            self.store().ask_to_stop(&chat_id).await?;
        }
        self.deny(call_id, reason).await
    }

    async fn answered(&self, call: Call) -> Result<Call> {
        locked(&self.0.asked).remove(&call.call_id);
        self.emit(Event::CallUpdated(Box::new(call.clone())));
        self.0.answers.send_replace(());
        self.store().announce().await;
        Ok(call)
    }

    /// Emits `approval-requested` for a pending call, once for each time that it comes to wait.
    pub(crate) fn ask_about(&self, row: &CallRow) -> Result<()> {
        if row.status != Status::Pending {
            locked(&self.0.asked).remove(&row.id);
        } else if locked(&self.0.asked).insert(row.id.clone()) {
            Approval::of(row.clone(), false)?
                .into_iter()
                .for_each(|approval| self.emit(Event::ApprovalRequested(Box::new(approval))));
        }
        Ok(())
    }

    pub(crate) async fn report_call(&self, call_id: &str) -> Result<()> {
        self.emit(Event::CallUpdated(Box::new(self.gate().call(call_id).await?)));
        self.store().announce().await;
        Ok(())
    }
}
