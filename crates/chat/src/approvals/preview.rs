//! What a pending call would do, as far as that can be told without running it.

use std::path::Path;
use std::time::Duration;

use sayso_gate::{Approval, Offer};
use sayso_policy::{Definition, Effect, Kind, Redactor, Role, decode_text};
use serde::Serialize;
use serde_json::{Map, Value};
use similar::{ChangeTag, TextDiff};
use ts_rs::TS;

use crate::approvals::answer::Approvals;
use crate::approvals::routes::DecisionInputs;
use crate::error::Result;
use crate::file::read_file;

const MAX_FILE_BYTES: usize = 1 << 20;
const MAX_EFFECTS: usize = 50;
const CONTEXT_LINES: usize = 2;
/// After this long the search for the shortest diff stops. The result is still correct, only longer.
const DIFF_TIMEOUT: Duration = Duration::from_millis(200);
/// The names that editing tools give to the text to find and the text to put in its place.
const REPLACEMENTS: [(&str, &str); 4] = [
    ("old_text", "new_text"),
    ("oldText", "newText"),
    ("old_string", "new_string"),
    ("old_str", "new_str"),
];

/// What a waiting call would do, and how its approval can be remembered.
#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Preview {
    /// The paths, hosts, commands and queries in its arguments.
    pub effects: Vec<Effect>,
    /// How it would change a file, where that can be worked out exactly.
    pub diff: Option<Diff>,
    /// The scopes for which an approval can be remembered.
    pub offers: Vec<Offer>,
    /// Whether the stored rules decide this call, so that a new rule would apply to similar calls.
    pub by_stored_rules: bool,
}

/// The changes that a call would make to a file as it is now.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Diff {
    /// Whether the call creates the file.
    pub is_new: bool,
    /// The changed parts, in order.
    pub hunks: Vec<Hunk>,
}

/// A run of changed lines, with the unchanged lines around it.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Hunk {
    /// The number of its first line in the current file, from 1. It is 0 where that is not known.
    pub line: usize,
    /// Each starts with `+`, `-` or a space, or with `@` if it is a heading.
    pub lines: Vec<String>,
}

impl Approvals {
    pub async fn preview(&self, call_id: &str, reveal: bool) -> Result<Preview> {
        let record = self.gate.call_record(call_id).await?;
        let by_stored_rules = record
            .held
            .as_ref()
            .is_some_and(|held| held.by_stored_rules);
        let Some(approval) = Approval::waiting(&record, reveal) else {
            return Ok(Preview::default());
        };
        let DecisionInputs {
            route,
            target,
            cautions,
        } = self.routes.decision_inputs(&record).await?;
        let call = target.call(&approval.arguments, Definition::Unchecked);
        let mut effects = call.effects(self.gate.machine());
        effects.truncate(MAX_EFFECTS);
        let is_agents_own_tool = approval.project.is_some() && approval.server == approval.client;
        let server = route.hub.server_of_call(&record).await?;
        let is_local = is_agents_own_tool || route.hub.is_local(&server).await;
        let diff = match (&effects[..], approval.arguments.as_object()) {
            (_, Some(arguments)) if is_agents_own_tool && approval.tool == "apply_patch" => {
                arguments
                    .get("command")
                    .and_then(Value::as_str)
                    .map(patch_diff)
            }
            ([file], Some(arguments))
                if is_local
                    && !approval.masked
                    && approval.kind == Kind::Write
                    && file.role == Role::Path =>
            {
                diff(&approval.tool, file, arguments, reveal)
            }
            _ => None,
        };
        let offers = route.gate.offers(call_id, &target, &cautions).await?;
        Ok(Preview {
            effects,
            diff,
            offers,
            by_stored_rules,
        })
    }
}

