//! Reads a server's list of tools. An entry that cannot be used is reported, and the others still work.

use std::collections::{BTreeMap, HashSet};

use sayso_policy::{Hints, ToolSpec};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

/// A longer title is a description, and is not kept.
const MAX_TITLE_BYTES: usize = 80;

/// A server's tool list, sorted into the tools that can be used and those that cannot.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Listing {
    /// The usable tools, in the server's order.
    pub tools: Vec<ToolSpec>,
    /// The entries that were left out.
    pub broken: Vec<BrokenTool>,
    /// The names of those that run only as a task of revision 2025-11-25.
    pub task_only: HashSet<String>,
    /// The names of those that are for the server's own interface, and not for a model.
    pub not_for_models: HashSet<String>,
    /// The titles that the server gives its tools for display, by tool name.
    pub titles: BTreeMap<String, String>,
}

/// An entry of a tool list that cannot be used.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct BrokenTool {
    /// Its name or, if it has none, its place in the list, as in `#3`.
    pub name: String,
    /// What is wrong with it.
    pub flaw: ToolFlaw,
}

/// Why an entry of a tool list cannot be used.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ToolFlaw {
    /// Its name is missing, empty or not a string.
    #[error("it has no name")]
    NoName,
    /// An earlier entry has the same name.
    #[error("another of the server's tools has the same name")]
    NameTaken,
    /// Its `inputSchema` is a string, a number or a list.
    #[error("its input schema is not a JSON object")]
    Schema,
}

impl Listing {
    /// Reads the entries of a `tools/list` result.
    pub fn read(listed: impl IntoIterator<Item = Value>) -> Self {
        let mut listing = Self::default();
        let mut names = HashSet::new();
        for (mut tool, place) in listed.into_iter().zip(1..) {
            let text = |key: &str| tool.get(key).and_then(Value::as_str).map(str::to_owned);
            let name = text("name").unwrap_or_default();
            let description = text("description");
            let input_schema = tool
                .get_mut("inputSchema")
                .map(Value::take)
                .unwrap_or_default();
            let flaw = if name.is_empty() {
                Some((format!("#{place}"), ToolFlaw::NoName))
            } else if !names.insert(name.clone()) {
                Some((name.clone(), ToolFlaw::NameTaken))
            } else if !matches!(
                input_schema,
                Value::Object(_) | Value::Null | Value::Bool(_)
            ) {
                Some((name.clone(), ToolFlaw::Schema))
            } else {
                None
            };
            if let Some((name, flaw)) = flaw {
                listing.broken.push(BrokenTool { name, flaw });
                continue;
            }
            if tool
                .pointer("/execution/taskSupport")
                .is_some_and(|support| support == "required")
            {
                listing.task_only.insert(name.clone());
            }
            let seen_by = tool
                .pointer("/_meta/ui/visibility")
                .and_then(Value::as_array);
            if seen_by.is_some_and(|seen_by| seen_by.iter().all(|who| who != "model")) {
                listing.not_for_models.insert(name.clone());
            }
            let title = tool.get("title").or(tool.pointer("/annotations/title"));
            if let Some(title) = title.and_then(Value::as_str)
                && title.len() <= MAX_TITLE_BYTES
            {
                listing.titles.insert(name.clone(), title.to_owned());
            }
            let annotations = tool.get("annotations").and_then(hints);
            listing.tools.push(ToolSpec {
                name,
                description,
                input_schema,
                annotations,
            });
        }
        listing
    }
}

/// Reads the flags among a tool's annotations. Some servers write them as the strings "true" and "false".
fn hints(annotations: &Value) -> Option<Hints> {
    let flags = annotations.as_object()?.iter().filter_map(|(key, value)| {
        let flag = value.as_bool().or_else(|| value.as_str()?.parse().ok())?;
        Some((key.clone(), Value::Bool(flag)))
    });
    serde_json::from_value(flags.collect()).ok()
}
