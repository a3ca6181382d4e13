//! Restrictions on single files and folders that a confined program would otherwise reach.

use std::path::PathBuf;

/// What a confined program finds in place of a file or a folder. It can neither remove nor rename it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cover {
    /// The real one, whose content it can still change.
    Fixed,
    /// The real one, which it cannot change.
    ReadOnly,
    /// An empty one, which it cannot change.
    Empty,
    /// A file of the same size that holds only empty lines. Git takes a difference in size for a change without looking
    /// further.
    Blank,
    /// One that it has no permission to open. To git, an empty folder would look as if its files had been deleted.
    Unreadable,
}

/// A cover on one path. If a path has several, the strictest holds.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Covered {
    /// A full path that exists and has no link in it.
    pub path: PathBuf,
    /// What the program finds there.
    pub cover: Cover,
    /// Whether the folders above it cannot be renamed either. Otherwise it could be moved to where it has no cover on
    /// the next start.
    pub is_pinned: bool,
}
