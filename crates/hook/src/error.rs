//! The errors of a hook.

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a hook could not decide or record a call. The call has to be blocked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The agent's input is not an event that Sayso understands.
    #[error("Sayso cannot read what the agent sent to its hook: {0}")]
    Input(String),
    /// The stored policy does not parse, so nothing can be allowed.
    #[error(
        "Sayso cannot read the saved rules ({0}). Replace them on the Rules screen, or with `sayso rules import`"
    )]
    BrokenPolicy(String),
    /// One of an agent's permission files cannot be read.
    #[error("{0}")]
    Permissions(String),
    /// The gate could not decide the call or change its status.
    #[error(transparent)]
    Gate(#[from] sayso_gate::Error),
    /// The database cannot be opened, read or written.
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
}
