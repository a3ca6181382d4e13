//! Records calls through the [journal](crate::journal). As with the ledger, only the gate may do so.

use sayso_core::Masked;
use serde_json::Value;

use crate::journal::{End, Preconditions, Start};
use crate::{CallRecord, Result, Status, Store, now};

impl Store {
    /// Makes [`Self::journal_start`] append to a file instead of writing to the database. The caller then has to call
    /// [`Self::write_outcomes`] soon after each start. Fails if the database cannot be written to.
    pub async fn keep_journal(&self) -> Result<()> {
        self.journal().keep_files().await
    }

    /// Records a new call that is running. Returns false, and records nothing, if one of the `preconditions` no longer holds.
    pub async fn journal_start(
        &self,
        call: &CallRecord,
        preconditions: Preconditions<'_>,
    ) -> Result<bool> {
        self.journal().start(Start::of(call)?, preconditions).await
    }

    /// Keeps the last transition of a call outside any chat for [`Self::write_outcomes`].
    pub fn journal_end(&self, id: &str, from: Status, to: Status, result: Option<&Masked<Value>>) {
        let result = result.map(|result| result.to_string());
        self.journal().end(End {
            id: id.to_owned(),
            from,
            to,
            result,
            at: now(),
        });
    }

    /// Writes the calls and outcomes that were kept, all at once. If that fails they stay for the next time.
    pub async fn write_outcomes(&self) -> Result<()> {
        self.journal().flush().await
    }

    /// Counts the journal's writes to the database. They are not announced one by one, so a caller can watch this
    /// number and announce them together.
    pub fn quick_writes(&self) -> u64 {
        self.journal().writes()
    }
}
