//! A server's secrets, and signing in to a remote server with OAuth.

pub(crate) mod flow;
mod issuer;
pub(crate) mod redirect;
pub(crate) mod secrets;
pub(crate) mod tokens;
