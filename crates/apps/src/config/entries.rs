//! Finds the servers in a config, whichever app it belongs to.

use std::path::Path;

use serde_json::Value;

use super::keys::{self, first_of, items, members};
use crate::app::App;
use crate::dialect::{self, Dialect};
use crate::server::callback_port;

/// The keys under which apps keep their servers.
const LIST_KEYS: [&str; 7] = [
    "mcpServers",
    "servers",
    "mcp.servers",
    "mcp_servers",
    "context_servers",
    "mcp",
    "extensions",
];
/// Some apps keep other things than servers under these keys.
const AMBIGUOUS_LIST_KEYS: [&str; 2] = ["mcp", "extensions"];
/// JSON pointers to the lists in which apps name the servers that are switched off.
const DISABLED_LISTS: [&str; 3] = [
    "/disabledMcpServers",
    "/disabledMcpjsonServers",
    "/mcp/excluded",
];
/// The types of goose's extensions that are part of goose itself.
const BUILT_IN_TYPES: [&str; 4] = ["builtin", "platform", "frontend", "inline_python"];

/// One server's entry in a config, with what the rest of the config says about it.
pub(crate) struct ConfigEntry<'a> {
    pub name: String,
    /// The keys that lead from the root to the entry. It is empty if no keys do, as for an item of an array.
    pub key_path: Vec<String>,
    pub value: &'a Value,
    pub dialect: Dialect,
    /// The folder of the project that the entry belongs to.
    pub project: Option<String>,
    /// Whether a list outside the entry switches the server off.
    pub is_disabled: bool,
    /// For a server of the user's, the projects that switch it off.
    pub disabled_in: Vec<&'a str>,
    /// The keys outside the entry that restrict the server's tools.
    pub restricted_by: Vec<String>,
}

impl ConfigEntry<'_> {
    /// Returns whether this is an extension of goose or Zed that has no command of its own.
    pub fn is_built_in(&self) -> bool {
        let entry = self.value;
        let has_built_in_type = BUILT_IN_TYPES.iter().any(|kind| entry["type"] == *kind);
        let is_only_a_switch = members(entry).count() == 1 && entry.get("enabled").is_some();
        let has_only_settings = entry.get("command").is_none() && entry.get("settings").is_some();
        has_built_in_type || is_only_a_switch || has_only_settings
    }

    /// Returns the redirect address that is registered for the entry's OAuth client, if Sayso can listen there.
    pub fn callback(&self) -> Option<String> {
        let address = match first_of(self.value, &keys::CALLBACK) {
            Some(Value::String(address)) => address.clone(),
            _ => {
                let port = first_of(self.value, &keys::CALLBACK_PORT)?;
                format!(
                    "http://{}:{port}{}",
                    self.dialect.callback_host, self.dialect.callback_path
                )
            }
        };
        callback_port(&address)?;
        Some(address)
    }

    pub fn timeout_keys(&self) -> [&'static str; 2] {
        ["timeout.execution", self.dialect.timeout]
    }

    /// Returns how long the app waits for a call.
    pub fn timeout_seconds(&self) -> Option<u32> {
        let written = first_of(self.value, &self.timeout_keys())?.as_f64()?;
        // Apps that count in milliseconds accept no figure under 1,000, so such a figure means seconds.
        let is_in_seconds = self.dialect.timeout_is_in_seconds || written < 1000.0;
        let seconds = if is_in_seconds {
            written
        } else {
            written / 1000.0
        };
        let seconds = seconds.ceil() as u32;
        (seconds > 0).then_some(seconds)
    }
}

/// An object that may hold a table of servers: the root, its `mcp` member, or one project's settings.
struct Section<'a> {
    key_path: Vec<&'a str>,
    value: &'a Value,
    project: Option<String>,
}

/// Returns every server in a config. If the config is a file, `path` tells its app and its project.
pub(crate) fn find_entries<'a>(root: &'a Value, path: Option<&Path>) -> Vec<ConfigEntry<'a>> {
    let (app, project) = match path.and_then(App::owning) {
        Some((app, folder)) => (
            Some(app),
            folder.map(|folder| folder.to_string_lossy().into_owned()),
        ),
        None => (None, None),
    };
    let mut entries = Vec::new();
    for section in sections(root, project) {
        for list_key in LIST_KEYS {
            for (key, value) in servers_under(section.value, list_key) {
                let name = key.map_or_else(|| guess_name(value), str::to_owned);
                let key_path = match key {
                    Some(key) => [section.key_path.as_slice(), &[list_key, key]].concat(),
                    None => Vec::new(),
                };
                let disabled_in = if section.key_path.is_empty() {
                    projects_that_disable(root, &name)
                } else {
                    Vec::new()
                };
                entries.push(ConfigEntry {
                    key_path: key_path.into_iter().map(str::to_owned).collect(),
                    value,
                    dialect: app.map_or_else(|| guess_dialect(list_key, value), |app| app.dialect),
                    project: section.project.clone(),
                    is_disabled: disables(section.value, &name),
                    disabled_in,
                    restricted_by: restricting_keys(root, &name),
                    name,
                });
            }
        }
    }
    entries
}

