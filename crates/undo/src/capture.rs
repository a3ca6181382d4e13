//! Saves places before they are changed.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

use sayso_core::Obstacle;

use crate::objects::Objects;
use crate::record::Place;
use crate::snapshots::{OPEN, TREES, write_whole};
use crate::tree::{Known, Tree, obstacle_of};
use crate::{Coverage, Record, Snapshots};

/// In an open snapshot's folder: its record so far, as JSON. The tree of each of its places has that place's number.
pub(crate) const HEADER: &str = "header";
/// Starts the name of a file that lists the places which another open snapshot shares with this one.
pub(crate) const SHARED: &str = "shared-";

impl Snapshots {
    /// Saves `places`, which are absolute, under `id`. It replaces a snapshot that is still open under that id. What
    /// can be saved is saved, even if the result says that something else cannot. `missing` says why a further place
    /// is not among them, if one is not.
    pub fn begin(
        &self,
        id: &str,
        places: &[PathBuf],
        missing: Option<Obstacle>,
        is_private: bool,
    ) -> Coverage {
        let mut coverage = Coverage {
            obstacle: missing,
            ..Coverage::default()
        };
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
}
