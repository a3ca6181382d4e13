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
use crate::approvals::routes::Situation;
use crate::error::Result;
use crate::file::read_file;

const MAX_FILE_BYTES: usize = 1 << 20;
const MAX_EFFECTS: usize = 50;
const CONTEXT_LINES: usize = 2;
/// Past it the diff is still right, only longer than it need be.
const DIFF_PATIENCE: Duration = Duration::from_millis(200);
const REPLACEMENTS: [(&str, &str); 4] = [
    ("old_text", "new_text"),
    ("oldText", "newText"),
    ("old_string", "new_string"),
    ("old_str", "new_str"),
];

#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Preview {
    pub effects: Vec<Effect>,
    pub diff: Option<Diff>,
    pub offers: Vec<Offer>,
    /// Whether the stored rules decide this call, so that a new rule would apply to its like.
    pub by_stored_rules: bool,
}

/// Against the file as it is now.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Diff {
    pub is_new: bool,
    /// Each line starts with `+`, `-` or a space, or with `@` if it is a heading.
    pub hunks: Vec<Hunk>,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Hunk {
    /// In the file as it is, from 1. 0 where that is not known.
    pub line: usize,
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
        let Situation {
            route,
            target,
            cautions,
        } = self.routes.situation(&record).await?;
        let call = target.call(&approval.arguments, Definition::Unchecked);
        let mut effects = call.effects(self.gate.machine());
        effects.truncate(MAX_EFFECTS);
        let is_agents = approval.project.is_some() && approval.server == approval.client;
        let is_local = is_agents || route.hub.is_local(&approval.server).await;
        let diff = match (&effects[..], approval.arguments.as_object()) {
            (_, Some(arguments)) if is_agents && approval.tool == "apply_patch" => arguments
                .get("command")
                .and_then(Value::as_str)
                .map(patch_diff),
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
    let is_new =
        !(path.is_absolute() && !file.text.starts_with("//")).then(|| path.try_exists().ok())??;
    let bytes = match is_new {
        true => Vec::new(),
        false => path
            .is_file()
            .then(|| read_file(path, MAX_FILE_BYTES).ok())??,
    };
    let before = (bytes.len() <= MAX_FILE_BYTES).then(|| decode_text(&bytes).ok())??;
    let mut rest = arguments.clone();
    // Gemini CLI's `instruction` only says why.
    rest.retain(|name, value| {
        *name != file.argument
            && name != "instruction"
            && !matches!(value, Value::Null | Value::Bool(false))
    });
    let after = changed(&tool.to_lowercase(), &before, &rest)
        .filter(|after| after.len() <= MAX_FILE_BYTES)?;

    let lines = TextDiff::configure()
        .timeout(DIFF_PATIENCE)
        .diff_lines(&*before, after.as_str());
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

/// The file after the call. A wrong diff is worse than none, so every argument has to be understood.
fn changed(tool: &str, before: &str, arguments: &Map<String, Value>) -> Option<String> {
    let only = |name: &str| arguments.get(name).filter(|_| arguments.len() == 1);
    if let Some(content) = ["content", "contents", "text"].into_iter().find_map(only) {
        let replaces = ["write", "create", "save"]
            .iter()
            .any(|verb| tool.contains(verb));
        let kept = if tool.contains("append") {
            before
        } else {
            replaces.then_some("")?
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
    (edit.len() == 2 && !old.is_empty() && text.matches(old).count() == 1)
        .then(|| text.replacen(old, new, 1))
}
