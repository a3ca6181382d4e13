//! Changes one entry in a config's text, and touches nothing else: comments, layout and line ends stay.

use std::ops::Range;

use serde_json::{Map, Value};

use crate::config::syntax::{Shape, Syntax};

pub(crate) struct Patcher<'a> {
    pub syntax: Syntax,
    /// The keys that lead to the entry.
    pub place: &'a [String],
}

type Splice = (Range<usize>, String);

impl Patcher<'_> {
    /// `None` unless the result says exactly what `text` did, but with `new` for the entry.
    pub fn apply(&self, text: &str, new: &Map<String, Value>) -> Option<String> {
        let mut expected = self.syntax.value(text).ok()?;
        let entry = self
            .place
            .iter()
            .try_fold(&mut expected, |value, key| value.get_mut(key))?
            .as_object_mut()?;
        let old = std::mem::replace(entry, new.clone());
        let mut text = text.to_owned();
        let mut gone: Vec<&String> = old.keys().filter(|key| !new.contains_key(*key)).collect();
        let is_plain = |key: &&String| old.get(*key).is_some_and(Value::is_string);
        let mut last = None;
        for (key, value) in new
            .iter()
            .filter(|(key, value)| old.get(*key) != Some(value))
        {
            let member = || self.member(key, value);
            if let Some(before) = old.get(key) {
                self.splice(&mut text, key, |text, _, shape| {
                    self.changed(text, shape, before, value)
                        .or_else(|| Some((shape.whole.clone(), member())))
                })?;
            } else if let Some(at) = gone.iter().position(is_plain) {
                self.splice(&mut text, gone.remove(at), |_, _, shape| {
                    Some((shape.whole.clone(), member()))
                })?;
            } else {
                let after = last.or_else(|| {
                    old.keys()
                        .filter(|key| new.contains_key(*key))
                        .find(is_plain)
                })?;
                self.splice(&mut text, after, |text, entry, shape| {
                    added(text, entry, shape, &member())
                })?;
            }
            last = Some(key);
        }
        for key in gone {
            self.splice(&mut text, key, removed)?;
        }
        (self.syntax.value(&text).ok()? == expected).then_some(text)
    }

    /// `edit` gets the text, the entry and its member `key`.
    fn splice(
        &self,
        text: &mut String,
        key: &String,
        edit: impl FnOnce(&str, &Shape, &Shape) -> Option<Splice>,
    ) -> Option<()> {
        let root = self.syntax.shape(text)?;
        let entry = root.at(self.place)?;
        let (range, new) = edit(text, entry, entry.at(std::slice::from_ref(key))?)?;
        text.get(range.clone())?;
        text.replace_range(range, &new);
        Some(())
    }

    /// A text is replaced, and a list only gains or loses items at its start. Anything else is written anew.
    fn changed(&self, text: &str, shape: &Shape, old: &Value, new: &Value) -> Option<Splice> {
        if old.is_string() && new.is_string() {
            return Some((shape.value.clone(), self.written(new)));
        }
        let (old, new, first) = (
            old.as_array()?,
            new.as_array()?,
            shape.parts.first()?.whole.start,
        );
        if let Some(lost) = old.strip_suffix(new.as_slice()) {
            return Some((
                first..shape.parts.get(lost.len())?.whole.start,
                String::new(),
            ));
        }
        let lead = line_before(text, first);
        let between = match (shape.is_bracketed, lead.trim().is_empty()) {
            (true, false) => ", ".to_owned(),
            (true, true) => format!(",{}{lead}", line_end(text)),
            (false, _) => format!("{}{lead}", line_end(text)),
        };
        let gained = new.strip_suffix(old.as_slice())?.iter();
        Some((
            first..first,
            gained.map(|item| self.written(item) + &between).collect(),
        ))
    }

    fn member(&self, key: &str, value: &Value) -> String {
        let is_bare = self.syntax != Syntax::Json
            && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let key = if is_bare {
            key.to_owned()
        } else {
            Value::from(key).to_string()
        };
        let sign = if self.syntax == Syntax::Toml {
            " ="
        } else {
            ":"
        };
        format!("{key}{sign} {}", self.written(value))
    }

    /// All three read JSON's strings and lists.
    fn written(&self, value: &Value) -> String {
        match value {
            Value::Array(items) => format!(
                "[{}]",
                Vec::from_iter(items.iter().map(|item| self.written(item))).join(", ")
            ),
            Value::Object(members) => format!(
                "{{ {} }}",
                Vec::from_iter(members.iter().map(|(key, value)| self.member(key, value)))
                    .join(", ")
            ),
            other => other.to_string(),
        }
    }
}

fn line_end(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}

fn line_before(text: &str, at: usize) -> &str {
    text.get(..at)
        .and_then(|before| before.rsplit('\n').next())
        .unwrap_or_default()
}

fn line_after(text: &str, at: usize) -> &str {
    text.get(at..)
        .and_then(|after| after.split(['\r', '\n']).next())
        .unwrap_or_default()
}

fn added(text: &str, entry: &Shape, after: &Shape, member: &str) -> Option<Splice> {
    let (indent, end) = (line_before(text, after.whole.start), after.whole.end);
    let own_line = format!("{}{indent}{member}", line_end(text));
    let (at, new) = match (entry.is_bracketed, indent.trim().is_empty()) {
        (true, false) => (end, format!(", {member}")),
        (true, true) => (end, format!(",{own_line}")),
        (false, _) => (end + line_after(text, end).len(), own_line),
    };
    Some((at..at, new))
}

fn removed(text: &str, entry: &Shape, member: &Shape) -> Option<Splice> {
    let Range { mut start, mut end } = member.whole;
    if entry.is_bracketed {
        if let Some(rest) = text.get(end..)?.trim_start().strip_prefix(',') {
            end = text.len() - rest.trim_start_matches(' ').len();
        } else if let Some(before) = text.get(..start)?.trim_end().strip_suffix(',') {
            start = before.len();
        }
    }
    let (lead, rest) = (line_before(text, start), line_after(text, end));
    if lead.trim().is_empty() && rest.trim().is_empty() {
        start = (start - lead.len()).saturating_sub(line_end(text).len());
        end += rest.len();
    }
    Some((start..end, String::new()))
}
