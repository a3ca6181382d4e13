//! Puts a coding agent's own tools through the gate. The agent starts `sayso hook` before and after each call of a tool.
//!
//! The agent runs the call itself. If its hook fails, it runs the call anyway, unless the hook exits with code 2. So
//! the caller of [`run`] has to turn every error into that exit code.
#![warn(missing_docs)]

mod catalogue;
mod codex_turn;
mod decide;
mod error;
mod event;
mod legacy;
mod outcome;
mod permission;
mod process;
mod project;
mod proxied;
mod reply;
mod response;
mod route;
mod run;
mod seen;
mod skill;
mod ticket;
mod tools;
mod transcript;
mod waiting;
mod worktree;

pub use error::Error;
#[expect(deprecated)]
pub use legacy::read_permissions;
pub use outcome::end_unreported_calls;
pub use process::agent_gone;
pub use run::{Options, run};
pub use sayso_apps::{Carried, allowing_first, permission_files};
pub use tools::{add_implied_arguments, current_target, is_ungated, target};
