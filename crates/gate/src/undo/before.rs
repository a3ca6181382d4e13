//! Finds out whether a call can be undone, and saves its files just before it starts.
//!
//! Listing a folder takes time, so it is put off until something depends on it: a rule that tests `$undoable`, a
//! question to a person, or the call's start. None of this happens under the database's write lock.

use std::path::PathBuf;

use sayso_core::{Obstacle, Undoable};
use sayso_policy::{Action, Definition, Footprint, Reason, Site};
use sayso_undo::{Coverage, Snapshots};

use super::on_disk;
use crate::judge::Judged;
use crate::rules::Reading;
use crate::{Gate, Proposal, Result};

/// The files that a call can change.
#[derive(Clone)]
pub(crate) struct Files {
    /// How much can be undone, as far as that is known so far.
    pub undoable: Undoable,
    places: Vec<PathBuf>,
    /// Why `places` lacks some of the files.
    missing: Option<Obstacle>,
    /// `None` if there is nothing to save.
    snapshots: Option<Snapshots>,
    /// Present if the call cannot change the files that are not saved, and lists those.
    pub unsaved: Option<Vec<PathBuf>>,
    is_listed: bool,
    /// Whether a snapshot has been begun.
    is_saved: bool,
}

impl Files {
    /// Takes in what listing or saving the places has shown.
    fn learn(&mut self, mut coverage: Coverage) {
        if let Some(unsaved) = &mut self.unsaved {
            *unsaved = std::mem::take(&mut coverage.unsaved);
            coverage.gap = None;
        }
        let is_complete = self.undoable.is_complete();
        if self.undoable.obstacle().is_some() {
            return;
        }
        if let Some(obstacle) = coverage.obstacle.or(coverage.gap.filter(|_| is_complete)) {
            self.undoable = obstacle.into();
        } else if is_complete && coverage.leaves_out {
            self.undoable = Undoable::ExceptGitAndCaches;
        }
    }

    /// Lists the places, to find out whether they are within the limits.
    pub async fn survey(&mut self) {
        let is_needed = !self.is_listed && self.undoable.obstacle().is_none();
        if let Some(snapshots) = self.snapshots.clone().filter(|_| is_needed) {
            let places = self.places.clone();
            let coverage = on_disk(move || snapshots.survey(&places)).await;
            self.learn(coverage.unwrap_or_default());
            self.is_listed = true;
        }
    }

    /// The snapshots in which one is open for this call, if one is.
    pub fn open_snapshot(&self) -> Option<Snapshots> {
        self.snapshots.clone().filter(|_| self.is_saved)
    }
}

impl Gate {
    pub(crate) fn footprint_of(&self, proposal: &Proposal) -> Footprint {
        let of_tool = proposal.target.definition.as_ref().map(|tool| tool.site());
        let site = self.site.as_deref().or(of_tool).unwrap_or(&Site::Remote);
        proposal
            .call(Definition::Missing)
            .footprint(site, self.machine())
    }

    /// `known` is what an earlier attempt to save the files ran into.
    pub(crate) async fn files_in(
        &self,
        footprint: Footprint,
        known: Option<&Obstacle>,
    ) -> Result<Files> {
        // A call that may change unknown files gets a snapshot that says so. Otherwise undoing its chat would seem complete.
        let is_of_files =
            |obstacle: &&Obstacle| !matches!(obstacle, Obstacle::Remote | Obstacle::NoFiles);
        let mut files = Files {
            missing: footprint.undoable.obstacle().filter(is_of_files).cloned(),
            undoable: known.cloned().map_or(footprint.undoable, Undoable::from),
            places: footprint.places.into_iter().map(PathBuf::from).collect(),
            snapshots: None,
            unsaved: footprint.spares_unsaved.then(Vec::new),
            is_listed: false,
            is_saved: false,
        };
        if files.places.is_empty() && files.missing.is_none() {
            return Ok(files);
        }
        let settings = self.undo_settings().await?;
        let snapshots = self.snapshots_under(settings);
        if settings.enabled {
            files.learn(snapshots.check(&files.places));
        } else {
            files.undoable = Obstacle::SwitchedOff.into();
            files.missing = Some(Obstacle::SwitchedOff);
            files.places.clear();
        }
        files.snapshots =
            Some(snapshots).filter(|snapshots| settings.enabled || snapshots.has_grown());
        Ok(files)
    }

    /// Saves the files of a call that is about to start, and returns it as it has to be judged now. If they cannot be
    /// saved, a call that was allowed or approved as undoable gets a reason to ask again.
    ///
    /// `approved_as` is present if a person approved the call, and has what they were told about undoing it.
    pub(crate) async fn save_files(
        &self,
        mut judged: Judged,
        call_id: &str,
        approved_as: Option<Option<&Undoable>>,
    ) -> Result<Judged> {
        judged.try_to_save_files(call_id).await;
        let Some(files) = judged.files.clone() else {
            return Ok(judged);
        };
        let was_promised = approved_as
            .flatten()
            .is_some_and(|told| told.obstacle().is_none());
        let obstacle = match files.undoable.obstacle() {
            // The server's grants have been narrowed since the answer, and leave no file to save.
            Some(Obstacle::NoFiles) => return Ok(judged),
            Some(obstacle) if was_promised || judged.was_undoable => obstacle.clone(),
            _ => return Ok(judged),
        };
        let action = |judged: &Judged| judged.conclude(Vec::new()).decision.action;
        let was_allowed = approved_as.is_none() && action(&judged) == Action::Allow;
        let mut again = self
            .judge_knowing(
                Reading::Now,
                judged.proposal,
                judged.context,
                Some(&obstacle),
            )
            .await?;
        again.files = Some(files);
        if was_promised || (was_allowed && action(&again) == Action::Ask) {
            again.context.caution(Reason::NotUndoable { obstacle });
        }
        Ok(again)
    }
}

impl Judged {
    /// Saves what can be saved of the call's files, whatever the decision says.
    pub async fn try_to_save_files(&mut self, call_id: &str) {
        let is_private = self.hides_contents();
        if let Some(files) = &mut self.files
            && let Some(snapshots) = files.snapshots.clone()
        {
            let (id, places, missing) = (
                call_id.to_owned(),
                files.places.clone(),
                files.missing.clone(),
            );
            match on_disk(move || snapshots.begin(&id, &places, missing, is_private)).await {
                Some(coverage) => files.learn(coverage),
                None => {
                    let detail = "Sayso is shutting down".to_owned();
                    files.undoable = Obstacle::Failed { detail }.into();
                }
            }
            files.is_listed = true;
            files.is_saved = true;
        }
    }

    /// Makes sure that what a person is told about undoing the call is true.
    pub async fn survey_files(&mut self) {
        if let Some(files) = &mut self.files {
            files.survey().await;
        }
    }

    /// Drops the snapshot of a call that did not start after all.
    pub fn discard_files(&self, call_id: &str) {
        if let Some(snapshots) = self.files.as_ref().and_then(Files::open_snapshot) {
            snapshots.abandon(call_id);
        }
    }
}
