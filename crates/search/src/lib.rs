//! Ranks tools for a query in English or Japanese, with BM25 over name, server, description and arguments.
//! There is no index to keep up to date: one pass over the text is quick enough.
#![warn(missing_docs)]

mod query;
mod rank;
mod topics;
mod words;

pub use rank::{Entry, rank};
pub use topics::topics;
