//! Connections to MCP servers, and the catalogue of their tools.
//!
//! One function in `dispatch.rs` sends `tools/call`, and it takes the gate's permit. The `bridge` only carries
//! lines that a proxy has already let through.
#![deny(clippy::indexing_slicing)]

mod bridge;
mod catalogue;
mod config;
mod confined;
mod connect;
mod dispatch;
mod environment;
mod flight;
mod guarded;
mod handler;
mod http;
mod hub;
pub mod jsonrpc;
mod legacy;
mod lenient;
mod library;
mod listing;
mod log;
mod manage;
mod oauth;
mod paging;
mod permitted;
mod pins;
mod process;
mod questions;
mod redirect;
mod secrets;
mod shared;
mod sign_in;
mod sse;
mod streamable;
mod supervise;
mod task;
mod trouble;

pub use bridge::{ANSWER_LOST, Bridged, Remote};
pub use catalogue::{ArgumentView, ServerView, ToolChange, ToolView};
pub use confined::can_confine;
pub use environment::has_program;
pub use handler::CallProgress;
pub use hub::Hub;
#[expect(deprecated)]
pub use legacy::{GuardChange, apply_guard_change, guard_changes};
pub use lenient::{outcome_of_error, outcome_of_result};
pub use library::{Prompt, PromptArgument, Resource, ResourceTemplate, filled_in};
pub use listing::{BrokenTool, Listing, ToolFlaw};
pub use paging::{Page, Pages};
pub use permitted::until_forbidden;
pub use process::ServerProcess;
pub use questions::{Answer, Question};
pub use redirect::USUAL_CALLBACK;
pub use sayso_apps::{
    APPS, Agent, AgentHook, App, AppServer, CLIENT_SECRET_VARIABLE, ConfigFile, Entry, EntryFault,
    Error, GuardPlan, ImportError, Importable, MAX_CONFIG_BYTES, OauthClient, Result, Server,
    ServerDraft, Transport, Trouble, agent_hooks, app_servers, check_name, config_files,
    config_files_of, read_config, read_config_at, read_json, shown_words,
};
pub use sayso_confine::{Error as ConfineError, Grant, Grants};
pub use sayso_core::read_loosely;
pub use shared::Options;
pub use task::TaskReport;
pub use trouble::Health;
