//! The messages that the proxy writes itself, and what a client says about itself in its requests.

use sayso_mcp::jsonrpc::{
    INTERNAL_ERROR, INVALID_PARAMS, INVALID_REQUEST, Id, Members, PARSE_ERROR,
};
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

/// The prefix of the `_meta` keys in which, from revision 2026-07-28 on, every request describes its client.
const PROTOCOL: &str = "io.modelcontextprotocol/";
/// JSON pointers to the client capabilities that may change which tools a server offers.
const CAPABILITIES: [&str; 7] = [
    "/elicitation",
    "/elicitation/url",
    "/sampling",
    "/roots",
    "/tasks",
    "/extensions/io.modelcontextprotocol~1tasks",
    "/extensions/io.modelcontextprotocol~1ui",
];

/// Why a line is not passed on.
pub(crate) struct Refusal {
    id: Option<Id>,
    code: i32,
    pub cause: String,
}

impl Refusal {
    pub fn unreadable(cause: &str) -> Self {
        Self {
            id: None,
            code: PARSE_ERROR,
            cause: cause.to_owned(),
        }
    }

    pub fn not_an_object(line: &str) -> Self {
        let is_json = serde_json::from_str::<&RawValue>(line).is_ok();
        let code = if is_json {
            INVALID_REQUEST
        } else {
            PARSE_ERROR
        };
        Self {
            code,
            ..Self::unreadable("it is not a JSON object")
        }
    }

    pub fn invalid(id: Option<Id>, cause: impl Into<String>) -> Self {
        Self {
            id,
            code: INVALID_REQUEST,
            cause: cause.into(),
        }
    }

    pub fn bad_params(id: Option<Id>) -> Self {
        Self {
            id,
            code: INVALID_PARAMS,
            cause: "its params are not an object".to_owned(),
        }
    }

    pub fn internal(id: Option<Id>, cause: String) -> Self {
        Self {
            id,
            code: INTERNAL_ERROR,
            cause,
        }
    }

    /// Gives the refusal of an unparsable line the id that could be recovered from it, if any.
    pub fn or_under(self, id: impl FnOnce() -> Option<Id>) -> Self {
        let is_unread = self.id.is_none() && self.code == PARSE_ERROR;
        if is_unread {
            Self { id: id(), ..self }
        } else {
            self
        }
    }

    pub fn into_line(self) -> String {
        let id = self.id.unwrap_or_else(|| Id::new("null"));
        id.error(
            self.code,
            &format!(
                "Sayso did not pass this message on, because {}.",
                self.cause
            ),
        )
    }
}

/// What a client says of itself.
#[derive(Clone, Default)]
pub(crate) struct ClientInfo {
    pub name: Option<String>,
    /// Whether it can show a form.
    pub has_forms: bool,
    /// Those of [`CAPABILITIES`] that it has, joined into one key.
    pub capabilities: String,
}

impl ClientInfo {
    pub fn of_initialize(params: &Members<'_>) -> Self {
        Self::of(
            params.parsed("clientInfo").as_ref(),
            params.parsed("capabilities").as_ref(),
        )
    }

    fn of(info: Option<&Value>, capabilities: Option<&Value>) -> Self {
        let name = info
            .and_then(|info| info.get("name")?.as_str())
            .filter(|name| !name.trim().is_empty());
        let modes =
            capabilities.and_then(|capabilities| capabilities.get("elicitation")?.as_object());
        let has = |pointer: &&str| capabilities.is_some_and(|all| all.pointer(pointer).is_some());
        Self {
            capabilities: CAPABILITIES.into_iter().filter(has).collect(),
            name: name.map(str::to_owned),
            // An empty capability means forms; one that only names `url` does not.
            has_forms: modes
                .is_some_and(|modes| modes.contains_key("form") || !modes.contains_key("url")),
        }
    }
}

/// A request's `_meta`.
#[derive(Clone, Default)]
pub(crate) struct Meta {
    pub progress_token: Option<Value>,
    /// The members that the protocol itself defines.
    pub protocol: Map<String, Value>,
}

impl Meta {
    pub fn of(params: &Members<'_>) -> Self {
        let mut members: Map<String, Value> = params.parsed("_meta").unwrap_or_default();
        let progress_token = members.remove("progressToken");
        members.retain(|key, _| key.starts_with(PROTOCOL));
        Self {
            progress_token,
            protocol: members,
        }
    }

    fn get(&self, name: &str) -> Option<&Value> {
        self.protocol
            .iter()
            .find(|(key, _)| key.strip_prefix(PROTOCOL) == Some(name))
            .map(|(_, value)| value)
    }

    /// Whether the client speaks revision 2026-07-28 or later.
    pub fn is_modern(&self) -> bool {
        self.get("protocolVersion").is_some()
    }

    pub fn client_info(&self) -> ClientInfo {
        ClientInfo::of(self.get("clientInfo"), self.get("clientCapabilities"))
    }
}

/// Whether the result of Sayso's own form says yes.
pub(crate) fn approves(result: Option<&Value>) -> bool {
    let says = |pointer: &str, wanted: Value| {
        result.and_then(|result| result.pointer(pointer)) == Some(&wanted)
    };
    says("/action", "accept".into()) && says("/content/approve", true.into())
}

pub(crate) fn notification(method: &str, params: &Value) -> String {
    json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string()
}

pub(crate) fn request(id: &Value, method: &str, params: &Value) -> String {
    json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string()
}
