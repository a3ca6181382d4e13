//! The hub in this process, with the built-in server and with scripted servers on loopback.
#![cfg(test)]

mod environment;
mod ids;
mod instances;
mod lenient;
mod namesakes;
mod paging;
mod pins;
mod sign_in;
mod support;
