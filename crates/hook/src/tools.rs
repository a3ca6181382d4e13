//! The agents' own tools, and their calls as the gate takes them.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use regex::Regex;
use sayso_apps::Agent;
use sayso_gate::{Proposal, Target};
use sayso_policy::{Correction, Kind, Role, Tool, ToolSpec, patched_files};
use serde_json::Value;

use crate::event::Event;

type Roles = &'static [(&'static str, Role)];

/// Names, their kind, and the arguments whose roles their names do not tell.
#[rustfmt::skip]
const TOOLS: [(&str, Kind, Roles); 10] = [
    ("Bash PowerShell run_shell_command",                         Kind::Command, &[("cwd", Role::None)]),
    ("write_stdin",                                               Kind::Write,   &[("chars", Role::Command)]),
    ("Read NotebookRead LS BashOutput TaskOutput",                Kind::Read,    &[]),
    ("read_file list_directory view_image",                       Kind::Read,    &[]),
    ("Grep grep_search search_file_content",                      Kind::Read,    &[("glob", Role::Path), ("include_pattern", Role::Path)]),
    ("Glob glob",                                                 Kind::Read,    &[("pattern", Role::Path)]),
    ("read_many_files",                                           Kind::Read,    &[("include", Role::Path)]),
    ("Write Edit MultiEdit NotebookEdit write_file replace",      Kind::Write,   &[]),
    ("apply_patch",                                               Kind::Write,   &[("command", Role::None)]),
    ("WebFetch WebSearch web_fetch google_web_search",            Kind::Network, &[]),
];
/// These keep the agent's own notes or put a question to its user. They touch nothing, and are not recorded.
const BOOKKEEPING: &str = "TodoWrite TodoRead TaskCreate TaskUpdate TaskList TaskGet AskUserQuestion EnterPlanMode \
    ExitPlanMode ToolSearch update_plan request_user_input write_todos ask_user update_topic enter_plan_mode \
    exit_plan_mode complete_task";
/// With no folder given, these work on the one that the agent is in.
const SEARCHES: [(&str, &str); 5] = [
    ("Grep", "path"),
    ("Glob", "path"),
    ("glob", "dir_path"),
    ("grep_search", "dir_path"),
    ("search_file_content", "dir_path"),
];
const PATH_KEYS: [&str; 5] = ["file_path", "notebook_path", "path", "dir_path", "paths"];

pub(crate) fn is_bookkeeping(event: &Event) -> bool {
    let only_waits = event.tool_name == "write_stdin"
        && event
            .tool_input
            .get("chars")
            .is_none_or(|chars| chars == "");
    let is_listed = BOOKKEEPING
        .split_whitespace()
        .any(|name| name == event.tool_name);
    mcp_names(event).is_none() && (only_waits || is_listed)
}

/// The tool of a call that came through a hook. `server` is the agent's name, or that of one of its MCP servers.
pub fn target(client: &str, server: &str, tool: &str, arguments: &Value, project: &str) -> Target {
    let known = TOOLS
        .iter()
        .find(|(names, ..)| server == client && names.split(' ').any(|name| name == tool));
    let definition = match known {
        Some((_, kind, roles)) => {
            let roles = roles
                .iter()
                .map(|(name, role)| ((*name).to_owned(), *role))
                .collect();
            let spec = ToolSpec {
                name: tool.to_owned(),
                ..ToolSpec::default()
            };
            Tool::new(
                spec,
                &Correction {
                    kind: Some(*kind),
                    roles,
                },
                false,
            )
        }
        None => Tool::from_call(tool, arguments),
    };
    Target {
        server: server.to_owned(),
        tool: tool.to_owned(),
        definition: Some(Arc::new(definition)),
        fingerprint: sayso_core::fingerprint("hook", client),
        base_folder: Some(project.to_owned()).filter(|project| !project.is_empty()),
        ..Target::default()
    }
}

/// The server and the tool, if it is an MCP server's.
pub(crate) fn mcp_names(event: &Event) -> Option<(&str, &str)> {
    match &event.mcp_context {
        Some(context) => Some((&context.server_name, &context.tool_name)),
        None => event.tool_name.strip_prefix("mcp__")?.split_once("__"),
    }
}

pub(crate) fn proposal(agent: Agent, event: &Event, project: &str) -> Proposal {
    let (client, mut arguments) = (agent.to_string(), event.tool_input.clone());
    // An MCP server must not pass for the agent's own tools.
    let namesake = format!("mcp__{client}");
    let (server, tool) = match mcp_names(event) {
        Some((server, tool)) if server == client => (&*namesake, tool),
        names => names.unwrap_or((&client, &event.tool_name)),
    };
    if let Some(members) = arguments
        .as_object_mut()
        .filter(|_| mcp_names(event).is_none())
    {
        let texts = event
            .tool_input
            .as_object()
            .into_iter()
            .flatten()
            .filter_map(|(_, value)| value.as_str());
        match tool {
            "apply_patch" => {
                drop(members.insert("paths".to_owned(), texts.flat_map(patched_files).collect()))
            }
            "web_fetch" => {
                drop(members.insert("urls".to_owned(), texts.flat_map(addresses).collect()))
            }
            _ => {}
        }
        if let Some((_, key)) = SEARCHES.iter().find(|(name, _)| *name == tool) {
            members.entry(*key).or_insert_with(|| ".".into());
        }
        // Rules take a relative path from the project, and the agent from where it is now.
        if event.cwd != project {
            let paths = members
                .iter_mut()
                .filter(|(key, _)| PATH_KEYS.contains(&key.as_str()));
            paths.for_each(|(_, path)| start_from(&event.cwd, path));
            if members.contains_key("command") && !members.contains_key("paths") {
                members.insert("cwd".to_owned(), event.cwd.as_str().into());
            }
        }
    }
    Proposal {
        target: target(&client, server, tool, &arguments, project),
        arguments,
    }
}

fn start_from(folder: &str, paths: &mut Value) {
    match paths {
        Value::String(path) if !path.starts_with('~') => {
            *path = Path::new(folder)
                .join(&*path)
                .to_string_lossy()
                .into_owned()
        }
        Value::Array(paths) => paths.iter_mut().for_each(|path| start_from(folder, path)),
        _ => {}
    }
}

/// Gemini CLI fetches every address in a prompt.
fn addresses(prose: &str) -> Vec<&str> {
    static ADDRESS: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?i)[a-z][a-z0-9+.-]*://\S+").ok());
    let found = ADDRESS.iter().flat_map(|address| address.find_iter(prose));
    found
        .map(|address| address.as_str().trim_end_matches([',', '.', ')']))
        .collect()
}
