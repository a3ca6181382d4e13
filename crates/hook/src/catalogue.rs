//! What Sayso knows of each agent's own tools.
//!
//! Each agent has its own table, because a name that is harmless in one agent can mean anything in another. The names
//! are those in the agent's hook events, and include some that only its earlier versions use.

use sayso_core::app_files::{CLAUDE_CODE, CODEX, GEMINI};
use sayso_policy::{AgentTool, Kind, Role};
use serde_json::Value;

type Roles = &'static [(&'static str, Role)];

/// What one of an agent's own tools does.
#[derive(Clone, Copy)]
pub(crate) enum Entry {
    /// It only waits, tells the time, tracks goals or talks to the user. It is neither gated nor recorded.
    Ungated,
    Gated {
        kind: Kind,
        sort: AgentTool,
        /// The roles of the arguments whose names do not give their role away.
        roles: Roles,
    },
    /// Its kind and roles have to be guessed, and no preset allows it.
    Unknown,
}

const fn ordinary(kind: Kind, roles: Roles) -> Entry {
    let sort = AgentTool::Ordinary;
    Entry::Gated { kind, sort, roles }
}

const fn search(sort: AgentTool, roles: Roles) -> Entry {
    let kind = Kind::Read;
    Entry::Gated { kind, sort, roles }
}

/// The hook itself adds `cwd`, which is not a path that the command uses.
const COMMAND: Entry = ordinary(Kind::Command, &[("cwd", Role::None)]);
const READ: Entry = ordinary(Kind::Read, &[]);
const WRITE: Entry = ordinary(Kind::Write, &[]);
const NETWORK: Entry = ordinary(Kind::Network, &[]);
const GLOB: Entry = search(AgentTool::Glob(&["pattern"]), &[("pattern", Role::Path)]);
const HOUSEKEEPING: Entry = Entry::Gated {
    kind: Kind::Other,
    sort: AgentTool::Housekeeping,
    // A subagent's address, such as `/root/worker`, only looks like a path.
    roles: &[("target", Role::None), ("to", Role::None)],
};

/// Looks up a call of one of the agent's own tools. `client` is the agent's name.
pub(crate) fn look_up(client: &str, tool: &str, arguments: &Value) -> Entry {
    if client == CLAUDE_CODE.id {
        claude_code(tool, arguments)
    } else if client == CODEX.id {
        codex(tool, arguments)
    } else if client == GEMINI.id {
        gemini(tool)
    } else {
        Entry::Unknown
    }
}

#[rustfmt::skip]
fn claude_code(tool: &str, arguments: &Value) -> Entry {
    match tool {
        "AskUserQuestion" | "SendUserMessage" | "PushNotification" | "ReportFindings" | "StructuredOutput"
        | "ScheduleWakeup" | "Sleep" | "CronList" | "ListAgents" | "ReadNotifications" | "ToolSearch"
        | "TodoWrite" | "TodoRead" | "TaskCreate" | "TaskUpdate" | "TaskList" | "TaskGet" | "ProposeGoal"
        | "EnterPlanMode" | "ExitPlanMode" => Entry::Ungated,

        "Agent" | "Task" if is_ordinary_subagent(arguments) => HOUSEKEEPING,
        "ExitWorktree" if arguments["action"] == "keep" && arguments["discard_changes"] != true => HOUSEKEEPING,
        "Skill" | "SendMessage" | "EnterWorktree" | "TaskStop" | "KillShell" | "CronDelete" => HOUSEKEEPING,

        // Without a command, it listens to a WebSocket.
        "Monitor" if arguments["command"].is_null() => NETWORK,
        "Bash" | "PowerShell" | "Monitor" => COMMAND,
        "Read" | "NotebookRead" | "LS" | "LSP" | "BashOutput" | "TaskOutput" | "ListMcpResourcesTool" => READ,
        "Grep" => search(AgentTool::Grep(&["glob"]), &[("glob", Role::Path)]),
        "Glob" => GLOB,
        "Write" | "Edit" | "MultiEdit" | "NotebookEdit" => WRITE,
        "WebFetch" | "WebSearch" | "ReadMcpResourceTool" => NETWORK,
        _ => Entry::Unknown,
    }
}

/// Whether a subagent of Claude Code runs on this computer, where its calls reach the hook, and gains no permissions.
fn is_ordinary_subagent(arguments: &Value) -> bool {
    let (isolation, mode) = (&arguments["isolation"], &arguments["mode"]);
    (isolation.is_null() || isolation == "worktree")
        && (mode.is_null() || mode == "default" || mode == "plan")
}

/// Codex puts the namespace of some tools before their names, with nothing in between.
#[rustfmt::skip]
fn codex(tool: &str, arguments: &Value) -> Entry {
    match tool {
        "request_user_input" | "request_user_input_async" | "send_message_to_user_async" | "send_user_message_async"
        | "clocksleep" | "clockcurr_time" | "update_plan" | "create_goal" | "get_goal" | "update_goal"
        | "wait_agent" | "collaborationwait_agent" | "multi_agent_v1wait_agent" | "collaborationlist_agents"
        | "list_agent_models" => Entry::Ungated,
        // Codex writes nothing to a running command in order to wait for more of its output.
        "write_stdin" if arguments.get("chars").is_none_or(|chars| chars == "") => Entry::Ungated,

        "spawn_agent" | "multi_agent_v1spawn_agent" | "multi_agent_v1send_input" | "multi_agent_v1resume_agent"
        | "multi_agent_v1close_agent" | "collaborationspawn_agent" | "collaborationsend_message"
        | "collaborationfollowup_task" | "collaborationinterrupt_agent" => HOUSEKEEPING,

        "Bash" => COMMAND,
        "write_stdin" => ordinary(Kind::Write, &[("chars", Role::Command)]),
        // The patch is in `command`, which is not a shell command here.
        "apply_patch" => ordinary(Kind::Write, &[("command", Role::None)]),
        "view_image" | "list_mcp_resources" | "list_mcp_resource_templates" => READ,
        "read_mcp_resource" => NETWORK,
        _ => Entry::Unknown,
    }
}

#[rustfmt::skip]
fn gemini(tool: &str) -> Entry {
    match tool {
        "ask_user" | "write_todos" | "update_topic" | "enter_plan_mode" | "exit_plan_mode" | "complete_task"
        | "tracker_create_task" | "tracker_update_task" | "tracker_get_task" | "tracker_list_tasks"
        | "tracker_add_dependency" | "tracker_visualize" => Entry::Ungated,

        "invoke_agent" | "activate_skill" => HOUSEKEEPING,

        "run_shell_command" => COMMAND,
        "read_file" | "list_directory" | "list_background_processes" | "read_background_output"
        | "list_mcp_resources" => READ,
        // Its path leads into Gemini CLI's own documentation.
        "get_internal_docs" => ordinary(Kind::Read, &[("path", Role::None)]),
        "grep_search" | "search_file_content" => {
            search(AgentTool::Grep(&["include_pattern"]), &[("include_pattern", Role::Path)])
        }
        "glob" => GLOB,
        "read_many_files" => search(AgentTool::Glob(&["include", "paths"]), &[("include", Role::Path)]),
        "write_file" | "replace" => WRITE,
        "web_fetch" | "google_web_search" | "read_mcp_resource" => NETWORK,
        _ => Entry::Unknown,
    }
}
