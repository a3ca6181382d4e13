//! Reads the fields of one entry, and remembers which were read so that the others can be reported.

use indexmap::IndexMap;
use serde_json::Value;

use crate::config::entries::ConfigEntry;
use crate::config::keys::{self, is_blank, members};
use crate::config::variables::translate;
use crate::error::EntryFault;

/// These keys only describe a server, so nothing is lost when an import ignores them.
const DESCRIPTIVE_KEYS: [&str; 7] = [
    "name",
    "description",
    "display_name",
    "bundled",
    "source",
    "version",
    "gallery",
];
/// An import keeps part of these objects, so it reports their members one by one.
const NESTED_KEYS: [&str; 4] = ["oauth", "auth", "command", "timeout"];

/// Environment variables or HTTP headers, by name.
pub(super) type Pairs = IndexMap<String, String>;

/// Each method that takes several keys reads the first one that the entry has. A key may be a path with dots.
pub(super) struct Fields<'a> {
    pub entry: &'a ConfigEntry<'a>,
    used: Vec<&'static str>,
    /// Settings that were read but cannot be kept.
    pub dropped: Vec<String>,
}

fn wrong_type(key: &str) -> EntryFault {
    EntryFault::WrongType {
        key: key.to_owned(),
    }
}

impl<'a> Fields<'a> {
    pub fn new(entry: &'a ConfigEntry<'a>) -> Self {
        Self {
            entry,
            used: Vec::new(),
            dropped: Vec::new(),
        }
    }

    /// Returns the key that was found, and its value. A null counts as absent.
    pub fn take(&mut self, keys: &[&'static str]) -> Option<(&'static str, &'a Value)> {
        for &key in keys {
            if let Some(value) = keys::get(self.entry.value, key)
                && !value.is_null()
            {
                self.used.push(key);
                return Some((key, value));
            }
        }
        None
    }

    /// Marks all of `keys` as kept.
    pub fn mark_used(&mut self, keys: &[&'static str]) {
        self.used.extend(keys);
    }

    fn scalar(&self, key: &str, value: &Value) -> Result<String, EntryFault> {
        match value {
            Value::String(text) => translate(text, self.entry),
            Value::Number(_) | Value::Bool(_) => Ok(value.to_string()),
            _ => Err(wrong_type(key)),
        }
    }

    pub fn text(&mut self, keys: &[&'static str]) -> Result<Option<String>, EntryFault> {
        match self.take(keys) {
            Some((key, value)) => self.scalar(key, value).map(Some),
            None => Ok(None),
        }
    }

    pub fn flag(&mut self, key: &'static str) -> Result<Option<bool>, EntryFault> {
        Ok(self
            .text(&[key])?
            .map(|text| text.eq_ignore_ascii_case("true")))
    }

    pub fn list(&mut self, keys: &[&'static str]) -> Result<Vec<String>, EntryFault> {
        match self.take(keys) {
            Some((key, Value::Array(items))) => {
                items.iter().map(|item| self.scalar(key, item)).collect()
            }
            Some((key, _)) => Err(wrong_type(key)),
            None => Ok(Vec::new()),
        }
    }

    pub fn pairs(&mut self, keys: &[&'static str]) -> Result<Pairs, EntryFault> {
        match self.take(keys) {
            Some((_, Value::Object(members))) => members
                .iter()
                .filter(|(_, value)| !value.is_null())
                .map(|(name, value)| Ok((name.clone(), self.scalar(name, value)?)))
                .collect(),
            Some((key, _)) => Err(wrong_type(key)),
            None => Ok(Pairs::new()),
        }
    }

    /// Returns the name of every setting that affects the server and was not kept.
    pub fn into_not_kept(self) -> Vec<String> {
        let is_lost = |key: &str, value: &Value| {
            !self.used.contains(&key) && !DESCRIPTIVE_KEYS.contains(&key) && !is_blank(value)
        };
        let mut lost = self.dropped;
        lost.extend_from_slice(&self.entry.restricted_by);
        for (key, value) in members(self.entry.value) {
            if !is_lost(key, value) {
                continue;
            }
            if !value.is_object() || !NESTED_KEYS.contains(&key.as_str()) {
                lost.push(key.clone());
                continue;
            }
            for (inner_key, inner_value) in members(value) {
                let path = format!("{key}.{inner_key}");
                if is_lost(&path, inner_value) {
                    lost.push(path);
                }
            }
        }
        for project in &self.entry.disabled_in {
            lost.push(format!("projects.{project}.disabledMcpServers"));
        }
        lost
    }
}
