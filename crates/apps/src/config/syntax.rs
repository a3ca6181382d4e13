//! A config in JSON, TOML or YAML: what it says, and where in its text each part stands.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use granit_parser::{Event, Parser, StructureStyle};
use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use sayso_core::Text;
use sayso_policy::{as_pasted, decode_text};
use serde_json::Value;
use toml::de::{DeTable, DeValue};

use crate::{Error, ImportError};

/// Claude Code keeps much else in the same file.
pub const MAX_CONFIG_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    /// With comments and trailing commas.
    Json,
    Toml,
    Yaml,
}

#[derive(Default)]
pub(crate) struct Shape {
    /// Of a member, with its key and all that is under it.
    pub whole: Range<usize>,
    pub value: Range<usize>,
    pub key: Option<String>,
    /// Whether its parts stand between brackets, with commas.
    pub is_bracketed: bool,
    pub parts: Vec<Shape>,
}

impl Shape {
    fn new(value: Range<usize>, is_bracketed: bool, mut parts: Vec<Self>) -> Self {
        parts.sort_by_key(|part| part.whole.start);
        let whole = parts
            .iter()
            .fold(value.clone(), |all, part| hull(&all, &part.whole));
        Self {
            whole,
            value,
            key: None,
            is_bracketed,
            parts,
        }
    }

    fn under(self, key: &str, written: &Range<usize>) -> Self {
        Self {
            whole: hull(&self.whole, written),
            key: Some(key.to_owned()),
            ..self
        }
    }

    /// An argument such as `0800` or `1.10` is text, though YAML reads a number in it.
    fn keep_spelling(&self, value: &mut Value, text: &str) {
        let written = text.get(self.value.clone()).unwrap_or_default();
        match value {
            Value::Number(number)
                if written.starts_with(|c: char| c.is_ascii_digit())
                    && written != number.to_string() =>
            {
                *value = written.into()
            }
            Value::Array(items) => self
                .parts
                .iter()
                .zip(items)
                .for_each(|(part, item)| part.keep_spelling(item, text)),
            Value::Object(members) => {
                for (part, key) in self
                    .parts
                    .iter()
                    .filter_map(|part| Some((part, part.key.as_ref()?)))
                {
                    members
                        .get_mut(key)
                        .into_iter()
                        .for_each(|member| part.keep_spelling(member, text));
                }
            }
            _ => {}
        }
    }

    /// Of two members with one key, the last counts.
    pub fn at(&self, keys: &[String]) -> Option<&Self> {
        keys.iter().try_fold(self, |shape, key| {
            shape
                .parts
                .iter()
                .rfind(|part| part.key.as_ref() == Some(key))
        })
    }
}

fn hull(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

pub(crate) fn read_text(path: &Path) -> Result<Text, Error> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| {
        file.take(MAX_CONFIG_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
    });
    if read.map_err(|cause| Error::File(path.to_owned(), cause))? > MAX_CONFIG_BYTES {
        return Err(ImportError::TooLarge.into());
    }
    let line = || decode_text(&bytes).err().unwrap_or(1);
    Ok(Text::decode(&bytes).ok_or_else(|| ImportError::NotText { line: line() })?)
}

/// JSON with comments and trailing commas, perhaps in a fenced block, perhaps without its outer braces.
pub fn read_json(bytes: &[u8]) -> Result<Value, ImportError> {
    read_pasted(bytes, |_| Syntax::Json)
}

/// The same, or TOML or YAML.
pub(crate) fn read_any(bytes: &[u8]) -> Result<Value, ImportError> {
    read_pasted(bytes, Syntax::guessed)
}

fn read_pasted(bytes: &[u8], syntax: fn(&str) -> Syntax) -> Result<Value, ImportError> {
    if bytes.len() > MAX_CONFIG_BYTES {
        return Err(ImportError::TooLarge);
    }
    let written = decode_text(bytes).map_err(|line| ImportError::NotText { line })?;
    let read = |text: &str| {
        let trimmed = text.trim_end().trim_end_matches(',');
        let whole = match Syntax::Json.value(trimmed) {
            Err(error) => error,
            read => return read,
        };
        Syntax::Json
            .value(&format!("{{{text}\n}}"))
            .or_else(|fragment| match syntax(text) {
                Syntax::Json if trimmed.trim_start().starts_with('"') => Err(fragment),
                Syntax::Json => Err(whole),
                other => other.value(text),
            })
    };
    match read(&written) {
        Ok(value)
            if !value.is_string()
                && !written.trim_start().starts_with("```")
                && !written.contains(":\u{A0}") =>
        {
            Ok(value)
        }
        _ => read(&as_pasted(&written)),
    }
}

