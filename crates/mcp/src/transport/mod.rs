//! How messages reach a server and come back: processes, HTTP and event streams. Nothing here knows of the hub.

pub(crate) mod environment;
pub(crate) mod errors;
pub(crate) mod http;
pub(crate) mod lenient;
pub(crate) mod log;
pub(crate) mod process;
pub(crate) mod sandbox;
pub(crate) mod sse;
pub(crate) mod streamable;

/// The size of the largest message that is read from a server.
pub(crate) const MAX_MESSAGE_BYTES: usize = 32 << 20;
