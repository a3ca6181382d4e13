//! Whether a call's changes can be undone, and why not.

use std::fmt;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// How much of what a call does can be undone. It displays as an English sentence.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "extent", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Undoable {
    /// Every file that it can change is saved.
    Fully,
    /// The same, apart from git's own state and folders that can be rebuilt.
    ExceptGitAndCaches,
    /// It is a command that is not confined, so it can also change files that are not saved.
    InProject,
    /// Its files are saved, but it may do more than change files.
    FilesOnly,
    /// It cannot be undone, or only in part.
    No {
        /// What stands in the way.
        obstacle: Obstacle,
    },
}

impl Undoable {
    /// The value of `$undoable`.
    pub fn is_complete(&self) -> bool {
        matches!(self, Self::Fully | Self::ExceptGitAndCaches)
    }

    /// What stands in the way, if anything does.
    pub fn obstacle(&self) -> Option<&Obstacle> {
        match self {
            Self::No { obstacle } => Some(obstacle),
            _ => None,
        }
    }
}

impl From<Obstacle> for Undoable {
    fn from(obstacle: Obstacle) -> Self {
        Self::No { obstacle }
    }
}

impl fmt::Display for Undoable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fully => f.write_str("This can be undone."),
            Self::ExceptGitAndCaches => f.write_str(
                "This can be undone, except in .git and in folders that can be rebuilt.",
            ),
            Self::InProject => {
                f.write_str("Only changes to files inside the project can be undone.")
            }
            Self::FilesOnly => f.write_str("Only its changes to files can be undone."),
            Self::No { obstacle } => write!(f, "This cannot be undone, because {obstacle}."),
        }
    }
}

/// Why files cannot be saved for undo. It quotes nothing from a call, so it never has to be masked. It displays as a
/// clause that follows "because".
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Obstacle {
    /// The user has switched undo off.
    SwitchedOff,
    /// The server is not known to run on this computer.
    Remote,
    /// The call names no file, and runs no command.
    NoFiles,
    /// The call runs a command, and there is no project.
    NoProject,
    /// A path is relative to an unknown folder, or cannot be resolved.
    UnknownPath,
    /// The folder is a home folder, is above one, or is a root.
    TooBroad,
    /// A path is in `.git` or in Sayso's own data.
    NeverSaved,
    /// The folder has too many files.
    TooManyFiles {
        /// The limit.
        files: u32,
    },
    /// The folder's files are too large together.
    TooManyBytes {
        /// The limit.
        mebibytes: u32,
    },
    /// Saving the folder takes too long.
    TooSlow {
        /// The limit.
        seconds: u32,
    },
    /// One of the files is too large.
    LargeFile {
        /// The limit.
        mebibytes: u32,
    },
    /// A file or a folder cannot be read, is a device, or is on another disk.
    Unreadable,
    /// There is no room for the snapshot.
    DiskFull,
    /// The snapshot could not be written.
    Failed {
        /// The system's error, without any path.
        detail: String,
    },
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SwitchedOff => f.write_str("undo is switched off"),
            Self::Remote => f.write_str("the server is remote, or Sayso cannot tell where it runs"),
            Self::NoFiles => {
                f.write_str("Sayso can undo only changes to files, and the call names no file")
            }
            Self::NoProject => f.write_str("the server has no base folder that Sayso could save"),
            Self::UnknownPath => f.write_str("Sayso cannot tell which file a path refers to"),
            Self::TooBroad => f.write_str("Sayso never saves a whole home folder or disk"),
            Self::NeverSaved => f.write_str("Sayso never saves files in .git or in its own data"),
            Self::TooManyFiles { files } => match (files / 1000, files % 1000) {
                (0, files) => write!(f, "the folder has more than {files} files"),
                (thousands, rest) => {
                    write!(f, "the folder has more than {thousands},{rest:03} files")
                }
            },
            Self::TooManyBytes { mebibytes } => {
                write!(f, "the folder holds more than {mebibytes} MiB")
            }
            Self::TooSlow { seconds } => {
                write!(f, "saving the folder takes more than {seconds} seconds")
            }
            Self::LargeFile { mebibytes } => write!(f, "a file is larger than {mebibytes} MiB"),
            Self::Unreadable => {
                f.write_str("a file or a folder is unreadable, is a device, or is on another disk")
            }
            Self::DiskFull => f.write_str("the disk has no room for a copy of the files"),
            Self::Failed { detail } => write!(f, "the files could not be saved: {detail}"),
        }
    }
}
