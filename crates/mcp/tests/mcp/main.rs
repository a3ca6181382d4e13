//! The hub in this process, with the built-in server and with scripted servers on loopback.
#![cfg(test)]

mod instances;
