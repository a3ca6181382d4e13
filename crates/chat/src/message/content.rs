//! What the model is told of a call's outcome.

use sayso_gate::Call;
use sayso_llm::Part;
use sayso_store::{CallRecord, Decider, Status};
use serde_json::{Value, json};

use crate::message::attachment::Attachment;

/// The most that a model is sent of one result. History keeps all of it.
const MAX_RESULT_BYTES: usize = 48 << 10;
/// More than the mark takes that [`excerpt`] puts in a text.
const MARK_BYTES: usize = 128;
/// Up to this size, a real result is kept as it is until the model gets it.
const MAX_COPIED_BYTES: usize = 1 << 20;
const MAX_IMAGES: usize = 8;

/// The start and the end of `text`, with a mark where the middle was.
pub(crate) fn excerpt(text: &str, max_bytes: usize) -> String {
    if text.len() <= max_bytes {
        return text.to_owned();
    }
    let head = text.floor_char_boundary(max_bytes * 3 / 4);
    let tail = text.ceil_char_boundary(text.len() - max_bytes / 4);
    format!(
        "{}\n[Sayso left out {} of {} bytes here. Ask for a smaller part.]\n{}",
        &text[..head],
        tail - head,
        text.len(),
        &text[tail..]
    )
}

/// The first `max_bytes` of `text`, with an ellipsis if there was more.
pub(crate) fn start_of(text: &str, max_bytes: usize) -> String {
    match text.split_at(text.floor_char_boundary(max_bytes)) {
        (whole, "") => whole.to_owned(),
        (start, _) => format!("{start}…"),
    }
}

/// One MCP content block, or the reason why a model cannot take it.
pub(crate) fn block(block: &Value) -> Result<Part, String> {
    let resource = &block["resource"];
    let text = |value: &Value| value.as_str().unwrap_or("").to_owned();
    let binary = |name: &str, data: &Value| Attachment::from_server(name, &text(data));
    match block["type"].as_str().unwrap_or("") {
        "text" if !block["text"].is_string() => Ok(Part::text(block["text"].to_string())),
        "" if !block["text"].is_string() => Ok(Part::text(block.to_string())),
        "text" | "" => Ok(Part::text(text(&block["text"]))),
        "image" => binary("image", &block["data"]),
        "resource" if resource["text"].is_string() => Ok(Part::File {
            name: text(&resource["uri"]),
            text: text(&resource["text"]),
        }),
        "resource" => binary(&text(&resource["uri"]), &resource["blob"]),
        "resource_link" => Ok(Part::text(format!(
            "{}: {}",
            text(&block["name"]),
            text(&block["uri"])
        ))),
        other => Err(format!("{other} content cannot be passed on")),
    }
}

/// Whether `content` already holds `data`, as JSON or value by value. Most servers send both.
fn repeats(content: &Value, data: &Value) -> bool {
    const MAX_COMPARED: usize = 200;
    fn leaves<'a>(value: &'a Value, found: &mut Vec<&'a Value>) {
        match value {
            Value::Array(items) => items.iter().for_each(|item| leaves(item, found)),
            Value::Object(members) => members.values().for_each(|member| leaves(member, found)),
            leaf => found.push(leaf),
        }
    }
    let mut in_content = Vec::new();
    leaves(content, &mut in_content);
    let mut values = Vec::new();
    leaves(data, &mut values);
    let texts = || in_content.iter().filter_map(|leaf| leaf.as_str());
    let is_in_content = |value: &&Value| {
        let json = value.to_string();
        let plain = value.as_str();
        texts().any(|text| plain.is_some_and(|plain| text.contains(plain)) || text.contains(&json))
    };
    texts().any(|text| serde_json::from_str::<Value>(text).is_ok_and(|parsed| parsed == *data))
        || values
            .iter()
            .step_by(values.len() / MAX_COMPARED + 1)
            .all(is_in_content)
}

/// An MCP result as one text and its images.
pub(crate) fn result_parts(result: &Value) -> Vec<Part> {
    let (text, mut images) = text_and_images(result);
    let mut text = excerpt(&text, MAX_RESULT_BYTES);
    if images.len() > MAX_IMAGES {
        text += &format!(
            "\n[Only the first {MAX_IMAGES} of {} images follow.]",
            images.len()
        );
        images.truncate(MAX_IMAGES);
    }
    [Part::text(text)].into_iter().chain(images).collect()
}

