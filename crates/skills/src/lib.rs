//! Reads skills in the Agent Skills format, and tells whether their files have changed.
//!
//! A skill is a folder with a `SKILL.md`. [`Contents::read`] reads all of it, and gives the digest by which it is pinned.
//! Nothing here runs or stores anything.
#![warn(missing_docs)]
#![deny(clippy::indexing_slicing)]

mod contents;
mod discover;
mod error;
mod manifest;

pub use contents::{Contents, File, real_folder, stamp};
pub use discover::{agents_folders, skills_in};
pub use error::Error;
pub use manifest::Manifest;

/// The file that makes a folder a skill.
pub const MANIFEST: &str = "SKILL.md";
