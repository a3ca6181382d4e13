//! Talks to models. A conversation is kept in one provider-neutral form, and an adapter for each
//! wire format translates it on every request, so a chat can change its model at any point.

mod client;
mod error;
mod message;
mod names;
mod provider;
mod reply;
mod schema;
mod wire;

pub use client::Client;
pub use error::Error;
pub use message::{Message, Origin, Part, Request, ToolCall, ToolOffer};
pub use names::ToolNames;
pub use provider::{Provider, ProviderType};
pub use reply::{Finish, Progress, Reply, Usage};