impl Syntax {
    pub fn of(path: &Path) -> Self {
        let extension = path
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase());
        match extension.as_deref() {
            Some("toml") => Self::Toml,
            Some("yaml" | "yml") => Self::Yaml,
            _ => Self::Json,
        }
    }

    /// By the first line that is not a comment.
    fn guessed(text: &str) -> Self {
        let first = text
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with('#'))
            .unwrap_or_default();
        let after_word = first
            .trim_start_matches(|c: char| c.is_alphanumeric() || "_-.".contains(c))
            .trim_start();
        let is_header = first
            .trim_start_matches('[')
            .starts_with(char::is_alphabetic)
            && first.starts_with('[');
        if is_header || after_word.starts_with('=') {
            Self::Toml
        } else if first == "---" || after_word.starts_with(':') {
            Self::Yaml
        } else {
            Self::Json
        }
    }

    pub fn value(self, text: &str) -> Result<Value, ImportError> {
        let invalid =
            |format: &str, line: Option<usize>, detail: String| ImportError::OtherSyntax {
                format: format.to_owned(),
                line: line.and_then(|line| u32::try_from(line).ok()).unwrap_or(1),
                detail,
            };
        match self {
            Self::Json => Ok(jsonc_parser::parse_to_serde_value(
                text,
                &Default::default(),
            )?),
            Self::Toml => toml::from_str(text).map_err(|error: toml::de::Error| {
                let before = error.span().and_then(|span| text.get(..span.start));
                invalid(
                    "TOML",
                    before.map(|before| before.split('\n').count()),
                    error.message().to_owned(),
                )
            }),
            Self::Yaml => {
                let options = serde_saphyr::options! { strict_booleans: true, with_snippet: false };
                let read = serde_saphyr::from_str_with_options(text, options).map(|mut value| {
                    self.shape(text)
                        .iter()
                        .for_each(|shape| shape.keep_spelling(&mut value, text));
                    value
                });
                read.map_err(|error| {
                    let line = error
                        .location()
                        .and_then(|at| usize::try_from(at.line()).ok());
                    invalid(
                        "YAML",
                        line,
                        error.render_with_formatter(&serde_saphyr::UserMessageFormatter),
                    )
                })
            }
        }
    }

    pub fn shape(self, text: &str) -> Option<Shape> {
        match self {
            Self::Json => {
                let parsed =
                    jsonc_parser::parse_to_ast(text, &Default::default(), &Default::default());
                Some(json_shape(&parsed.ok()?.value?))
            }
            Self::Toml => Some(toml_shape(
                text,
                0..0,
                &DeValue::Table(DeTable::parse(text).ok()?.into_inner()),
            )),
            Self::Yaml => yaml_shape(text),
        }
    }
}

fn json_shape(value: &ast::Value<'_>) -> Shape {
    let member = |member: &ast::ObjectProp<'_>| {
        json_shape(&member.value).under(member.name.as_str(), &(member.start()..member.end()))
    };
    let parts = match value {
        ast::Value::Object(object) => object.properties.iter().map(member).collect(),
        ast::Value::Array(array) => array.elements.iter().map(json_shape).collect(),
        _ => Vec::new(),
    };
    Shape::new(value.start()..value.end(), true, parts)
}

fn toml_shape(text: &str, span: Range<usize>, value: &DeValue<'_>) -> Shape {
    let shape =
        |value: &toml::Spanned<DeValue<'_>>| toml_shape(text, value.span(), value.get_ref());
    let (parts, is_bracketed) = match value {
        DeValue::Table(table) => {
            let members = table
                .iter()
                .map(|(key, value)| shape(value).under(key.get_ref(), &key.span()));
            (
                members.collect(),
                text.get(span.clone())
                    .is_some_and(|text| text.starts_with('{')),
            )
        }
        DeValue::Array(items) => (items.iter().map(shape).collect(), true),
        _ => (Vec::new(), false),
    };
    Shape::new(span, is_bracketed, parts)
}

fn yaml_shape(text: &str) -> Option<Shape> {
    // The collections that are open, each with whether it is a mapping. A mapping's keys are parts of it until it ends.
    let mut open: Vec<(Shape, bool)> = Vec::new();
    for event in Parser::new_from_str(text) {
        let (event, span) = event.ok()?;
        let span = span.byte_range()?;
        let finished = match event {
            Event::MappingStart { style, .. } | Event::SequenceStart { style, .. } => {
                let is_mapping = matches!(event, Event::MappingStart { .. });
                open.push((
                    Shape::new(
                        span.start..span.start,
                        style == StructureStyle::Flow,
                        Vec::new(),
                    ),
                    is_mapping,
                ));
                continue;
            }
            Event::MappingEnd { .. } | Event::SequenceEnd { .. } => {
                let (shape, is_mapping) = open.pop()?;
                let mut each = shape.parts.into_iter();
                let parts = std::iter::from_fn(|| {
                    let first = each.next()?;
                    if is_mapping {
                        Some(
                            each.next()?
                                .under(&first.key.unwrap_or_default(), &first.whole),
                        )
                    } else {
                        Some(first)
                    }
                });
                let end = if shape.is_bracketed {
                    span.start + 1
                } else {
                    shape.value.start
                };
                Shape::new(shape.value.start..end, shape.is_bracketed, parts.collect())
            }
            Event::Scalar { value, .. } => {
                Shape::new(span.clone(), false, Vec::new()).under(&value, &span)
            }
            Event::Alias { .. } => Shape::new(span, false, Vec::new()),
            _ => continue,
        };
        match open.last_mut() {
            Some((around, _)) => around.parts.push(finished),
            None => return Some(finished),
        }
    }
    None
}
