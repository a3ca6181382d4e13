//! What a model gets of the files that people attach.
#![cfg(test)]

mod documents;
mod pictures;
mod text;
