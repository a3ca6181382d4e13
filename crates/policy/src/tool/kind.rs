//! Works out what sort of thing a tool does.

use serde::{Deserialize, Serialize};

use crate::words::Words;
use crate::{Kind, Role};

#[rustfmt::skip]
const READS: &[&str] = &[
    "read", "get", "list", "search", "find", "show", "view", "describe", "inspect", "lookup", "look", "stat",
    "info", "status", "diff", "log", "logs", "tree", "count", "check", "cat", "head", "tail", "ls", "grep",
    "glob", "peek", "preview", "retrieve", "query", "fetch", "browse", "explain", "analyze", "analyse",
    "summarize", "compare", "validate", "exists", "history", "blame", "details", "metadata", "scan", "select",
];
/// These mean reading only as the last word: `git_log` reads, but `log_expense` and `select_seat` need not.
const READS_AT_THE_END: &[&str] = &["log", "select"];
/// Words that mean a change wherever they stand in a name.
#[rustfmt::skip]
const ALWAYS_WRITES: &[&str] = &[
    "write", "delete", "remove", "create", "modify", "destroy", "erase", "truncate", "overwrite", "insert",
    "upsert", "append", "rename", "send", "revoke", "unlink", "rm", "rmdir", "mkdir", "mv", "purge", "wipe",
];
/// Words that mean a change as a verb, but are also nouns: `get_post`, `list_commits`.
#[rustfmt::skip]
const WRITES: &[&str] = &[
    "update", "edit", "add", "set", "put", "post", "patch", "move", "copy", "cp", "save", "store", "push",
    "commit", "merge", "reset", "checkout", "apply", "replace", "drop", "clear", "cancel", "close", "upload",
    "publish", "deploy", "install", "uninstall", "transfer", "pay", "buy", "sell", "book", "order", "charge",
    "refund", "reply", "forward", "comment", "assign", "approve", "reject", "archive", "restore", "rebase",
    "revert", "stash", "tag", "init", "make", "touch", "chmod", "chown", "kill", "stop", "start", "restart",
    "terminate", "enable", "disable", "grant", "invite", "share", "submit", "trash", "import", "sync", "mark",
    "toggle", "change", "register", "subscribe", "unsubscribe", "schedule", "place", "withdraw", "fork",
    "exchange", "purchase", "reserve", "email", "notify",
];
/// Further words for a change, which release 0.1 did not know.
#[rustfmt::skip]
const NEWER_WRITES: &[&str] = &[
    "manage", "draft", "star", "unstar", "pin", "unpin", "lock", "unlock", "mute", "unmute", "follow",
    "unfollow", "like", "unlike", "dismiss", "request", "reprioritize", "reorder", "unresolve", "reopen",
    "transition", "link", "attach", "detach", "unassign", "unarchive", "unpublish", "promote", "demote",
    "rollback", "scale", "resize", "pause", "resume", "suspend", "activate", "deactivate", "switch",
    "trigger", "rerun", "retry", "abort", "clone", "duplicate", "upgrade", "downgrade", "migrate",
    "provision", "teardown", "rotate", "flush", "prune", "clean", "cleanup", "expire", "evict", "drain",
    "cordon", "reboot", "shutdown", "ban", "unban", "kick", "join", "leave", "accept", "decline", "complete",
    "finalize", "void", "capture", "acknowledge", "snooze", "react", "vote", "give", "record", "configure",
    "load", "build", "pull", "unset", "increment", "decrement", "rewrite", "format", "press", "click", "type",
    "fill", "drag", "handle", "emulate", "lifecycle", "forget", "remember", "memorize", "ingest",
];
/// These are a change unless the tool's author says that it only reads.
const MAY_WRITE: &[&str] = &[
    "resolve",
    "confirm",
    "generate",
    "export",
    "connect",
    "disconnect",
];
/// Nouns that come first in names such as `commit_list`.
#[rustfmt::skip]
const LEADING_NOUNS: &[&str] = &[
    "post", "order", "comment", "tag", "email", "commit", "schedule", "charge", "refund", "book", "transfer",
    "stash", "store", "build", "link", "request", "record", "draft", "trigger",
];
/// These are a change at the end of a name too.
#[rustfmt::skip]
const ONLY_VERBS: &[&str] = &[
    "update", "edit", "add", "put", "push", "pop", "move", "copy", "save", "reset", "apply", "replace",
    "drop", "clear", "cancel", "fix", "flush", "prune",
];
const RUNS: &[&str] = &[
    "exec", "execute", "run", "eval", "spawn", "launch", "invoke",
];
#[rustfmt::skip]
const RUNNABLE: &[&str] = &[
    "command", "commands", "cmd", "shell", "script", "code", "process", "program", "python", "javascript",
    "js", "terminal",
];
#[rustfmt::skip]
const SHELLS: &[&str] = &[
    "bash", "sh", "zsh", "shell", "powershell", "pwsh", "terminal", "exec", "eval",
];
#[rustfmt::skip]
const NETWORK: &[&str] = &[
    "web", "http", "https", "url", "internet", "download", "curl", "wget", "scrape", "crawl", "navigate",
    "browser",
];

