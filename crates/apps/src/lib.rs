//! Other apps' configs: finding them, importing their servers, and putting `sayso proxy` in front of those.
#![deny(clippy::indexing_slicing)]

mod agent;
mod app;
mod config;
mod discover;
mod error;
mod guard;
mod import;
mod permissions;
mod server;

pub use agent::Agent;
pub use app::{APPS, App};
pub use config::proxy_line::CLIENT_SECRET_VARIABLE;
pub use config::syntax::{MAX_CONFIG_BYTES, read_json};
pub use discover::{ConfigFile, config_files, config_files_of};
pub use error::{EntryFault, Error, ImportError, Result, Trouble};
pub use guard::hook::{AgentHook, agent_hooks};
pub use guard::plan::{AppServer, GuardPlan, app_servers, unmasked_app_servers};
pub use import::{Entry, Importable, read_config, read_config_at};
pub use permissions::{
    Carried, PermissionsError, allowing_first, permission_files, read_permissions,
};
use sayso_confine::{Grant, Grants};
pub use server::words::{command_words, expand, expand_but, masked_words, shown_words};
pub use server::{OauthClient, Server, ServerDraft, Transport, callback_port, check_name};
