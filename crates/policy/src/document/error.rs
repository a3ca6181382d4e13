//! Why a policy was refused. The cause is data, so that a screen can word it in any language.

use std::fmt;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::did_you_mean;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct PolicyError {
    /// Counted from 1. Absent when the policy did not come from text.
    pub line: Option<u32>,
    /// Keys and list positions from the top of the document down to the fault.
    pub path: Vec<String>,
    pub fault: Fault,
}

impl PolicyError {
    pub(crate) fn new(fault: Fault) -> Self {
        Self {
            line: None,
            path: Vec::new(),
            fault,
        }
    }

    pub(crate) fn inside(mut self, key: impl ToString) -> Self {
        self.path.insert(0, key.to_string());
        self
    }
}

impl From<Fault> for PolicyError {
    fn from(fault: Fault) -> Self {
        Self::new(fault)
    }
}

impl fmt::Display for PolicyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.fault),
            None if self.path.is_empty() => self.fault.fmt(f),
            None => write!(f, "{}: {}", self.path.join("."), self.fault),
        }
    }
}

impl std::error::Error for PolicyError {}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fault {
    #[error("the file is larger than {mebibytes} MiB")]
    TooLarge { mebibytes: u32 },
    #[error("the file is not UTF-8 or UTF-16 text; save it as UTF-8")]
    NotText,
    #[error("the file is empty; a policy starts with `version: 2`")]
    Empty,
    #[error("this is not valid YAML: {detail}")]
    Syntax { detail: String },
    #[error("unknown key `{found}`; {}", advice_text(suggestion, known))]
    UnknownKey {
        found: String,
        suggestion: Option<String>,
        known: Vec<String>,
    },
    #[error("unknown value `{found}`; {}", advice_text(suggestion, known))]
    UnknownValue {
        found: String,
        suggestion: Option<String>,
        known: Vec<String>,
    },
    #[error("`{key}` is missing")]
    Missing { key: String },
    #[error("expected {expected}")]
    WrongType { expected: Expected },
    #[error("`{found}` is not part of version 1; add `version: 2` at the top of the file")]
    NeedsVersion2 { found: String },
    #[error("the regex `{pattern}` is not valid: {detail}")]
    Regex { pattern: String, detail: String },
    #[error("the glob `{pattern}` is not valid: {detail}")]
    Glob { pattern: String, detail: String },
    #[error("`{found}` is not a full path; start it with `/`, `~` or a drive letter")]
    Folder { found: String },
    #[error(
        "`{found}` is not a host; write a name like `example.com` or `*.example.com`, with no scheme, port or path"
    )]
    Host { found: String },
    #[error("`{found}` is not the start of a command; write plain words such as `git status`")]
    Command { found: String },
    #[error("expected an address like `https://example.com/path`, with no query or password")]
    Address,
}

fn advice_text(suggestion: &Option<String>, known: &[String]) -> String {
    match suggestion {
        Some(word) => format!("did you mean `{word}`?"),
        None => format!("expected one of {}", known.join(", ")),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Expected {
    #[error("keys with values")]
    Mapping,
    #[error("a list")]
    List,
    #[error("text")]
    Text,
    #[error("a number")]
    Number,
    #[error("a whole number, 0 or more")]
    Count,
    #[error("true or false")]
    Flag,
    #[error("a period like 30s, 1m, 2h or 1d, of at most a year")]
    Period,
    #[error("at least one operator, such as `{{equals: ...}}`")]
    Operator,
}

pub(crate) fn unknown_key(found: String, known: &[&str]) -> Fault {
    Fault::UnknownKey {
        suggestion: closest(&found, known),
        known: known.iter().map(ToString::to_string).collect(),
        found,
    }
}

pub(crate) fn unknown_value(found: String, known: &[&str]) -> Fault {
    Fault::UnknownValue {
        suggestion: closest(&found, known),
        known: known.iter().map(ToString::to_string).collect(),
        found,
    }
}

fn closest(found: &str, known: &[&str]) -> Option<String> {
    did_you_mean(found, known.iter().copied()).map(str::to_owned)
}
