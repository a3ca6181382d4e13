//! Turns an agent's call into a proposal for the gate.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use regex::Regex;
use sayso_apps::Agent;
use sayso_gate::{Proposal, Target};
use sayso_policy::{AgentTool, Correction, Kind, Site, Tool, ToolSpec, patched_files};
use serde_json::{Map, Value};

use crate::catalogue::{Entry, look_up};
use crate::event::Event;

/// The arguments of the agents' own tools that hold paths.
const PATH_ARGUMENTS: [&str; 6] = [
    "file_path",
    "filePath",
    "notebook_path",
    "path",
    "dir_path",
    "paths",
];

/// Returns the definition of one of an agent's own tools.
fn own_tool(client: &str, tool: &str, arguments: &Value) -> Tool {
    let (kind, sort, roles) = match look_up(client, tool, arguments) {
        Entry::Gated { kind, sort, roles } => (kind, sort, roles),
        // Earlier releases recorded some of these calls.
        Entry::Ungated => (Kind::Other, AgentTool::Housekeeping, &[][..]),
        Entry::Unknown => return Tool::from_call(tool, arguments).of_agent(AgentTool::Unknown),
    };
    let spec = ToolSpec {
        name: tool.to_owned(),
        ..ToolSpec::default()
    };
    let roles = roles.iter().map(|(name, role)| ((*name).to_owned(), *role));
    let correction = Correction {
        kind: Some(kind),
        roles: roles.collect(),
    };
    Tool::new(spec, &correction, false).of_agent(sort)
}

/// For a search tool, returns the argument that names the folder to search. Without it, the current folder is searched.
fn search_folder_argument(tool: &str) -> Option<&'static str> {
    match tool {
        "Grep" | "Glob" => Some("path"),
        "glob" | "grep_search" | "search_file_content" => Some("dir_path"),
        _ => None,
    }
}

pub(crate) fn is_bookkeeping(agent: Agent, event: &Event) -> bool {
    event.mcp_names().is_none()
        && is_ungated(&agent.to_string(), &event.tool_name, &event.tool_input)
}

/// Whether the hook leaves this call of an agent's own tool to the agent, without deciding or recording it. `client` is
/// the agent's name.
pub fn is_ungated(client: &str, tool: &str, arguments: &Value) -> bool {
    matches!(look_up(client, tool, arguments), Entry::Ungated)
}

/// Describes the tool of a call that came through a hook. `client` is the agent's name. `server` is the same name for
/// one of the agent's own tools, and otherwise the name of one of its MCP servers.
///
/// An MCP server counts as remote, since finding out would mean reading the agent's configs. [`current_target`] does that.
pub fn target(client: &str, server: &str, tool: &str, arguments: &Value, project: &str) -> Target {
    target_at(client, server, tool, arguments, project, Site::Remote)
}

/// Like [`target`], for a call that is about to be decided.
pub fn current_target(
    client: &str,
    server: &str,
    tool: &str,
    arguments: &Value,
    project: &str,
) -> Target {
    let is_its_server = |agent: &Agent| server != client && agent.to_string() == client;
    let agent = Agent::ALL.into_iter().find(is_its_server);
    let found = agent.and_then(|agent| agent.find_server(server, Path::new(project)));
    let (_, site) = found.unwrap_or_default();
    target_at(client, server, tool, arguments, project, site)
}

fn target_at(
    client: &str,
    server: &str,
    tool: &str,
    arguments: &Value,
    project: &str,
    site_of_server: Site,
) -> Target {
    let definition = if server == client {
        own_tool(client, tool, arguments).at(Site::Local {
            working_folder: None,
        })
    } else {
        Tool::from_call(tool, arguments).at(site_of_server)
    };
    Target {
        server: server.to_owned(),
        tool: tool.to_owned(),
        definition: Some(Arc::new(definition)),
        fingerprint: sayso_core::fingerprint("hook", client),
        base_folder: if project.is_empty() {
            None
        } else {
            Some(project.to_owned())
        },
        ..Target::default()
    }
}

pub(crate) fn proposal(agent: Agent, event: &Event, project: &str) -> Proposal {
    let client = agent.to_string();
    let mut arguments = event.tool_input.clone();
    let (server, tool) = match event.mcp_names() {
        // An MCP server that has the agent's name must not pass for the agent's own tools.
        Some((server, tool)) if server == client => (format!("mcp__{server}"), tool),
        Some((server, tool)) => (server.to_owned(), tool),
        None => {
            if let Value::Object(members) = &mut arguments {
                add_implied_arguments(&event.tool_name, members);
                if event.cwd != project {
                    resolve_against(&event.cwd, members);
                }
            }
            (client.clone(), event.tool_name.as_str())
        }
    };
    let found = event
        .mcp_names()
        .and_then(|(name, _)| agent.find_server(name, Path::new(project)));
    let (identity, site) = found.unzip();
    let mut target = target_at(
        &client,
        &server,
        tool,
        &arguments,
        project,
        site.unwrap_or_default(),
    );
    if let Some(identity) = identity {
        target.fingerprint = sayso_core::fingerprint("hook", &format!("{client}/{identity}"));
    }
    Proposal { target, arguments }
}

/// Adds the paths and addresses that a call reaches without having an argument for them, so that rules can see them.
pub fn add_implied_arguments(tool: &str, arguments: &mut Map<String, Value>) {
    if tool == "apply_patch" {
        let paths: Value = arguments
            .values()
            .filter_map(Value::as_str)
            .flat_map(patched_files)
            .collect();
        arguments.insert("paths".to_owned(), paths);
    } else if tool == "web_fetch" {
        let urls: Value = arguments
            .values()
            .filter_map(Value::as_str)
            .flat_map(urls_in)
            .collect();
        arguments.insert("urls".to_owned(), urls);
    } else if let Some(key) = search_folder_argument(tool) {
        arguments.entry(key).or_insert_with(|| ".".into());
    }
}

/// Rules resolve a relative path against the project, but the agent resolves it against its current folder. This makes
/// the paths absolute, and tells a shell command's folder in `cwd`.
fn resolve_against(folder: &str, arguments: &mut Map<String, Value>) {
    for key in PATH_ARGUMENTS {
        if let Some(paths) = arguments.get_mut(key) {
            make_absolute(folder, paths);
        }
    }
    // A patch has a `command` too, but its files are in `paths`.
    if arguments.contains_key("command") && !arguments.contains_key("paths") {
        arguments.insert("cwd".to_owned(), folder.into());
    }
}

fn make_absolute(folder: &str, paths: &mut Value) {
    match paths {
        Value::String(path) if !path.starts_with('~') => {
            *path = Path::new(folder)
                .join(&*path)
                .to_string_lossy()
                .into_owned()
        }
        Value::Array(paths) => paths
            .iter_mut()
            .for_each(|path| make_absolute(folder, path)),
        _ => {}
    }
}

/// Returns the addresses in a prompt. Gemini CLI fetches all of them.
fn urls_in(prompt: &str) -> Vec<&str> {
    static URL: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?i)[a-z][a-z0-9+.-]*://\S+").ok());
    let found = URL.iter().flat_map(|url| url.find_iter(prompt));
    found
        .map(|url| url.as_str().trim_end_matches([',', '.', ')']))
        .collect()
}
