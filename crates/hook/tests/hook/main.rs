//! Events go through the real gate and a scratch database. No call is ever executed.
#![cfg(test)]
#![cfg(target_os = "linux")]

mod asking;
mod deferring;
mod events;
#[path = "../../../apps/tests/apps/home.rs"]
mod home;
mod outcomes;
mod prompts;
mod runs;
mod support;
mod tools;
mod transcripts;
