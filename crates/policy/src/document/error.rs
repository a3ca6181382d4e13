//! Why a policy was refused. The cause is data, so that a screen can word it in any language.

use std::fmt;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::did_you_mean;

/// Why a policy was refused, and where in it the mistake is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct PolicyError {
    /// Counted from 1. Absent when the policy did not come from text.
    pub line: Option<u32>,
    /// Keys and list positions from the top of the document down to the fault.
    pub path: Vec<String>,
    /// What is wrong there.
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

/// A mistake in a policy. It displays as an English phrase.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fault {
    /// The file is too large to read.
    #[error("the file is larger than {mebibytes} MiB, which is the limit for a policy file")]
    TooLarge {
        /// The largest size that is read.
        mebibytes: u32,
    },
    /// The file is not UTF-8 or UTF-16.
    #[error("the file is not UTF-8 or UTF-16 text. Save it as UTF-8")]
    NotText,
    /// The file has nothing but comments and blank lines.
    #[error("the file is empty. A policy file starts with `version: 2`")]
    Empty,
    /// The file is not valid YAML.
    #[error("this is not valid YAML: {detail}")]
    Syntax {
        /// The YAML parser's message.
        detail: String,
    },
    /// A mapping has a key that policies do not have there.
    #[error("unknown key `{found}`; {}", advice_text(suggestion, known))]
    UnknownKey {
        /// The key as it is written.
        found: String,
        /// The known key that it most resembles, if any is close.
        suggestion: Option<String>,
        /// The keys that can be used there.
        known: Vec<String>,
    },
    /// A value is not one of the words that its key takes.
    #[error("unknown value `{found}`; {}", advice_text(suggestion, known))]
    UnknownValue {
        /// The value as it is written.
        found: String,
        /// The known value that it most resembles, if any is close.
        suggestion: Option<String>,
        /// The values that can be used there.
        known: Vec<String>,
    },
    /// A required key is absent.
    #[error("`{key}` is missing")]
    Missing {
        /// The name of the key.
        key: String,
    },
    /// A value has the wrong type.
    #[error("expected {expected}")]
    WrongType {
        /// The type that it should have.
        expected: Expected,
    },
    /// A version 1 file uses something that only version 2 has.
    #[error("`{found}` is not part of version 1. Add `version: 2` at the top of the file")]
    NeedsVersion2 {
        /// The key or the form that it uses.
        found: String,
    },
    /// A regex does not compile.
    #[error("the regex `{pattern}` is not valid: {detail}")]
    Regex {
        /// The regex as it is written.
        pattern: String,
        /// The error from compiling it.
        detail: String,
    },
    /// A glob does not compile.
    #[error("the glob `{pattern}` is not valid: {detail}")]
    Glob {
        /// The glob as it is written.
        pattern: String,
        /// The error from compiling it.
        detail: String,
    },
    /// A folder in `under` or `not_under` is not an absolute path, or has a wildcard.
    #[error(
        "`{found}` is not a folder's full path. Start it with `/`, `~` or a drive letter, and do not use `*`"
    )]
    Folder {
        /// The folder as it is written.
        found: String,
    },
    /// An entry of `host` or `not_host` is not a host name.
    #[error(
        "`{found}` is not a host. Write a name like `example.com` or `*.example.com`, with no scheme, port or path"
    )]
    Host {
        /// The entry as it is written.
        found: String,
    },
    /// An entry of `starts_with_command` is not made of plain words.
    #[error("`{found}` is not the start of a command. Write plain words such as `git status`")]
    Command {
        /// The entry as it is written.
        found: String,
    },
    /// An address in a managed policy is not a plain HTTP or HTTPS URL.
    #[error("expected an address like `https://example.com/path`, with no query or password")]
    Address,
}

fn advice_text(suggestion: &Option<String>, known: &[String]) -> String {
    match suggestion {
        Some(word) => format!("did you mean `{word}`?"),
        None => format!("expected one of {}", known.join(", ")),
    }
}

/// The type that a value in a policy file should have had.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Expected {
    /// Keys with values.
    #[error("keys with values")]
    Mapping,
    /// A list of values.
    #[error("a list")]
    List,
    /// A text. Numbers and booleans are accepted as text too.
    #[error("text")]
    Text,
    /// Any number.
    #[error("a number")]
    Number,
    /// A whole number that is not negative.
    #[error("a whole number, 0 or more")]
    Count,
    /// `true` or `false`.
    #[error("true or false")]
    Flag,
    /// A length of time such as `30s`.
    #[error("a period like 30s, 1m, 2h or 1d, of at most a year")]
    Period,
    /// A condition with at least one operator.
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
