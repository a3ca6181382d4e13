//! Reads a client's line so that no server can take it to mean something else.
//!
//! A line is a [`ToolCall`], or [`NotACall`], or refused. Only this module can make the first two,
//! and nothing else reaches the server. Parsers differ on a key that stands twice, and Go's ignores
//! letter case, so a line in which either could matter is refused. Any other goes on byte for byte.

use sayso_mcp::jsonrpc::{Id, Members, batch};
use serde_json::{Map, Value};

use crate::json::{is_like, is_unambiguous, unique, with_member};
use crate::rpc::{ClientInfo, Meta, Refusal};
use crate::tasks::TaskRequest;

const CALL: &str = "tools/call";
const READ: &str = "resources/read";

pub(crate) enum FromClient<'a> {
    Call(Box<ToolCall>),
    Other(Message<'a>),
}

/// A line in which no parser can find a `tools/call`.
#[derive(Clone, Copy)]
pub(crate) struct NotACall<'a>(&'a str);

pub(crate) struct Message<'a> {
    pub line: NotACall<'a>,
    pub id: Option<Id>,
    pub kind: MessageKind,
}

/// What the proxy needs to know of a message that is not a call.
pub(crate) enum MessageKind {
    /// The answer to a request of the server's or of Sayso's.
    Response,
    Initialize(ClientInfo),
    ListTools {
        cursor: Option<String>,
        meta: Box<Meta>,
    },
    ReadResource {
        uri: Value,
        client_info: ClientInfo,
    },
    Cancel {
        request: Option<Id>,
    },
    Task {
        id: String,
        asked: TaskRequest,
    },
    Other {
        method: String,
    },
}

/// A `tools/call` whose tool and arguments every parser reads in the same way.
#[derive(Clone)]
pub(crate) struct ToolCall {
    line: String,
    tool: String,
    arguments: Value,
    pub id: Option<Id>,
    pub meta: Meta,
    /// Whether it asks to run as a task of revision 2025-11-25. Its client then accepts no ordinary result.
    pub wants_task: bool,
    /// What the previous round's result asked the client to send back. Null in a first round.
    pub request_state: Value,
    /// The client's answers to the previous round's input requests.
    pub input_responses: Map<String, Value>,
}

impl<'a> FromClient<'a> {
    pub fn read(line: &'a str) -> Result<Self, Refusal> {
        let members = Members::read(line).ok_or_else(|| Refusal::not_an_object(line))?;
        let id = unique(&members, "id")
            .map_err(|cause| Refusal::invalid(None, cause))?
            .map(Id::new);
        let invalid = |cause: String| Refusal::invalid(id.clone(), cause);
        let method = unique(&members, "method").map_err(invalid)?;
        let params = unique(&members, "params").map_err(invalid)?;
        let method: Option<String> = method
            .map(serde_json::from_str)
            .transpose()
            .map_err(|_| invalid("its method is not text".to_owned()))?;
        let params = || match params {
            None | Some("null") => Ok(Members::default()),
            Some(params) => Members::read(params).ok_or_else(|| Refusal::bad_params(id.clone())),
        };
        let kind = match method.as_deref() {
            None => MessageKind::Response,
            Some(CALL) => {
                let call = ToolCall::read(line, id.clone(), &params()?).map_err(invalid)?;
                return Ok(Self::Call(Box::new(call)));
            }
            Some(READ) => {
                let params = params()?;
                let uri = unique(&params, "uri")
                    .map_err(invalid)?
                    .and_then(|uri| serde_json::from_str(uri).ok());
                MessageKind::ReadResource {
                    uri: uri.unwrap_or_default(),
                    client_info: Meta::of(&params).client_info(),
                }
            }
            Some(odd) if is_like(odd, CALL) || is_like(odd, READ) => {
                return Err(invalid("its method has a non-standard spelling".to_owned()));
            }
            Some("initialize") => MessageKind::Initialize(ClientInfo::of_initialize(&params()?)),
            Some("tools/list") => MessageKind::ListTools {
                cursor: params()?.parsed("cursor"),
                meta: Box::new(Meta::of(&params()?)),
            },
            Some(method @ ("tasks/get" | "tasks/result" | "tasks/cancel")) => MessageKind::Task {
                id: params()
                    .ok()
                    .and_then(|params| params.parsed("taskId"))
                    .unwrap_or_default(),
                asked: match method {
                    "tasks/get" => TaskRequest::Status,
                    "tasks/result" => TaskRequest::Result,
                    _ => TaskRequest::Cancel,
                },
            },
            Some("notifications/cancelled") if id.is_none() => MessageKind::Cancel {
                request: params()
                    .ok()
                    .and_then(|params| params.raw("requestId"))
                    .map(Id::new),
            },
            Some(method) => MessageKind::Other {
                method: method.to_owned(),
            },
        };
        Ok(Self::Other(Message {
            line: NotACall(line),
            id,
            kind,
        }))
    }
}

impl<'a> NotACall<'a> {
    /// A whole batch and its messages, if none of them is a call or refused.
    pub fn batch(line: &'a str) -> Option<(Self, Vec<Message<'a>>)> {
        let other = |one| match FromClient::read(one) {
            Ok(FromClient::Other(message)) => Some(message),
            _ => None,
        };
        Some((
            Self(line),
            batch(line)?.into_iter().map(other).collect::<Option<_>>()?,
        ))
    }

    pub fn text(self) -> &'a str {
        self.0
    }
}

impl ToolCall {
    fn read(line: &str, id: Option<Id>, params: &Members<'_>) -> Result<Self, String> {
        for key in ["name", "requestState", "inputResponses", "_meta"] {
            unique(params, key)?;
        }
        let arguments = unique(params, "arguments")?
            .filter(|raw| *raw != "null")
            .unwrap_or("{}");
        let unreadable = |error| format!("its arguments are ambiguous or malformed ({error})");
        is_unambiguous(arguments).map_err(unreadable)?;
        Ok(Self {
            tool: params.parsed("name").ok_or("it does not name a tool")?,
            arguments: serde_json::from_str(arguments).map_err(unreadable)?,
            meta: Meta::of(params),
            wants_task: params.raw("task").is_some_and(|task| task != "null"),
            request_state: params.parsed("requestState").unwrap_or_default(),
            input_responses: params.parsed("inputResponses").unwrap_or_default(),
            line: line.to_owned(),
            id,
        })
    }

    pub fn line(&self) -> &str {
        &self.line
    }

    pub fn tool(&self) -> &str {
        &self.tool
    }

    pub fn arguments(&self) -> &Value {
        &self.arguments
    }

    /// This request, with the id and the `_meta` of the one that brought the answer to Sayso's form.
    pub fn resent_as(&self, again: Self) -> Self {
        fn params(line: &str) -> Option<&str> {
            Members::read(line)?.raw("params")
        }
        let meta = params(&again.line).and_then(|params| Members::read(params)?.raw("_meta"));
        let params = with_member(params(&self.line).unwrap_or_default(), "_meta", meta);
        let line = with_member(&self.line, "params", Some(&params));
        Self {
            line: with_member(&line, "id", again.id.as_ref().map(Id::raw)),
            id: again.id,
            meta: again.meta,
            ..self.clone()
        }
    }
}
