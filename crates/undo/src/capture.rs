//! Saves places before they are changed, and records afterwards what changed.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

use foldhash::HashSet;
use sayso_core::Obstacle;

use crate::compare::{compare, left_out};
use crate::handles::is_missing;
use crate::objects::Objects;
use crate::record::Place;
use crate::snapshots::{OPEN, TREES, make_folder, write_whole};
use crate::tree::{Known, Tree, obstacle_of};
use crate::{Coverage, Omission, Record, Snapshots};

/// In an open snapshot's folder: its record so far, as JSON. The tree of each of its places has that place's number.
const HEADER: &str = "header";
/// Starts the name of a file that lists the places which another open snapshot shares with this one.
const SHARED: &str = "shared-";
const MAX_LEFT_OUT: usize = 20;

/// When a snapshot is finished.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// As soon as the work has ended.
    OnTime,
    /// Some time later, so others may have changed the files too.
    Late,
}

impl Snapshots {
    /// Saves `places`, which are absolute, under `id`. It replaces a snapshot that is still open under that id. What
    /// can be saved is saved, even if the result says that something else cannot.
    pub fn begin(&self, id: &str, places: &[PathBuf], is_private: bool) -> Coverage {
        let mut coverage = Coverage::default();
        let roots = self.roots(places, &mut coverage);
        let header = Record {
            is_private,
            obstacle: coverage.obstacle.clone(),
            places: roots.into_iter().map(Place).collect(),
            ..Record::default()
        };
        if let Err(error) = self.save_places(id, header, &mut coverage) {
            coverage.add_obstacle(obstacle_of(&error));
        }
        coverage
    }

    fn save_places(&self, id: &str, mut header: Record, coverage: &mut Coverage) -> io::Result<()> {
        let deadline = Instant::now() + self.limits.time;
        let _held = self.hold()?;
        let folder = self.path_of(OPEN, id)?;
        self.abandon(id);
        write_whole(&folder.join(HEADER), &serde_json::to_vec(&header)?)?;
        self.mark_overlaps(id, &header.places);
        let objects = self.objects();
        for (number, Place(root)) in header.places.iter().enumerate() {
            let file = folder.join(number.to_string());
            match self.save_place(root, &file, &objects, deadline) {
                Ok(tree) => coverage.add_tree(&tree, &self.limits),
                Err(obstacle) => coverage.add_obstacle(self.refuse(root, obstacle)),
            }
        }
        self.note_growth(objects.added_bytes());
        if header.obstacle != coverage.obstacle {
            header.obstacle.clone_from(&coverage.obstacle);
            write_whole(&folder.join(HEADER), &serde_json::to_vec(&header)?)?;
        }
        Ok(())
    }

    fn save_place(
        &self,
        root: &Path,
        file: &Path,
        objects: &Objects,
        deadline: Instant,
    ) -> Result<Tree, Obstacle> {
        // The link pins the tree that is read, even if another process replaces the folder's latest one meanwhile.
        let pinned = file.with_extension("latest");
        let latest = self.path_for(TREES, root);
        let is_pinned = std::fs::hard_link(&latest, &pinned).is_ok();
        let previous = Tree::read(if is_pinned { &pinned } else { &latest });
        let known = Known::of(previous.as_ref());
        let mut tree = self.list(root, deadline, None, false)?;
        let has_unread = tree.reuse(&known, &self.limits);
        let is_same = |old: &Tree| old.entries == tree.entries && old.unlisted == tree.unlisted;
        if is_pinned && !has_unread && previous.as_ref().is_some_and(is_same) {
            let kept = std::fs::rename(&pinned, file);
            return kept.map(|()| tree).map_err(|error| obstacle_of(&error));
        }
        let _ = std::fs::remove_file(&pinned);
        let saved = tree.save_files(&known, objects, &self.limits, deadline);
        // After a failure too, the next attempt goes on from what this one has saved.
        if tree.is_folder() && tree.write(&latest).is_err() {
            let _ = std::fs::remove_file(&latest);
        }
        saved?;
        tree.write(file).map_err(|error| obstacle_of(&error))?;
        Ok(tree)
    }

    /// Each snapshot writes its header before it looks for others, so of two that begin at once, one sees the other.
    pub(crate) fn mark_overlaps(&self, id: &str, places: &[Place]) {
        for other in self.open_ids().iter().filter(|other| *other != id) {
            let theirs = self.header(other).map(|header| header.places);
            let mut shared = Vec::new();
            for (own, their) in places
                .iter()
                .flat_map(|own| theirs.iter().flatten().map(move |their| (own, their)))
            {
                if own.0.starts_with(&their.0) {
                    shared.push(own);
                } else if their.0.starts_with(&own.0) {
                    shared.push(their);
                }
            }
            if shared.is_empty() {
                continue;
            }
            let json = serde_json::to_vec(&shared).unwrap_or_default();
            for (one, another) in [(id, other.as_str()), (other, id)] {
                let folder = self.path(OPEN).join(one);
                // The other may have finished just now, and its folder must not come back.
                let _ = tempfile::NamedTempFile::new_in(&folder).and_then(|mut draft| {
                    io::Write::write_all(&mut draft, &json)?;
                    Ok(draft.persist(folder.join(format!("{SHARED}{another}")))?)
                });
            }
        }
    }

    pub(crate) fn header(&self, id: &str) -> Option<Record> {
        let json = std::fs::read(self.path_of(OPEN, id).ok()?.join(HEADER)).ok()?;
        serde_json::from_slice(&json).ok()
    }

