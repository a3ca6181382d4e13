//! Repairs a server's messages before rmcp reads them, because rmcp drops a whole message if one part is malformed.

use std::io::Cursor;

use rmcp::model::ServerResult;
use sayso_core::read_loosely;
use sayso_gate::Outcome;
use serde_json::{Map, Value, json};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader};
use tokio_util::io::StreamReader;

use crate::jsonrpc::{INTERNAL_ERROR, Id, LineEnds, PARSE_ERROR};
use crate::transport::MAX_MESSAGE_BYTES;

/// rmcp's types lose what they do not know. Under this key of `_meta`, a value gets through as it came.
const ORIGINAL: &str = "sayso/original";
/// The message of the error that stands in for an answer which cannot be read.
pub(crate) const UNREADABLE: &str = "The server's response is not valid JSON.";
const URL_REQUIRED: i64 = -32042;

/// The messages in a line, an event or a body. An answer that cannot be read becomes an error, so that its request ends.
pub(crate) fn messages(text: &str) -> Vec<Value> {
    let text = text.trim_start_matches('\u{FEFF}').trim();
    // A log line without a line feed runs into the message after it.
    let after_noise = || read_loosely(text.get(text.find("{\"")?..)?).ok();
    match read_loosely(text).ok().or_else(after_noise) {
        Some(Value::Array(batch)) => batch.into_iter().filter_map(message).collect(),
        Some(one) => message(one).into_iter().collect(),
        None => {
            let error = |id| json!({"jsonrpc": "2.0", "id": id, "error": {"code": PARSE_ERROR, "message": UNREADABLE}});
            answered_id(text).map(error).into_iter().collect()
        }
    }
}

/// The id of the request that an unreadable line seems to answer.
fn answered_id(text: &str) -> Option<Value> {
    let ends = LineEnds::of(text.as_bytes());
    if !ends.looks_like_a_message() {
        return None;
    }
    Some(numeric_id(
        serde_json::from_str(ends.response_id()?.raw()).ok()?,
    ))
}

/// rmcp numbers its requests, and would not recognise an answer to `13` that says `"13"` or `13.0`.
fn numeric_id(id: Value) -> Value {
    Id::new(&id.to_string()).as_number().map_or(id, Value::from)
}

fn message(message: Value) -> Option<Value> {
    let Value::Object(mut members) = message else {
        return None;
    };
    members.retain(|key, value| !value.is_null() || key == "result");
    if members.contains_key("method") {
        members.insert("jsonrpc".to_owned(), "2.0".into());
        return Some(members.into());
    }
    let id = numeric_id(members.remove("id").unwrap_or_default());
    let (key, value) = match (members.remove("error"), members.remove("result")) {
        (Some(error), _) => ("error", normalised_error(error)),
        (None, Some(Value::Object(result))) => ("result", normalised_result(result)),
        (None, Some(Value::Null)) => ("result", json!({})),
        (None, Some(other)) => (
            "result",
            normalised_result(Map::from_iter([("content".to_owned(), other)])),
        ),
        (None, None) if members.contains_key("jsonrpc") && !id.is_null() => {
            ("error", json!({"code": PARSE_ERROR, "message": UNREADABLE}))
        }
        (None, None) => return None,
    };
    Some(object([
        ("jsonrpc", "2.0".into()),
        ("id", id),
        (key, value),
    ]))
}

/// Unlike `json!`, this does not copy.
fn object<const N: usize>(members: [(&str, Value); N]) -> Value {
    members.into_iter().collect()
}

fn normalised_error(error: Value) -> Value {
    let code = error
        .get("code")
        .and_then(Value::as_i64)
        .and_then(|code| i32::try_from(code).ok());
    let message = error.get("message").unwrap_or(&error);
    let message = message
        .as_str()
        .map_or_else(|| message.to_string(), str::to_owned);
    json!({"code": code.unwrap_or(INTERNAL_ERROR), "message": message, "data": error.get("data")})
}

