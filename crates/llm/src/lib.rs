//! Talks to models. A conversation is kept in one provider-neutral form, and an adapter for each
//! wire format translates it on every request, so a chat can change its model at any point.
//!
//! Start at [`Client::reply`]. It encodes a [`Request`] (`wire/request`), sends it (`http`), and decodes the streamed
//! events (`wire/events`) into a [`Reply`].
#![warn(missing_docs)]

mod address;
mod classify;
mod client;
mod dialect;
mod error;
mod extras;
mod http;
mod lenient;
mod limits;
mod message;
mod models;
mod names;
mod provider;
mod reply;
mod retry;
mod schema;
mod spent;
mod wire;

pub use address::local_url;
pub use client::Client;
pub use dialect::Dialect;
pub use error::Error;
pub use extras::Headers;
pub use limits::Limits;
pub use message::{Message, Part, Request, ToolCall, ToolOffer};
pub use models::Model;
pub use names::ToolNames;
pub use provider::{Effort, Origin, Provider, ProviderType};
pub use reply::{Finish, Progress, Reply};
pub use schema::takes_tool;
pub use spent::{Prices, Spent, Usage};