/// The annotations that a server gives its own tool. They may be wrong.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Hints {
    /// Whether the tool changes nothing.
    #[serde(
        default,
        rename = "readOnlyHint",
        skip_serializing_if = "Option::is_none"
    )]
    pub read_only: Option<bool>,
    /// Whether its changes may destroy something.
    #[serde(
        default,
        rename = "destructiveHint",
        skip_serializing_if = "Option::is_none"
    )]
    pub destructive: Option<bool>,
    /// Whether it reaches outside systems, such as the web.
    #[serde(
        default,
        rename = "openWorldHint",
        skip_serializing_if = "Option::is_none"
    )]
    pub open_world: Option<bool>,
}

/// What a tool's name and hints say about whether its calls change anything.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    /// Every call only reads.
    Reads,
    /// It runs a command line or a query, so each call has to be judged by that.
    DependsOnInput,
    /// Any call may change something.
    Changes,
}

/// The kind as release 0.1 inferred it.
pub(crate) fn infer_as_released(name: &Words, roles: &[Role]) -> Kind {
    by_roles(name, roles, by_verb(name, &[WRITES]))
}

/// Infers the kind from the tool's name and the roles of its arguments. If those say nothing, the
/// first word of its description decides.
pub(crate) fn infer(name: &Words, roles: &[Role], description: &str, hints: &Hints) -> Kind {
    let has_read_only_hint = hints.read_only == Some(true);
    let changes = || {
        let first = description
            .split_whitespace()
            .next()
            .unwrap_or_default()
            .to_lowercase();
        let is_change = |word: &str| {
            [ALWAYS_WRITES, WRITES, NEWER_WRITES]
                .iter()
                .any(|list| list.contains(&word))
        };
        by_verb(name, &[WRITES, NEWER_WRITES, MAY_WRITE, RUNS]) == Some(Kind::Write)
            || (by_verb(name, &[WRITES]).is_none()
                && (is_change(&first) || first.strip_suffix('s').is_some_and(is_change)))
    };
    match infer_as_released(name, roles) {
        Kind::Other if !has_read_only_hint && changes() => Kind::Write,
        Kind::Read if !has_read_only_hint && says_change(name) => Kind::Write,
        kind => kind,
    }
}

/// Whether a tool's name has a word for running something, or for something that is run.
pub(crate) fn mentions_running(name: &Words) -> bool {
    name.any_of(RUNS) || name.any_of(RUNNABLE) || name.any_of(SHELLS)
}

/// Whether a tool's name says that it changes something.
pub(crate) fn says_change(name: &Words) -> bool {
    let first = name.iter().next().unwrap_or_default();
    let reads_a_thing = name.len() == 2
        && LEADING_NOUNS.contains(&first)
        && ["get", "list", "read", "search"].contains(&name.last());
    // `search_replace` and `status_update`, but not `get_update`.
    let ends_in_change = ONLY_VERBS.contains(&name.last()) && !name.any_of(&["get"]);
    ends_in_change
        || (!reads_a_thing && by_verb(name, &[WRITES, NEWER_WRITES]) == Some(Kind::Write))
}

