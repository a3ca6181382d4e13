//! Translates the pattern in `Bash(…)`, which Claude Code tests on each command of a line.

use regex::Regex;
use sayso_policy::{Action, Condition, Rule};

use super::{PROTECTED_PATHS, glob_to_regex};
use crate::permissions::rules::{is_words, many, matching, with_condition, with_prefixes};

const SHELL_SYNTAX: [char; 8] = ['|', '&', ';', '>', '<', '$', '`', '('];
/// Whatever a pattern allows, Claude Code asks before these programs use a path outside the project.
#[rustfmt::skip]
const READING_PROGRAMS: &[&str] = &[
    "awk", "base64", "cat", "cd", "cmp", "column", "comm", "cut", "diff", "du", "egrep", "fgrep", "file", "find", "grep",
    "head", "hexdump", "jq", "ls", "md5sum", "nl", "od", "paste", "rg", "sha1sum", "sha256sum", "sort", "stat", "strings",
    "tac", "tail", "tr", "tree", "uniq", "wc",
];
/// For these, it also asks about a protected path.
const WRITING_PROGRAMS: &[&str] = &["cp", "mkdir", "mv", "rm", "rmdir", "sed", "tee", "touch"];
/// No pattern allows these commands in Claude Code. Each comes with the starts of the commands that it can match.
#[rustfmt::skip]
const NEVER_ALLOWED: [(&[&str], &str); 4] = [
    (&["watch", "setsid", "ionice", "flock"], r"^(watch|setsid|ionice|flock)\b"),
    (&["find"], r"^find\b.*-(exec|ok|delete|fprint|fls)"),
    (&["cp", "mv"], r"^(cp|mv) (.* )?\W?-"),
    (&["git diff", "git -"], r"^git\b.* diff\b.*(--no-index| \W?[/~]|\.\./)"),
];

pub(super) fn for_command(rule: Rule, specifier: &str, ignores_case: bool) -> Rule {
    let pattern = Pattern::new(specifier);
    let flags = if ignores_case { "(?si)" } else { "(?s)" };
    if rule.action == Action::Allow {
        return allowing(rule, &pattern, flags);
    }
    let (key, regex) = match pattern {
        // The entry is about several commands together, such as `curl * | sh`, so it is looked for in the whole line.
        _ if specifier.contains(SHELL_SYNTAX) => (
            "$commands",
            format!(r"{flags}(^|[\s;&|(`]){}($|[\s;&|)`])", pattern.regex()),
        ),
        Pattern::Prefix(prefix) if is_words(prefix) && !prefix.contains('*') => {
            return with_prefixes(rule, [prefix]);
        }
        _ => ("$each_command", format!("{flags}^{}$", pattern.regex())),
    };
    with_condition(rule, key, matching(regex))
}

/// Returns whether a pattern matches one command. A pattern that cannot be read is taken to.
pub(crate) fn matches_command(specifier: &str, command: &str) -> bool {
    let regex = format!("(?s)^{}$", Pattern::new(specifier.trim()).regex());
    Regex::new(&regex).map_or(true, |regex| regex.is_match(command))
}

fn allowing(rule: Rule, pattern: &Pattern<'_>, flags: &str) -> Rule {
    if let Pattern::Exact(line) = pattern {
        let exactly = Condition {
            equals: Some((*line).into()),
            ..Condition::default()
        };
        return with_condition(rule, "$commands", exactly);
    }
    let may_run = |programs: &[&str]| programs.iter().any(|program| pattern.may_run(program));
    let mut condition = matching(format!("{flags}^{}$", pattern.regex()));
    let exceptions: Vec<&str> = NEVER_ALLOWED
        .into_iter()
        .filter(|(programs, _)| may_run(programs))
        .map(|(_, regex)| regex)
        .collect();
    if !exceptions.is_empty() {
        condition.not_matches = Some(format!("(?s){}", exceptions.join("|")));
    }
    if may_run(READING_PROGRAMS) || may_run(WRITING_PROGRAMS) {
        condition.under = Some(many(["$project"]));
    }
    if may_run(WRITING_PROGRAMS) {
        condition.not_under = Some(many(PROTECTED_PATHS));
    }
    with_condition(rule, "$each_command", condition)
}

enum Pattern<'a> {
    Exact(&'a str),
    /// From `words:*` or `words *`: these words, with or without more after them.
    Prefix(&'a str),
    /// Each `*` stands for any text, including spaces.
    Wildcard(&'a str),
}

impl<'a> Pattern<'a> {
    fn new(specifier: &'a str) -> Self {
        if let Some(prefix) = specifier.strip_suffix(":*") {
            return Self::Prefix(prefix.trim_end());
        }
        let has_wildcard = |text: &str| text.replace(r"\*", "").contains('*');
        match specifier.strip_suffix(" *") {
            Some(prefix) if !prefix.contains('*') => Self::Prefix(prefix.trim_end()),
            _ if has_wildcard(specifier) => Self::Wildcard(specifier),
            _ => Self::Exact(specifier),
        }
    }

    fn regex(&self) -> String {
        match self {
            Self::Exact(line) => regex::escape(line),
            Self::Prefix(prefix) => format!("{}( .*)?", regex::escape(prefix)),
            Self::Wildcard(glob) => {
                let pieces = glob.split(r"\*").map(|piece| glob_to_regex(piece, ".*"));
                pieces.collect::<Vec<_>>().join(r"\*")
            }
        }
    }

    /// Whether it can match a command that starts with `start`, which is a program or a program and its first argument.
    fn may_run(&self, start: &str) -> bool {
        let fixed = match self {
            Self::Exact(text) | Self::Prefix(text) => format!("{text} "),
            Self::Wildcard(glob) => glob.split('*').next().unwrap_or_default().to_owned(),
        };
        let start = if start.ends_with('-') {
            start.to_owned()
        } else {
            format!("{start} ")
        };
        fixed.starts_with(&start) || start.starts_with(&fixed)
    }
}
