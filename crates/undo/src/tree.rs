//! Everything in one place at one time, and saving the files that it lists.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use foldhash::HashMap;
use sayso_core::Obstacle;
use serde::{Deserialize, Serialize};

use crate::handles::{Handles, is_missing};
use crate::objects::Objects;
use crate::snapshots::{with_block, write_whole};
use crate::version::{Stamp, Version, is_well_before};
use crate::walk::UNREAD;
use crate::{Limits, Omission, State};

/// Starts a stored tree. One of another format is not read, which costs only the time to read its files again.
const FORMAT: &[u8] = b"sayso tree 1\n";
/// Starting a thread for fewer entries would cost more than it saves.
const MIN_ENTRIES_PER_THREAD: usize = 500;
const MAX_THREADS: usize = 8;

#[derive(Serialize, Deserialize)]
pub(crate) struct Tree {
    #[serde(with = "crate::raw_path")]
    pub root: PathBuf,
    /// When the listing began, in nanoseconds since 1970.
    pub listed_at: i64,
    /// The root and everything in it. It is empty if the place does not exist.
    pub entries: Vec<Entry>,
    /// Nothing is known of what is at or below these paths, apart from what `entries` has.
    pub unlisted: Vec<OsString>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// Relative to the root, and empty for the root itself.
    pub path: OsString,
    pub version: Version,
}

pub(crate) type Index<'a> = HashMap<&'a OsStr, &'a Version>;

impl Entry {
    pub fn under(&self, root: &Path) -> PathBuf {
        join(root, &self.path)
    }

    /// Whether it is a file that is small enough to save, and has not been read yet.
    pub fn is_unread(&self, limits: &Limits) -> bool {
        self.version.state == UNREAD && self.version.stamp.size <= limits.file_bytes
    }
}

/// Unlike `Path::join`, this adds no separator for an empty path, which would make the system follow a link.
pub(crate) fn join(root: &Path, path: &OsStr) -> PathBuf {
    if path.is_empty() {
        root.to_owned()
    } else {
        root.join(path)
    }
}

/// A tree that was saved earlier, ready for looking paths up.
pub(crate) struct Known<'a> {
    pub index: Index<'a>,
    listed_at: i64,
}

impl<'a> Known<'a> {
    pub fn of(tree: Option<&'a Tree>) -> Self {
        Self {
            index: tree.map(Tree::index).unwrap_or_default(),
            listed_at: tree.map_or(0, |tree| tree.listed_at),
        }
    }

    /// The state of a file that cannot have changed. One that was written just before it was listed may have been
    /// written again within the same tick of the clock.
    fn unchanged(&self, entry: &Entry) -> Option<State> {
        let known = self.index.get(entry.path.as_os_str())?;
        let is_unchanged = known.stamp == entry.version.stamp
            && known.state.content().is_some()
            && is_well_before(known.stamp.changed, self.listed_at);
        is_unchanged.then(|| known.state.clone())
    }
}

impl Tree {
    pub fn index(&self) -> Index<'_> {
        let entries = self.entries.iter();
        entries
            .map(|entry| (entry.path.as_os_str(), &entry.version))
            .collect()
    }

    pub fn is_folder(&self) -> bool {
        let root = self.entries.first();
        root.is_some_and(|root| root.version.state.is_folder())
    }

    pub fn read(path: &Path) -> Option<Self> {
        postcard::from_bytes(std::fs::read(path).ok()?.strip_prefix(FORMAT)?).ok()
    }

    pub fn write(&self, path: &Path) -> io::Result<()> {
        let bytes = postcard::to_extend(self, FORMAT.to_vec()).map_err(io::Error::other)?;
        write_whole(path, &bytes).map(drop)
    }

    /// Gives each file that has not changed the content that `known` has for it. Returns whether any is left to read.
    pub fn reuse(&mut self, known: &Known<'_>, limits: &Limits) -> bool {
        let mut has_unread = false;
        for entry in &mut self.entries {
            if entry.is_unread(limits) {
                match known.unchanged(entry) {
                    Some(state) => entry.version.state = state,
                    None => has_unread = true,
                }
            }
        }
        has_unread
    }

    /// Saves the files that are left to read. After an error, those that were saved keep their new states.
    pub fn save_files(
        &mut self,
        known: &Known<'_>,
        objects: &Objects,
        limits: &Limits,
        deadline: Instant,
    ) -> Result<(), Obstacle> {
        let root = &self.root;
        let entries = self.entries.iter_mut();
        let mut unread: Vec<&mut Entry> = entries.filter(|entry| entry.is_unread(limits)).collect();
        let bytes = unread
            .iter()
            .map(|entry| with_block(entry.version.stamp.size))
            .sum();
        if !unread.is_empty() && !objects.has_room_for(bytes) {
            return Err(Obstacle::DiskFull);
        }
        let save = |entries: &mut [&mut Entry]| {
            let mut handles = Handles::default();
            for entry in entries {
                if Instant::now() > deadline {
                    return Err(limits.too_slow());
                }
                let known = known.index.get(entry.path.as_os_str()).copied();
                let path = entry.under(root);
                let saved = save_file(&mut handles, &path, &entry.version.stamp, known, objects);
                entry.version.state = saved.map_err(|error| obstacle_of(&error))?;
            }
            Ok(())
        };
        let saved = in_parallel(&mut unread, save).into_iter().collect();
        let entries = &mut self.entries;
        entries.retain(|entry| entry.version.state != State::Missing);
        saved
    }
}

fn save_file(
    handles: &mut Handles,
    path: &Path,
    stamp: &Stamp,
    known: Option<&Version>,
    objects: &Objects,
) -> io::Result<State> {
    let mut file = match handles.open_file(path) {
        Ok(file) => file,
        Err(error) if is_missing(&error) => return Ok(State::Missing),
        Err(_) => return Ok(known.unwrap_or(&Version::default()).without_access(stamp)),
    };
    let (content, length) = objects.put(&mut file, stamp.size)?;
    let mode = stamp.mode;
    Ok(if length == stamp.size {
        State::File { content, mode }
    } else if file.metadata()?.len() == stamp.size {
        // Its size says nothing of its content, as in `/proc`.
        State::Unsaved(Omission::Special)
    } else {
        // It is being written, and what was read is no version that it ever had.
        State::Unsaved(Omission::Unreadable)
    })
}

pub(crate) fn obstacle_of(error: &io::Error) -> Obstacle {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Obstacle::DiskFull,
        kind => Obstacle::Failed {
            detail: kind.to_string(),
        },
    }
}

/// Shares `items` out among a few threads, and returns what `work` gave for each share.
pub(crate) fn in_parallel<T: Send, R: Send>(
    items: &mut [T],
    work: impl Fn(&mut [T]) -> R + Sync,
) -> Vec<R> {
    if items.len() < 2 * MIN_ENTRIES_PER_THREAD {
        return vec![work(items)];
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = cores
        .min(MAX_THREADS)
        .min(items.len() / MIN_ENTRIES_PER_THREAD);
    let share = items.len().div_ceil(threads);
    std::thread::scope(|scope| {
        let shares = items.chunks_mut(share);
        let threads: Vec<_> = shares.map(|share| scope.spawn(|| work(share))).collect();
        let join = |thread: std::thread::ScopedJoinHandle<'_, R>| {
            thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().map(join).collect()
    })
}
