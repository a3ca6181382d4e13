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
    #[error("servers can be confined only on Linux. Switch confinement off to run this server")]
    Unsupported,
    /// bubblewrap is in none of the places where a system package puts it.
    #[error(
        "bubblewrap is not installed, and Sayso needs it to confine servers. Install the `bubblewrap` package"
    )]
    NotInstalled,
    /// bubblewrap is installed, but it or the seccomp filter does not work here.
    #[error(
        "bubblewrap, which Sayso uses to confine servers, does not work on this computer ({detail}). Check that user namespaces are allowed"
    )]
    Forbidden {
        /// The message from bubblewrap or from compiling the filter.
        detail: String,
    },
    /// A granted path does not exist, or its links cannot be followed.
    #[error(
        "the server has access to {path}, which cannot be found. Create it, or remove that access"
    )]
    Missing {
        /// The grant as it was written.
        path: String,
    },
    /// A granted path would give the server control of the system or of Sayso.
    #[error(
        "a server cannot be given access to {path}, because it is the root folder, belongs to the kernel or holds Sayso's data. Choose another folder"
    )]
    NotGrantable {
        /// The grant as it was written.
        path: String,
    },
    /// A granted or protected path goes through a link in a folder that the server can write to.
    #[error(
        "{path} goes through a symbolic link that the server could change. Use the path that the link points to instead"
    )]
    Link {
        /// The path as it was written.
        path: String,
    },
    /// A file operation failed while the server's private folder or its command was being prepared.
    #[error("the server's private folder cannot be set up: {detail}")]
    Private {
        /// The operating system's error message.
        detail: String,
    },
    /// AppArmor keeps bubblewrap from using user namespaces, as it does from Ubuntu 24.04 on.
    #[error(
        "AppArmor does not let bubblewrap confine programs on this computer ({detail}). To allow it, run: sudo apt install apparmor-profiles && sudo cp /usr/share/apparmor/extra-profiles/bwrap-userns-restrict /etc/apparmor.d/ && sudo apparmor_parser -r /etc/apparmor.d/bwrap-userns-restrict"
    )]
    AppArmor {
        /// The message from bubblewrap.
        detail: String,
    },
    /// A granted host is not written as `HOST` or `HOST:PORT`.
    #[error(
        "`{found}` is not a host. Write a name or an IP address, with a port if it is not 80 or 443, such as pypi.org or localhost:5432"
    )]
    Host {
        /// The grant as it was written.
        found: String,
    },
    /// This computer is granted without a port that can be forwarded.
    #[error("`{found}` is this computer, so it needs a port from 1024 up, such as localhost:5432")]
    LocalPort {
        /// The grant as it was written.
        found: String,
    },
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Private {
            detail: error.to_string(),
        }
    }
}
