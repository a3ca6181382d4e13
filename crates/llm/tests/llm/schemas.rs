//! How a tool's JSON Schema is adapted to what providers accept.

use sayso_llm::ProviderType::{Anthropic, Ollama, OpenaiCompatible};
use sayso_llm::{Provider, ProviderType, takes_tool};
use serde_json::{Map, Value, json};

use crate::server::Server;
use crate::streams::{http_error, ok};
use crate::support::{Chat, provider, tool};

fn chat_with(schema: Value) -> Chat {
    let mut chat = Chat::started();
    chat.tools = vec![tool("pull", schema)];
    chat
}

fn parameters(body: &Value) -> Value {
    body["tools"][0]["function"]["parameters"].clone()
}

async fn sent_to(kind: ProviderType, schema: Value) -> Value {
    parameters(&chat_with(schema).body_for(provider(kind)).await)
}

/// The schema that is sent after the provider has refused the first one with this message.
async fn sent_after(message: &str, schema: Value) -> Value {
    let server = Server::start([http_error(400, message), ok(OpenaiCompatible)]).await;
    let client = server.client(provider(OpenaiCompatible));
    chat_with(schema).send(&client).await.unwrap();
    assert!(client.dialect().plain_schemas);
    parameters(&server.bodies()[1])
}

async fn plain(schema: Value) -> Value {
    sent_after("failed to parse grammar", schema).await
}

#[tokio::test]
async fn the_root_is_always_an_object_with_properties() {
    for schema in [
        json!(true),
        Value::Null,
        json!({"$schema": "x", "type": "string", "not": {}}),
    ] {
        assert_eq!(
            sent_to(OpenaiCompatible, schema).await,
            json!({"type": "object", "properties": {}})
        );
    }
}

#[tokio::test]
async fn alternatives_at_the_root_are_merged_and_arrays_get_items() {
    let schema = json!({"anyOf": [
        {"properties": {"a": {"type": "array"}, "op": {"const": 1}}, "required": ["a"]},
        {"properties": {"a": {"type": "array"}, "op": {"const": 2}, "b": {"type": "string"}}},
    ]});
    assert_eq!(
        sent_to(OpenaiCompatible, schema).await,
        json!({"type": "object", "properties": {
            "a": {"type": "array", "items": {}},
            "op": {"anyOf": [{"const": 1}, {"const": 2}]},
            "b": {"type": "string"},
        }})
    );
}

#[tokio::test]
async fn a_reference_at_the_root_gives_its_properties() {
    let properties = json!({"a": {"type": "string"}});
    let schema = json!({"$ref": "#/$defs/input", "$defs": {"input": {"properties": properties}}});
    let sent = sent_to(OpenaiCompatible, schema).await;
    assert_eq!(sent["properties"], properties);
    assert_eq!(sent.get("$ref"), None);
}

#[tokio::test]
async fn ollama_gets_references_written_out_and_a_loop_keeps_only_its_type() {
    let schema = json!({
        "properties": {
            "any": true,
            "never": false,
            "name": {"$ref": "#/$defs/name", "description": "Own."},
            "tree": {"$ref": "#/$defs/node"},
            "loop": {"$ref": "#/$defs/loop"},
            "lost": {"$ref": "#/$defs/absent"},
        },
        "$defs": {
            "name": {"type": "string", "description": "Shared."},
            "node": {"type": "object", "properties": {"next": {"$ref": "#/$defs/node"}}},
            "loop": {"$ref": "#/$defs/loop"},
        },
    });
    assert_eq!(
        sent_to(Ollama, schema).await,
        json!({"type": "object", "properties": {
            "any": {},
            "name": {"type": "string", "description": "Own."},
            "tree": {"type": "object", "properties": {"next": {"type": "object"}}},
            "loop": {},
            "lost": {},
        }})
    );
}

#[test]
fn claude_takes_no_tool_with_an_awkward_argument_name() {
    let with_argument = |name: &str| tool("query", json!({"anyOf": [{"properties": {name: {}}}]}));
    let behind_gateway = Provider::new(OpenaiCompatible, "anthropic/claude-sonnet");
    for claude in [provider(Anthropic), behind_gateway] {
        assert!(takes_tool(&claude, &with_argument("a.b-c_1")));
        for name in ["$filter", "", "名前", &"a".repeat(65)] {
            assert!(!takes_tool(&claude, &with_argument(name)), "{name}");
        }
    }
    assert!(takes_tool(&provider(Ollama), &with_argument("$filter")));
}

