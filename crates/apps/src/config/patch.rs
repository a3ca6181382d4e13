//! Changes some entries in a config's text and nothing else. Comments, layout and line endings stay as they are.

use std::ops::Range;

use serde_json::{Map, Value};

use super::layout::Node;
use super::syntax::Syntax;

/// The new members of one entry.
#[derive(Clone, Copy)]
pub(crate) struct Patch<'a> {
    /// The keys that lead from the root to the entry.
    pub key_path: &'a [String],
    pub members: &'a Map<String, Value>,
}

/// A range of the text, and what replaces it.
pub(crate) type Edit = (Range<usize>, String);

/// One change to an entry. It is made at the member `key`.
struct Step<'a> {
    key: &'a str,
    action: Action<'a>,
}

enum Action<'a> {
    ChangeValue { old: &'a Value, new: &'a Value },
    ReplaceWith(&'a str, &'a Value),
    InsertAfter(&'a str, &'a Value),
    Remove,
}

/// Applies `change` to `text` for as many of the `items` as it can, and returns for each whether it could.
///
/// A config is parsed whole for each attempt, so all are tried together first, and by halves only if that fails.
pub(crate) fn apply_most<T>(
    text: &mut String,
    items: &[T],
    change: &dyn Fn(&str, &[T]) -> Option<String>,
) -> Vec<bool> {
    if items.is_empty() {
        return Vec::new();
    }
    if let Some(changed) = change(text, items) {
        *text = changed;
        return vec![true; items.len()];
    }
    if items.len() == 1 {
        return vec![false];
    }
    let halves: [&[T]; 2] = items.split_at(items.len() / 2).into();
    halves.map(|half| apply_most(text, half, change)).concat()
}

