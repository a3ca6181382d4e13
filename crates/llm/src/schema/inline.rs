//! A schema without references. Ollama ignores `$ref`, and fails on a schema that is `true` or `false`.

use serde_json::{Map, Value, json};

use super::normalise::{normalise, resolve_reference};

/// References can multiply a schema's size exponentially, so copying may add only this much to it.
const MAX_GROWTH_BYTES: usize = 16 << 10;
const MAX_DEPTH: usize = 12;

/// Normalises `schema`, and replaces each reference with a copy of its target. A reference that loops or would pass a
/// limit keeps only its target's type.
pub(crate) fn inline_references(schema: &Value) -> Value {
    let mut inliner = Inliner {
        root: schema,
        bytes_left: schema.to_string().len() + MAX_GROWTH_BYTES,
    };
    let mut inlined = normalise(schema);
    inliner.inline(&mut inlined, &[]);
    inlined
}

struct Inliner<'a> {
    /// The original schema, which the references point into.
    root: &'a Value,
    /// How many bytes may still be copied.
    bytes_left: usize,
}

impl Inliner<'_> {
    /// `followed` are the references that led to `schema`.
    fn inline(&mut self, schema: &mut Value, followed: &[String]) {
        let Value::Object(members) = schema else {
            *schema = json!({});
            return;
        };
        let mut followed = followed.to_vec();
        while let Some(Value::String(reference)) = members.shift_remove("$ref") {
            let Some(target @ Value::Object(target_members)) =
                resolve_reference(self.root, &reference)
            else {
                break;
            };
            let copies_all = followed.len() < MAX_DEPTH
                && !followed.contains(&reference)
                && self.reserve_bytes_for(target);
            for (key, value) in target_members {
                if copies_all || key == "type" {
                    members.entry(key).or_insert_with(|| value.clone());
                }
            }
            followed.push(reference);
        }
        members.retain(|key, _| key != "$defs" && key != "definitions");
        self.inline_subschemas(members, &followed);
    }

    fn inline_subschemas(&mut self, members: &mut Map<String, Value>, followed: &[String]) {
        for (key, value) in members {
            match (key.as_str(), value) {
                ("properties", Value::Object(properties)) => {
                    properties.retain(|_, property| *property != false);
                    for property in properties.values_mut() {
                        self.inline(property, followed);
                    }
                }
                ("items" | "allOf" | "anyOf" | "oneOf", Value::Array(schemas)) => {
                    for schema in schemas {
                        self.inline(schema, followed);
                    }
                }
                ("items", schema) => self.inline(schema, followed),
                _ => {}
            }
        }
    }

    /// Returns whether `target` may be copied. Once one target has not fitted, no later one does.
    fn reserve_bytes_for(&mut self, target: &Value) -> bool {
        if self.bytes_left == 0 {
            return false;
        }
        self.bytes_left = self.bytes_left.saturating_sub(target.to_string().len());
        self.bytes_left > 0
    }
}
