//! A schema with only the keywords that every provider takes.
//!
//! llama.cpp compiles all the schemas into one grammar, and fails on a pattern or a length that is too complex for it.
//! Other providers refuse what older drafts of JSON Schema allowed.

use serde_json::{Map, Value, json};

use super::inline::inline_references;
use super::normalise::{list_at, merge_properties};

const TYPES: [&str; 7] = [
    "string", "number", "boolean", "object", "null", "array", "integer",
];
/// These types together allow any value.
const ANY_VALUE: [&str; 6] = ["string", "number", "boolean", "object", "null", "array"];
/// The items of a value of any type. Arrays are left out, because they would need `items` in turn.
const ANY_ITEM: [&str; 5] = ["string", "number", "boolean", "object", "null"];
/// These keywords are moved into the description.
const DESCRIBED_KEYWORDS: [&str; 12] = [
    "pattern",
    "format",
    "minimum",
    "maximum",
    "exclusiveMinimum",
    "exclusiveMaximum",
    "multipleOf",
    "minLength",
    "maxLength",
    "minItems",
    "maxItems",
    "default",
];

pub(crate) fn to_plain(schema: &Value) -> Value {
    simplify(&inline_references(schema))
}

fn simplify(schema: &Value) -> Value {
    let schema = &merge_all_of(schema);
    let branches = list_at(schema, "anyOf")
        .iter()
        .chain(list_at(schema, "oneOf"));
    let branches: Vec<Value> = branches.map(merge_all_of).collect();

    let mut plain = json!({});
    if let Some(description) = description_of(schema) {
        plain["description"] = description.into();
    }
    if is_union(schema, &branches) {
        plain["anyOf"] = branches.iter().map(simplify).collect();
        return plain;
    }
    let types = types_of(schema);
    let allowed_values = allowed_values_of(schema);
    match types.as_slice() {
        [] if allowed_values.is_some() => {}
        // llama.cpp would take a schema without a type for an object's.
        [] => plain["type"] = json!(ANY_VALUE),
        [only] => plain["type"] = json!(only),
        several => plain["type"] = json!(several),
    }
    if let Some(values) = allowed_values {
        plain["enum"] = values.into();
        return plain;
    }
    if types.is_empty() {
        plain["items"] = json!({"type": ANY_ITEM});
    } else if types.contains(&"array") {
        plain["items"] = simplify(&schema["items"]);
    }
    if schema["properties"].is_object() {
        let properties = merge_properties([schema].into_iter().chain(&branches));
        let required = list_at(schema, "required");
        let is_required = |name: &&String| required.iter().any(|listed| listed == *name);
        plain["properties"] = properties
            .iter()
            .map(|(name, property)| (name, simplify(property)))
            .collect();
        plain["required"] = properties.keys().filter(is_required).cloned().collect();
        if let Some(additional) = schema.get("additionalProperties") {
            plain["additionalProperties"] = (*additional != false).into();
        }
    }
    plain
}

/// Merges a schema and the members of its `allOf` into one.
fn merge_all_of(schema: &Value) -> Value {
    let members: Vec<Value> = list_at(schema, "allOf").iter().map(merge_all_of).collect();
    let sources = || [schema].into_iter().chain(&members);
    let mut merged = Map::new();
    for (key, value) in sources().filter_map(Value::as_object).flatten() {
        merged.entry(key).or_insert_with(|| value.clone());
    }
    let had_all_of = merged.shift_remove("allOf").is_some();
    if had_all_of && merged.contains_key("properties") {
        let required = sources().flat_map(|source| list_at(source, "required"));
        merged.insert("required".to_owned(), required.cloned().collect());
        merged.insert("properties".to_owned(), merge_properties(sources()).into());
    }
    merged.into()
}

/// Whether the `branches` of an `anyOf` or `oneOf` describe the value by themselves. Otherwise they only add limits,
/// such as a format, to the keywords beside them.
fn is_union(schema: &Value, branches: &[Value]) -> bool {
    if branches.is_empty() || !schema["properties"].is_null() || allowed_values_of(schema).is_some()
    {
        return false;
    }
    let stands_alone =
        |branch: &Value| !types_of(branch).is_empty() || allowed_values_of(branch).is_some();
    types_of(schema).is_empty() || (schema["items"].is_null() && branches.iter().all(stands_alone))
}

/// The values of `enum`, or else of `const`.
fn allowed_values_of(schema: &Value) -> Option<&[Value]> {
    match list_at(schema, "enum") {
        [] => schema.get("const").map(std::slice::from_ref),
        values => Some(values),
    }
}

/// The schema's description, followed by the limits that a plain schema cannot express.
fn description_of(schema: &Value) -> Option<String> {
    let mut parts = Vec::new();
    if let Some(description) = schema["description"].as_str() {
        parts.push(description.to_owned());
    }
    for keyword in DESCRIBED_KEYWORDS {
        if let Some(value) = schema.get(keyword) {
            parts.push(format!("({keyword}: {value})"));
        }
    }
    if parts.is_empty() {
        None
    } else {
        Some(parts.join(" "))
    }
}

/// The valid types that the schema names, or else the one that its other keywords imply.
fn types_of(schema: &Value) -> Vec<&'static str> {
    let is_named = |name: &&str| {
        schema["type"] == *name || list_at(schema, "type").iter().any(|listed| listed == *name)
    };
    let named: Vec<&str> = TYPES.into_iter().filter(is_named).collect();
    if !named.is_empty() {
        named
    } else if schema["properties"].is_object() {
        vec!["object"]
    } else if schema["items"].is_object() {
        vec!["array"]
    } else {
        Vec::new()
    }
}
