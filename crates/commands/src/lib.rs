//! Prepares the built-in server's commands to run confined, and reports what they did.
//!
//! The policy's [`Fence`](sayso_policy::Fence) says what a command must be kept from. This crate finds those files and
//! has the sandbox cover them. It starts no command itself. Start at [`Prepared::new`].
#![warn(missing_docs)]
#![deny(clippy::indexing_slicing)]

mod aftermath;
mod covers;
mod error;
mod explain;
mod git;
mod listing;
mod output;
mod prepare;
mod shell;
mod survey;
mod tool;

pub use aftermath::Aftermath;
pub use error::Error;
pub use output::Output;
pub use prepare::{Job, Prepared, folder_lock};
pub use shell::unconfined;
pub use tool::{TOOL, definition, line_in};
