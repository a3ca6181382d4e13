//! Analyses a command line: its commands, and each path with its access and working folder.
//!
//! [`Analysis::of`] is the entry point. It runs nothing and touches no file, so rules, safeguards
//! and `$read_only` can all judge a line from the same result. [`Script::parse`] is its first step,
//! for callers that need only the commands.
#![deny(missing_docs)]

mod analysis;
mod command;
mod git;
mod interactive;
mod parse;
mod patch;
mod paths;
mod prefix;
mod read_only;
mod segments;
mod word;
mod working_dirs;
mod wrapper;
mod written;

pub use analysis::{Analysis, Environment};
pub use command::{Command, Script};
pub use parse::is_cmdlet;
pub use patch::{PatchAction, PatchSection, patch_sections, patched_files};
pub use paths::{Access, Origin, PathUse};
pub use prefix::Prefix;
pub use read_only::{GitUse, may_start_a_read};
pub use segments::Segment;
pub use word::{UNKNOWN, Word};
pub use working_dirs::WorkingDirs;
pub use written::WrittenWord;
