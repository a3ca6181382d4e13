//! Finds the command line or the address in a server's entry.

use sayso_confine::{Grant, Grants};
use serde_json::{Map, Value};

use super::entries::ConfigEntry;
use super::keys::{self, members, to_text};
use crate::server::words::command_words;

/// The variables that an editor replaces with the project's folder.
const WORKSPACE_VARIABLES: [&str; 2] = ["${workspaceFolder}", "${workspaceRoot}"];

/// The object that holds an entry's command. It is the entry itself, except in older versions of Zed.
pub(crate) struct EntryCommand<'a> {
    pub entry: &'a ConfigEntry<'a>,
    /// The keys that lead from the root to the object.
    pub key_path: Vec<String>,
    pub members: Map<String, Value>,
    pub program_key: &'static str,
    /// `None` if the arguments follow the program in one list.
    pub args_key: Option<&'static str>,
    /// The program and its arguments as they are written. An argument may be a number.
    pub argv: Vec<Value>,
}

fn as_list(value: &Value) -> Vec<Value> {
    match value {
        Value::Array(items) => items.clone(),
        Value::Null => Vec::new(),
        one => vec![one.clone()],
    }
}

impl<'a> EntryCommand<'a> {
    pub fn of(entry: &'a ConfigEntry<'a>) -> Self {
        let mut key_path = entry.key_path.clone();
        let mut object = entry.value;
        let mut program_key = entry.dialect.command;
        // Older versions of Zed write `"command": {"path": …, "args": …}`.
        if object["command"].is_object() {
            key_path.push("command".to_owned());
            object = &object["command"];
            program_key = "path";
        }
        let is_one_list = object[program_key].is_array() && object["args"].is_null();
        let mut argv = as_list(&object[program_key]);
        if !argv.is_empty() {
            argv.extend(as_list(&object["args"]));
        }
        Self {
            entry,
            key_path,
            members: object.as_object().cloned().unwrap_or_default(),
            program_key,
            args_key: if is_one_list {
                None
            } else {
                entry.dialect.args
            },
            argv,
        }
    }

    /// Returns a remote server's address. An entry that also has a command is remote unless its `type` says otherwise.
    pub fn url(&self) -> Option<&'a str> {
        let value = self.entry.value;
        if !self.argv.is_empty() && value["type"] == self.entry.dialect.local_type {
            return None;
        }
        keys::URL.iter().find_map(|key| value[key].as_str())
    }

    /// Returns the command line, or a remote server's address as the only word.
    pub fn words(&self) -> Vec<String> {
        match self.url() {
            Some(url) => vec![url.to_owned()],
            None => self.argv.iter().map(to_text).collect(),
        }
    }

    /// Guesses what the server needs if it is confined. Returns `None` for a server that cannot be confined.
    pub fn proposed_grants(&self) -> Option<Grants> {
        if self.url().is_some() {
            return None;
        }
        let written = self.words();
        let (program, args) = written.split_first()?;
        let words = [&command_words(program), args].concat();
        let value = self.entry.value;
        let variables: Vec<_> = members(&value[self.entry.dialect.env])
            .map(|(name, value)| (name.clone(), to_text(value)))
            .collect();
        let mut grants = sayso_confine::propose(&words, &variables, None)?;
        // The app expands these in the proxy's options just as it does in the server's arguments.
        for arg in args {
            if WORKSPACE_VARIABLES.contains(&arg.as_str()) {
                grants.add(Grant::Write { path: arg.clone() });
            }
        }
        Some(grants)
    }
}
