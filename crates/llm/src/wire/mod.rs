//! The wire formats. Each has a module under `request` that encodes a conversation, and one under `events` that
//! decodes the reply's stream.

pub(crate) mod events;
mod replay;
pub(crate) mod request;
