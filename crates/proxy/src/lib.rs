//! Stands between another MCP client and a server.
//!
//! Lines are relayed as they are, never rebuilt, so nothing that Sayso does not know is lost. Each
//! direction has a plain blocking thread: a call that a rule allows is recorded and sent on the
//! thread that read it. Only calls that have to wait become tasks.
#![deny(clippy::indexing_slicing)]
#![warn(missing_docs)]

mod asking;
mod audit;
mod calls;
mod catalogue;
mod error;
mod from_client;
mod from_server;
mod json;
mod lines;
mod message;
mod name;
mod relay;
mod requests;
mod response;
mod rounds;
mod rpc;
mod run;
mod send;
mod tasks;
mod tools;
mod verdict;

pub use error::Error;
pub use name::derived_name;
pub use run::{Options, Pipes, run, run_between};
