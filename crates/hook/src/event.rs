//! Parses the event that an agent writes to its hook's standard input.

use sayso_apps::Agent;
use sayso_core::{decode_text, new_id, read_loosely};
use sayso_gate::Outcome;
use serde::Deserialize;
use serde_json::{Value, json};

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
    tool_use_id: Option<String>,
    #[serde(default)]
    tool_response: Value,
    error: Option<Value>,
    #[serde(default)]
    is_interrupt: bool,
    /// The agent's permission mode, such as `default` or `bypassPermissions`.
    #[serde(default)]
    pub permission_mode: Value,
    /// The ways to allow such calls for good that Claude Code offers with a prompt.
    #[serde(default)]
    pub permission_suggestions: Value,
    /// The file in which the agent keeps its session.
    #[serde(default)]
    pub transcript_path: Value,
    /// Gemini CLI sends this with a call to an MCP server. For other agents, it is worked out from the tool's name.
    pub mcp_context: Option<McpContext>,
}

#[derive(Deserialize)]
pub(crate) struct McpContext {
    pub server_name: String,
    pub tool_name: String,
}

fn to_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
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
            "pretooluse" | "beforetool" => EventKind::BeforeTool,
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

    /// Returns how the call ended, according to an event after it.
    pub fn outcome(&self) -> Outcome {
        let response = &self.tool_response;
        if self.is_interrupt || response["interrupted"] == true {
            return Outcome::Cancelled;
        }
        let error = self.error.as_ref().unwrap_or(&response["error"]);
        if !error.is_null() {
            return Outcome::Error(to_text(error.get("message").unwrap_or(error)));
        }
        if self.hook_event_name.ends_with("Failure") {
            return Outcome::Error("The call failed.".to_owned());
        }
        // The result of an MCP server already has the form that history keeps.
        if response["content"].is_array() {
            return Outcome::Result(response.clone());
        }
        let output = ["llmContent", "stdout"]
            .iter()
            .filter_map(|key| response.get(key))
            .find(|output| *output != "");
        let output = to_text(output.unwrap_or(response));
        let failed = self.tool_name == "run_shell_command" && reports_failure(&output);
        Outcome::Result(json!({"content": [{"type": "text", "text": output}], "isError": failed}))
    }
}

/// Gemini CLI puts a failed command's exit code in one of the last lines of its output.
fn reports_failure(output: &str) -> bool {
    let code = output
        .lines()
        .rev()
        .take(3)
        .find_map(|line| line.strip_prefix("Exit Code: "));
    code.is_some_and(|code| code != "0")
}
