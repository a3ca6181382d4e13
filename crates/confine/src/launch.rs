//! The input from which a platform's confined command is made.

use std::path::{Path, PathBuf};

use crate::cover::Covered;
use crate::git::GitSettings;
use crate::grants::Grants;
use crate::program::Program;

/// One confined start of a program: either the server itself, or the command that fetches its package.
#[cfg_attr(
    not(target_os = "linux"),
    allow(dead_code, reason = "only Linux can confine")
)]
pub(crate) struct Launch<'a> {
    pub program: &'a Program,
    /// What this start may reach.
    pub grants: &'a Grants,
    /// The folders that the server can change, on this start or any other. Nothing found in them is trusted.
    pub server_writable: &'a [String],
    /// Files that stay read-only, even inside a granted folder.
    pub protected: &'a [PathBuf],
    /// Sayso's data folder, which stays hidden.
    pub data_folder: &'a Path,
    /// The folder that holds this start's private home and temporary folder.
    pub private_folder: &'a Path,
    /// The folder that holds a package runner's cache, if the program is one.
    pub packages: Option<&'a Path>,
    pub covers: &'a [Covered],
    /// The git settings to put in the private home folder.
    pub git: Option<&'a GitSettings>,
    /// Whether the program is a shell, which needs every toolchain on its `PATH`.
    pub is_shell: bool,
    /// The program that opens the sandbox's listening sockets, if it is to have any.
    pub helper: Option<&'a Path>,
}
