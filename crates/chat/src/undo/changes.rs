//! Lists the files that some calls have changed, and whether each can be put back.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use sayso_core::Obstacle;
use sayso_gate::Call;
use sayso_undo::{Action, ChangeKind, ChangedFile, Omission, Record, Skip, State, Step};
use serde::Serialize;
use ts_rs::TS;

use super::Undo;
use super::comparison::{Comparison, compare};
use super::selection::{Selected, Selection, changed_file, shown};
use crate::blocking;
use crate::error::Result;

const MAX_LEFT_OUT: usize = 20;

/// What some calls have changed in files.
#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Changes {
    /// In the order of their paths.
    pub files: Vec<FileRow>,
    /// Whether any of the calls has a snapshot. If none has, nothing is known of what they changed.
    pub has_snapshot: bool,
    /// How many of the calls have not ended, so that their changes are not known yet.
    pub running: usize,
    /// Whether the snapshots of the earlier calls may have been deleted, to keep within a limit or by the user.
    pub is_partly_expired: bool,
    /// Why some calls' files were not saved.
    pub obstacles: Vec<Obstacle>,
    /// Whether a call created so many files that they could not be listed.
    pub misses_new_files: bool,
    /// The most important of the files and folders that the snapshots left out.
    pub left_out: Vec<LeftOut>,
    /// Whether more were left out than that.
    pub has_more_left_out: bool,
    /// The folder that holds everything that is listed here.
    pub folder: Option<String>,
}

/// A file or a folder that a snapshot left out.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct LeftOut {
    /// Its absolute path.
    pub path: String,
    /// Why it was left out.
    pub why: Omission,
    /// Whether it is a folder that can be rebuilt, and a call has deleted it.
    pub is_deleted: bool,
}

/// One file that was changed. It is a line of `sayso diff --json`.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct FileRow {
    /// Its absolute path.
    pub path: String,
    /// What happened to it, all in all.
    pub change: ChangeKind,
    /// The last call that changed it.
    pub call_id: String,
    /// Whether it can be put back without force, or is back already.
    pub undoable: bool,
    /// Whether it is as it was before.
    pub undone: bool,
    /// Why it cannot be put back.
    pub skip: Option<Skip>,
    /// Whether forcing the undo would put it back all the same.
    pub can_force: bool,
    /// Where it was moved from.
    pub from: Option<String>,
    /// Whether it is a folder.
    pub is_folder: bool,
    /// Whether other work was going on in the same place, so that the change may be from either.
    pub overlaps: bool,
    /// Every call that changed it, in order.
    pub call_ids: Vec<String>,
    /// How it differs, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub comparison: Option<Comparison>,
}

impl FileRow {
    /// `source` is the step at the path that it was moved from.
    fn new(step: &Step, source: Option<&Step>) -> Self {
        let file = &step.file;
        let ends = || source.into_iter().chain([step]);
        let skip = ends().find_map(|step| step.skip.clone());
        let is_folder = |state: &State| {
            matches!(
                state,
                State::Folder { .. } | State::Unsaved(Omission::Git | Omission::Rebuildable)
            )
        };
        Self {
            path: shown(&file.path),
            change: file.kind(),
            call_id: file.ids.last().cloned().unwrap_or_default(),
            undoable: skip.is_none(),
            undone: skip.is_none() && ends().all(|step| step.action() == Action::Keep),
            can_force: skip.as_ref().is_some_and(Skip::yields_to_force),
            skip,
            from: file.moved_from.as_deref().map(shown),
            is_folder: is_folder(match file.after() {
                State::Missing => file.before(),
                after => after,
            }),
            overlaps: file.may_be_anothers(),
            call_ids: file.ids.clone(),
            comparison: None,
        }
    }
}

