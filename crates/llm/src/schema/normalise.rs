//! The changes to a schema that every provider needs.

use std::collections::HashSet;

use serde_json::{Map, Value, json};

const COMBINATORS: [&str; 3] = ["allOf", "anyOf", "oneOf"];
/// The other keywords that are removed from the root. `properties` is then added again, merged.
const REMOVED_FROM_ROOT: [&str; 8] = [
    "properties",
    "$ref",
    "$schema",
    "not",
    "enum",
    "if",
    "then",
    "else",
];

/// Returns an object schema that has `properties`, and no alternatives at its root.
pub(crate) fn normalise(schema: &Value) -> Value {
    let branches = COMBINATORS.iter().flat_map(|key| list_at(schema, key));
    let mut sources = Vec::new();
    for source in [schema].into_iter().chain(branches) {
        sources.push(source);
        if let Some(reference) = source["$ref"].as_str() {
            sources.extend(resolve_reference(schema, reference));
        }
    }
    let mut root = schema.as_object().cloned().unwrap_or_default();
    for key in COMBINATORS.into_iter().chain(REMOVED_FROM_ROOT) {
        root.shift_remove(key);
    }
    root.insert("type".to_owned(), "object".into());
    root.insert("properties".to_owned(), merge_properties(sources).into());
    let mut root = root.into();
    add_missing_items(&mut root);
    root
}

/// The list under `key`. It is empty if the schema has none.
pub(super) fn list_at<'a>(schema: &'a Value, key: &str) -> &'a [Value] {
    schema[key].as_array().map_or(&[], Vec::as_slice)
}

/// Follows a `$ref` that points into the same document.
pub(super) fn resolve_reference<'a>(root: &'a Value, reference: &str) -> Option<&'a Value> {
    root.pointer(reference.strip_prefix('#')?)
}

/// The properties of all the `schemas`. A property that they describe differently becomes an `anyOf`.
pub(super) fn merge_properties<'a>(
    schemas: impl IntoIterator<Item = &'a Value>,
) -> Map<String, Value> {
    let mut seen = HashSet::new();
    let mut merged = Map::new();
    let properties = schemas
        .into_iter()
        .filter_map(|schema| schema["properties"].as_object());
    for (name, property) in properties.flatten() {
        let is_new = seen.insert((name, property));
        if is_new && let Value::Array(forms) = merged.entry(name).or_insert_with(|| json!([])) {
            forms.push(property.clone());
        }
    }
    for forms in merged.values_mut() {
        *forms = match forms.as_array_mut().map(Vec::as_mut_slice) {
            Some([only]) => only.take(),
            _ => json!({"anyOf": forms.take()}),
        };
    }
    merged
}

/// OpenAI refuses an array without `items`.
fn add_missing_items(schema: &mut Value) {
    match schema {
        Value::Object(members) => {
            if members.get("type").is_some_and(|kind| kind == "array") {
                members.entry("items").or_insert_with(|| json!({}));
            }
            members.values_mut().for_each(add_missing_items);
        }
        Value::Array(items) => items.iter_mut().for_each(add_missing_items),
        _ => {}
    }
}
