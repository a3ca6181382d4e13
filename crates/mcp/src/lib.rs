//! Connections to MCP servers, and the catalogue of their tools.
//!
//! `hub` keeps the servers and sends calls to them. It builds on `auth` for secrets and sign-in, and on `transport` for
//! processes and HTTP. `bridge` offers a remote server to the proxy as a pair of pipes.
//!
//! One function in `hub/dispatch.rs` sends `tools/call`, and it takes the gate's permit. The `bridge` only carries
//! lines that a proxy has already let through.
#![deny(clippy::indexing_slicing)]
#![warn(missing_docs)]

mod auth;
mod bridge;
mod hub;
pub mod jsonrpc;
mod legacy;
mod listing;
mod paging;
mod permitted;
mod transport;

pub use auth::redirect::USUAL_CALLBACK;
pub use bridge::{ANSWER_LOST, Bridged, Remote};
pub use hub::catalogue::{ArgumentView, ChatFolders, Health, ServerView, ToolChange, ToolView};
pub use hub::handler::CallProgress;
pub use hub::library::{Prompt, PromptArgument, Resource, ResourceTemplate, filled_in};
pub use hub::notes::{Confined, add_to_result};
pub use hub::questions::{Answer, Question};
pub use hub::running::Hub;
pub use hub::shared::Options;
pub use hub::task::TaskReport;
#[expect(deprecated)]
pub use legacy::{GuardChange, apply_guard_change, guard_changes};
pub use listing::{BrokenTool, Listing, ToolFlaw};
pub use paging::{Page, Pages};
pub use permitted::until_forbidden;
pub use sayso_apps::{
    APPS, Agent, AgentHook, App, AppServer, CLIENT_SECRET_VARIABLE, ConfigFile, Entry, EntryFault,
    Error, GuardPlan, ImportError, Importable, MAX_CONFIG_BYTES, OauthClient, Result, Server,
    ServerDraft, Transport, Trouble, agent_hooks, app_servers, check_name, config_files,
    config_files_of, read_config, read_config_at, read_json, shown_words, site_of,
};
pub use sayso_commands::TOOL as COMMAND_TOOL;
pub use sayso_confine::{
    Error as ConfineError, Grant, GrantWarning, Grants, Host, expand_home, is_new_file,
    use_helper_process, warnings as grant_warnings,
};
pub use sayso_core::read_loosely;
pub use transport::environment::has_program;
pub use transport::lenient::{outcome_of_error, outcome_of_result};
pub use transport::process::ServerProcess;
pub use transport::sandbox::can_confine;
