//! Calls that wait for the user: previewing them, recording the answer, and running the approved ones.

mod always_deny;
pub(crate) mod answer;
pub(crate) mod batch;
mod call_files;
pub(crate) mod file_change;
mod patch;
pub(crate) mod preview;
pub(crate) mod routes;
pub(crate) mod runner;
