//! Saves files before something changes them, records what changed, and puts them back.
//!
//! A *place* is a file or a folder tree, which need not exist. [`Snapshots::begin`] saves some places under an id, and
//! [`Snapshots::finish`] compares them with the disk and keeps the difference as a [`Record`]. [`ChangedFile`] joins the
//! records of several ids, [`Snapshots::plan`] says what undoing them would do, and [`Snapshots::restore`] does it.
//!
//! Nothing here knows of calls or of the database. Any number of processes can share one folder of snapshots.
#![deny(clippy::indexing_slicing)]
#![warn(missing_docs)]

mod capture;
mod changed_file;
mod compare;
mod finish;
mod handles;
mod moves;
mod objects;
mod plan;
mod raw_path;
mod record;
mod restore;
mod snapshots;
mod spelling;
mod survey;
mod sweep;
mod tree;
mod version;
mod walk;

pub use changed_file::{ChangeKind, ChangedFile};
pub use finish::Timing;
pub use objects::Content;
pub use plan::{Action, Plan, Skip, Step};
pub use record::{LeftOut, Record};
pub use snapshots::{Limits, Snapshots};
pub use survey::Coverage;
pub use version::{Omission, State};
pub use walk::{is_git, is_rebuild_marker, is_rebuilt_name};
