//! Describes the agents' own tools, and turns an agent's call into a proposal for the gate.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use regex::Regex;
use sayso_apps::Agent;
use sayso_gate::{Proposal, Target};
use sayso_policy::{Correction, Kind, Role, Tool, ToolSpec, patched_files};
use serde_json::{Map, Value};

use crate::event::Event;

/// These tools only keep the agent's notes or ask its user something. They are neither gated nor recorded.
const BOOKKEEPING_TOOLS: [&str; 18] = [
    // Claude Code
    "TodoWrite",
    "TodoRead",
    "TaskCreate",
    "TaskUpdate",
    "TaskList",
    "TaskGet",
    "AskUserQuestion",
    "EnterPlanMode",
    "ExitPlanMode",
    "ToolSearch",
    // Codex
    "update_plan",
    "request_user_input",
    // Gemini CLI
    "write_todos",
    "ask_user",
    "update_topic",
    "enter_plan_mode",
    "exit_plan_mode",
    "complete_task",
];
/// The arguments of the agents' own tools that hold paths.
const PATH_ARGUMENTS: [&str; 5] = ["file_path", "notebook_path", "path", "dir_path", "paths"];

/// Returns the kind of an agent's own tool, and the roles of the arguments whose names do not give their role away.
fn describe(tool: &str) -> Option<Correction> {
    let (kind, roles): (Kind, &[(&str, Role)]) = match tool {
        "Bash" | "PowerShell" | "run_shell_command" => (Kind::Command, &[("cwd", Role::None)]),
        "write_stdin" => (Kind::Write, &[("chars", Role::Command)]),
        "Read" | "NotebookRead" | "LS" | "BashOutput" | "TaskOutput" => (Kind::Read, &[]),
        "read_file" | "list_directory" | "view_image" => (Kind::Read, &[]),
        "Grep" | "grep_search" | "search_file_content" => (
            Kind::Read,
            &[("glob", Role::Path), ("include_pattern", Role::Path)],
        ),
        "Glob" | "glob" => (Kind::Read, &[("pattern", Role::Path)]),
        "read_many_files" => (Kind::Read, &[("include", Role::Path)]),
        "Write" | "Edit" | "MultiEdit" | "NotebookEdit" | "write_file" | "replace" => {
            (Kind::Write, &[])
        }
        // Codex passes the patch in `command`, which is not a shell command here.
        "apply_patch" => (Kind::Write, &[("command", Role::None)]),
        "WebFetch" | "WebSearch" | "web_fetch" | "google_web_search" => (Kind::Network, &[]),
        _ => return None,
    };
    let roles = roles.iter().map(|(name, role)| ((*name).to_owned(), *role));
    Some(Correction {
        kind: Some(kind),
        roles: roles.collect(),
    })
}

/// For a search tool, returns the argument that names the folder to search. Without it, the current folder is searched.
fn search_folder_argument(tool: &str) -> Option<&'static str> {
    match tool {
        "Grep" | "Glob" => Some("path"),
        "glob" | "grep_search" | "search_file_content" => Some("dir_path"),
        _ => None,
    }
}

pub(crate) fn is_bookkeeping(event: &Event) -> bool {
    event.mcp_names().is_none() && is_ungated(&event.tool_name, &event.tool_input)
}

/// Whether the hook leaves this call of an agent's own tool to the agent, without deciding or recording it.
pub fn is_ungated(tool: &str, arguments: &Value) -> bool {
    // Codex writes nothing to a running command in order to wait for more of its output.
    let only_polls =
        tool == "write_stdin" && arguments.get("chars").is_none_or(|chars| chars == "");
    only_polls || BOOKKEEPING_TOOLS.contains(&tool)
}

/// Describes the tool of a call that came through a hook. `client` is the agent's name. `server` is the same name for
/// one of the agent's own tools, and otherwise the name of one of its MCP servers.
pub fn target(client: &str, server: &str, tool: &str, arguments: &Value, project: &str) -> Target {
    let definition = match describe(tool) {
        Some(correction) if server == client => {
            let spec = ToolSpec {
                name: tool.to_owned(),
                ..ToolSpec::default()
            };
            Tool::new(spec, &correction, false)
        }
        _ => Tool::from_call(tool, arguments),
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
    let mut target = target(&client, &server, tool, &arguments, project);
    if let Some((name, _)) = event.mcp_names()
        && let Some(identity) = agent.server_identity(name, Path::new(project))
    {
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
