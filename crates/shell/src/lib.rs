//! Analyses a command line: its commands, and the paths that they use.

mod command;
pub mod git;
mod parse;
mod patch;
pub mod paths;
pub mod read_only;
mod word;

pub use command::{Command, Script};
pub use parse::cmd::is_switch;
pub use parse::powershell::is_cmdlet;
pub use patch::patched_files;
pub use word::{UNKNOWN, Word};
