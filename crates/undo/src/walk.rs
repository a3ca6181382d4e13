//! Lists a place without reading its files, and decides what is left out.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use cap_std::fs::Metadata;
use sayso_core::Obstacle;
use walkdir::{DirEntry, WalkDir};

use crate::handles::is_missing;
use crate::tree::{Entry, Index, Tree, in_parallel};
use crate::version::{Stamp, Version, nanoseconds};
use crate::{Limits, Omission, State};

/// Folders with these names can be rebuilt.
const REBUILT_NAMES: [&str; 4] = ["node_modules", "__pycache__", ".next", ".tox"];
/// So can a folder that holds one of these: a cache, or a Python virtual environment.
const REBUILT_MARKERS: [&str; 2] = ["CACHEDIR.TAG", "pyvenv.cfg"];
/// A regular file has this state until it has been read.
pub(crate) const UNREAD: State = State::Unsaved(Omission::TooLarge);

/// Whether a folder with this name can be rebuilt, and so is not saved.
pub fn is_rebuilt_name(name: &OsStr) -> bool {
    REBUILT_NAMES.iter().any(|rebuilt| name == *rebuilt)
}

/// Whether a folder that holds something with this name can be rebuilt, and so is not saved.
pub fn is_rebuild_marker(name: &OsStr) -> bool {
    REBUILT_MARKERS.iter().any(|marker| name == *marker)
}

/// Whether this is the name of git's own folder, which is never saved.
pub fn is_git(name: &OsStr) -> bool {
    name.eq_ignore_ascii_case(".git")
}

pub(crate) struct Walk<'a> {
    pub root: &'a Path,
    pub data_folder: &'a Path,
    pub limits: &'a Limits,
    pub deadline: Instant,
    /// The place as it was when its snapshot began. What was covered then still is, and what was left out stays so.
    pub earlier: Option<&'a Index<'a>>,
    /// Whether to list only what `earlier` has. No limit applies then.
    pub skips_new: bool,
}

