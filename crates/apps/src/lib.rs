//! Other apps' configs: finding them, importing their servers, and putting `sayso proxy` in front of those.
#![deny(clippy::indexing_slicing)]

mod agent;
mod backups;
mod entries;
mod error;
mod files;
mod guard;
mod hook;
mod import;
mod patch;
mod permissions;
mod proxy_line;
mod server;
mod settings;
mod syntax;
mod table;
mod variables;
mod wrap;

pub use agent::Agent;
pub use error::{EntryFault, Error, ImportError, Result, Trouble};
pub use files::{ConfigFile, config_files, config_files_of};
pub use guard::{AppServer, GuardPlan, app_servers, unmasked_app_servers};
pub use hook::{AgentHook, agent_hooks};
pub use import::{Entry, Importable, read_config, read_config_at};
pub use permissions::{
    Carried, PermissionsError, allowing_first, permission_files, read_permissions,
};
pub use proxy_line::CLIENT_SECRET_VARIABLE;
use sayso_confine::{Grant, Grants};
pub use server::words::{command_words, expand, expand_but, masked_words, shown_words};
pub use server::{OauthClient, Server, ServerDraft, Transport, callback_port, check_name};
pub use syntax::{MAX_CONFIG_BYTES, read_json};
pub use table::{APPS, App};
