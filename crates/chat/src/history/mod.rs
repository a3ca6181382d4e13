//! The record of past calls: listing, pruning and exporting it, and replaying it under other rules.

pub(crate) mod calls;
pub(crate) mod export;
pub(crate) mod replay;
