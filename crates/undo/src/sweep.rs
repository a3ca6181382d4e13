//! Keeps the snapshots within their budget and their age, and removes what a kill has left.
//!
//! A sweep holds up no snapshot for long. It finds out what is in use without the lock, and then removes only the
//! objects that nobody has written or renewed since it began.

use std::fs::{DirEntry, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use foldhash::{HashMap, HashSet};

use crate::snapshots::{OBJECTS, RECORDS, REFUSED, TREES, with_block, write_whole};
use crate::survey::RETRY_AFTER;
use crate::tree::Tree;
use crate::{Content, Snapshots};

/// This file gets one byte for each [`GROWTH_UNIT`] that has been added since the last sweep.
const GROWTH: &str = "growth";
/// The time of this file is that of the last sweep.
const SWEPT: &str = "swept";
/// The time of this file is that of the newest record with changes that has expired, made room or been deleted with all others.
const EXPIRED: &str = "expired";
const GROWTH_UNIT: u64 = 64 << 10;
const SWEEP_EVERY: Duration = Duration::from_secs(6 * 3600);
/// A sweep is also due once this share of the budget has been added.
const SWEEP_AFTER_PERCENT: u64 = 10;
/// A file from further in the future was written before the clock was set back.
const CLOCK_TOLERANCE: Duration = Duration::from_secs(60);

fn files_in(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    folder.read_dir().into_iter().flatten().flatten()
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.symlink_metadata().ok()?.modified().ok()
}

fn size_of(path: &Path) -> u64 {
    path.symlink_metadata()
        .map_or(0, |found| with_block(found.len()))
}

fn contents_of(tree: &Tree) -> impl Iterator<Item = Content> {
    let entries = tree.entries.iter();
    entries.filter_map(|entry| entry.version.state.content())
}

/// The objects that are kept, and how much of the disk they take with the files that name them.
struct Kept {
    sizes: HashMap<Content, u64>,
    contents: HashSet<Content>,
    bytes: u64,
}

impl Kept {
    /// Keeps `contents` too, unless that would make more than `budget` bytes in all.
    fn add(
        &mut self,
        contents: impl Iterator<Item = Content>,
        own_bytes: u64,
        budget: u64,
    ) -> bool {
        let new: HashSet<Content> = contents
            .filter(|one| !self.contents.contains(one))
            .collect();
        let bytes = own_bytes
            + new
                .iter()
                .filter_map(|one| self.sizes.get(one))
                .sum::<u64>();
        let fits = self.bytes.saturating_add(bytes) <= budget;
        if fits {
            self.bytes += bytes;
            self.contents.extend(new);
        }
        fits
    }
}

impl Snapshots {
    pub(crate) fn note_growth(&self, bytes: u64) {
        let units = bytes.div_ceil(GROWTH_UNIT) as usize;
        if units > 0
            && let Ok(mut growth) = self.open_own(GROWTH)
        {
            let _ = growth.write_all(&vec![0; units]);
        }
    }

    /// Whether anything has ever been saved. If not, no sweep is due whatever the limits are.
    pub fn has_grown(&self) -> bool {
        self.path(GROWTH).exists()
    }

    /// Whether enough has been added, or enough time has passed, for [`Self::sweep`] to be worth its time.
    pub fn is_sweep_due(&self) -> bool {
        let Ok(growth) = self.path(GROWTH).metadata() else {
            return false;
        };
        let age = modified(&self.path(SWEPT)).and_then(|swept| swept.elapsed().ok());
        age.is_none_or(|age| age > SWEEP_EVERY)
            || growth.len() * GROWTH_UNIT > self.limits.budget / 100 * SWEEP_AFTER_PERCENT
    }

    /// The records of work that began before this time may have been removed, although they were still wanted.
    pub fn complete_since(&self) -> Option<SystemTime> {
        modified(&self.path(EXPIRED))
    }

    fn note_expiry(&self, time: Option<SystemTime>) {
        if let Some(time) = time.filter(|_| time > self.complete_since()) {
            let _ = write_whole(&self.path(EXPIRED), b"").and_then(|file| file.set_modified(time));
        }
    }

    /// Removes every snapshot, the open ones too.
    pub fn remove_all(&self) -> io::Result<()> {
        if self.path("").exists() {
            self.note_expiry(Some(SystemTime::now()));
        }
        self.open_ids().iter().for_each(|id| self.abandon(id));
        self.sweep(&self.recorded_ids())
    }

    /// Removes the records of `unwanted`, those that are too old, and the oldest ones that are over the budget. Then it
    /// removes every saved file that nothing needs any more.
    pub fn sweep(&self, unwanted: &[String]) -> io::Result<()> {
        if !self.path("").exists() {
            return Ok(());
        }
        let only_sweep = self.open_own("sweeping")?;
        only_sweep.lock()?;
        for id in unwanted {
            let _ = self.path_of(RECORDS, id).and_then(std::fs::remove_file);
        }
        let lock = self.open_own("lock")?;
        let began = exclusively(&lock, || self.mark_beginning())??;
        let is_untouched = |path: &Path| {
            let future = SystemTime::now() + CLOCK_TOLERANCE;
            modified(path).is_some_and(|time| time < began || time > future)
        };
        let kept = self.choose_what_stays(&lock, &is_untouched)?;
        for shard in files_in(&self.path(OBJECTS)) {
            let is_needed = |file: &DirEntry| {
                let content = file.file_name().to_str().and_then(Content::from_name);
                content.is_some_and(|content| kept.contents.contains(&content))
            };
            let unneeded = files_in(&shard.path()).filter(|file| !is_needed(file));
            let unneeded: Vec<PathBuf> = unneeded.map(|file| file.path()).collect();
            remove_untouched(&lock, &unneeded, &is_untouched)?;
            exclusively(&lock, || drop(std::fs::remove_dir(shard.path())))?;
        }
        for refusal in files_in(&self.path(REFUSED)).map(|file| file.path()) {
            let age = modified(&refusal).and_then(|time| time.elapsed().ok());
            if age.is_none_or(|age| age > RETRY_AFTER) {
                let _ = std::fs::remove_file(refusal);
            }
        }
        self.staging().iter().for_each(sayso_save::remove_leftovers);
        Ok(())
    }

    /// Returns the time by the disk's own clock. It needs no room, because a sweep is what makes room on a full disk.
    fn mark_beginning(&self) -> io::Result<SystemTime> {
        let growth = File::options().write(true).open(self.path(GROWTH));
        let _ = growth.and_then(|growth| growth.set_len(0));
        match write_whole(&self.path(SWEPT), b"") {
            Ok(swept) => swept.metadata()?.modified(),
            Err(_) => Ok(SystemTime::now() - Duration::from_secs(2)),
        }
    }

    /// Removes the records and the trees that do not stay, and returns the objects that the others need.
    ///
    /// An object passes from a folder's tree to an open snapshot, and from there to a record. Reading them in that order
    /// misses none that is on its way.
    fn choose_what_stays(
        &self,
        lock: &File,
        is_untouched: &dyn Fn(&Path) -> bool,
    ) -> io::Result<Kept> {
        let budget = self.limits.budget;
        let mut kept = Kept {
            sizes: self.object_sizes(),
            contents: HashSet::default(),
            bytes: 0,
        };
        let mut trees: HashMap<PathBuf, Vec<Content>> = HashMap::default();
        for path in files_in(&self.path(TREES)).map(|file| file.path()) {
            let contents = Tree::read(&path).iter().flat_map(contents_of).collect();
            trees.insert(path, contents);
        }
        let mut places_in_use = self.keep_open_snapshots(&mut kept);
        let mut records: Vec<PathBuf> = files_in(&self.path(RECORDS))
            .map(|file| file.path())
            .collect();
        records.sort_by_cached_key(|path| std::cmp::Reverse(modified(path)));
        let mut unneeded = Vec::new();
        let mut has_room = true;
        for path in records {
            let age = modified(&path).and_then(|time| time.elapsed().ok());
            let is_old = age.is_some_and(|age| age > self.limits.age);
            let id = path.file_name().unwrap_or_default().to_string_lossy();
            let record = match self.record(&id) {
                Err(error) if error.kind() == io::ErrorKind::InvalidData => None,
                read => read?,
            };
            let Some(record) = record else {
                unneeded.push(path);
                continue;
            };
            let room = if is_untouched(&path) {
                budget
            } else {
                u64::MAX
            };
            has_room = !is_old
                && (has_room || room > budget)
                && kept.add(record.contents(), size_of(&path), room);
            if !has_room {
                self.note_expiry(modified(&path).filter(|_| record.has_changes()));
                unneeded.push(path);
                continue;
            }
            // A folder's tree holds its files as they are now, so it stays only as long as a record of that folder does.
            places_in_use.extend(record.places.into_iter().map(|place| place.0));
            for place in places_in_use.drain(..) {
                let path = self.path_for(TREES, &place);
                if let Some(contents) = trees.get(&path)
                    && kept.add(contents.iter().copied(), size_of(&path), budget)
                {
                    trees.remove(&path);
                }
            }
        }
        remove_untouched(lock, &unneeded, is_untouched)?;
        // A snapshot that began meanwhile may rest on a tree that goes now.
        exclusively(lock, || {
            for (path, contents) in trees {
                if is_untouched(&path) {
                    let _ = std::fs::remove_file(&path);
                } else {
                    kept.contents.extend(contents);
                }
            }
            self.keep_open_snapshots(&mut kept);
            for id in self.recorded_ids() {
                if !is_untouched(&self.path(RECORDS).join(&id)) {
                    kept.contents.extend(
                        self.record(&id)
                            .iter()
                            .flatten()
                            .flat_map(|record| record.contents()),
                    );
                }
            }
        })?;
        Ok(kept)
    }

    /// Returns their places.
    fn keep_open_snapshots(&self, kept: &mut Kept) -> Vec<PathBuf> {
        let mut places = Vec::new();
        for id in self.open_ids() {
            let header = self.header(&id).unwrap_or_default();
            for tree in self.open_trees(&id, &header) {
                kept.add(contents_of(&tree), 0, u64::MAX);
                places.push(tree.root);
            }
        }
        places
    }

    fn object_sizes(&self) -> HashMap<Content, u64> {
        let objects = files_in(&self.path(OBJECTS)).flat_map(|shard| files_in(&shard.path()));
        let sized = |file: DirEntry| {
            let content = Content::from_name(file.file_name().to_str()?)?;
            Some((content, with_block(file.metadata().ok()?.len())))
        };
        objects.filter_map(sized).collect()
    }
}

/// Runs `work` while no snapshot is being saved, finished or restored.
fn exclusively<T>(lock: &File, work: impl FnOnce() -> T) -> io::Result<T> {
    lock.lock()?;
    let result = work();
    lock.unlock()?;
    Ok(result)
}

fn remove_untouched(
    lock: &File,
    paths: &[PathBuf],
    is_untouched: &dyn Fn(&Path) -> bool,
) -> io::Result<()> {
    for batch in paths.chunks(500) {
        exclusively(lock, || {
            for path in batch.iter().filter(|path| is_untouched(path)) {
                let _ = std::fs::remove_file(path);
            }
        })?;
    }
    Ok(())
}
