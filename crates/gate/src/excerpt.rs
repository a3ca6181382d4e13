//! Shortens a coding agent's output for History. An agent reads thousands of files a day, and keeps its own transcript.

use serde_json::{Value, json};

const MAX_BYTES: usize = 4096;

/// Returns the start and the end of a result's text, or `None` if the whole result is small enough to keep.
pub(crate) fn excerpt(result: &Value) -> Option<Value> {
    let blocks = result["content"].as_array().map_or(&[][..], Vec::as_slice);
    let text_bytes: usize = blocks
        .iter()
        .filter_map(|block| block["text"].as_str())
        .map(str::len)
        .sum();
    // JSON's escapes and keys do not count against a text that fits.
    if text_bytes <= MAX_BYTES && result.to_string().len() <= 2 * MAX_BYTES {
        return None;
    }
    let describe = |block: &Value| match block["text"]
        .as_str()
        .or(block.pointer("/resource/text").and_then(Value::as_str))
    {
        Some(text) => text.to_owned(),
        None => format!(
            "[History does not keep this {} of an agent's output.]",
            block["type"].as_str().unwrap_or("part")
        ),
    };
    let mut text = blocks.iter().map(describe).collect::<Vec<_>>().join("\n");
    if text.is_empty() {
        text = result["structuredContent"].to_string();
    }
    if text.len() > MAX_BYTES {
        let start = text.floor_char_boundary(MAX_BYTES / 2);
        let end = text.ceil_char_boundary(text.len() - MAX_BYTES / 2);
        let gap = format!(
            "\n[History keeps only the start and the end of an agent's output. {} of {} bytes were left out here.]\n",
            end - start,
            text.len()
        );
        text.replace_range(start..end, &gap);
    }
    let is_error = result.get("isError") == Some(&Value::Bool(true));
    Some(json!({"content": [{"type": "text", "text": text}], "isError": is_error}))
}
