#![cfg(test)]

mod answers;
mod context;
mod export;
mod find;
mod markdown;
mod outputs;
mod previews;
mod projects;
mod prompt;
mod recovery;
mod replacement;
mod replay;
mod replies;
mod settings;
mod support;
mod tester;
mod window;
