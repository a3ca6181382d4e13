//! The [`Hub`](crate::Hub): the stored servers, their connections, and the calls that are sent to them.
//!
//! `running.rs` defines the hub and starts a supervisor (`supervise.rs`) for each server. The other files each add one
//! group of methods to it, or hold a part that the supervisor uses.

pub(crate) mod active_call;
pub(crate) mod catalogue;
pub(crate) mod command;
mod confined;
pub(crate) mod connect;
pub(crate) mod dispatch;
pub(crate) mod guarded;
pub(crate) mod handler;
mod hosts;
mod identity;
pub(crate) mod library;
pub(crate) mod manage;
mod namesakes;
pub(crate) mod notes;
pub(crate) mod pins;
pub(crate) mod questions;
pub(crate) mod running;
pub(crate) mod seen;
mod seen_files;
pub(crate) mod shared;
pub(crate) mod sign_in;
pub(crate) mod stored;
pub(crate) mod supervise;
pub(crate) mod task;
