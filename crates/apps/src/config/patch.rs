//! Changes one entry in a config's text and nothing else. Comments, layout and line endings stay as they are.

use std::ops::Range;

use serde_json::{Map, Value};

use super::layout::Node;
use super::syntax::Syntax;

pub(crate) struct Patcher<'a> {
    pub syntax: Syntax,
    /// The keys that lead from the root to the entry.
    pub key_path: &'a [String],
}

/// A range of the text, and what replaces it.
type Edit = (Range<usize>, String);

impl Patcher<'_> {
    /// Returns `text` with the entry's members replaced by `new`.
    ///
    /// The result is parsed again. If it differs from `text` in any other way, as it can with YAML's aliases, this
    /// returns `None`.
    pub fn apply(&self, text: &str, new: &Map<String, Value>) -> Option<String> {
        let mut expected = self.syntax.parse(text).ok()?;
        let entry = value_at(&mut expected, self.key_path)?.as_object_mut()?;
        let old = std::mem::replace(entry, new.clone());
        let mut text = text.to_owned();
        let mut obsolete: Vec<&String> = old.keys().filter(|key| !new.contains_key(*key)).collect();
        // In every syntax, another member can take the place of a string or follow it. That is not so for a TOML table.
        let is_string = |key: &&String| old.get(*key).is_some_and(Value::is_string);
        let mut last_written = None;
        for (key, value) in new {
            if old.get(key) == Some(value) {
                continue;
            }
            let written = self.write_member(key, value);
            if let Some(old_value) = old.get(key) {
                self.edit(&mut text, key, |text, _, member| {
                    let in_place = self.change_value(text, member, old_value, value);
                    Some(in_place.unwrap_or((member.whole.clone(), written)))
                })?;
            } else if let Some(at) = obsolete.iter().position(is_string) {
                self.edit(&mut text, obsolete.remove(at), |_, _, member| {
                    Some((member.whole.clone(), written))
                })?;
            } else {
                let first_kept = old
                    .keys()
                    .filter(|key| new.contains_key(*key))
                    .find(is_string);
                self.edit(
                    &mut text,
                    last_written.or(first_kept)?,
                    |text, entry, member| Some(insert_after(text, entry, member, &written)),
                )?;
            }
            last_written = Some(key);
        }
        for key in obsolete {
            self.edit(&mut text, key, remove_member)?;
        }
        (self.syntax.parse(&text).ok()? == expected).then_some(text)
    }

    /// Makes one edit. `plan` is given the text, the entry, and the entry's member named `key`.
    fn edit(
        &self,
        text: &mut String,
        key: &str,
        plan: impl FnOnce(&str, &Node, &Node) -> Option<Edit>,
    ) -> Option<()> {
        let root = self.syntax.layout(text)?;
        let entry = root.at(self.key_path)?;
        let (range, replacement) = plan(text, entry, entry.member(key)?)?;
        // `replace_range` would panic on a range that is not valid.
        text.get(range.clone())?;
        text.replace_range(range, &replacement);
        Some(())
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
        let indent = line_before(text, start);
        let separator = if !member.is_bracketed {
            format!("{}{indent}", line_ending(text))
        } else if indent.trim().is_empty() {
            format!(",{}{indent}", line_ending(text))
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

pub(crate) fn value_at<'a>(root: &'a mut Value, key_path: &[String]) -> Option<&'a mut Value> {
    key_path
        .iter()
        .try_fold(root, |value, key| value.get_mut(key))
}

fn line_ending(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}

/// Returns the part of the line that comes before the offset `at`.
fn line_before(text: &str, at: usize) -> &str {
    text.get(..at)
        .and_then(|before| before.rsplit('\n').next())
        .unwrap_or_default()
}

/// Returns the part of the line that comes after the offset `at`, without the line ending.
fn line_after(text: &str, at: usize) -> &str {
    text.get(at..)
        .and_then(|after| after.split(['\r', '\n']).next())
        .unwrap_or_default()
}

/// Inserts a member after `previous`. It gets a line of its own if `previous` has one.
fn insert_after(text: &str, entry: &Node, previous: &Node, member: &str) -> Edit {
    let indent = line_before(text, previous.whole.start);
    let end = previous.whole.end;
    let on_own_line = format!("{}{indent}{member}", line_ending(text));
    if !entry.is_bracketed {
        // A comment after the previous member stays on its line.
        let end_of_line = end + line_after(text, end).len();
        (end_of_line..end_of_line, on_own_line)
    } else if indent.trim().is_empty() {
        (end..end, format!(",{on_own_line}"))
    } else {
        (end..end, format!(", {member}"))
    }
}

/// Removes a member with its comma, and its line too if nothing else is on it.
fn remove_member(text: &str, entry: &Node, member: &Node) -> Option<Edit> {
    let Range { mut start, mut end } = member.whole;
    if entry.is_bracketed {
        if let Some(rest) = text.get(end..)?.trim_start().strip_prefix(',') {
            end = text.len() - rest.trim_start_matches(' ').len();
        } else if let Some(before) = text.get(..start)?.trim_end().strip_suffix(',') {
            start = before.len();
        }
    }
    let before = line_before(text, start);
    let after = line_after(text, end);
    if before.trim().is_empty() && after.trim().is_empty() {
        start = (start - before.len()).saturating_sub(line_ending(text).len());
        end += after.len();
    }
    Some((start..end, String::new()))
}
