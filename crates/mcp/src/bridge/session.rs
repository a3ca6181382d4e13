//! What the bridge has to know of the messages that pass, to give each its HTTP headers.

use std::collections::HashMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use serde_json::Value;
use tokio_util::sync::CancellationToken;
use url::Url;

use crate::jsonrpc::{Envelope, Id, batch};
use crate::read_loosely;
use crate::transport::http::SESSION;

const VERSION_KEY: &str = "/_meta/io.modelcontextprotocol~1protocolVersion";
const BASE64_MARKS: [&str; 2] = ["=?base64?", "?="];

/// A line of the client's that is to be posted. The default stands for an HTTP request that carries no message.
#[derive(Default)]
pub(super) struct Outgoing {
    /// Present only for a request, since nothing answers a notification or a response.
    pub id: Option<Id>,
    pub is_batch: bool,
    method: Option<String>,
    params: Value,
}

impl Outgoing {
    pub fn of(line: &str) -> Self {
        match Envelope::read(line) {
            Some(Envelope {
                id,
                method: Some(method),
                params,
                ..
            }) => Self {
                id: id.filter(|id| !id.is_null()),
                is_batch: false,
                method: Some(method),
                params: params
                    .and_then(|params| read_loosely(params).ok())
                    .unwrap_or_default(),
            },
            Some(_) => Self::default(),
            None => Self {
                is_batch: batch(line).is_some(),
                ..Self::default()
            },
        }
    }

    pub fn is(&self, method: &str) -> bool {
        self.method.as_deref() == Some(method)
    }

    pub fn is_answered_by(&self, message: &Envelope<'_>) -> bool {
        match (&self.id, &message.id) {
            (Some(request), Some(id)) => message.method.is_none() && id.answers(request),
            _ => false,
        }
    }

    fn text(&self, pointer: &str) -> Option<&str> {
        self.params.pointer(pointer)?.as_str()
    }
}

#[derive(Default)]
pub(super) struct Session {
    pub id: Option<String>,
    /// Where messages go, if the server speaks the old HTTP+SSE.
    pub endpoint: Option<Url>,
    /// The lines with which the client opened it.
    pub opening: Vec<String>,
    version: Option<String>,
    /// By tool: the arguments that go in headers too, each as a JSON pointer and the header's name.
    mirrored: HashMap<String, Vec<(String, String)>>,
    /// By id. From 2026-07-28 on, a request is cancelled by closing its stream.
    open: HashMap<Id, CancellationToken>,
}

impl Session {
    /// Notes a line that is about to be posted. Returns a token that is cancelled if the client cancels that request.
    pub fn sending(&mut self, outgoing: &Outgoing, line: &str) -> CancellationToken {
        if outgoing.is("initialize") {
            self.opening.clear();
        }
        if outgoing.is("initialize") || outgoing.is("notifications/initialized") {
            self.opening.push(line.to_owned());
        }
        if outgoing.is("notifications/cancelled")
            && let Some(id) = outgoing.params.get("requestId")
            && let Some(cancelled) = self.open.remove(&Id::new(&id.to_string()))
        {
            cancelled.cancel();
        }
        let stop = CancellationToken::new();
        self.open
            .extend(outgoing.id.clone().map(|id| (id, stop.clone())));
        stop
    }

    pub fn ended(&mut self, request: &Outgoing) {
        if let Some(id) = &request.id {
            self.open.remove(id);
        }
    }

    pub fn answered(&mut self, request: &Outgoing, answer: &str) {
        let read = |pointer: &str| Some(read_loosely(answer).ok()?.pointer_mut(pointer)?.take());
        if request.is("initialize") {
            self.version = read("/result/protocolVersion")
                .and_then(|version| version.as_str().map(str::to_owned));
        }
        if request.is("tools/list")
            && let Some(Value::Array(tools)) = read("/result/tools")
        {
            for tool in tools {
                if let (Some(Value::String(name)), Some(schema)) =
                    (tool.get("name"), tool.get("inputSchema"))
                {
                    self.mirrored
                        .insert(name.clone(), mirrored(schema, "/arguments"));
                }
            }
        }
    }

    pub fn headers(&self, outgoing: &Outgoing) -> HeaderMap {
        let mut all = Vec::new();
        let mut add = |name: &str, value: Option<&str>| {
            all.extend(value.map(|value| (name.to_owned(), encoded(value))))
        };
        if let Some(version) = outgoing.text(VERSION_KEY) {
            add("mcp-protocol-version", Some(version));
            add("mcp-method", outgoing.method.as_deref());
            add(
                "mcp-name",
                ["/name", "/uri", "/taskId"]
                    .iter()
                    .find_map(|key| outgoing.text(key)),
            );
            let mirrored = match outgoing.text("/name") {
                Some(tool) if outgoing.is("tools/call") => self.mirrored.get(tool),
                _ => None,
            };
            for (pointer, name) in mirrored.into_iter().flatten() {
                let value = match outgoing.params.pointer(pointer) {
                    Some(Value::String(text)) => text.clone(),
                    Some(plain @ (Value::Number(_) | Value::Bool(_))) => plain.to_string(),
                    _ => continue,
                };
                add(&format!("mcp-param-{name}"), Some(&value));
            }
        } else if !outgoing.is("initialize") {
            add("mcp-protocol-version", self.version.as_deref());
            add(SESSION, self.id.as_deref());
        }
        let header = |(name, value): (String, String)| {
            HeaderName::try_from(name)
                .ok()
                .zip(HeaderValue::try_from(value).ok())
        };
        all.into_iter().filter_map(header).collect()
    }
}

/// The arguments that a schema marks with `x-mcp-header`, each as a JSON pointer and the name of its header.
fn mirrored(schema: &Value, pointer: &str) -> Vec<(String, String)> {
    let own = schema.get("x-mcp-header").and_then(Value::as_str);
    let properties = schema
        .get("properties")
        .and_then(Value::as_object)
        .into_iter()
        .flatten();
    let inner = properties.flat_map(|(name, inner)| {
        mirrored(
            inner,
            &format!("{pointer}/{}", name.replace('~', "~0").replace('/', "~1")),
        )
    });
    own.map(|header| (pointer.to_owned(), header.to_owned()))
        .into_iter()
        .chain(inner)
        .collect()
}

/// A header value, in Base64 if it is not plain ASCII.
fn encoded(value: &str) -> String {
    let [open, close] = BASE64_MARKS;
    let is_plain = value.trim() == value
        && value.bytes().all(|byte| (b' '..=b'~').contains(&byte))
        && !value.starts_with(open);
    if is_plain {
        value.to_owned()
    } else {
        format!("{open}{}{close}", BASE64_STANDARD.encode(value))
    }
}