#[tokio::test]
async fn a_refusal_of_a_schema_is_recognised_whatever_else_it_quotes() {
    let late_cause =
        "The signature could not be verified. ".repeat(20) + "JSON schema conversion failed";
    for message in [
        "JSON schema conversion failed:\nUnrecognized schema: the image in the context window",
        "Failed to initialize samplers: failed to parse grammar",
        "Invalid schema for function 'pull': it is not a 'regex'",
        &late_cause,
    ] {
        let schema = json!({"properties": {"tag": {"type": "string", "maxLength": 9}}});
        assert_eq!(
            sent_after(message, schema).await["properties"]["tag"],
            json!({"type": "string", "description": "(maxLength: 9)"})
        );
    }
}

#[tokio::test]
async fn a_plain_schema_has_only_common_keywords_and_tells_limits_in_words() {
    let schema = json!({
        "properties": {
            "tag": {"type": "string", "description": "A tag.", "pattern": "v\\d+", "maxLength": 10_000},
            "free": {"type": "any"},
            "list": {"type": "array", "items": true},
            "mode": {"allOf": [{"$ref": "#/$defs/mode"}], "description": "How."},
            "size": {"oneOf": [{"type": "integer", "minimum": 1}, {"const": "all"}]},
            "labels": {
                "properties": {"pattern": {"type": ["string", "null"]}},
                "additionalProperties": {"pattern": "a"},
            },
            "both": {"allOf": [
                {"$ref": "#/$defs/tree"},
                {"properties": {"b": {"type": "number", "multipleOf": 2}}, "required": ["b"]},
            ]},
            "either": {
                "properties": {"kind": {"const": 1}},
                "oneOf": [{"properties": {"url": {"type": "string"}}}],
            },
            "day": {"type": "string", "anyOf": [{"format": "date"}, {"format": "date-time"}]},
        },
        "required": ["tag", "gone"],
        "$defs": {
            "mode": {"enum": ["a", "b"]},
            "tree": {"type": "object", "properties": {"up": {"$ref": "#/$defs/tree"}}},
        },
    });
    let anything = json!({
        "type": ["string", "number", "boolean", "object", "null", "array"],
        "items": {"type": ["string", "number", "boolean", "object", "null"]},
    });
    let properties = json!({
        "tag": {"type": "string", "description": r#"A tag. (pattern: "v\\d+") (maxLength: 10000)"#},
        "free": anything,
        "list": {"type": "array", "items": anything},
        "mode": {"enum": ["a", "b"], "description": "How."},
        "size": {"anyOf": [{"type": "integer", "description": "(minimum: 1)"}, {"enum": ["all"]}]},
        "labels": {
            "type": "object",
            "properties": {"pattern": {"type": ["string", "null"]}},
            "required": [],
            "additionalProperties": true,
        },
        "both": {
            "type": "object",
            "properties": {
                "up": {"type": "object"},
                "b": {"type": "number", "description": "(multipleOf: 2)"},
            },
            "required": ["b"],
        },
        "either": {
            "type": "object",
            "properties": {"kind": {"enum": [1]}, "url": {"type": "string"}},
            "required": [],
        },
        "day": {"type": "string"},
    });
    assert_eq!(
        plain(schema).await,
        json!({"type": "object", "required": ["tag"], "properties": properties})
    );
}

#[tokio::test]
async fn thousands_of_alternatives_stay_one_flat_list() {
    let branches: Value = (0..4000)
        .map(|n| json!({"properties": {"op": {"const": n}}}))
        .collect();
    let sent = plain(json!({"oneOf": branches})).await;
    assert_eq!(
        sent["properties"]["op"]["anyOf"].as_array().unwrap().len(),
        4000
    );
}

#[tokio::test]
async fn many_references_to_a_long_list_do_not_multiply_it() {
    let properties: Map<String, Value> = (0..64)
        .map(|n| (format!("p{n}"), json!({"$ref": "#/$defs/long"})))
        .collect();
    let values: Value = (0..5000).map(|n| format!("v{n}")).collect();
    let long = json!({"type": "string", "enum": values});
    let sent = plain(json!({"properties": properties, "$defs": {"long": long}})).await;
    assert_eq!(sent["properties"]["p0"], long);
    assert_eq!(sent["properties"]["p63"], json!({"type": "string"}));
}
