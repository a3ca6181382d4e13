//! Ends a snapshot: lists its places again, and records what has changed.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::Instant;

use crate::capture::{HEADER, SHARED};
use crate::compare::compare;
use crate::handles::is_missing;
use crate::objects::Objects;
use crate::record::Place;
use crate::snapshots::{OPEN, TREES};
use crate::tree::{Known, Tree, obstacle_of};
use crate::{Record, Snapshots};

/// When a snapshot is finished.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// As soon as the work has ended.
    OnTime,
    /// Some time later, so others may have changed the files too.
    Late,
    /// The work may still be going on. The changes so far count as late, and the snapshot stays open.
    SoFar,
}

impl Snapshots {
    /// Compares an open snapshot with the disk, and adds the changes to the record of `id`. It does nothing if none is
    /// open. After an error the snapshot stays open.
    pub fn finish(&self, id: &str, timing: Timing) -> io::Result<()> {
        let folder = self.path_of(OPEN, id)?;
        let only_finisher = match File::create(folder.join("finishing")) {
            Err(error) if is_missing(&error) => return Ok(()),
            opened => opened?,
        };
        let _held = self.hold()?;
        only_finisher.lock()?;
        let Some(mut record) = self.header(id) else {
            self.abandon(id);
            return Ok(());
        };
        id.clone_into(&mut record.id);
        let before = self.open_trees(id, &record);
        if before.len() < record.places.len() {
            let interrupted = obstacle_of(&io::ErrorKind::Interrupted.into());
            record.obstacle.get_or_insert(interrupted);
        }
        let deadline = Instant::now() + self.limits.time;
        let objects = self.objects();
        let mut pairs = Vec::new();
        for tree in &before {
            let after = self.save_again(tree, &mut record, &objects, deadline);
            pairs.extend(after.map(|after| (tree, after)));
        }
        self.note_growth(objects.added_bytes());
        compare(&pairs, &mut record);
        let shared = shared_places(&folder);
        for change in &mut record.changes {
            change.overlaps = shared.iter().any(|place| change.path.starts_with(&place.0));
            change.is_late = timing != Timing::OnTime;
        }
        if let Ok(Some(mut earlier)) = self.record(id) {
            // What was recorded of this very snapshot so far is out of date now.
            earlier
                .changes
                .retain(|change| before.iter().all(|tree| tree.listed_at != change.seen.0));
            record.is_private |= earlier.is_private;
            record.changes.splice(..0, earlier.changes);
        }
        self.write_record(&record)?;
        if timing != Timing::SoFar {
            // Without its header the snapshot is no longer open, even if a kill leaves the rest.
            let _ = std::fs::remove_file(folder.join(HEADER));
            self.abandon(id);
        }
        Ok(())
    }

    /// Returns the place of `before` as it is now.
    fn save_again(
        &self,
        before: &Tree,
        record: &mut Record,
        objects: &Objects,
        deadline: Instant,
    ) -> Option<Tree> {
        let known = Known::of(Some(before));
        let list = |skips_new| self.list(&before.root, deadline, Some(&known.index), skips_new);
        // However much was created, what was changed or deleted can still be restored.
        let listed = list(false).or_else(|_| {
            record.misses_new_files = true;
            list(true)
        });
        let mut after = listed.ok()?;
        if after.reuse(&known, &self.limits) {
            let unread = after
                .entries
                .iter()
                .filter(|entry| entry.is_unread(&self.limits));
            // A file that is not saved now is known by its stamp, and is saved if it is ever undone.
            if unread.map(|entry| entry.version.stamp.size).sum::<u64>() <= self.limits.bytes {
                let _ = after.save_files(&known, objects, &self.limits, deadline);
            }
        }
        if after.is_folder() && after.entries != before.entries {
            let _ = after.write(&self.path_for(TREES, &after.root));
        }
        Some(after)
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
