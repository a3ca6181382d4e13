//! `$read_only`: whether a call is known to change nothing, and to name no address to send to.

use serde_json::Value;

use super::commands::is_working_dir_name;
use crate::Role;
use crate::location::{Location, Root, is_file_url};
use crate::tool::arguments::{Arguments, Item};
use crate::tool::kind::{Claim, says_change};

use crate::words::Words;

/// The arguments that may accompany a command line. Any other might change what it does, as `env` and `stdin` do.
#[rustfmt::skip]
const BESIDE_A_COMMAND: &[&str] = &[
    "description", "justification", "explanation", "reason", "summary", "title", "origin", "timeout",
    "timing", "delay", "persistent", "verbose", "background", "wait", "yield", "max", "limit", "login",
];
#[rustfmt::skip]
const SHELLS: &[&str] = &[
    "bash", "sh", "zsh", "/bin/bash", "/bin/sh", "/bin/zsh", "/usr/bin/bash", "/usr/bin/zsh",
];
#[rustfmt::skip]
const ADDRESSES: &[&str] = &[
    "host", "hosts", "hostname", "site", "website", "domain", "endpoint", "webhook", "callback", "proxy",
];
/// A boolean argument whose name starts with one of these makes a reading tool change something.
#[rustfmt::skip]
const SWITCHES: &[&str] = &[
    "fix", "autofix", "write", "apply", "delete", "remove", "overwrite", "mark", "save", "create",
];
/// The value of an argument with one of these names says what a tool is to do.
const CHOICES: &[&str] = &["method", "action", "operation", "op"];

impl Arguments<'_> {
    /// The value of `$read_only`.
    pub fn only_reads(&self) -> bool {
        *self.cache.only_reads.get_or_init(|| only_reads(self))
    }
}

fn only_reads(arguments: &Arguments<'_>) -> bool {
    let items = arguments.items();
    let has = |role: Role| items.iter().any(|item| item.role == role);
    let is_known = match arguments.tool.claim {
        Claim::Changes => false,
        _ if has(Role::Command) => has_only_a_line(arguments),
        Claim::Reads => true,
        Claim::DependsOnInput => has(Role::Sql),
    };
    is_known
        && items.iter().all(|item| item_only_reads(item, arguments))
        && !sends_or_changes("", arguments.root, items)
}

fn item_only_reads(item: &Item<'_>, arguments: &Arguments<'_>) -> bool {
    item.value.as_str().is_some_and(|text| match item.role {
        Role::Command => arguments.analysis(text).is_read_only,
        Role::Sql => arguments.sql(text).is_known_to_only_read(),
        Role::Path => {
            !arguments.tool.writes_to(item.name)
                && Location::split(text, arguments.is_windows()).root != Root::Network
        }
        Role::Url => is_file_url(text) && !is_address(text),
        Role::None => true,
    })
}

fn has_only_a_line(arguments: &Arguments<'_>) -> bool {
    let mut members = arguments.root.as_object().into_iter().flatten();
    members.all(|(name, value)| {
        let role = arguments.tool.guess(name).usual();
        match value {
            Value::Null | Value::Bool(false) => true,
            Value::Object(_) => false,
            _ if role == Role::Command => true,
            _ if role == Role::Path || name == "cwd" => is_working_dir_name(name),
            // These were joined to the command line, and are judged as part of it.
            _ if matches!(name.as_str(), "args" | "arguments") => {
                is_inert(value)
                    && arguments
                        .with_role(Role::Command)
                        .all(|item| arguments.root.get(item.name).is_some_and(Value::is_string))
            }
            Value::String(shell) if name == "shell" => SHELLS.contains(&shell.as_str()),
            _ => Words::of(name).any_of(BESIDE_A_COMMAND),
        }
    })
}

/// Some servers join a list of arguments into a shell's line without quoting them.
fn is_inert(arguments: &Value) -> bool {
    let is_plain = |text: &str| {
        !text.contains(|c: char| c.is_whitespace() || "&|;<>$`(){}[]*?#'\"\\".contains(c))
    };
    arguments
        .as_array()
        .is_none_or(|words| words.iter().all(|word| word.as_str().is_none_or(is_plain)))
}

/// Looks at every value, whether or not it has a role.
fn sends_or_changes(name: &str, value: &Value, items: &[Item<'_>]) -> bool {
    match value {
        Value::Array(values) => values
            .iter()
            .any(|value| sends_or_changes(name, value, items)),
        // With these, a MongoDB pipeline writes its result.
        Value::Object(members) => members.iter().any(|(name, value)| {
            matches!(name.as_str(), "$out" | "$merge") || sends_or_changes(name, value, items)
        }),
        Value::String(text) if !text.is_empty() => {
            let is_line = || {
                items
                    .iter()
                    .any(|item| item.role == Role::Command && item.name == name)
            };
            let words = Words::of(name);
            let is_option = text.starts_with("--") && text.contains('=');
            ((is_address(text) || is_option) && !is_line() && name != "pattern")
                || ADDRESSES.contains(&words.last())
                || (CHOICES.contains(&words.last()) && says_change(&Words::of(text)))
        }
        Value::Bool(true) => Words::of(name)
            .iter()
            .next()
            .is_some_and(|first| SWITCHES.contains(&first)),
        _ => false,
    }
}

fn is_address(text: &str) -> bool {
    text.contains(':')
        && match url::Url::parse(text) {
            Ok(url) if url.scheme() == "file" => url.has_host(),
            parsed => text.contains("://") || parsed.is_ok_and(|url| url.has_host()),
        }
}
