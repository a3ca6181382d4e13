//! One more way in to the gate: a coding agent starts `sayso hook` before and after each call of a tool.
//!
//! The agent runs the call by itself, and goes on if its hook fails in any way but one. So every
//! error here has to end in exit code 2.

mod decide;
mod event;
mod legacy;
mod reply;
mod tools;

pub use decide::{Options, run};
#[expect(deprecated)]
pub use legacy::read_permissions;
pub use sayso_apps::{Carried, allowing_first, permission_files};
pub use tools::target;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the hook's input cannot be read: {0}")]
    Input(String),
    #[error("the stored rules cannot be read: {0}")]
    BrokenPolicy(String),
    #[error("{0}")]
    Permissions(String),
    #[error(transparent)]
    Gate(#[from] sayso_gate::Error),
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
}

type Result<T> = std::result::Result<T, Error>;
