//! Joins the changes in several records, file by file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use serde::Serialize;
use ts_rs::TS;

use crate::moves::{follow_arrivals, pair_moves};
use crate::record::Change;
use crate::version::Version;
use crate::{Record, State};

/// What happened to a file, all in all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[ts(rename = "FileChangeKind")]
pub enum ChangeKind {
    /// Nothing was at its path before.
    Created,
    /// Its content changed, or something of another type took its place.
    Modified,
    /// Nothing is at its path afterwards.
    Deleted,
    /// It came here from another path, with the same content.
    Moved,
    /// Only its permissions changed.
    Permissions,
}

/// Everything that some records say of one path.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ChangedFile {
    /// Its absolute path.
    pub path: PathBuf,
    /// The ids of the records that changed it, in order.
    pub ids: Vec<String>,
    /// Whether one of those records must not have its contents shown.
    pub is_private: bool,
    /// Where it was, if it was moved here. That path has a [`ChangedFile`] too.
    pub moved_from: Option<PathBuf>,
    /// Whether its change is a part of another one: it is where a file was moved from, or a folder that came or went
    /// with the files in it.
    pub is_implied: bool,
    /// In the order in which they ended. There is at least one.
    pub(crate) changes: Vec<Change>,
}

static MISSING: std::sync::LazyLock<Version> = std::sync::LazyLock::new(Version::default);

impl ChangedFile {
    /// Returns the files that `records` changed, in the order of their paths. One that ended as it began is left out.
    pub fn in_records(records: Vec<Record>) -> Vec<Self> {
        let mut all = Vec::new();
        for record in &records {
            all.extend(record.changes.iter().map(|change| (record, change)));
        }
        all.sort_by_key(|(_, change)| change.seen.1);
        let mut by_path: BTreeMap<&Path, Self> = BTreeMap::new();
        for (record, change) in all {
            let file = by_path.entry(&change.path).or_insert_with(|| Self {
                path: change.path.clone(),
                ids: Vec::new(),
                is_private: false,
                moved_from: None,
                is_implied: false,
                changes: Vec::new(),
            });
            if file.ids.last() != Some(&record.id) {
                file.ids.push(record.id.clone());
            }
            file.is_private |= record.is_private;
            file.changes.push(change.clone());
        }
        let mut files: Vec<Self> = by_path.into_values().collect();
        follow_arrivals(&mut files);
        files.retain(|file| !file.spans().is_empty());
        mark_implied_folders(&mut files);
        pair_moves(&mut files);
        files
    }

    pub(crate) fn first(&self) -> &Version {
        let first = self.changes.iter().min_by_key(|change| change.seen.0);
        first.map_or(&MISSING, |change| &change.before)
    }

    pub(crate) fn last(&self) -> &Version {
        self.changes.last().map_or(&MISSING, |change| &change.after)
    }

    /// What was at the path before the first change.
    pub fn before(&self) -> &State {
        &self.first().state
    }

    /// What was there after the last change.
    pub fn after(&self) -> &State {
        &self.last().state
    }

    /// What happened to it, all in all.
    pub fn kind(&self) -> ChangeKind {
        match (self.before(), self.after()) {
            _ if self.moved_from.is_some() => ChangeKind::Moved,
            (_, State::Missing) => ChangeKind::Deleted,
            (State::Missing, _) => ChangeKind::Created,
            (State::Folder { .. }, State::Folder { .. }) => ChangeKind::Permissions,
            (old @ State::File { .. }, new) if old.content() == new.content() && old != new => {
                ChangeKind::Permissions
            }
            _ => ChangeKind::Modified,
        }
    }

    /// Its own path, and those of the files that one of its versions is a copy of or was renamed from.
    pub fn origins(&self) -> impl Iterator<Item = &Path> {
        let others = self.changes.iter().flat_map(|change| &change.origins);
        [self.path.as_path()]
            .into_iter()
            .chain(others.map(|place| place.0.as_path()))
    }

    /// Whether other work in the same place may have made one of its changes.
    pub fn may_be_anothers(&self) -> bool {
        let mut changes = self.changes.iter();
        changes.any(|change| change.overlaps || change.is_late)
    }

    /// The state before and after each unbroken run of changes. What someone else did between two runs is in neither.
    pub fn runs(&self) -> Vec<(&State, &State)> {
        let spans = self.spans().into_iter();
        spans.map(|(old, new)| (&old.state, &new.state)).collect()
    }

    fn spans(&self) -> Vec<(&Version, &Version)> {
        let mut in_order: Vec<&Change> = self.changes.iter().collect();
        in_order.sort_by_key(|change| change.seen);
        let mut spans: Vec<(&Version, &Version)> = Vec::new();
        let mut ended_at = i64::MIN;
        for change in in_order {
            match spans.last_mut() {
                // It lies within an earlier one, which has seen its result.
                Some(_) if change.seen.1 < ended_at => continue,
                Some(span) if change.seen.0 < ended_at || span.1.is_same(&change.before) => {
                    span.1 = &change.after;
                }
                _ => spans.push((&change.before, &change.after)),
            }
            ended_at = change.seen.1;
        }
        spans.retain(|(old, new)| !old.is_same(new));
        spans
    }
}

fn mark_implied_folders(files: &mut [ChangedFile]) {
    let parents: HashSet<PathBuf> = files
        .iter()
        .filter_map(|file| file.path.parent().map(Path::to_owned))
        .collect();
    for file in files {
        let comes_or_goes = matches!(
            (file.before(), file.after()),
            (State::Missing, State::Folder { .. }) | (State::Folder { .. }, State::Missing)
        );
        file.is_implied = comes_or_goes && parents.contains(&file.path);
    }
}
