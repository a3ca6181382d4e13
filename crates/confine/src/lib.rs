//! Runs a server so that it reaches only what it was given.
//!
//! bubblewrap gives the server a file system, a network and processes of its own, and a seccomp filter refuses the
//! system calls that would get round those. This crate only makes the command; start at [`Sandbox::command`]. It knows
//! nothing of MCP or of the database.
#![warn(missing_docs)]
#![deny(clippy::indexing_slicing)]

mod error;
mod grants;
mod launch;
#[cfg(target_os = "linux")]
mod linux;
mod packages;
mod paths;
mod program;
mod propose;
mod refusal;
mod sandbox;

pub use error::{Error, Result};
pub use grants::{Grant, Grants};
pub use program::Program;
pub use propose::propose;
pub use refusal::probably_refused;
pub use sandbox::{Fetch, Sandbox, check};
