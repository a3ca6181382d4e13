//! Finishes the snapshots of calls that have ended, and removes those that are no longer wanted.

use std::time::Duration;

use sayso_undo::{Snapshots, Timing};

use super::on_disk;
use crate::{Error, Gate, Receipt, Result};

/// A snapshot is saved just before its call is recorded. One that has had no call for this long never will.
const UNRECORDED_FOR: Duration = Duration::from_secs(300);

/// After a failure the snapshot stays open, and [`Gate::end_orphans`] tries again.
fn finish(snapshots: &Snapshots, call_id: &str, timing: Timing) {
    if let Err(error) = snapshots.finish(call_id, timing) {
        tracing::warn!(call = call_id, %error, "the changes to files could not be recorded yet");
    }
}

impl Receipt {
    /// Records which files the call has changed, and blocks while it looks. Finishing the call does this too, so it is
    /// needed only before something else may change the files.
    pub fn record_changes(&mut self) {
        if let Some(snapshots) = self.writer.snapshots.take() {
            finish(&snapshots, &self.writer.call_id, Timing::OnTime);
        }
    }

    pub(crate) async fn record_changes_aside(&mut self) {
        if let Some(snapshots) = self.writer.snapshots.take() {
            let call_id = self.writer.call_id.clone();
            on_disk(move || finish(&snapshots, &call_id, Timing::OnTime)).await;
        }
    }
}

impl Gate {
    /// Records which files a call has changed so far, if it has an open snapshot.
    pub async fn finish_snapshot(&self, call_id: &str, timing: Timing) -> Result<()> {
        if self.has_open_snapshot(call_id) {
            let (snapshots, call_id) = (self.snapshots().await?, call_id.to_owned());
            on_disk(move || finish(&snapshots, &call_id, timing)).await;
        }
        Ok(())
    }

    pub(crate) fn has_open_snapshot(&self, call_id: &str) -> bool {
        self.stored_snapshots().open_since(call_id).is_some()
    }

    pub(crate) fn abandon_snapshot(&self, call_id: &str) {
        self.stored_snapshots().abandon(call_id);
    }

    /// Closes the snapshots that are still open although their calls have ended, as after a kill.
    pub(crate) async fn close_snapshots(&self) -> Result<()> {
        let snapshots = self.stored_snapshots();
        for call_id in snapshots.open_ids() {
            match self.store.call_record(&call_id).await {
                Ok(Some(call)) if call.status.is_open() => {}
                Ok(Some(call)) if call.started_at.is_none() => snapshots.abandon(&call_id),
                Ok(Some(_)) => self.finish_snapshot(&call_id, Timing::Late).await?,
                Ok(None) | Err(sayso_store::Error::Damaged(_)) => {
                    let age = snapshots
                        .open_since(&call_id)
                        .and_then(|since| since.elapsed().ok());
                    if age.is_some_and(|age| age > UNRECORDED_FOR) {
                        snapshots.abandon(&call_id);
                    }
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    /// Removes the snapshots of pruned calls and deleted chats, and those that are past the age limit or the budget.
    pub async fn sweep_snapshots(&self) -> Result<()> {
        self.close_snapshots().await?;
        let recorded = self.stored_snapshots().recorded_ids();
        let unwanted = self.store.removed_among(&recorded).await?;
        self.clean_up(move |snapshots| snapshots.sweep(&unwanted))
            .await
    }

    /// Like [`Self::sweep_snapshots`], but only if enough has been added or enough time has passed.
    pub async fn sweep_snapshots_if_due(&self) -> Result<()> {
        if self.stored_snapshots().has_grown() && self.snapshots().await?.is_sweep_due() {
            self.sweep_snapshots().await?;
        }
        Ok(())
    }

    /// Removes all snapshots, those of calls that are still running too.
    pub async fn remove_all_snapshots(&self) -> Result<()> {
        self.clean_up(Snapshots::remove_all).await
    }

    async fn clean_up(
        &self,
        work: impl FnOnce(&Snapshots) -> std::io::Result<()> + Send + 'static,
    ) -> Result<()> {
        let snapshots = self.snapshots().await?;
        let done = on_disk(move || work(&snapshots)).await;
        done.unwrap_or(Ok(()))
            .map_err(|cause| Error::Snapshots(cause.to_string()))
    }
}
