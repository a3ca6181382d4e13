#![cfg(test)]

mod recovery;
mod replacement;
mod settings;
