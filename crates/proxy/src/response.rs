//! Reads a server's line. It is passed on whatever it holds, so this only has to be lenient.

use sayso_gate::Outcome;
use sayso_mcp::jsonrpc::{Envelope, INVALID_PARAMS, Id, Members};
use sayso_mcp::{
    ANSWER_LOST, Listing, Page, TaskReport, outcome_of_error, outcome_of_result, read_loosely,
};
use sayso_policy::ToolSpec;
use serde::Deserialize;
use serde_json::{Map, Value, json};

const MAX_KEPT_BYTES: usize = 32 << 20;
const NOT_KEPT: &str =
    "The app received the result, but History does not keep it, because it is over 32 MiB.";

pub(crate) enum FromServer<'a> {
    Response(Id, Response<'a>),
    ToolsChanged,
    TaskChanged(Value),
    /// A request, with its id, or any other message.
    Other(Option<Id>),
    Unreadable,
}

#[derive(Clone, Copy)]
pub(crate) struct Response<'a> {
    result: Option<&'a str>,
    error: Option<&'a str>,
}

/// What a further round of a call has to bring.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct InputRequired {
    result_type: String,
    #[serde(default)]
    pub request_state: Value,
    pub input_requests: Option<Map<String, Value>>,
}

impl<'a> FromServer<'a> {
    pub fn read(line: &'a str) -> Self {
        let Some(envelope) = Envelope::read(line) else {
            return Self::Unreadable;
        };
        match (envelope.id, envelope.method.as_deref()) {
            (_, Some("notifications/tools/list_changed")) => Self::ToolsChanged,
            (None, Some("notifications/tasks" | "notifications/tasks/status")) => {
                let report = envelope.params.and_then(|params| read_loosely(params).ok());
                Self::TaskChanged(report.unwrap_or_default())
            }
            (Some(id), None) => Self::Response(
                id,
                Response {
                    result: envelope.result,
                    error: envelope.error,
                },
            ),
            (id, _) => Self::Other(id),
        }
    }
}

impl Response<'_> {
    pub fn input_required(self) -> Option<InputRequired> {
        let result = self.result?;
        // The search spares nearly every result from being parsed here.
        if self.error.is_some() || !result.contains("input_required") {
            return None;
        }
        serde_json::from_str(result)
            .ok()
            .filter(|needs: &InputRequired| needs.result_type == "input_required")
    }

    pub fn result(self) -> Option<Value> {
        let result = self.result?;
        if self.error.is_some() || result.len() > MAX_KEPT_BYTES {
            return None;
        }
        read_loosely(result).ok()
    }

    /// The id of the task, if the server answered the call by starting one.
    pub fn task(self) -> Option<String> {
        if !self.result?.contains("\"taskId\"") {
            return None;
        }
        Some(TaskReport::begun_by(&self.result()?)?.id.to_owned())
    }

    pub fn tool_page(self) -> Option<Page<ToolSpec>> {
        let result = Members::read(self.result?)?;
        let Ok(Value::Array(tools)) = read_loosely(result.raw("tools")?) else {
            return None;
        };
        Some(Page::new(
            Listing::read(tools).tools,
            result.parsed("nextCursor"),
            result.parsed("ttlMs"),
        ))
    }

    pub fn is_bad_request(&self) -> bool {
        let error = self
            .error
            .filter(|error| error.len() <= MAX_KEPT_BYTES)
            .and_then(|error| read_loosely(error).ok());
        error.is_some_and(|error| error.get("code").is_some_and(|code| code == INVALID_PARAMS))
    }

    pub fn outcome(self) -> Outcome {
        let unreadable = |why: &dyn ToString| {
            Outcome::Unknown(format!(
                "The app received the server's response, but Sayso cannot read it: {}",
                why.to_string()
            ))
        };
        match (self.error, self.result) {
            (Some(error), _) if error.len() <= MAX_KEPT_BYTES => {
                let error = read_loosely(error).unwrap_or_default();
                match outcome_of_error(&error) {
                    Outcome::Error(why)
                        if error.get("code").is_some_and(|code| code == ANSWER_LOST) =>
                    {
                        Outcome::Unknown(why)
                    }
                    outcome => outcome,
                }
            }
            (Some(_), _) => Outcome::Error(NOT_KEPT.to_owned()),
            (None, Some(result)) if result.len() <= MAX_KEPT_BYTES => {
                read_loosely(result).map_or_else(|error| unreadable(&error), outcome_of_result)
            }
            (None, Some(result)) => {
                let failed = Members::read(result)
                    .is_none_or(|result| result.raw("isError") == Some("true"));
                Outcome::Result(
                    json!({"content": [{"type": "text", "text": NOT_KEPT}], "isError": failed}),
                )
            }
            (None, None) => unreadable(&"it has neither a result nor an error"),
        }
    }
}
