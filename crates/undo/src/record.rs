//! What changed under one id. A record is stored as compressed JSON, and later releases have to read it.

use std::io;
use std::path::PathBuf;

use sayso_core::Obstacle;
use serde::{Deserialize, Serialize};

use crate::handles::is_missing;
use crate::snapshots::{RECORDS, with_block, write_whole};
use crate::version::Version;
use crate::{Content, Omission, Snapshots};

/// What changed in some places between the beginning and the end of a snapshot.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Record {
    /// The id that the snapshot was given.
    #[serde(skip)]
    pub id: String,
    /// Whether the files' contents must not be shown.
    pub is_private: bool,
    /// Why a place was not saved, if one was not.
    pub obstacle: Option<Obstacle>,
    /// Whether so many files were created that they could not be listed.
    pub misses_new_files: bool,
    /// The most important of the files and folders that were not saved.
    pub left_out: Vec<LeftOut>,
    /// How many more there were.
    pub more_left_out: usize,
    pub(crate) places: Vec<Place>,
    pub(crate) changes: Vec<Change>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Place(#[serde(with = "crate::raw_path")] pub PathBuf);

/// A file or a folder that was not saved.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// Why it was not saved.
    pub why: Omission,
    /// Its absolute path.
    #[serde(with = "crate::raw_path")]
    pub path: PathBuf,
    /// Whether it is a folder that can be rebuilt, and has been deleted.
    #[serde(default)]
    pub is_deleted: bool,
}

impl LeftOut {
    /// Keeps the `limit` that matter most, without repeats. Returns how many others there were.
    pub fn keep_most_important(all: &mut Vec<Self>, limit: usize) -> usize {
        all.sort_by_cached_key(|one| (one.path.clone(), !one.is_deleted));
        all.dedup_by(|a, b| a.path == b.path);
        all.sort_by_cached_key(|one| (one.why, !one.is_deleted, one.path.iter().count()));
        all.split_off(limit.min(all.len())).len()
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Change {
    #[serde(with = "crate::raw_path")]
    pub path: PathBuf,
    pub before: Version,
    pub after: Version,
    /// When `before` and `after` were seen, in nanoseconds since 1970.
    pub seen: (i64, i64),
    /// Another snapshot of this path was open at the same time.
    pub overlaps: bool,
    /// `after` was seen only some time after the work had ended.
    pub is_late: bool,
    /// `after` is an older file, which was moved here from somewhere that was not saved.
    pub has_arrived: bool,
    /// Other files that `after` is a copy of, or was renamed from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub origins: Vec<Place>,
}

impl Record {
    /// Whether any file or folder changed.
    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    pub(crate) fn contents(&self) -> impl Iterator<Item = Content> {
        let versions = self
            .changes
            .iter()
            .flat_map(|one| [&one.before, &one.after]);
        versions.filter_map(|version| version.state.content())
    }
}

impl Snapshots {
    /// Reads the record of `id`. There is none if no snapshot was finished under it, or if that has been removed.
    pub fn record(&self, id: &str) -> io::Result<Option<Record>> {
        let Ok(path) = self.path_of(RECORDS, id) else {
            return Ok(None);
        };
        let stored = match std::fs::read(path) {
            Err(error) if is_missing(&error) => return Ok(None),
            read => read?,
        };
        let damaged = |error| io::Error::new(io::ErrorKind::InvalidData, error);
        let json = zstd::decode_all(&stored[..]).map_err(damaged)?;
        let record: Record =
            serde_json::from_slice(&json).map_err(|error| damaged(error.into()))?;
        let id = id.to_owned();
        Ok(Some(Record { id, ..record }))
    }

    /// The ids that have a record.
    pub fn recorded_ids(&self) -> Vec<String> {
        self.ids_in(RECORDS)
    }

    /// When the record of `id` was written.
    pub fn recorded_at(&self, id: &str) -> Option<std::time::SystemTime> {
        self.path_of(RECORDS, id)
            .ok()?
            .metadata()
            .ok()?
            .modified()
            .ok()
    }

    pub(crate) fn write_record(&self, record: &Record) -> io::Result<()> {
        let stored = zstd::bulk::compress(&serde_json::to_vec(record)?, 1)?;
        write_whole(&self.path_of(RECORDS, &record.id)?, &stored)?;
        self.note_growth(with_block(stored.len() as u64));
        Ok(())
    }
}