fn text_and_images(result: &Value) -> (String, Vec<Part>) {
    let mut texts = Vec::new();
    let mut images = Vec::new();
    for one in result["content"].as_array().into_iter().flatten() {
        match block(one).unwrap_or_else(|why| Part::text(format!("[{why}]"))) {
            Part::Text { text } => texts.push(text),
            image @ Part::Image { .. } => images.push(image),
            other => texts.extend(other.readable()),
        }
    }
    let structured = &result["structuredContent"];
    if !structured.is_null() && (texts.is_empty() || !repeats(&result["content"], structured)) {
        texts.push(structured.to_string());
    }
    let mut text = texts.join("\n");
    if text.trim().is_empty() {
        text = "[The result has no text.]".to_owned();
    }
    (text, images)
}

/// What has to be kept of a real result, beside the `masked` one in History, until the model gets it. Keeping a large
/// result twice would double the memory that it takes to write and to read.
pub(crate) fn kept_for_model(result: Value, masked: Option<&Value>) -> Option<Value> {
    if text_bytes(&result) <= MAX_COPIED_BYTES {
        return Some(result);
    }
    let (text, images) = text_and_images(&result);
    if !images.is_empty() && masked == Some(&result) {
        return None;
    }
    let text = json!({"type": "text", "text": excerpt(&text, MAX_RESULT_BYTES - MARK_BYTES)});
    let images = images.into_iter().filter_map(|image| match image {
        Part::Image { data, .. } => Some(Value::from_iter([
            ("type", "image".to_owned()),
            ("data", data),
        ])),
        _ => None,
    });
    let content: Value = [text].into_iter().chain(images).collect();
    Some(Value::from_iter([("content", content)]))
}

fn text_bytes(value: &Value) -> usize {
    match value {
        Value::String(text) => text.len(),
        Value::Array(items) => items.iter().map(text_bytes).sum(),
        Value::Object(members) => members.values().map(text_bytes).sum(),
        _ => 1,
    }
}

/// The result that the model is sent for a call. Every call gets one, however it ended, because providers refuse a
/// conversation in which a call has none.
pub(crate) fn outcome(mut row: CallRecord) -> Part {
    let output = row.output.take();
    let by_user = row.decider == Decider::User;
    let call = Call::without_summary(row);
    // `output` has a denial's reason unmasked, where the one in history had to be masked.
    let unmasked_reason = output.as_ref().and_then(Value::as_str);
    let text_only = |text: String| vec![Part::text(text)];
    let mut content = match (call.status, output.as_ref().or(call.result.as_ref())) {
        (Status::Succeeded | Status::Failed, Some(result)) => result_parts(result),
        (Status::Denied, _) if by_user => {
            text_only(match unmasked_reason.or(call.note.as_deref()) {
                Some(note) => {
                    format!("The user denied this call, so it did not run. The user says: {note}")
                }
                None => "The user denied this call, so it did not run.".to_owned(),
            })
        }
        (Status::Denied, _) => text_only(format!(
            "This call was denied, so it did not run. {}",
            unmasked_reason.unwrap_or(&call.reason)
        )),
        (_, cause) if call.sent => {
            let cause = cause
                .and_then(|cause| cause["content"][0]["text"].as_str())
                .unwrap_or("It was interrupted.");
            text_only(format!(
                "The outcome of this call is unknown: it may or may not have happened. {cause} Check before repeating it."
            ))
        }
        _ => text_only("The user stopped the turn, so this call did not run.".to_owned()),
    };
    if let (Some(_), Some(Part::Text { text, .. })) = (&call.proposed, content.first_mut()) {
        let arguments = excerpt(&call.arguments.to_string(), MAX_RESULT_BYTES);
        let given = if call.arguments.is_null() {
            String::new()
        } else {
            format!(" They became: {arguments}")
        };
        text.insert_str(
            0,
            &format!("[The user edited this call's arguments.{given}]\n"),
        );
    }
    Part::Result {
        call_id: call.call_id,
        is_error: call.status != Status::Succeeded,
        content,
    }
}
