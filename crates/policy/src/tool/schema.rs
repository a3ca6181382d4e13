//! Schemas as servers really write them: with nulls for what is absent, and in the words of older drafts.

use serde_json::{Map, Value, json};

use super::pattern::to_strict_syntax;

/// Each standard type, with the names that servers use in its place.
const TYPES: [(&str, &[&str]); 7] = [
    ("string", &["str"]),
    ("integer", &["int"]),
    ("number", &["float", "double"]),
    ("boolean", &["bool"]),
    ("array", &["list"]),
    ("object", &["dict"]),
    ("null", &["none"]),
];

/// Rewrites a schema as standard JSON Schema. It removes only what constrains nothing.
pub fn tidy_schema(schema: &Value) -> Value {
    let mut schema = schema.clone();
    tidy(&mut schema);
    schema
}

fn tidy(schema: &mut Value) {
    let Value::Object(members) = schema else {
        return;
    };
    members.retain(|key, value| match key.as_str() {
        "const" | "default" => true,
        "title" | "description" | "format" => value.is_string(),
        "examples" => value.is_array(),
        // A boolean is draft 3's form, which `gather_required` has already moved to the parent object.
        "required" => !value.is_boolean() && !value.is_null(),
        "$schema" => false,
        _ => !value.is_null(),
    });
    gather_required(members);
    normalize_type(members);
    normalize_patterns(members);
    // In draft 4, these are flags on `minimum` and `maximum`.
    for (flag, bound) in [
        ("exclusiveMinimum", "minimum"),
        ("exclusiveMaximum", "maximum"),
    ] {
        if let Some(&Value::Bool(is_exclusive)) = members.get(flag) {
            members.shift_remove(flag);
            if is_exclusive && let Some(limit) = members.shift_remove(bound) {
                members.insert(flag.to_owned(), limit);
            }
        }
    }
    if let Some(Value::Array(_)) = members.get("items") {
        for (old, new) in [("items", "prefixItems"), ("additionalItems", "items")] {
            if let Some(value) = members.shift_remove(old) {
                members.insert(new.to_owned(), value);
            }
        }
    }
    for (key, value) in members {
        match (key.as_str(), value) {
            (
                "properties" | "patternProperties" | "$defs" | "definitions",
                Value::Object(named),
            ) => {
                for inner in named.values_mut() {
                    match inner {
                        Value::Null => *inner = json!({}),
                        Value::String(name) => *inner = json!({"type": name}),
                        _ => {}
                    }
                    tidy(inner);
                }
            }
            // PHP writes an empty object as an empty list.
            ("properties", empty) if *empty == json!([]) => *empty = json!({}),
            ("allOf" | "anyOf" | "oneOf" | "prefixItems", Value::Array(all)) => {
                all.iter_mut().for_each(tidy)
            }
            (
                "items"
                | "additionalProperties"
                | "propertyNames"
                | "contains"
                | "not"
                | "if"
                | "then"
                | "else",
                inner,
            ) => tidy(inner),
            _ => {}
        }
    }
}

/// Makes `required` one list without repeats, which includes the properties marked `required: true`.
fn gather_required(members: &mut Map<String, Value>) {
    let listed = match members.get("required") {
        Some(Value::Array(names)) => names.clone(),
        Some(name @ Value::String(_)) => vec![name.clone()],
        Some(_) => return,
        None => Vec::new(),
    };
    let properties = members.get("properties").and_then(Value::as_object);
    let flagged = properties
        .into_iter()
        .flatten()
        .filter(|(_, property)| property["required"] == true);
    let all = listed
        .into_iter()
        .chain(flagged.map(|(name, _)| json!(name)));
    let unique: indexmap::IndexSet<Value> = all.collect();
    if !unique.is_empty() {
        members.insert("required".to_owned(), unique.into_iter().collect());
    }
}

fn normalize_patterns(members: &mut Map<String, Value>) {
    if let Some(Value::String(pattern)) = members.get_mut("pattern") {
        *pattern = to_strict_syntax(pattern);
    }
    if let Some(Value::Object(by_pattern)) = members.get_mut("patternProperties") {
        let entries = std::mem::take(by_pattern).into_iter();
        by_pattern.extend(entries.map(|(pattern, schema)| (to_strict_syntax(&pattern), schema)));
    }
}

fn normalize_type(members: &mut Map<String, Value>) {
    let normalize = |name: &mut Value| {
        let written = name.as_str().unwrap_or("null").to_lowercase();
        let known = TYPES
            .iter()
            .find(|(own, others)| *own == written || others.contains(&written.as_str()));
        if let Some((own, _)) = known {
            *name = json!(own);
        }
    };
    match members.get_mut("type") {
        Some(name) if name == "any" || name == "" => drop(members.shift_remove("type")),
        Some(Value::Array(names)) => names.iter_mut().for_each(normalize),
        Some(name @ Value::String(_)) => normalize(name),
        _ => {}
    }
}