/// Every line of one of Codex's patches. Its headings name the files, and it has no line numbers.
fn patch_diff(patch: &str) -> Diff {
    let lines = patch
        .lines()
        .filter(|line| !["*** Begin Patch", "*** End Patch"].contains(line));
    let line = |line: &str| {
        if line.starts_with(['+', '-', ' ']) {
            line.to_owned()
        } else {
            format!("@{line}")
        }
    };
    Diff {
        is_new: false,
        hunks: vec![Hunk {
            line: 0,
            lines: lines.map(line).collect(),
        }],
    }
}

fn diff(tool: &str, file: &Effect, arguments: &Map<String, Value>, reveal: bool) -> Option<Diff> {
    let path = Path::new(&file.text);
    // Looking at a network path would contact its host.
    if !path.is_absolute() || file.text.starts_with("//") {
        return None;
    }
    let is_new = !path.try_exists().ok()?;
    let before = if is_new {
        String::new()
    } else {
        read_text(path)?
    };
    let mut rest = arguments.clone();
    // Gemini CLI's `instruction` argument explains the edit, and does not affect it.
    rest.retain(|name, value| {
        *name != file.argument
            && name != "instruction"
            && !matches!(value, Value::Null | Value::Bool(false))
    });
    let after = content_after(&tool.to_lowercase(), &before, &rest)
        .filter(|after| after.len() <= MAX_FILE_BYTES)?;

    let lines = TextDiff::configure()
        .timeout(DIFF_TIMEOUT)
        .diff_lines(before.as_str(), after.as_str());
    let hunk = |group: &Vec<similar::DiffOp>| {
        let line = |change: similar::Change<&str>| {
            let text = change.value().trim_end_matches('\n');
            // A changed line ending shows as a character; one that stays is of no interest.
            let text = if change.tag() == ChangeTag::Equal {
                text.trim_end_matches('\r')
            } else {
                text
            };
            format!(
                "{}{}",
                change.tag(),
                if reveal {
                    text.into()
                } else {
                    Redactor::default().text(text)
                }
            )
        };
        Hunk {
            line: group.first().map_or(0, |op| op.old_range().start) + 1,
            lines: group
                .iter()
                .flat_map(|op| lines.iter_changes(op))
                .map(line)
                .collect(),
        }
    };
    Some(Diff {
        is_new,
        hunks: lines.grouped_ops(CONTEXT_LINES).iter().map(hunk).collect(),
    })
}

/// The text of a regular file that is small enough to compare.
fn read_text(path: &Path) -> Option<String> {
    if !path.is_file() {
        return None;
    }
    let bytes = read_file(path, MAX_FILE_BYTES).ok()?;
    if bytes.len() > MAX_FILE_BYTES {
        return None;
    }
    Some(decode_text(&bytes).ok()?.into_owned())
}

/// The file after the call. A wrong diff is worse than none, so every argument has to be understood.
fn content_after(tool: &str, before: &str, arguments: &Map<String, Value>) -> Option<String> {
    let only = |name: &str| match arguments.len() {
        1 => arguments.get(name),
        _ => None,
    };
    if let Some(content) = ["content", "contents", "text"].into_iter().find_map(only) {
        let replaces = ["write", "create", "save"]
            .iter()
            .any(|verb| tool.contains(verb));
        let kept = if tool.contains("append") {
            before
        } else if replaces {
            ""
        } else {
            return None;
        };
        return Some(format!("{kept}{}", content.as_str()?));
    }
    match only("edits") {
        Some(edits) => edits
            .as_array()?
            .iter()
            .try_fold(before.to_owned(), |text, edit| {
                replaced(&text, edit.as_object()?)
            }),
        None => replaced(before, arguments),
    }
}

fn replaced(text: &str, edit: &Map<String, Value>) -> Option<String> {
    let (old, new) = REPLACEMENTS
        .iter()
        .find_map(|(old, new)| edit.get(*old)?.as_str().zip(edit.get(*new)?.as_str()))?;
    let is_unambiguous = edit.len() == 2 && !old.is_empty() && text.matches(old).count() == 1;
    if !is_unambiguous {
        return None;
    }
    Some(text.replacen(old, new, 1))
}