/// Returns `text` with the members of each entry replaced, or `None` if that would change anything else, as it can with
/// YAML's aliases.
pub(crate) fn patch_all(syntax: Syntax, text: &str, patches: &[Patch<'_>]) -> Option<String> {
    let root = syntax.parse(text).ok()?;
    let mut plans = Vec::new();
    for patch in patches {
        let old = patch
            .key_path
            .iter()
            .try_fold(&root, |value, key| value.get(key))?;
        plans.push((patch.key_path, steps(old.as_object()?, patch.members)?));
    }
    let patcher = Patcher {
        syntax,
        line_ending: if text.contains("\r\n") { "\r\n" } else { "\n" },
    };
    let mut patched = text.to_owned();
    // A step needs the layout that the one before it has left, so each round takes one step in every entry.
    for round in 0..plans.iter().map(|(_, steps)| steps.len()).max()? {
        let layout = syntax.layout(&patched)?;
        let mut edits = Vec::new();
        for (key_path, steps) in &plans {
            if let Some(step) = steps.get(round) {
                edits.push(patcher.edit(&patched, layout.at(key_path)?, step)?);
            }
        }
        patched = apply_edits(&patched, edits)?;
    }
    holds_only(syntax, text, &patched, patches)?.then_some(patched)
}

/// Whether `after` differs from `before` by exactly these patches. Returns `None` if either does not parse.
pub(crate) fn holds_only(
    syntax: Syntax,
    before: &str,
    after: &str,
    patches: &[Patch<'_>],
) -> Option<bool> {
    let mut expected = syntax.parse(before).ok()?;
    for patch in patches {
        let mut keys = patch.key_path.iter();
        *keys.try_fold(&mut expected, |value, key| value.get_mut(key))? =
            patch.members.clone().into();
    }
    Some(syntax.parse(after).ok()? == expected)
}

/// Returns `None` if two of the edits overlap.
pub(crate) fn apply_edits(text: &str, mut edits: Vec<Edit>) -> Option<String> {
    edits.sort_by_key(|(range, _)| range.start);
    let mut edited = String::with_capacity(text.len());
    let mut end = 0;
    for (range, replacement) in edits {
        edited += text.get(end..range.start)?;
        edited += &replacement;
        end = range.end;
    }
    Some(edited + text.get(end..)?)
}

/// The steps that turn an entry's `old` members into the `new` ones.
fn steps<'a>(old: &'a Map<String, Value>, new: &'a Map<String, Value>) -> Option<Vec<Step<'a>>> {
    let mut steps = Vec::new();
    let mut obsolete: Vec<&String> = old.keys().filter(|key| !new.contains_key(*key)).collect();
    // In every syntax, another member can take the place of a string or follow it. That is not so for a TOML table.
    let is_string = |key: &&String| old.get(*key).is_some_and(Value::is_string);
    let first_kept = old
        .keys()
        .filter(|key| new.contains_key(*key))
        .find(is_string);
    let mut last_written = None;
    for (name, value) in new {
        let (key, action) = match (old.get(name), obsolete.iter().position(is_string)) {
            (Some(old), _) if old == value => continue,
            (Some(old), _) => (name, Action::ChangeValue { old, new: value }),
            (None, Some(at)) => (obsolete.remove(at), Action::ReplaceWith(name, value)),
            (None, None) => (
                last_written.or(first_kept)?,
                Action::InsertAfter(name, value),
            ),
        };
        steps.push(Step { key, action });
        last_written = Some(name);
    }
    steps.extend(obsolete.into_iter().map(|key| Step {
        key,
        action: Action::Remove,
    }));
    Some(steps)
}

/// Writes changes in the style of one config.
struct Patcher {
    syntax: Syntax,
    line_ending: &'static str,
}

impl Patcher {
    fn edit(&self, text: &str, entry: &Node, step: &Step<'_>) -> Option<Edit> {
        let member = entry.member(step.key)?;
        let replace =
            |key: &str, value: &Value| (member.whole.clone(), self.write_member(key, value));
        match step.action {
            Action::ChangeValue { old, new } => {
                let in_place = self.change_value(text, member, old, new);
                Some(in_place.unwrap_or_else(|| replace(step.key, new)))
            }
            Action::ReplaceWith(key, value) => Some(replace(key, value)),
            Action::InsertAfter(key, value) => {
                let written = self.write_member(key, value);
                Some(insert_after(
                    text,
                    entry,
                    member,
                    &written,
                    self.line_ending,
                ))
            }
            Action::Remove => remove_member(text, entry, member, self.line_ending),
        }
    }

    /// Replaces a string or a list's first item, or adds or removes items at the start of a list. Returns `None` for
    /// any other change.
    fn change_value(&self, text: &str, member: &Node, old: &Value, new: &Value) -> Option<Edit> {
        if old.is_string() && new.is_string() {
            return Some((member.value.clone(), self.write_value(new)));
        }
        let old = old.as_array()?;
        let new = new.as_array()?;
        let first = member.children.first()?;
        if old.get(1..) == new.get(1..) {
            return Some((first.value.clone(), self.write_value(new.first()?)));
        }
        let start = first.whole.start;
        if let Some(removed) = old.strip_suffix(new.as_slice()) {
            let first_kept = member.children.get(removed.len())?;
            return Some((start..first_kept.whole.start, String::new()));
        }
        let added = new.strip_suffix(old.as_slice())?;
        let separator = if !member.is_bracketed {
            format!("{}{}", self.line_ending, line_before(text, start))
        } else if let Some(indent) = indent_before(text, start) {
            format!(",{}{indent}", self.line_ending)
        } else {
            ", ".to_owned()
        };
        let inserted = added.iter().map(|item| self.write_value(item) + &separator);
        Some((start..start, inserted.collect()))
    }

    fn write_member(&self, key: &str, value: &Value) -> String {
        let needs_quotes = self.syntax == Syntax::Json
            || !key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let key = if needs_quotes {
            Value::from(key).to_string()
        } else {
            key.to_owned()
        };
        let separator = if self.syntax == Syntax::Toml {
            " = "
        } else {
            ": "
        };
        format!("{key}{separator}{}", self.write_value(value))
    }

    /// Writes a value on one line. All three syntaxes accept JSON's strings and arrays.
    fn write_value(&self, value: &Value) -> String {
        match value {
            Value::Array(items) => {
                let items: Vec<_> = items.iter().map(|item| self.write_value(item)).collect();
                format!("[{}]", items.join(", "))
            }
            Value::Object(members) => {
                let members: Vec<_> = members
                    .iter()
                    .map(|(key, value)| self.write_member(key, value))
                    .collect();
                format!("{{ {} }}", members.join(", "))
            }
            other => other.to_string(),
        }
    }
}

/// Returns the part of the line that comes before the offset `at`.
fn line_before(text: &str, at: usize) -> &str {
    text.get(..at)
        .and_then(|before| before.rsplit('\n').next())
        .unwrap_or_default()
}

/// Like [`line_before`], if that is only white space. It reads no further, because a whole config may be one line.
fn indent_before(text: &str, at: usize) -> Option<&str> {
    let before = text.get(..at)?;
    let rest = before.trim_end_matches(|c: char| c != '\n' && c.is_whitespace());
    before
        .get(rest.len()..)
        .filter(|_| rest.is_empty() || rest.ends_with('\n'))
}

/// Returns the part of the line that comes after the offset `at`, without the line ending.
fn line_after(text: &str, at: usize) -> &str {
    text.get(at..)
        .and_then(|after| after.split(['\r', '\n']).next())
        .unwrap_or_default()
}

/// Inserts a member after `previous`. It gets a line of its own if `previous` has one.
fn insert_after(
    text: &str,
    entry: &Node,
    previous: &Node,
    member: &str,
    line_ending: &str,
) -> Edit {
    let Range { start, end } = previous.whole;
    let on_own_line = |indent: &str| format!("{line_ending}{indent}{member}");
    if !entry.is_bracketed {
        // A comment after the previous member stays on its line.
        let end_of_line = end + line_after(text, end).len();
        (
            end_of_line..end_of_line,
            on_own_line(line_before(text, start)),
        )
    } else if let Some(indent) = indent_before(text, start) {
        (end..end, format!(",{}", on_own_line(indent)))
    } else {
        (end..end, format!(", {member}"))
    }
}

/// Removes a member with its comma, and its line too if nothing else is on it.
fn remove_member(text: &str, entry: &Node, member: &Node, line_ending: &str) -> Option<Edit> {
    let Range { mut start, mut end } = member.whole;
    if entry.is_bracketed {
        if let Some(rest) = text.get(end..)?.trim_start().strip_prefix(',') {
            end = text.len() - rest.trim_start_matches(' ').len();
        } else if let Some(before) = text.get(..start)?.trim_end().strip_suffix(',') {
            start = before.len();
        }
    }
    if let Some(before) = indent_before(text, start)
        && let Some(after) = Some(line_after(text, end)).filter(|after| after.trim().is_empty())
    {
        start = (start - before.len()).saturating_sub(line_ending.len());
        end += after.len();
    }
    Some((start..end, String::new()))
}
