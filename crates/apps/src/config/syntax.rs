//! Parses a config in JSON, TOML or YAML, from a file or from pasted text.

use std::io::Read;
use std::path::Path;

use sayso_core::{Text, as_pasted, decode_text};
use serde_json::Value;

use super::layout::{self, Node};
use crate::error::{Error, ImportError};

/// The size of the largest config that Sayso reads. It is generous because Claude Code keeps much else in the same file.
pub const MAX_CONFIG_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    /// JSON that may have comments and trailing commas.
    Json,
    Toml,
    Yaml,
}

/// Reads a config file so that it can be written back in the same encoding.
pub(crate) fn read_text(path: &Path) -> Result<Text, Error> {
    let failed = |cause| Error::File(path.to_owned(), cause);
    let file = std::fs::File::open(path).map_err(failed)?;
    let mut bytes = Vec::new();
    file.take(MAX_CONFIG_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    if bytes.len() > MAX_CONFIG_BYTES {
        return Err(ImportError::TooLarge.into());
    }
    Text::decode(&bytes).ok_or_else(|| {
        let line = decode_text(&bytes).err().unwrap_or(1);
        ImportError::NotText { line }.into()
    })
}

/// Reads and parses a config file, in the syntax that its extension names.
pub(crate) fn read_value(path: &Path) -> Result<Value, Error> {
    Ok(Syntax::of(path).parse(&read_text(path)?.content)?)
}

/// Parses JSON as people paste it. It may have comments and trailing commas, be in a fenced block, or lack its outer braces.
pub fn read_json(bytes: &[u8]) -> Result<Value, ImportError> {
    read_pasted(bytes, |_| Syntax::Json)
}

/// Like [`read_json`], but also accepts TOML and YAML.
pub(crate) fn read_any(bytes: &[u8]) -> Result<Value, ImportError> {
    read_pasted(bytes, Syntax::guess)
}

fn read_pasted(bytes: &[u8], guess: fn(&str) -> Syntax) -> Result<Value, ImportError> {
    if bytes.len() > MAX_CONFIG_BYTES {
        return Err(ImportError::TooLarge);
    }
    let text = decode_text(bytes).map_err(|line| ImportError::NotText { line })?;
    // A fenced block or a no-break space can parse without an error, and still not mean what was intended.
    let needs_cleaning = text.trim_start().starts_with("```") || text.contains(":\u{A0}");
    match parse_pasted(&text, guess) {
        Ok(value) if !value.is_string() && !needs_cleaning => Ok(value),
        _ => parse_pasted(&as_pasted(&text), guess),
    }
}

/// Tries whole JSON, then JSON without its outer braces, and then the syntax that `guess` gives.
fn parse_pasted(text: &str, guess: fn(&str) -> Syntax) -> Result<Value, ImportError> {
    let trimmed = text.trim_end().trim_end_matches(',');
    let whole_error = match Syntax::Json.parse(trimmed) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    let fragment_error = match Syntax::Json.parse(&format!("{{{text}\n}}")) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    match guess(text) {
        Syntax::Json if trimmed.trim_start().starts_with('"') => Err(fragment_error),
        Syntax::Json => Err(whole_error),
        other => other.parse(text),
    }
}

impl Syntax {
    /// Returns the syntax that a file's extension names.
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

    /// Guesses the syntax from the first line that is not a comment.
    fn guess(text: &str) -> Self {
        let first = text
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with('#'))
            .unwrap_or_default();
        let after_key = first
            .trim_start_matches(|c: char| c.is_alphanumeric() || "_-.".contains(c))
            .trim_start();
        let is_table_header = first.starts_with('[')
            && first
                .trim_start_matches('[')
                .starts_with(char::is_alphabetic);
        if is_table_header || after_key.starts_with('=') {
            Self::Toml
        } else if first == "---" || after_key.starts_with(':') {
            Self::Yaml
        } else {
            Self::Json
        }
    }

    pub fn parse(self, text: &str) -> Result<Value, ImportError> {
        match self {
            Self::Json => Ok(jsonc_parser::parse_to_serde_value(
                text,
                &Default::default(),
            )?),
            Self::Toml => parse_toml(text),
            Self::Yaml => parse_yaml(text),
        }
    }

    /// Returns where each value is in `text`, or `None` if the text does not parse.
    pub fn layout(self, text: &str) -> Option<Node> {
        match self {
            Self::Json => layout::of_json(text),
            Self::Toml => layout::of_toml(text),
            Self::Yaml => layout::of_yaml(text),
        }
    }
}

fn syntax_error(format: &str, line: Option<u32>, detail: String) -> ImportError {
    ImportError::OtherSyntax {
        format: format.to_owned(),
        line: line.unwrap_or(1),
        detail,
    }
}

fn parse_toml(text: &str) -> Result<Value, ImportError> {
    toml::from_str(text).map_err(|error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start));
        let line = before.and_then(|before| u32::try_from(before.split('\n').count()).ok());
        syntax_error("TOML", line, error.message().to_owned())
    })
}

fn parse_yaml(text: &str) -> Result<Value, ImportError> {
    let options = serde_saphyr::options! { strict_booleans: true, with_snippet: false };
    let mut value: Value = serde_saphyr::from_str_with_options(text, options).map_err(|error| {
        let line = error
            .location()
            .and_then(|at| u32::try_from(at.line()).ok());
        syntax_error(
            "YAML",
            line,
            error.render_with_formatter(&serde_saphyr::UserMessageFormatter),
        )
    })?;
    if let Some(root) = layout::of_yaml(text) {
        restore_number_spelling(&mut value, &root, text);
    }
    Ok(value)
}

/// YAML reads an argument such as `0800` or `1.10` as a number, which changes it. This puts the written text back.
fn restore_number_spelling(value: &mut Value, node: &Node, text: &str) {
    match value {
        Value::Number(number) => {
            let written = text.get(node.value.clone()).unwrap_or_default();
            if written.starts_with(|c: char| c.is_ascii_digit()) && written != number.to_string() {
                *value = written.into();
            }
        }
        Value::Array(items) => {
            for (item, child) in items.iter_mut().zip(&node.children) {
                restore_number_spelling(item, child, text);
            }
        }
        Value::Object(members) => {
            for child in &node.children {
                if let Some(member) = child.key.as_ref().and_then(|key| members.get_mut(key)) {
                    restore_number_spelling(member, child, text);
                }
            }
        }
        _ => {}
    }
}