/// Returns the servers in a fragment that was pasted without the key of its table.
pub(crate) fn find_entries_in_fragment(root: &Value) -> Vec<ConfigEntry<'_>> {
    let entry = |name, value| ConfigEntry {
        name,
        key_path: Vec::new(),
        value,
        dialect: dialect::COMMON,
        project: None,
        is_disabled: false,
        disabled_in: Vec::new(),
        restricted_by: Vec::new(),
    };
    if is_server(root) {
        vec![entry(guess_name(root), root)]
    } else if members(root).any(|(_, value)| is_server(value)) {
        members(root)
            .filter(|(_, value)| value.is_object())
            .map(|(name, value)| entry(name.clone(), value))
            .collect()
    } else {
        Vec::new()
    }
}

fn sections(root: &Value, project: Option<String>) -> Vec<Section<'_>> {
    let mut sections = vec![Section {
        key_path: Vec::new(),
        value: root,
        project: project.clone(),
    }];
    if let Some(value) = root.get("mcp") {
        sections.push(Section {
            key_path: vec!["mcp"],
            value,
            project,
        });
    }
    for (folder, value) in members(&root["projects"]) {
        sections.push(Section {
            key_path: vec!["projects", folder],
            value,
            project: Some(folder.clone()),
        });
    }
    sections
}

/// Returns the entries under `list_key`, each with its key. An item of an array has no key.
fn servers_under<'a>(section: &'a Value, list_key: &str) -> Vec<(Option<&'a str>, &'a Value)> {
    let list = &section[list_key];
    // This is a single server that happens to be named `servers`.
    if list_key == "servers" && is_server(list) {
        return Vec::new();
    }
    let named = members(list).map(|(key, entry)| (Some(key.as_str()), entry));
    let mut entries: Vec<_> = named
        .chain(items(list).map(|entry| (None, entry)))
        .collect();
    if AMBIGUOUS_LIST_KEYS.contains(&list_key) {
        entries.retain(|(_, entry)| is_server(entry) || entry["type"].is_string());
    }
    entries
}

fn is_server(entry: &Value) -> bool {
    let has_command = ["command", "cmd"]
        .iter()
        .any(|key| entry.get(key).is_some_and(|command| !command.is_object()));
    has_command || keys::URL.iter().any(|key| entry[key].is_string())
}

fn guess_dialect(list_key: &str, entry: &Value) -> Dialect {
    let has_opencode_type = entry["type"] == "local" || entry["type"] == "remote";
    if list_key == "servers" && has_opencode_type {
        dialect::OPENCODE
    } else {
        Dialect::of_list(list_key)
    }
}

/// Returns whether a section lists the server as switched off, or leaves it out of a list of allowed servers.
fn disables(section: &Value, name: &str) -> bool {
    let lists_name = |list: &Value| items(list).any(|listed| listed == name);
    let is_excluded = DISABLED_LISTS
        .iter()
        .filter_map(|pointer| section.pointer(pointer))
        .any(lists_name);
    let allowed = section.pointer("/mcp/allowed");
    is_excluded || allowed.is_some_and(|list| list.is_array() && !lists_name(list))
}

fn projects_that_disable<'a>(root: &'a Value, name: &str) -> Vec<&'a str> {
    members(&root["projects"])
        .filter(|(_, project)| disables(project, name))
        .map(|(folder, _)| folder.as_str())
        .collect()
}

/// Returns the settings of opencode that restrict a server's tools. It names a tool `server_tool`, and a setting's key
/// is such a name or a pattern with `*`.
fn restricting_keys(root: &Value, name: &str) -> Vec<String> {
    let prefix = format!("{name}_");
    let mut restricting = Vec::new();
    for table in ["tools", "permission"] {
        for (key, value) in members(&root[table]) {
            let matches_pattern = key
                .split_once('*')
                .is_some_and(|(start, _)| prefix.starts_with(start));
            let is_about_server = key == name || key.starts_with(&prefix) || matches_pattern;
            if is_about_server && value != true && value != "allow" {
                restricting.push(format!("{table}.{key}"));
            }
        }
    }
    restricting
}

/// Names an entry that has no key after its `name` member, its host, its package or its program.
fn guess_name(entry: &Value) -> String {
    if let Some(name) = entry["name"].as_str() {
        return name.to_owned();
    }
    if let Some(address) = keys::URL.iter().find_map(|key| entry[key].as_str())
        && let Ok(url) = url::Url::parse(address)
        && let Some(host) = url.host_str()
    {
        return host.to_owned();
    }
    let package = items(&entry["args"])
        .filter_map(Value::as_str)
        .find(|word| word.contains("mcp") || word.contains("server"));
    let path = package.or(entry["command"].as_str()).unwrap_or_default();
    let file_name = path.rsplit(['/', '\\']).next().unwrap_or_default();
    file_name
        .split(['@', ' '])
        .next()
        .unwrap_or_default()
        .to_owned()
}
