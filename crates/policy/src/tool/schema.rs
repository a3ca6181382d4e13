//! Schemas as servers really write them: with nulls for what is absent, and in the words of older drafts.

use serde_json::{Map, Value, json};

const TYPES: [(&str, &[&str]); 7] = [
    ("string", &["str"]),
    ("integer", &["int"]),
    ("number", &["float", "double"]),
    ("boolean", &["bool"]),
    ("array", &["list"]),
    ("object", &["dict"]),
    ("null", &["none"]),
];

/// The same schema in standard words. Only what constrains nothing is taken out.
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
        // Draft 3's, which `gather_required` has read from the object above.
        "required" => !value.is_boolean() && !value.is_null(),
        "$schema" => false,
        _ => !value.is_null(),
    });
    gather_required(members);
    respell_type(members);
    for (flag, bound) in [
        ("exclusiveMinimum", "minimum"),
        ("exclusiveMaximum", "maximum"),
    ] {
        if let Some(&Value::Bool(is_exclusive)) = members.get(flag) {
            members.shift_remove(flag);
            let bound = is_exclusive.then(|| members.shift_remove(bound)).flatten();
            members.extend(bound.map(|bound| (flag.to_owned(), bound)));
        }
    }
    if let Some(Value::Array(_)) = members.get("items") {
        for (old, new) in [("items", "prefixItems"), ("additionalItems", "items")] {
            let value = members.shift_remove(old);
            members.extend(value.map(|value| (new.to_owned(), value)));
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
            // PHP writes an empty object so.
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

fn respell_type(members: &mut Map<String, Value>) {
    let respell = |name: &mut Value| {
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
        Some(Value::Array(names)) => names.iter_mut().for_each(respell),
        Some(name @ Value::String(_)) => respell(name),
        _ => {}
    }
}
