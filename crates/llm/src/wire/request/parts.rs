//! Picks the text, the images or the calls out of a message's parts.

use crate::message::{Message, Part, ToolCall};

pub(super) const PDF_MEDIA_TYPE: &str = "application/pdf";

/// A file that is sent inside a request.
#[derive(Clone, Copy)]
pub(super) struct InlineFile<'a> {
    pub media_type: &'a str,
    /// Its bytes, in Base64.
    pub data: &'a str,
}

impl InlineFile<'_> {
    pub fn data_url(self) -> String {
        format!("data:{};base64,{}", self.media_type, self.data)
    }
}

/// Returns `None` for an empty list, because providers refuse one where they expect the key to be absent.
pub(super) fn non_empty<T>(list: Vec<T>) -> Option<Vec<T>> {
    if list.is_empty() { None } else { Some(list) }
}

pub(super) fn calls_of(message: &Message) -> impl Iterator<Item = &ToolCall> {
    message.parts.iter().filter_map(|part| match part {
        Part::Call(call) => Some(call),
        _ => None,
    })
}

/// Everything in `parts` that can be read as text, in paragraphs.
pub(super) fn text_of<'a>(parts: impl IntoIterator<Item = &'a Part>) -> String {
    let texts: Vec<String> = parts.into_iter().filter_map(Part::readable).collect();
    texts.join("\n\n")
}

pub(super) fn reasoning_of(parts: &[Part]) -> String {
    let texts = parts.iter().filter_map(|part| match part {
        Part::Reasoning { text } => Some(text.as_str()),
        _ => None,
    });
    texts.collect()
}

pub(super) fn images_of(parts: &[Part]) -> impl Iterator<Item = InlineFile<'_>> {
    parts.iter().filter_map(|part| match part {
        Part::Image {
            media_type, data, ..
        } => Some(InlineFile { media_type, data }),
        _ => None,
    })
}