    /// The trees that an open snapshot has saved.
    pub(crate) fn open_trees(&self, id: &str, header: &Record) -> Vec<Tree> {
        let folder = self.path(OPEN).join(id);
        let numbers = 0..header.places.len();
        let files = numbers.map(|number| folder.join(number.to_string()));
        files.filter_map(|file| Tree::read(&file)).collect()
    }

    /// The ids of the snapshots that have begun and are not finished.
    pub fn open_ids(&self) -> Vec<String> {
        self.ids_in(OPEN)
    }

    /// When the snapshot that is open under `id` was last written to, or `None` if there is none.
    pub fn open_since(&self, id: &str) -> Option<SystemTime> {
        self.path_of(OPEN, id)
            .ok()?
            .metadata()
            .ok()?
            .modified()
            .ok()
    }

    /// Drops an open snapshot whose work never ran.
    pub fn abandon(&self, id: &str) {
        if let Ok(folder) = self.path_of(OPEN, id) {
            let _ = std::fs::remove_dir_all(folder);
        }
    }

    /// Compares an open snapshot with the disk, and adds the changes to the record of `id`. It does nothing if none is
    /// open. After an error the snapshot stays open.
    pub fn finish(&self, id: &str, ending: Ending) -> io::Result<()> {
        let folder = self.path_of(OPEN, id)?;
        let only_finisher = match File::open(folder.join(HEADER)) {
            Err(error) if is_missing(&error) => {
                self.abandon(id);
                return Ok(());
            }
            opened => opened?,
        };
        let _held = self.hold()?;
        only_finisher.lock()?;
        let Some(mut record) = self.header(id) else {
            self.abandon(id);
            return Ok(());
        };
        id.clone_into(&mut record.id);
        let trees = self.open_trees(id, &record);
        if trees.len() < record.places.len() {
            let interrupted = obstacle_of(&io::ErrorKind::Interrupted.into());
            record.obstacle.get_or_insert(interrupted);
        }
        self.find_changes(&mut record, &trees);
        let shared = shared_places(&folder);
        for change in &mut record.changes {
            change.overlaps = shared.iter().any(|place| change.path.starts_with(&place.0));
            change.is_late = ending == Ending::Late;
        }
        if let Ok(Some(earlier)) = self.record(id) {
            record.is_private |= earlier.is_private;
            record.changes.splice(..0, earlier.changes);
        }
        self.write_record(&record)?;
        // Without its header the snapshot is no longer open, even if a kill leaves the rest.
        std::fs::remove_file(folder.join(HEADER))?;
        self.abandon(id);
        Ok(())
    }

    fn find_changes(&self, record: &mut Record, trees: &[Tree]) {
        let deadline = Instant::now() + self.limits.time;
        let objects = self.objects();
        let entries = trees.iter().flat_map(|tree| &tree.entries);
        let saved = entries.filter(|entry| entry.version.state.omission().is_none());
        let saved_inodes: HashSet<u64> = saved.map(|entry| entry.version.stamp.inode).collect();
        for before in trees {
            let known = Known::of(Some(before));
            let list = |skips_new| self.list(&before.root, deadline, Some(&known.index), skips_new);
            // However much was created, what was changed or deleted can still be restored.
            let listed = list(false).or_else(|_| {
                record.misses_new_files = true;
                list(true)
            });
            let Ok(mut after) = listed else { continue };
            if after.reuse(&known, &self.limits) {
                // A file that is not saved now is known by its stamp, and is saved if it is ever undone.
                let new_bytes = after
                    .entries
                    .iter()
                    .filter(|entry| entry.is_unread(&self.limits));
                if new_bytes.map(|entry| entry.version.stamp.size).sum::<u64>() <= self.limits.bytes
                {
                    let _ = after.save_files(&known, &objects, &self.limits, deadline);
                }
            }
            if after.is_folder() && after.entries != before.entries {
                let _ = after.write(&self.path_for(TREES, &after.root));
            }
            record
                .changes
                .extend(compare(before, &after, &saved_inodes));
            record
                .left_out
                .extend(left_out(before, |why| why != Omission::Special));
            let is_folder = |why| matches!(why, Omission::Git | Omission::Rebuildable);
            record.left_out.extend(left_out(&after, is_folder));
        }
        self.note_growth(objects.added_bytes());
        // One place may be inside another.
        record.changes.sort_by(|a, b| a.path.cmp(&b.path));
        record.changes.dedup_by(|a, b| a.path == b.path);
        let left_out = &mut record.left_out;
        left_out.sort_by_cached_key(|one| (one.why, one.path.iter().count(), one.path.clone()));
        left_out.dedup();
        record.more_left_out = left_out.len().saturating_sub(MAX_LEFT_OUT);
        left_out.truncate(MAX_LEFT_OUT);
    }

    /// A folder on the snapshots' disk, for files that are about to be renamed.
    pub(crate) fn staging(&self) -> Option<sayso_save::Dir> {
        let folder = self.path(crate::snapshots::STAGING);
        make_folder(&folder).ok()?;
        sayso_save::open_folder(&folder).ok()
    }
}

fn shared_places(folder: &Path) -> Vec<Place> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let marks = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(SHARED));
    let read = |mark: std::fs::DirEntry| {
        serde_json::from_slice::<Vec<Place>>(&std::fs::read(mark.path()).ok()?).ok()
    };
    marks.filter_map(read).flatten().collect()
}
