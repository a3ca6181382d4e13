//! Schemas as servers write them, and arguments as small models write them.

use sayso_policy::{Action, Call, Definition};
use serde_json::{Value, json};

use crate::support::{call, decide_call, rules, tool};

fn is_allowed(schema: Value, value: &str) -> bool {
    let tool = tool("t", json!({"a": schema}));
    let arguments = json!({"a": value});
    let call = Call {
        definition: Definition::Known(&tool),
        ..call("t", &arguments)
    };
    decide_call(&rules("default_action: allow"), call).action == Action::Allow
}

#[test]
fn a_pattern_is_read_as_javascript_reads_it() {
    for (pattern, matching, other) in [
        (
            r"^[\w-\.]+@([\w-]+\.)+[\w-]{2,4}$",
            "a-b.c@d.org",
            "a,b@d.org",
        ),
        (r"^[+-\d]+$", "+1-2", "1,2"),
        (r"^\_\e\é[\@\s-x]$", "_eé-", "_eéw"),
        (r"^{\w{2}}$", "{ab}", "{abc}"),
        (r"^a{,2}]$", "a{,2}]", "aa]"),
        (r"^a[^]b[]?$", "a\nb", "ab"),
        (r"^(?=\p{Lu})[\w-.]+$", "A-b", "a-b"),
    ] {
        let schema = json!({"type": "string", "pattern": pattern});
        assert!(is_allowed(schema.clone(), matching), "{pattern}");
        assert!(!is_allowed(schema, other), "{pattern}");
    }
}

#[test]
fn a_string_is_parsed_only_where_the_schema_forbids_one_and_the_result_is_valid() {
    let list = json!({"type": "array", "items": {"type": "string"}});
    let record = json!({"type": "object", "properties": {"tags": list, "id": {"type": "string"}}});
    let or = |one: &Value, other: Value| json!({"anyOf": [one, other]});
    for (schema, written, parsed) in [
        (list.clone(), json!(r#"["a"]"#), Some(json!(["a"]))),
        (
            json!({"type": "integer", "enum": [5]}),
            json!("5"),
            Some(json!(5)),
        ),
        (
            json!({"type": "boolean"}),
            json!("false"),
            Some(json!(false)),
        ),
        (
            or(&list, json!({"type": "null"})),
            json!("[]"),
            Some(json!([])),
        ),
        (
            or(&record, json!({"type": "null"})),
            json!(r#"{"tags": "[\"1\"]", "id": "7"}"#),
            Some(json!({"tags": ["1"], "id": "7"})),
        ),
        (json!({"type": ["string", "array"]}), json!("[]"), None),
        (json!({}), json!("[]"), None),
        (
            or(&list, json!({"type": "string", "minLength": 9})),
            json!("[]"),
            None,
        ),
        (list.clone(), json!("[1]"), None),
        (list.clone(), json!(r#"["a""#), None),
        (list, json!("a"), None),
        (
            json!({"type": "number"}),
            json!("123456789012345678901234567890"),
            None,
        ),
    ] {
        let tool = tool("t", json!({"a": schema}));
        let expected = parsed.map(|parsed| json!({"a": parsed}));
        assert_eq!(
            tool.parse_quoted_values(&json!({"a": written})),
            expected,
            "{schema} {written}"
        );
    }
}
