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
    #[error("the stored rules cannot be read: {0}")]
    BrokenPolicy(String),
    /// The log file at this path could not be opened.
    #[error("cannot write the log file {path}: {1}", path = .0.display())]
    Log(PathBuf, std::io::Error),
    /// This program could not be started.
    #[error("cannot start {0}: {1}")]
    Start(String, std::io::Error),
    /// The server exited or closed its pipes. Holds its exit code, if it gave one.
    #[error("the server ended{}", .0.map_or(String::new(), |code| format!(" with status {code}")))]
    ServerEnded(Option<i32>),
    /// A thread or a task of the proxy panicked.
    #[error("the proxy met a fault of its own and has stopped; please report it")]
    Crashed,
}
