//! Reads and changes the configs of other apps. Nothing here opens a connection or starts a server.
//!
//! - [`read_config_at`] imports an app's servers.
//! - [`guard()`] puts `sayso proxy` in front of an app's servers, and `sayso hook` in front of a coding agent's own
//!   tools. It also takes them away again.
//! - [`gallery()`] and [`FormSource`] make a server from the MCP registry's `server.json`.
//! - [`read_permissions`] turns a coding agent's permission lists into rules.
//!
//! An import produces a [`Server`], so a server's settings are defined here too. The table of where each app keeps its
//! files is [`sayso_core::app_files`].
#![warn(missing_docs)]
#![deny(clippy::indexing_slicing)]

mod agent;
mod app;
mod config;
mod dialect;
mod discover;
mod error;
mod gallery;
mod guard;
mod import;
mod permissions;
mod server;

pub use agent::health::{GuardState, HookCause, HookHealth, HookProblem};
pub use agent::{Agent, HookActivity};
pub use app::{APPS, App};
pub use config::proxy_line::CLIENT_SECRET_VARIABLE;
pub use config::syntax::{MAX_CONFIG_BYTES, read_json};
pub use discover::{ConfigFile, config_files, config_files_of, required_config_files};
pub use error::{EntryFault, Error, ImportError, Result, Trouble};
pub use gallery::{FormAnswers, FormField, FormSource, FormWay, ServerForm, ServerPlan, gallery};
pub use guard::hook::{AgentHook, agent_hooks, install_hook, set_hook};
pub use guard::hook_command::{HookCommand, HookShell};
pub use guard::hook_defect::HookDefect;
pub use guard::plan::{AppServer, GuardPlan, app_servers, toggle_guards, unmasked_app_servers};
pub use guard::{
    ConfigReport, GuardOptions, GuardReport, HookReport, ServerReport, guard, guard_file,
};
pub use import::{Entry, Importable, read_config, read_config_at};
pub use permissions::carried::{Carried, allowing_first, is_imported_rule};
pub use permissions::{PermissionsError, permission_files, read_permissions};
pub use server::site::site_of;
pub use server::words::{
    command_words, expand, expand_but, masked_words, secret_reference, shown_words,
};
pub use server::{OauthClient, Server, ServerDraft, Transport, callback_port, check_name};
