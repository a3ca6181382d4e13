//! Why a server cannot be confined.

use serde::Serialize;
use ts_rs::TS;

/// The result of preparing a confined command.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a server cannot be confined. Such a server is not started.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[ts(rename = "ConfineError")]
#[non_exhaustive]
pub enum Error {
    /// This operating system has no supported way to confine a program.
    #[error("servers can be confined only on Linux")]
    Unsupported,
    /// bubblewrap is in none of the places where a system package puts it.
    #[error("bubblewrap is not installed; install the `bubblewrap` package")]
    NotInstalled,
    /// bubblewrap is installed, but it or the seccomp filter does not work here.
    #[error(
        "this system does not let bubblewrap work, perhaps because it restricts user namespaces: {detail}"
    )]
    Forbidden {
        /// The message from bubblewrap or from compiling the filter.
        detail: String,
    },
    /// A granted path does not exist, or its links cannot be followed.
    #[error("{path} is granted but cannot be found; make it, or take the grant away")]
    Missing {
        /// The grant as it was written.
        path: String,
    },
    /// A granted path would give the server control of the system or of Sayso.
    #[error(
        "{path} cannot be granted: it is the root, a part of the kernel or a part of Sayso's data"
    )]
    NotGrantable {
        /// The grant as it was written.
        path: String,
    },
    /// A granted or protected path goes through a link in a folder that the server can write to.
    #[error("{path} goes through a link that the server could change; name the real place instead")]
    Link {
        /// The path as it was written.
        path: String,
    },
    /// A file operation failed while the server's private folder or its command was being prepared.
    #[error("its private folder cannot be set up: {detail}")]
    Private {
        /// The operating system's error message.
        detail: String,
    },
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Private {
            detail: error.to_string(),
        }
    }
}