/// Infers the [`Claim`]. `takes_language` means that the tool takes a query in a language that Sayso cannot read.
pub(crate) fn claim(name: &Words, kind: Kind, hints: &Hints, takes_language: bool) -> Claim {
    let starts_a_process = name.any_of(&["start"]) && name.any_of(RUNNABLE) && name.len() == 2;
    let is_database = kind == Kind::Database;
    let mut after_and = name
        .iter()
        .zip(name.iter().skip(1))
        .filter(|(word, _)| ["and", "or", "then"].contains(word));
    let is_named_a_read = by_verb(name, &[WRITES, NEWER_WRITES, MAY_WRITE]) == Some(Kind::Read)
        && after_and.all(|(_, next)| READS.contains(&next))
        // `git_fetch` changes refs.
        && !(name.len() > 1 && name.last() == "fetch")
        && !name.any_of(&["browse", "scan", "execute", "exec"])
        && !takes_language;
    let has_no_hint_of_change = hints.read_only.is_none() && hints.destructive != Some(true);
    if says_change(name) && !starts_a_process {
        Claim::Changes
    } else if kind == Kind::Command {
        Claim::DependsOnInput
    } else if hints.read_only == Some(true) || (is_named_a_read && has_no_hint_of_change) {
        Claim::Reads
    } else if is_database || takes_language {
        Claim::DependsOnInput
    } else {
        Claim::Changes
    }
}

/// The kind that the arguments' roles and the name's nouns give, or else the kind of the `verb`.
fn by_roles(name: &Words, roles: &[Role], verb: Option<Kind>) -> Kind {
    let runs =
        (name.any_of(RUNS) && name.any_of(RUNNABLE)) || (name.any_of(SHELLS) && verb.is_none());
    if roles.contains(&Role::Command) {
        Kind::Command
    } else if roles.contains(&Role::Sql) || name.any_of(&["sql"]) {
        Kind::Database
    } else if runs && verb != Some(Kind::Read) {
        Kind::Command
    } else if roles.contains(&Role::Url) || name.any_of(NETWORK) {
        Kind::Network
    } else {
        verb.unwrap_or(Kind::Other)
    }
}

/// Whether the verbs in a name read or write. `writes` holds the lists of verbs that count as a change.
fn by_verb(name: &Words, writes: &[&[&str]]) -> Option<Kind> {
    let mut verb = None;
    let mut previous = "";
    for (at, word) in name.iter().enumerate() {
        // Neither word of "pull request" is a verb.
        let next = name.iter().nth(at + 1).unwrap_or_default();
        if [[word, next], [previous, word]]
            .iter()
            .any(|pair| matches!(pair, ["pull", "request" | "requests"]))
        {
            previous = word;
            continue;
        }
        let leads = verb.is_none() || ["and", "or", "then"].contains(&previous);
        let checks_in = previous == "check" && ["in", "out", "off"].contains(&word);
        if ALWAYS_WRITES.contains(&word)
            || checks_in
            || (leads && writes.iter().any(|list| list.contains(&word)))
        {
            return Some(Kind::Write);
        } else if leads && RUNS.contains(&word) {
            return None;
        } else if READS.contains(&word)
            && !(READS_AT_THE_END.contains(&word) && at + 1 < name.len())
        {
            verb = Some(Kind::Read);
        }
        previous = word;
    }
    verb
}

/// A server's hints make a kind stricter. They make it milder only once the user trusts them.
pub(crate) fn with_hints(inferred: Kind, hints: &Hints, trusted: bool) -> Kind {
    let changes = hints.read_only == Some(false)
        || (hints.destructive == Some(true) && hints.read_only.is_none());
    let kind = match inferred {
        Kind::Read | Kind::Other if changes => Kind::Write,
        Kind::Network
            if trusted && hints.read_only == Some(true) && hints.open_world == Some(false) =>
        {
            Kind::Read
        }
        Kind::Write | Kind::Other | Kind::Database if trusted && hints.read_only == Some(true) => {
            Kind::Read
        }
        kind => kind,
    };
    match kind {
        Kind::Read | Kind::Other if hints.open_world == Some(true) => Kind::Network,
        kind => kind,
    }
}