impl Walk<'_> {
    pub fn list(&self) -> Result<Tree, Obstacle> {
        let mut tree = Tree {
            root: self.root.to_owned(),
            listed_at: nanoseconds(std::time::SystemTime::now()),
            entries: Vec::new(),
            unlisted: Vec::new(),
        };
        let disk = disk_of(self.root);
        let mut walk = WalkDir::new(self.root).follow_root_links(false).into_iter();
        while let Some(found) = walk.next() {
            self.check_limits(tree.entries.len())?;
            let found = match found {
                Ok(found) => found,
                Err(error) => {
                    if !error.io_error().is_some_and(is_gone) {
                        let folder = error.path().unwrap_or(self.root);
                        tree.unlisted.push(self.relative(folder).into());
                    }
                    continue;
                }
            };
            let path = self.relative(found.path());
            let earlier = self
                .earlier
                .and_then(|index| index.get(path.as_os_str()).copied());
            let is_wanted = earlier.is_some() || !self.skips_new;
            let omission = self.omission(&found, earlier, disk);
            if found.file_type().is_dir() && (omission.is_some() || !is_wanted) {
                walk.skip_current_dir();
            }
            if is_wanted {
                let state = omission.map_or(State::Missing, State::Unsaved);
                let stamp = omission
                    .and_then(|_| identity_of(found.path()))
                    .unwrap_or_default();
                tree.entries.push(Entry {
                    path: path.into(),
                    version: Version { state, stamp },
                });
            }
        }
        self.look_at_entries(&mut tree)?;
        Ok(tree)
    }

    /// This is called for every file, and is much quicker than `strip_prefix`.
    fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        let after_root = self.root.as_os_str().len() + 1;
        match path.to_str().and_then(|text| text.get(after_root..)) {
            Some(rest) => Path::new(rest),
            None => path.strip_prefix(self.root).unwrap_or(path),
        }
    }

    fn check_limits(&self, files: usize) -> Result<(), Obstacle> {
        if self.skips_new {
            Ok(())
        } else if files > self.limits.files as usize {
            Err(Obstacle::TooManyFiles {
                files: self.limits.files,
            })
        } else if Instant::now() > self.deadline {
            Err(self.limits.too_slow())
        } else {
            Ok(())
        }
    }

    fn omission(
        &self,
        found: &DirEntry,
        earlier: Option<&Version>,
        disk: Option<u64>,
    ) -> Option<Omission> {
        let name = found.file_name();
        if found.depth() == 0 {
            return None;
        } else if is_git(name) {
            return Some(Omission::Git);
        } else if !found.file_type().is_dir() {
            return None;
        }
        let has_marker = |marker: &&str| found.path().join(marker).symlink_metadata().is_ok();
        match earlier.map(|version| &version.state) {
            _ if found.path() == self.data_folder => Some(Omission::OwnData),
            _ if disk_of(found.path()).is_some_and(|own| Some(own) != disk) => {
                Some(Omission::OtherDisk)
            }
            Some(State::Folder { .. }) => None,
            Some(State::Unsaved(Omission::Rebuildable)) => Some(Omission::Rebuildable),
            _ if is_rebuilt_name(name) || REBUILT_MARKERS.iter().any(has_marker) => {
                Some(Omission::Rebuildable)
            }
            _ => None,
        }
    }

    /// Gives each entry its stamp and its state, and drops those that cannot be looked at.
    fn look_at_entries(&self, tree: &mut Tree) -> Result<(), Obstacle> {
        let look = |entries: &mut [Entry]| {
            let mut unlisted: Vec<PathBuf> = Vec::new();
            for entry in entries {
                self.check_limits(0)?;
                if entry.version.state != State::Missing {
                    continue;
                }
                match look_at(&entry.under(self.root)) {
                    Ok(version) => entry.version = version,
                    Err(error) if is_gone(&error) => {}
                    Err(_) => unlisted.push(entry.path.clone().into()),
                }
            }
            Ok(unlisted)
        };
        for unlisted in in_parallel(&mut tree.entries, look) {
            tree.unlisted.extend(unlisted?.into_iter().map(Into::into));
        }
        let entries = &mut tree.entries;
        entries.retain(|entry| entry.version.state != State::Missing);
        let to_save = entries.iter().filter(|entry| entry.is_unread(self.limits));
        let bytes: u64 = to_save.map(|entry| entry.version.stamp.size).sum();
        if bytes > self.limits.bytes && self.earlier.is_none() {
            return Err(Obstacle::TooManyBytes {
                mebibytes: mebibytes(self.limits.bytes),
            });
        }
        Ok(())
    }
}

impl Limits {
    pub(crate) fn too_slow(&self) -> Obstacle {
        Obstacle::TooSlow {
            seconds: self.time.as_secs().try_into().unwrap_or(u32::MAX),
        }
    }
}

pub(crate) fn mebibytes(bytes: u64) -> u32 {
    (bytes >> 20).try_into().unwrap_or(u32::MAX)
}

fn is_gone(error: &io::Error) -> bool {
    is_missing(error) || error.kind() == io::ErrorKind::NotADirectory
}

/// Enough of a stamp to find something again after a move. The rest would differ whenever git has been at work.
fn identity_of(path: &Path) -> Option<Stamp> {
    let Stamp { inode, created, .. } = look_at(path).ok()?.stamp;
    Some(Stamp {
        inode,
        created,
        ..Stamp::default()
    })
}

fn look_at(path: &Path) -> io::Result<Version> {
    let found = Metadata::from_just_metadata(path.symlink_metadata()?);
    unread_version(&found, || path.read_link())
}

/// What is known of something without reading a regular file.
pub(crate) fn unread_version(
    found: &Metadata,
    read_link: impl FnOnce() -> io::Result<PathBuf>,
) -> io::Result<Version> {
    let stamp = Stamp::of(found);
    let state = if found.is_file() {
        UNREAD
    } else if found.is_dir() {
        State::Folder { mode: stamp.mode }
    } else if found.is_symlink() {
        let target = read_link()?;
        State::Link { target }
    } else {
        State::Unsaved(Omission::Special)
    };
    Ok(Version { state, stamp })
}

#[cfg(unix)]
fn disk_of(folder: &Path) -> Option<u64> {
    use std::os::unix::fs::MetadataExt;
    folder.symlink_metadata().ok().map(|found| found.dev())
}

/// On Windows a mounted disk is a link, which is not followed.
#[cfg(not(unix))]
fn disk_of(_: &Path) -> Option<u64> {
    None
}
