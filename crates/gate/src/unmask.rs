//! Puts the real secrets back into edited arguments that still contain masks.
//!
//! A secret goes back only where there is no doubt which one is meant. An entry of a list that is unchanged keeps
//! its secrets, even if it has moved. An entry that was changed keeps them only if it has not moved, and cannot
//! be mistaken for another entry that has secrets.

use sayso_policy::MASK;
use serde_json::{Map, Value};

use crate::{Error, Result};

type Entry = Map<String, Value>;

/// `masked` is what the person was shown of `real`.
pub(crate) fn unmasked(edited: Value, masked: &Value, real: &Value) -> Result<Value> {
    let mut entries = Vec::new();
    collect_entries(masked, &mut entries);
    Edit { entries }.restore(edited, masked, real)
}

struct Edit<'a> {
    /// Every object that was shown with a mask anywhere in it. The first is the arguments themselves.
    entries: Vec<&'a Entry>,
}

impl Edit<'_> {
    fn restore(&self, edited: Value, masked: &Value, real: &Value) -> Result<Value> {
        if edited == *masked {
            return Ok(real.clone());
        }
        // The real arguments may say `[redacted]` themselves.
        let literal = if masked == real { masks_in(real) } else { 0 };
        if masks_in(&edited) <= literal {
            return Ok(edited);
        }
        let restore = |value, was: Option<(&Value, &Value)>| {
            let (shown, real) = was.unwrap_or((&Value::Null, &Value::Null));
            self.restore(value, shown, real)
        };
        match (edited, masked, real) {
            (Value::Object(members), Value::Object(masked), Value::Object(real))
                if self.is_same_entry(&members, masked) =>
            {
                let member = |(key, value): (String, Value)| {
                    let value = restore(value, masked.get(&key).zip(real.get(&key)))?;
                    Ok((key, value))
                };
                members.into_iter().map(member).collect()
            }
            (Value::Array(items), Value::Array(masked), Value::Array(real)) => {
                let has_stayed = |(item, shown): (&Value, &Value)| {
                    let had_mask = masks_in(shown) > 0;
                    item == shown
                        || (had_mask == (masks_in(item) > 0)
                            && !(had_mask && masked.contains(item)))
                };
                let is_in_place =
                    items.len() == masked.len() && items.iter().zip(masked).all(has_stayed);
                let item = |(at, item): (usize, Value)| {
                    let was = if is_in_place {
                        masked.get(at).zip(real.get(at))
                    } else {
                        // Entries that were shown alike cannot be told apart once any has come, gone or moved.
                        let mut alike =
                            masked.iter().zip(real).filter(|(shown, _)| **shown == item);
                        match alike.next() {
                            Some(first) if alike.all(|other| other.1 == first.1) => Some(first),
                            _ => None,
                        }
                    };
                    restore(item, was)
                };
                items.into_iter().enumerate().map(item).collect()
            }
            _ => Err(Error::EditMasked),
        }
    }

    /// Whether `edited` can only be the entry that was `shown`.
    fn is_same_entry(&self, edited: &Entry, shown: &Entry) -> bool {
        let others = || {
            self.entries
                .iter()
                .filter(|other| !std::ptr::eq(**other, shown))
        };
        let is_changed = |(key, value): &(&String, &Value)| {
            masks_in(value) == 0 && shown.get(*key) != Some(value)
        };
        let belongs_to_another =
            |value: &Value| others().any(|other| other.values().any(|theirs| theirs == value));
        // Any text might be what names an entry, but the arguments themselves are not one among several.
        let is_root = self
            .entries
            .first()
            .is_some_and(|root| std::ptr::eq(*root, shown));
        let has_rivals = !is_root && others().any(|other| other.values().any(is_masked_text));
        let renames = |key: &String| has_rivals && shown.get(key).is_some_and(Value::is_string);
        edited
            .iter()
            .filter(is_changed)
            .all(|(key, value)| !belongs_to_another(value) && !renames(key))
    }
}

fn collect_entries<'a>(value: &'a Value, entries: &mut Vec<&'a Entry>) {
    match value {
        Value::Object(members) if masks_in(value) > 0 => {
            entries.push(members);
            members
                .values()
                .for_each(|member| collect_entries(member, entries));
        }
        Value::Array(items) => items.iter().for_each(|item| collect_entries(item, entries)),
        _ => {}
    }
}

fn is_masked_text(value: &Value) -> bool {
    value.as_str().is_some_and(|text| text.contains(MASK))
}

fn masks_in(value: &Value) -> usize {
    match value {
        Value::String(text) => text.matches(MASK).count(),
        Value::Array(items) => items.iter().map(masks_in).sum(),
        Value::Object(members) => members.values().map(masks_in).sum(),
        _ => 0,
    }
}
