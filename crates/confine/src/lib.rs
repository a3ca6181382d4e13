//! Runs a server or a command so that it reaches only what it was given.
//!
//! bubblewrap gives the program a file system, a network and processes of its own, and a seccomp filter refuses the
//! system calls that would get round those. This crate only makes the command; start at [`Sandbox::command`]. It knows
//! nothing of MCP or of the database.
#![warn(missing_docs)]
#![deny(clippy::indexing_slicing)]

mod carry_over;
mod check;
mod cover;
mod error;
mod fetch;
mod git;
mod grants;
mod host;
mod launch;
#[cfg(target_os = "linux")]
mod linux;
mod listeners;
mod packages;
mod paths;
mod program;
mod propose;
mod refusal;
mod sandbox;
mod warnings;

pub use check::check;
pub use cover::{Cover, Covered};
pub use error::{Error, Result};
pub use fetch::Fetch;
pub use git::{GitSettings, Worktree, git_controls};
pub use grants::{Grant, Grants};
pub use host::Host;
pub use listeners::{Listeners, PROXY_PORT, use_helper_process};
pub use paths::{contains_home, expand_home, is_new_file};
pub use program::Program;
pub use propose::{named_files, propose};
pub use refusal::probably_refused;
pub use sandbox::{Sandbox, kill, terminate};
pub use warnings::{GrantWarning, warnings};
