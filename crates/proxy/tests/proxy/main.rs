//! The proxy in this process, between pipes. Its server only keeps what it is sent, and answers as it is told to.
#![cfg(test)]

mod ids;
mod names;
mod paging;
mod properties;
mod rounds;
mod strays;
mod support;