fn normalised_result(mut result: Map<String, Value>) -> Value {
    let has = |key: &&str| result.contains_key(*key);
    let wants_input = result
        .get("resultType")
        .is_some_and(|kind| kind == "input_required");
    if !wants_input
        && ["content", "structuredContent", "isError", "task", "taskId"]
            .iter()
            .any(has)
    {
        let meta = object([(ORIGINAL, result.into())]);
        return object([
            ("content", json!([])),
            ("resultType", "complete".into()),
            ("_meta", meta),
        ]);
    }
    result.retain(|_, value| !value.is_null());
    for tool in result
        .get_mut("tools")
        .and_then(Value::as_array_mut)
        .into_iter()
        .flatten()
    {
        let name = tool
            .get("name")
            .and_then(Value::as_str)
            .unwrap_or_default()
            .into();
        let schema = tool.get("inputSchema").filter(|schema| schema.is_object());
        let schema = schema.cloned().unwrap_or_else(|| json!({}));
        *tool = object([
            ("name", name),
            ("inputSchema", schema),
            ("_meta", object([(ORIGINAL, tool.take())])),
        ]);
    }
    // An entry without its identifying member is left out, so that the rest of the list can still be read.
    for (list, key) in [
        ("prompts", "name"),
        ("resources", "uri"),
        ("resourceTemplates", "uriTemplate"),
    ] {
        if let Some(Value::Array(entries)) = result.get_mut(list) {
            entries.retain_mut(|entry| {
                let (Some(Value::String(named)), Some(entry)) =
                    (entry.get(key).cloned(), entry.as_object_mut())
                else {
                    return false;
                };
                entry.retain(|_, value| !value.is_null());
                entry.entry("name").or_insert(named.into());
                true
            });
        }
    }
    result.into()
}

/// What the server really sent, for a result or a listed tool that has been through rmcp.
pub(crate) fn original(mut value: Value) -> Value {
    let original = value
        .get_mut("_meta")
        .and_then(|meta| meta.get_mut(ORIGINAL));
    original.map(Value::take).unwrap_or(value)
}

pub(crate) fn result_of(result: ServerResult) -> Value {
    match result {
        ServerResult::CallToolResult(mut result) => {
            let original = result.meta.as_mut().and_then(|meta| meta.remove(ORIGINAL));
            original.unwrap_or_else(|| json!(result))
        }
        other => json!(other),
    }
}

/// Turns a `tools/call` result into an outcome. Loose `content` becomes a list of blocks, and an `isError` of `"true"`
/// or `1` becomes `true`.
pub fn outcome_of_result(mut result: Value) -> Outcome {
    let block = |block: Value| match block {
        Value::String(text) => json!({"type": "text", "text": text}),
        Value::Object(_) => block,
        other => json!({"type": "text", "text": other.to_string()}),
    };
    if let Some(content) = result.get_mut("content") {
        *content = match content.take() {
            Value::Array(blocks) => blocks.into_iter().map(block).collect(),
            Value::Null => json!([]),
            one => json!([block(one)]),
        };
    }
    if let Some(flag) = result
        .get_mut("isError")
        .filter(|flag| **flag == "true" || **flag == 1)
    {
        *flag = true.into();
    }
    Outcome::Result(result)
}

/// A JSON-RPC error as a call's outcome. Pages that it wants the user to visit first are kept as links.
pub fn outcome_of_error(error: &Value) -> Outcome {
    let message = error
        .get("message")
        .unwrap_or(error)
        .as_str()
        .unwrap_or("error");
    let pages = if error.get("code").is_some_and(|code| code == URL_REQUIRED) {
        error
            .pointer("/data/elicitations")
            .and_then(Value::as_array)
    } else {
        None
    };
    let link = |page: &Value| {
        let name = page
            .get("message")
            .and_then(Value::as_str)
            .unwrap_or(message);
        Some(json!({"type": "resource_link", "uri": page.get("url")?.as_str()?, "name": name}))
    };
    let mut content = vec![json!({"type": "text", "text": message})];
    content.extend(pages.into_iter().flatten().filter_map(link));
    if content.len() == 1 {
        return Outcome::Error(message.to_owned());
    }
    Outcome::Result(json!({"content": content, "isError": true}))
}

/// A server's stdout, with each line made readable. One over the limit passes as it is, for rmcp to refuse.
pub(crate) fn lines(
    stdout: impl AsyncRead + Unpin + Send + 'static,
) -> impl AsyncRead + Unpin + Send {
    let next = async |(mut input, is_mid_line): (BufReader<_>, bool)| {
        let mut line = Vec::new();
        let limit = if is_mid_line {
            1 << 16
        } else {
            MAX_MESSAGE_BYTES
        };
        if AsyncReadExt::take(&mut input, limit as u64)
            .read_until(b'\n', &mut line)
            .await?
            == 0
        {
            return std::io::Result::Ok(None);
        }
        let is_cut_off = line.len() == limit && !line.ends_with(b"\n");
        if !is_mid_line && !is_cut_off {
            let read = messages(&String::from_utf8_lossy(&line));
            line.clear();
            for message in read {
                serde_json::to_writer(&mut line, &message)?;
                line.push(b'\n');
            }
        }
        Ok(Some((Cursor::new(line), (input, is_cut_off))))
    };
    StreamReader::new(Box::pin(futures::stream::try_unfold(
        (BufReader::new(stdout), false),
        next,
    )))
}
