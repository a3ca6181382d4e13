//! Saves a call's files just before it runs, and records afterwards what it changed.
//!
//! `before.rs` works out `$undoable` and takes the snapshot, and `after.rs` finishes and removes snapshots.

mod after;
mod before;
mod settings;

pub(crate) use before::Files;
pub use settings::UndoSettings;

use sayso_policy::{Action, Decision, Kind, Reason, Redactor, Source};
use sayso_store::{CallRecord, Decider};
use serde_json::Value;

use crate::life::{self, Move};
use crate::permit::OutcomeWriter;
use crate::{Gate, Receipt, Result};

/// Runs work on the disk without holding up other tasks. Returns `None` if the runtime is shutting down.
pub(crate) async fn on_disk<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    tokio::task::spawn_blocking(work).await.ok()
}

impl Gate {
    /// Records that the user is undoing changes, which rules do not apply to. Returns the record's id, and the receipt
    /// with which to finish it. `chat_id` names the chat whose changes they are.
    pub async fn record_undo(
        &self,
        chat_id: Option<String>,
        arguments: &Value,
    ) -> Result<(String, Receipt)> {
        let decision = Decision {
            action: Action::Allow,
            ..Decision::refusal(Source::Default, Reason::Undo)
        };
        let redactor = Redactor::default();
        let (decision, steps) = redactor.masked_decision(decision, Vec::new(), false);
        let tool = sayso_summary::UNDO_TOOL.to_owned();
        let mut call = CallRecord::new("sayso".to_owned(), tool, decision, steps);
        sayso_core::client::UNDO.clone_into(&mut call.client);
        call.chat_id = chat_id;
        call.kind = Kind::Write;
        call.decider = Decider::User;
        call.arguments = redactor.masked(arguments);
        let mut ledger = self.store.ledger().await?;
        life::begin(&mut ledger, &mut call, Move::Start, self.store.process()).await?;
        ledger.commit().await?;
        let writer = OutcomeWriter {
            call_id: call.id.clone(),
            redactor,
            keeps_result: true,
            journaled: false,
            snapshots: None,
        };
        Ok((
            call.id,
            Receipt {
                grant: None,
                writer,
            },
        ))
    }
}
