//! Parses the event that an agent writes to its hook's standard input.

use sayso_apps::Agent;
use sayso_core::{decode_text, new_id, read_loosely};
use serde::Deserialize;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::ticket::{Ticket, digest};

/// What an event is about, whichever name its agent has for that.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EventKind {
    SessionStart,
    BeforeTool,
    /// The agent is about to ask its user for permission.
    PermissionRequest,
    AfterTool,
    SessionEnd,
    Unknown,
}

#[derive(Deserialize)]
pub(crate) struct Event {
    pub hook_event_name: String,
    #[serde(default, alias = "conversation_id")]
    session_id: String,
    /// The agent's current folder. The model can change it, with `cd` or by naming a folder for a command.
    #[serde(default)]
    pub cwd: String,
    /// Why a session starts, such as `startup`, `clear` or `compact`.
    #[serde(default)]
    pub source: Value,
    #[serde(default)]
    pub tool_name: String,
    #[serde(default)]
    pub tool_input: Value,
    pub tool_use_id: Option<String>,
    /// Codex sends this with a call that another call makes.
    #[serde(default)]
    pub parent_tool_use_id: Value,
    /// The file in which the agent keeps its session.
    #[serde(default)]
    pub transcript_path: Value,
    /// Names the subagent that makes the call, if one does.
    #[serde(default)]
    pub agent_id: Value,
    #[serde(default)]
    pub turn_id: Value,
    #[serde(default)]
    pub tool_response: Value,
    pub error: Option<Value>,
    #[serde(default)]
    pub is_interrupt: bool,
    /// The agent's permission mode, such as `default` or `bypassPermissions`.
    #[serde(default)]
    pub permission_mode: Value,
    /// The ways to allow such calls for good that Claude Code offers with a prompt.
    #[serde(default)]
    pub permission_suggestions: Value,
    /// Gemini CLI sends this with a call to an MCP server. For other agents, it is worked out from the tool's name.
    pub mcp_context: Option<McpContext>,
}

#[derive(Deserialize)]
pub(crate) struct McpContext {
    pub server_name: String,
    pub tool_name: String,
}

impl Event {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let invalid = |cause: &str| Error::Input(cause.to_owned());
        let text = decode_text(bytes).map_err(|_| invalid("it is not text"))?;
        let value = read_loosely(&text).map_err(|error| invalid(&error.to_string()))?;
        // Serde's own message is left out, because it could quote a secret.
        let event: Self =
            serde_json::from_value(value).map_err(|_| invalid("it is not a hook event"))?;
        let names_a_tool = !event.tool_name.is_empty();
        match event.kind() {
            EventKind::BeforeTool | EventKind::PermissionRequest | EventKind::AfterTool
                if !names_a_tool || !event.tool_input.is_object() =>
            {
                Err(invalid(
                    "it needs a `tool_name`, and an object as `tool_input`",
                ))
            }
            // This may be another app's name for the event before a call, so it must not pass unchecked.
            EventKind::Unknown if names_a_tool => Err(invalid(&format!(
                "Sayso does not know the event `{}`",
                event.hook_event_name
            ))),
            _ => Ok(event),
        }
    }

    pub fn kind(&self) -> EventKind {
        match self.hook_event_name.to_lowercase().as_str() {
            "pretooluse" | "beforetool" | "preskillshellcommand" => EventKind::BeforeTool,
            "permissionrequest" => EventKind::PermissionRequest,
            "posttooluse" | "posttoolusefailure" | "aftertool" => EventKind::AfterTool,
            "sessionstart" => EventKind::SessionStart,
            "sessionend" => EventKind::SessionEnd,
            _ => EventKind::Unknown,
        }
    }

    /// Returns the names of the server and the tool, if the call goes to an MCP server.
    pub fn mcp_names(&self) -> Option<(&str, &str)> {
        match &self.mcp_context {
            Some(context) => Some((&context.server_name, &context.tool_name)),
            None => self.tool_name.strip_prefix("mcp__")?.split_once("__"),
        }
    }

    /// Identifies the agent's session. An event with no session id gets a session of its own.
    pub fn run_id(&self, agent: Agent) -> String {
        let session = if self.session_id.is_empty() {
            new_id()
        } else {
            self.session_id.clone()
        };
        digest(&format!("{agent} {session}"))
    }

    pub fn ticket(&self) -> Ticket {
        Ticket::new(
            &self.session_id,
            &self.tool_name,
            &self.tool_input,
            self.tool_use_id.as_deref(),
        )
    }

    /// For a patch that Codex has taken out of a command line, returns the id of that command.
    pub fn command_with_patch(&self) -> Option<&str> {
        if self.tool_name != "apply_patch" {
            return None;
        }
        self.parent_tool_use_id.as_str()
    }

    pub fn has_session(&self) -> bool {
        !self.session_id.is_empty()
    }
}
