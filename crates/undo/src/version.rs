//! What was at a path at one time. These types are part of the stored format.

use std::io;
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use cap_std::fs::Metadata;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Content;

/// Most file systems take their times from a clock that ticks at least this often.
const FINE_TICK_NS: i64 = 20_000_000;
/// The same for those that keep only whole seconds.
const COARSE_TICK_NS: i64 = 2_000_000_000;

/// What is at a path, as far as undo restores it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum State {
    /// Nothing is there.
    #[default]
    Missing,
    /// A regular file.
    File {
        /// Names its bytes.
        content: Content,
        /// Its permission bits.
        mode: u32,
    },
    /// A folder. What is in it has states of its own.
    Folder {
        /// Its permission bits.
        mode: u32,
    },
    /// A symbolic link.
    Link {
        /// Where it points, exactly as it is written.
        #[serde(with = "crate::raw_path")]
        target: PathBuf,
    },
    /// Something is there, but it is not saved.
    Unsaved(Omission),
}

/// Why something is not saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[ts(rename = "SnapshotOmission")]
pub enum Omission {
    /// The file is past a limit.
    TooLarge,
    /// The user may not read it.
    Unreadable,
    /// Another file system is mounted there.
    OtherDisk,
    /// It is git's own state.
    Git,
    /// It is a folder that can be rebuilt.
    Rebuildable,
    /// It is Sayso's own data.
    OwnData,
    /// It is a socket, a pipe or a device.
    Special,
}

impl State {
    pub(crate) fn is_folder(&self) -> bool {
        matches!(self, Self::Folder { .. })
    }

    pub(crate) fn content(&self) -> Option<Content> {
        match self {
            Self::File { content, .. } => Some(*content),
            _ => None,
        }
    }

    pub(crate) fn omission(&self) -> Option<Omission> {
        match self {
            Self::Unsaved(why) => Some(*why),
            _ => None,
        }
    }
}

/// What the file system says of a file. While this stays the same, the file need not be read again. Times are in
/// nanoseconds since 1970, and a value that the system does not have is 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub inode: u64,
    pub size: u64,
    pub modified: i64,
    /// When its content, name or permissions last changed. No program can set this back.
    pub changed: i64,
    pub created: i64,
    pub mode: u32,
    pub links: u64,
    pub owner: (u32, u32),
}

/// An inode, the time of its creation, and for a file its size and the time of its last change.
pub(crate) type Identity = (u64, i64, Option<(u64, i64)>);

pub(crate) fn nanoseconds(time: SystemTime) -> i64 {
    let since = time.duration_since(UNIX_EPOCH).unwrap_or_default();
    i64::try_from(since.as_nanos()).unwrap_or(i64::MAX)
}

/// Whether a time from the file system is earlier than `moment`, whatever the tick of its clock.
pub(crate) fn is_well_before(time: i64, moment: i64) -> bool {
    let is_coarse = time % 1_000_000_000 == 0;
    time.saturating_add(if is_coarse {
        COARSE_TICK_NS
    } else {
        FINE_TICK_NS
    }) < moment
}

impl Stamp {
    pub fn of(found: &Metadata) -> Self {
        let time = |time: io::Result<cap_std::time::SystemTime>| {
            time.map_or(0, |time| nanoseconds(time.into_std()))
        };
        let portable = Self {
            size: found.len(),
            modified: time(found.modified()),
            changed: time(found.modified()),
            created: time(found.created()),
            mode: if found.permissions().readonly() {
                0o555
            } else {
                0o755
            },
            ..Self::default()
        };
        #[cfg(unix)]
        {
            use cap_std::fs::MetadataExt;
            let changed = found.ctime().saturating_mul(1_000_000_000);
            Self {
                inode: found.ino(),
                changed: changed.saturating_add(found.ctime_nsec()),
                mode: found.mode() & 0o7777,
                links: found.nlink(),
                owner: (found.uid(), found.gid()),
                ..portable
            }
        }
        #[cfg(not(unix))]
        portable
    }

    pub fn identity_as(&self, why: Omission) -> Option<Identity> {
        let content = match why {
            Omission::Git | Omission::Rebuildable => None,
            Omission::TooLarge | Omission::Unreadable => Some((self.size, self.modified)),
            _ => return None,
        };
        (self.inode != 0).then_some((self.inode, self.created, content))
    }

    /// Whether both are of one file with the same bytes, as far as that can be told without reading it.
    pub fn seems_same_content(&self, other: &Self) -> bool {
        (self.inode, self.size, self.modified) == (other.inode, other.size, other.modified)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Version {
    pub state: State,
    pub stamp: Stamp,
}

impl Version {
    /// Whether nothing that undo restores differs. A file that was not read is known only by its stamp.
    pub fn is_same(&self, other: &Self) -> bool {
        let is_unread = |version: &Self| {
            matches!(
                version.state,
                State::Unsaved(Omission::TooLarge | Omission::Unreadable)
            )
        };
        if is_unread(self) || is_unread(other) {
            self.stamp.seems_same_content(&other.stamp) && self.stamp.mode == other.stamp.mode
        } else {
            self.state == other.state
        }
    }

    /// Tells something that is not saved from everything else, wherever it is moved. A large file must also be unchanged.
    pub fn unsaved_identity(&self) -> Option<Identity> {
        self.stamp.identity_as(self.state.omission()?)
    }

    /// The state of a file that cannot be read now. It has this version's content if only its permissions have changed.
    pub fn without_access(&self, now: &Stamp) -> State {
        match self.state {
            State::File { content, .. } if self.stamp.seems_same_content(now) => State::File {
                content,
                mode: now.mode,
            },
            _ => State::Unsaved(Omission::Unreadable),
        }
    }
}
