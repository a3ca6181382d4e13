//! Sends the record to an OpenTelemetry collector, as log records over OTLP/HTTP.
//!
//! It follows the hash chain, and moves a cursor on only when the collector has taken or rejected a batch.
#![deny(clippy::indexing_slicing)]
#![warn(missing_docs)]

mod endpoint;
mod error;
mod record;
mod sender;

pub use endpoint::address;
pub use error::Error;
pub use sender::{Sender, Sent};
