//! What an agent writes to its hook.

use sayso_apps::Agent;
use sayso_core::read_loosely;
use sayso_gate::Outcome;
use serde::Deserialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Moment {
    Start,
    Before,
    /// The agent is about to ask its user.
    Asking,
    After,
    End,
    Other,
}

#[derive(Deserialize)]
pub(crate) struct Event {
    pub hook_event_name: String,
    #[serde(default, alias = "conversation_id")]
    session_id: String,
    #[serde(default)]
    /// The model can move this, by `cd` or by naming a folder for a command.
    pub cwd: String,
    /// Why a run starts.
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
    pub mcp_context: Option<McpContext>,
}

#[derive(Deserialize)]
pub(crate) struct McpContext {
    pub server_name: String,
    pub tool_name: String,
}

fn digest(text: &str) -> String {
    format!("{:.16}", hex::encode(Sha256::digest(text)))
}

impl Event {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let text = sayso_policy::decode_text(bytes)
            .map_err(|_| Error::Input("it is not text".to_owned()))?;
        let value = read_loosely(&text).map_err(|error| Error::Input(error.to_string()))?;
        // The parser's own message could quote a secret.
        let event: Self = serde_json::from_value(value)
            .map_err(|_| Error::Input("it is not a hook's event".to_owned()))?;
        let is_of_call = matches!(
            event.moment(),
            Moment::Before | Moment::Asking | Moment::After
        );
        if is_of_call && (event.tool_name.is_empty() || !event.tool_input.is_object()) {
            return Err(Error::Input(
                "it needs a `tool_name`, and an object as `tool_input`".to_owned(),
            ));
        }
        // What is not known may be another app's word for a call that is about to run.
        if event.moment() == Moment::Other && !event.tool_name.is_empty() {
            return Err(Error::Input(format!(
                "the event `{}` is not known",
                event.hook_event_name
            )));
        }
        Ok(event)
    }

    pub fn moment(&self) -> Moment {
        match self.hook_event_name.to_lowercase().as_str() {
            "pretooluse" | "beforetool" => Moment::Before,
            "permissionrequest" => Moment::Asking,
            "posttooluse" | "posttoolusefailure" | "aftertool" => Moment::After,
            "sessionstart" => Moment::Start,
            "sessionend" => Moment::End,
            _ => Moment::Other,
        }
    }

    pub fn run_id(&self, agent: Agent) -> String {
        // With no id, no two calls are known to be of one run.
        let id = Some(self.session_id.clone())
            .filter(|id| !id.is_empty())
            .unwrap_or_else(sayso_core::new_id);
        digest(&format!("{agent} {id}"))
    }

    /// How a later event finds this call: by its id where both have one, and else by what it does.
    pub fn ticket(&self) -> Ticket {
        let is_shell = self
            .tool_input
            .get("command")
            .filter(|_| self.tool_name == "Bash");
        let mut input = is_shell.unwrap_or(&self.tool_input).clone();
        input.sort_all_objects();
        Ticket {
            session: digest(&self.session_id),
            content: digest(&json!([self.session_id, self.tool_name, input]).to_string()),
            id: self.tool_use_id.as_deref().map(digest).unwrap_or_default(),
        }
    }

    pub fn outcome(&self) -> Outcome {
        let response = &self.tool_response;
        let error = self
            .error
            .as_ref()
            .or(response.get("error"))
            .filter(|error| !error.is_null());
        let text = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };
        match error {
            _ if self.is_interrupt || response.get("interrupted") == Some(&Value::Bool(true)) => {
                Outcome::Cancelled
            }
            Some(error) => Outcome::Error(text(error.get("message").unwrap_or(error))),
            None if self.hook_event_name.ends_with("Failure") => {
                Outcome::Error("It failed.".to_owned())
            }
            None if response.get("content").is_some_and(Value::is_array) => {
                Outcome::Result(response.clone())
            }
            None => {
                let said = ["llmContent", "stdout"]
                    .iter()
                    .find_map(|key| response.get(key).filter(|said| *said != ""));
                let said = text(said.unwrap_or(response));
                // Gemini CLI ends a command's output with its exit code, unless that is 0.
                let code = said
                    .lines()
                    .rev()
                    .take(3)
                    .find_map(|line| line.strip_prefix("Exit Code: "));
                let failed =
                    self.tool_name == "run_shell_command" && code.is_some_and(|code| code != "0");
                Outcome::Result(
                    json!({"content": [{"type": "text", "text": said}], "isError": failed}),
                )
            }
        }
    }
}

pub(crate) struct Ticket {
    session: String,
    content: String,
    id: String,
}

impl Ticket {
    pub fn written(&self) -> String {
        format!("{} {} {}", self.session, self.content, self.id)
    }

    pub fn is_of_session(&self, written: &str) -> bool {
        written.starts_with(&self.session)
    }

    pub fn matches(&self, written: &str) -> bool {
        let (start, id) = written.rsplit_once(' ').unwrap_or_default();
        match self.id.is_empty() || id.is_empty() {
            true => start == format!("{} {}", self.session, self.content),
            false => self.is_of_session(written) && id == self.id,
        }
    }
}
