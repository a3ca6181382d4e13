#![cfg(test)]

mod address;
mod window;
