//! A real database is sent to a receiver on the loopback address.
#![cfg(test)]

mod answers;
mod endpoint;
mod receiver;
mod records;
mod support;
