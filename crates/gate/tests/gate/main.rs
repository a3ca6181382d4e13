//! Calls here get permits, and are never sent.
#![cfg(test)]

mod agent_commands;
mod answers;
mod combined;
mod delegation;
mod edits;
mod escalated;
mod limits;
mod record;
mod released;
mod removed;
mod rounds;
mod summaries;
mod support;
