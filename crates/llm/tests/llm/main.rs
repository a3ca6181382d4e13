//! Tests of the public client against a loopback server that plays each provider.
#![cfg(test)]

mod address;
mod dialects;
mod errors;
mod events;
mod limits;
mod models;
mod names;
mod replay;
mod requests;
mod retries;
mod schemas;
mod server;
mod settings;
mod streams;
mod support;
mod usage;
mod window;
