//! A page's form fields and comments.

use encoding_rs::{Encoding, WINDOWS_1252};
use hayro_interpret::hayro_syntax::object::{self, Array, Dict, Name, Object};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::Rect;
use hayro_interpret::{RectExt, TransformExt};

use crate::markup::comment;

/// The flags of an annotation that is not shown.
const HIDDEN: u32 = 1 << 1 | 1 << 5;
const PASSWORD: u32 = 1 << 13;
const PUSH_BUTTON: u32 = 1 << 16;
const MAX_FIELD_DEPTH: usize = 32;
/// The characters of PDFDocEncoding from 0x80 on, as far as they differ from Windows-1252.
const PDF_DOC_CHARACTERS: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{FFFD}€";

pub(super) struct Field {
    pub area: Rect,
    /// The answer as text. It is empty if the field is blank.
    pub value: String,
}

#[derive(Default)]
pub(super) struct Annotations {
    pub fields: Vec<Field>,
    pub comments: Vec<String>,
    /// How many videos, sounds, models and attached files the page has.
    pub objects: usize,
}

impl Annotations {
    pub fn of(page: &Page<'_>) -> Self {
        let mut found = Self::default();
        let transform = page.initial_transform(true).to_kurbo();
        let annotations = page.raw().get::<Array<'_>>("Annots").unwrap_or_default();
        for annotation in annotations.filter_iter::<Dict<'_>>() {
            if annotation.get::<u32>("F").unwrap_or(0) & HIDDEN != 0 {
                continue;
            }
            let Some(subtype) = annotation.get::<Name<'_>>("Subtype") else {
                continue;
            };
            match subtype.as_str() {
                "Widget" => {
                    if let Some(area) = annotation.get::<object::Rect>("Rect")
                        && let Some(value) = field_value(&annotation)
                    {
                        let area = transform.transform_rect_bbox(area.to_kurbo());
                        found.fields.push(Field { area, value });
                    }
                }
                "FileAttachment" | "Sound" | "Movie" | "Screen" | "RichMedia" | "3D" => {
                    found.objects += 1
                }
                // A pop-up repeats its parent, and a text box with an appearance is read from that.
                "Popup" | "Link" => {}
                "FreeText" if annotation.contains_key("AP") => {}
                _ => {
                    let author = text_entry(&annotation, "T").unwrap_or_default();
                    let text = text_entry(&annotation, "Contents").unwrap_or_default();
                    if !text.trim().is_empty() {
                        found.comments.push(comment(&author, &text));
                    }
                }
            }
        }
        found
    }
}

/// Returns `None` for a field that is read from its appearance, such as a button or a signature.
fn field_value(widget: &Dict<'_>) -> Option<String> {
    let inherited = |key: &str| {
        std::iter::successors(Some(widget.clone()), |field| field.get("Parent"))
            .take(MAX_FIELD_DEPTH)
            .find_map(|field| field.get::<Object<'_>>(key))
    };
    let flags = inherited("Ff")
        .and_then(Object::into_number)
        .map_or(0, |flags| flags.as_f64() as u32);
    let value = inherited("V");
    match inherited("FT")?.into_name()?.as_str() {
        "Btn" if flags & PUSH_BUTTON == 0 => {
            let state = widget.get::<Name<'_>>("AS").or_else(|| value?.into_name());
            let is_on = state.is_some_and(|state| state.as_str() != "Off");
            Some(if is_on { "☒" } else { "☐" }.to_owned())
        }
        "Tx" if flags & PASSWORD != 0 => Some("*".repeat(text_of(&value?)?.chars().count())),
        "Tx" => text_of(&value?),
        "Ch" => {
            let options = inherited("Opt")
                .and_then(Object::into_array)
                .unwrap_or_default();
            let chosen = match value? {
                Object::Array(several) => several.iter::<Object<'_>>().collect(),
                one => vec![one],
            };
            let labels = chosen
                .iter()
                .filter_map(text_of)
                .map(|value| label_of(value, &options));
            Some(labels.collect::<Vec<_>>().join(", "))
        }
        _ => None,
    }
}

/// An option of a list is either a text, or a pair of a value and the text that is shown for it.
fn label_of(value: String, options: &Array<'_>) -> String {
    for pair in options.filter_iter::<Array<'_>>() {
        let mut texts = pair.iter::<Object<'_>>().filter_map(|item| text_of(&item));
        if texts.next().as_ref() == Some(&value) {
            return texts.next().unwrap_or(value);
        }
    }
    value
}

pub(super) fn text_entry(dictionary: &Dict<'_>, key: &str) -> Option<String> {
    text_of(&dictionary.get(key)?)
}

fn text_of(object: &Object<'_>) -> Option<String> {
    match object {
        Object::String(text) => Some(decode(text.as_bytes())),
        Object::Name(name) => Some(name.as_str().to_owned()),
        Object::Number(number) => Some(number.as_f64().to_string()),
        Object::Stream(stream) => Some(decode(&stream.decoded().ok()?)),
        _ => None,
    }
}

/// A text string is in PDFDocEncoding unless it starts with a byte order mark.
fn decode(bytes: &[u8]) -> String {
    let text: String = if Encoding::for_bom(bytes).is_some() {
        WINDOWS_1252.decode(bytes).0.into_owned()
    } else {
        let character = |byte: &u8| {
            let special = byte
                .checked_sub(0x80)
                .and_then(|index| PDF_DOC_CHARACTERS.chars().nth(index.into()));
            special.unwrap_or(char::from(*byte))
        };
        bytes.iter().map(character).collect()
    };
    text.replace('\0', "")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}
