//! Each tool here gets the kind that Sayso infers for it, as it does when a call is recorded.
#![cfg(test)]

mod agent;
mod fallback;
mod files;
mod git;
mod http;
mod patch;
mod secrets;
mod shell;
mod sql;

use sayso_policy::Tool;
use sayso_summary::{Loss, Summary};
use serde_json::Value;

fn summary(tool: &str, arguments: &Value) -> Summary {
    Summary::of(tool, Tool::from_call(tool, arguments).kind(), arguments)
}

fn sentence(tool: &str, arguments: Value) -> String {
    summary(tool, &arguments).to_string()
}

fn loss(tool: &str, arguments: Value) -> Option<Loss> {
    summary(tool, &arguments).loss
}

/// The names of the arguments that have to be displayed under the sentence.
fn others(tool: &str, arguments: Value) -> Vec<String> {
    let others = summary(tool, &arguments).other_arguments(&arguments);
    others
        .iter()
        .filter_map(Value::as_object)
        .flat_map(|others| others.keys().cloned())
        .collect()
}

#[track_caller]
fn assert_falls_back(tool: &str, arguments: Value) {
    let sentence = sentence(tool, arguments);
    assert!(sentence.starts_with("Use “"), "{sentence}");
}
