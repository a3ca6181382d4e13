//! Why a proxy did not start, or stopped.

use std::path::PathBuf;

/// Why a proxy did not start, or ended before its client hung up.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Sayso's data could not be opened, read or written.
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
    /// The gate could not decide or record a call.
    #[error(transparent)]
    Gate(#[from] sayso_gate::Error),
    /// The server cannot be used, for example because a managed policy forbids it.
    #[error(transparent)]
    Server(#[from] sayso_mcp::Error),
    /// The stored rules do not parse. Holds the reason.
    #[error(
        "Sayso cannot read the saved rules ({0}). Replace them on the Rules screen, or with `sayso rules import`"
    )]
    BrokenPolicy(String),
    /// The log file at this path could not be opened.
    #[error("cannot write the log file {path}: {1}. Check its folder and permissions, or choose another file", path = .0.display())]
    Log(PathBuf, std::io::Error),
    /// This program could not be started.
    #[error("cannot start {0}: {1}. Check that it is installed, or give its full path")]
    Start(String, std::io::Error),
    /// The server exited or closed its pipes. Holds its exit code, if it gave one.
    #[error("the server stopped{}", .0.map_or(String::new(), |code| format!(" with exit code {code}")))]
    ServerEnded(Option<i32>),
    /// A thread or a task of the proxy panicked.
    #[error(
        "Sayso's proxy stopped because of an internal error. Restart the app that uses it, and please report this as a bug"
    )]
    Crashed,
}