impl Changes {
    /// Everything but the files.
    pub(super) fn notes_of(selected: &Selected) -> Self {
        let records = &selected.records;
        let mut obstacles = Vec::new();
        for obstacle in records.iter().filter_map(|record| record.obstacle.clone()) {
            if !obstacles.contains(&obstacle) {
                obstacles.push(obstacle);
            }
        }
        let mut left_out: Vec<_> = records
            .iter()
            .flat_map(|record| record.left_out.clone())
            .collect();
        let more_left_out = sayso_undo::LeftOut::keep_most_important(&mut left_out, MAX_LEFT_OUT);
        let listed = left_out.iter().map(|one| LeftOut {
            path: shown(&one.path),
            why: one.why,
            is_deleted: one.is_deleted,
        });
        Self {
            has_snapshot: !records.is_empty(),
            running: selected.running.len(),
            is_partly_expired: selected.is_partly_expired,
            obstacles,
            misses_new_files: records.iter().any(|record| record.misses_new_files),
            has_more_left_out: more_left_out > 0
                || records.iter().any(|record| record.more_left_out > 0),
            left_out: listed.collect(),
            ..Self::default()
        }
    }

    fn common_folder(&self) -> Option<String> {
        let files = self
            .files
            .iter()
            .flat_map(|file| [&file.path].into_iter().chain(&file.from));
        let mut paths = files
            .chain(self.left_out.iter().map(|one| &one.path))
            .map(Path::new);
        let mut folder = paths.next()?.parent()?;
        for path in paths {
            folder = folder
                .ancestors()
                .find(|folder| path.starts_with(folder) && path != *folder)?;
        }
        Some(shown(folder))
    }
}

impl Undo {
    /// With `compares`, each file comes with its diff.
    pub async fn changes(&self, selection: &Selection, compares: bool) -> Result<Changes> {
        let selected = self
            .select(self.existing_call_ids(selection).await?)
            .await?;
        let mut changes = Changes::notes_of(&selected);
        let Selected {
            snapshots, records, ..
        } = selected;
        let gate = self.gate.clone();
        blocking::run(move || {
            let plan = snapshots.plan(ChangedFile::in_records(records), &[], false);
            let by_path: HashMap<&PathBuf, &Step> = plan
                .steps
                .iter()
                .map(|step| (&step.file.path, step))
                .collect();
            for step in plan.steps.iter().filter(|step| !step.file.is_implied) {
                let source = step
                    .file
                    .moved_from
                    .as_ref()
                    .and_then(|path| by_path.get(path));
                let mut row = FileRow::new(step, source.copied());
                row.comparison = compares.then(|| compare(&snapshots, &step.file, gate.machine()));
                changes.files.push(row);
            }
            changes.folder = changes.common_folder();
            changes
        })
        .await
    }

    pub async fn comparison(&self, selection: &Selection, path: PathBuf) -> Result<Comparison> {
        let Selected {
            snapshots, records, ..
        } = self.select(self.call_ids(selection).await?).await?;
        let gate = self.gate.clone();
        blocking::run(move || {
            let file = changed_file(records, &path)?;
            Ok(compare(&snapshots, &file, gate.machine()))
        })
        .await?
    }

    /// How many files the calls have changed. It does not look at the files as they are now.
    pub async fn count(&self, selection: &Selection) -> Result<usize> {
        let records = self.select(self.call_ids(selection).await?).await?.records;
        blocking::run(|| count(records)).await
    }

    /// The latest calls that have changed files, oldest first, each with the number of those files.
    pub async fn recent(&self, limit: usize) -> Result<Vec<(Call, usize)>> {
        self.store.read_journals().await?;
        let snapshots = self.gate.snapshots().await?;
        let counted = blocking::run(move || {
            let mut ids = snapshots.recorded_ids();
            ids.sort_by_cached_key(|id| std::cmp::Reverse(snapshots.recorded_at(id)));
            let records = ids
                .iter()
                .filter_map(|id| snapshots.record(id).ok().flatten());
            let changing = records.filter(Record::has_changes).take(limit);
            changing
                .map(|record| (record.id.clone(), count(vec![record])))
                .collect::<Vec<_>>()
        });
        let mut calls = Vec::new();
        for (call_id, files) in counted.await?.into_iter().rev() {
            let call = self.store.call_record(&call_id).await?;
            calls.extend(call.map(|call| (call.into(), files)));
        }
        Ok(calls)
    }
}

fn count(records: Vec<Record>) -> usize {
    let files = ChangedFile::in_records(records);
    files.iter().filter(|file| !file.is_implied).count()
}
