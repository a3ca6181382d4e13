//! Puts the proxy in front of the servers of an app, and the hook in front of its own tools.

pub(crate) mod hook;
pub(crate) mod plan;
mod rewrite;
