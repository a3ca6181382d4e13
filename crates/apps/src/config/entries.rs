//! Finds the servers in a config, whichever app's it is.

use std::path::Path;

use serde_json::Value;

use crate::app::{App, Spelling};

pub(crate) const URL_KEYS: [&str; 4] = ["httpUrl", "url", "serverUrl", "uri"];
const LISTS: [&str; 7] = [
    "mcpServers",
    "servers",
    "mcp.servers",
    "mcp_servers",
    "context_servers",
    "mcp",
    "extensions",
];
const SWITCHED_OFF: [&str; 3] = [
    "/disabledMcpServers",
    "/disabledMcpjsonServers",
    "/mcp/excluded",
];

pub(crate) struct Found<'a> {
    pub name: String,
    /// The keys that lead to it. Empty where there are none, as in a list.
    pub place: Vec<String>,
    pub entry: &'a Value,
    pub spelling: Spelling,
    pub project: Option<String>,
    /// By a list beside it.
    pub is_switched_off: bool,
    /// The projects that switch off this server of the user's.
    pub off_in: Vec<&'a str>,
    /// The keys elsewhere in the config that hold its tools back.
    pub held_back_by: Vec<String>,
}

fn is_server(entry: &Value) -> bool {
    ["command", "cmd"]
        .iter()
        .any(|key| entry.get(key).is_some_and(|command| !command.is_object()))
        || URL_KEYS.iter().any(|key| entry[key].is_string())
}

fn switches_off(holder: &Value, name: &str) -> bool {
    let lists = SWITCHED_OFF
        .iter()
        .filter_map(|list| holder.pointer(list)?.as_array());
    let only = holder.pointer("/mcp/allowed").and_then(Value::as_array);
    lists.flatten().any(|listed| listed == name)
        || only.is_some_and(|only| only.iter().all(|listed| listed != name))
}

/// opencode calls a tool `server_tool`, and has settings by that name or a wildcard for it.
fn holding_back(root: &Value, name: &str) -> Vec<String> {
    let start = format!("{name}_");
    let is_about_it = |key: &str| {
        key == name
            || key.starts_with(&start)
            || key
                .split_once('*')
                .is_some_and(|(before, _)| start.starts_with(before))
    };
    let mut keys = Vec::new();
    for list in ["tools", "permission"] {
        let settings = root[list].as_object().into_iter().flatten();
        let strict = settings
            .filter(|(key, value)| is_about_it(key) && **value != true && **value != "allow");
        keys.extend(strict.map(|(key, _)| format!("{list}.{key}")));
    }
    keys
}

/// `path` tells the app and the project, where the config is a file.
pub(crate) fn find<'a>(root: &'a Value, path: Option<&Path>) -> Vec<Found<'a>> {
    let (app, folder) = path.and_then(App::of).unzip();
    let folder = folder
        .flatten()
        .map(|folder| folder.to_string_lossy().into_owned());
    let projects = || {
        root.get("projects")
            .and_then(Value::as_object)
            .into_iter()
            .flatten()
    };
    let mut holders = vec![(Vec::new(), root, folder.as_deref())];
    holders.extend(
        root.get("mcp")
            .map(|inner| (vec!["mcp"], inner, folder.as_deref())),
    );
    holders.extend(projects().map(|(folder, project)| {
        (
            vec!["projects", folder.as_str()],
            project,
            Some(folder.as_str()),
        )
    }));
    let mut found = Vec::new();
    for (keys, holder, project) in holders {
        for (key, list) in LISTS
            .iter()
            .filter_map(|key| Some((*key, holder.get(key)?)))
        {
            let named = list
                .as_object()
                .into_iter()
                .flatten()
                .map(|(name, entry)| (Some(name.as_str()), entry));
            let listed = list
                .as_array()
                .into_iter()
                .flatten()
                .map(|entry| (None, entry));
            // Other apps have other things under these two.
            let is_shared = ["mcp", "extensions"].contains(&key);
            for (name, entry) in named.chain(listed) {
                if (is_shared && !is_server(entry) && !entry["type"].is_string())
                    || (key == "servers" && is_server(list))
                {
                    continue;
                }
                let place = name.map(|name| [&keys[..], &[key, name]].concat());
                let name = name.map_or_else(|| guessed_name(entry), str::to_owned);
                let is_off_in = |(_, project): &(&String, &Value)| {
                    keys.is_empty() && switches_off(project, &name)
                };
                let is_opencode = entry["type"] == "local" || entry["type"] == "remote";
                found.push(Found {
                    place: place.into_iter().flatten().map(str::to_owned).collect(),
                    spelling: app.map_or_else(
                        || {
                            Spelling::of_list(if is_opencode && key == "servers" {
                                "mcp"
                            } else {
                                key
                            })
                        },
                        |app| app.spelling,
                    ),
                    project: project.map(str::to_owned),
                    is_switched_off: switches_off(holder, &name),
                    off_in: projects()
                        .filter(is_off_in)
                        .map(|(folder, _)| folder.as_str())
                        .collect(),
                    held_back_by: holding_back(root, &name),
                    name,
                    entry,
                });
            }
        }
    }
    found
}

/// The same in a piece that was pasted without its list's key.
pub(crate) fn find_in_fragment(root: &Value) -> Vec<Found<'_>> {
    let members = root.as_object().into_iter().flatten();
    let entries = if is_server(root) {
        vec![(guessed_name(root), root)]
    } else if members.clone().any(|(_, entry)| is_server(entry)) {
        members
            .filter(|(_, entry)| entry.is_object())
            .map(|(name, entry)| (name.clone(), entry))
            .collect()
    } else {
        Vec::new()
    };
    let found = |(name, entry)| Found {
        name,
        place: Vec::new(),
        entry,
        spelling: Spelling::of_list(""),
        project: None,
        is_switched_off: false,
        off_in: Vec::new(),
        held_back_by: Vec::new(),
    };
    entries.into_iter().map(found).collect()
}

fn guessed_name(entry: &Value) -> String {
    let host = || {
        url::Url::parse(URL_KEYS.iter().find_map(|key| entry[key].as_str())?)
            .ok()?
            .host_str()
            .map(str::to_owned)
    };
    let arguments = entry["args"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str);
    let package = arguments
        .filter(|word| word.contains("mcp") || word.contains("server"))
        .chain(entry["command"].as_str())
        .next();
    let package = package
        .and_then(|word| word.rsplit(['/', '\\']).next()?.split(['@', ' ']).next())
        .map(str::to_owned);
    entry["name"]
        .as_str()
        .map(str::to_owned)
        .or_else(host)
        .or(package)
        .unwrap_or_default()
}
