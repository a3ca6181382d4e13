//! The request that each wire format gets for a conversation.

use sayso_core::{Secret, Speaker};
use sayso_llm::ProviderType::{
    Anthropic, Azure, Gemini, Mistral, Ollama, Openai, OpenaiCompatible,
};
use sayso_llm::{Client, Error, Part, Provider};
use serde_json::{Value, json};

use crate::server::Server;
use crate::streams::ok;
use crate::support::{ALL_TYPES, Chat, call, each, image, provider, result, tool};

/// A system prompt, a question, a call and its result, which has an image.
fn whole_turn() -> Chat {
    let mut chat = Chat::started()
        .then(
            Speaker::Assistant,
            [
                Part::text("Looking."),
                call("1", "c1", "read", r#"{"id":7}"#),
            ],
        )
        .then(Speaker::Tool, [result("1", [Part::text("tea"), image()])]);
    chat.system = "Be brief.";
    chat
}

fn no_arguments() -> Value {
    json!({"type": "object", "properties": {}})
}

#[tokio::test]
async fn each_type_has_its_own_path_and_header_for_the_key() {
    for (kind, target, header, value) in [
        (Openai, "/v1/responses", "authorization", "Bearer k"),
        (
            OpenaiCompatible,
            "/v1/chat/completions",
            "authorization",
            "Bearer k",
        ),
        (Azure, "/openai/v1/responses", "api-key", "k"),
        (Anthropic, "/v1/messages", "x-api-key", "k"),
        (
            Gemini,
            "/v1beta/models/m:streamGenerateContent?alt=sse",
            "x-goog-api-key",
            "k",
        ),
        (Mistral, "/v1/chat/completions", "authorization", "Bearer k"),
        (Ollama, "/api/chat", "authorization", "Bearer k"),
    ] {
        let server = Server::start([ok(kind)]).await;
        let key = Some(Secret::new(" k\n"));
        let client = Client::new(server.hosting(provider(kind)), key).unwrap();
        let reply = Chat::started().send(&client).await.unwrap();
        assert_eq!(reply.parts, [Part::text("ok")], "{kind}");
        let request = &server.requests()[0];
        assert_eq!(request.target, target);
        assert_eq!(request.headers[header], value);
    }
}

#[tokio::test]
async fn responses_gets_a_list_of_items_and_stores_nothing() {
    let output = json!([
        {"type": "input_text", "text": "tea"},
        {"type": "input_image", "image_url": "data:image/png;base64,UE5H", "detail": "auto"},
    ]);
    let expected = json!({
        "model": "m",
        "instructions": "Be brief.",
        "input": [
            {"role": "user", "content": "go"},
            {"role": "assistant", "content": "Looking."},
            {"type": "function_call", "call_id": "c1", "name": "read", "arguments": r#"{"id":7}"#},
            {"type": "function_call_output", "call_id": "c1", "output": output},
        ],
        "tools": [{
            "type": "function",
            "name": "read",
            "description": "Does it.",
            "parameters": no_arguments(),
            "strict": false,
        }],
        "stream": true,
        "store": false,
        "include": ["reasoning.encrypted_content"],
    });
    assert_eq!(whole_turn().body_for(provider(Openai)).await, expected);
    let older = whole_turn().body_for(Provider::new(Openai, "gpt-4o")).await;
    assert_eq!(older.get("include"), None);
}

#[tokio::test]
async fn chat_completions_gets_the_images_of_results_in_a_user_message() {
    let called = json!({"name": "read", "arguments": r#"{"id":7}"#});
    let expected = json!({
        "model": "m",
        "messages": [
            {"role": "system", "content": "Be brief."},
            {"role": "user", "content": "go"},
            {
                "role": "assistant",
                "content": "Looking.",
                "tool_calls": [{"type": "function", "id": "c1", "function": called}],
            },
            {"role": "tool", "tool_call_id": "c1", "content": "tea"},
            {"role": "user", "content": [
                {"type": "text", "text": "The images from the tool results above:"},
                {"type": "image_url", "image_url": {"url": "data:image/png;base64,UE5H"}},
            ]},
        ],
        "tools": [{
            "type": "function",
            "function": {"name": "read", "description": "Does it.", "parameters": no_arguments()},
        }],
        "stream": true,
        "stream_options": {"include_usage": true},
    });
    let body = whole_turn().body_for(provider(OpenaiCompatible)).await;
    assert_eq!(body, expected);
}

#[tokio::test]
async fn anthropic_gets_cache_marks_on_the_tools_and_the_last_two_user_turns() {
    let mark = json!({"type": "ephemeral"});
    let source = json!({"type": "base64", "media_type": "image/png", "data": "UE5H"});
    let expected = json!({
        "model": "m",
        "system": "Be brief.",
        "messages": [
            {"role": "user", "content": [{"type": "text", "text": "go", "cache_control": mark}]},
            {"role": "assistant", "content": [
                {"type": "text", "text": "Looking."},
                {"type": "tool_use", "id": "c1", "name": "read", "input": {"id": 7}},
            ]},
            {"role": "user", "content": [{
                "type": "tool_result",
                "tool_use_id": "c1",
                "is_error": false,
                "content": [{"type": "text", "text": "tea"}, {"type": "image", "source": source}],
                "cache_control": mark,
            }]},
        ],
        "tools": [{
            "name": "read",
            "description": "Does it.",
            "input_schema": no_arguments(),
            "cache_control": mark,
        }],
        "max_tokens": 16_000,
        "stream": true,
    });
    assert_eq!(whole_turn().body_for(provider(Anthropic)).await, expected);
}

#[tokio::test]
async fn gemini_gets_a_stand_in_signature_for_the_call_of_another_model() {
    let expected = json!({
        "systemInstruction": {"parts": [{"text": "Be brief."}]},
        "contents": [
            {"role": "user", "parts": [{"text": "go"}]},
            {"role": "model", "parts": [
                {"text": "Looking."},
                {
                    "functionCall": {"name": "read", "args": {"id": 7}},
                    "thoughtSignature": "skip_thought_signature_validator",
                },
            ]},
            {"role": "user", "parts": [
                {"functionResponse": {"name": "read", "response": {"output": "tea"}}},
                {"inlineData": {"mimeType": "image/png", "data": "UE5H"}},
            ]},
        ],
        "tools": [{"functionDeclarations": [
            {"name": "read", "description": "Does it.", "parametersJsonSchema": no_arguments()},
        ]}],
        "generationConfig": {},
    });
    assert_eq!(whole_turn().body_for(provider(Gemini)).await, expected);
}

#[tokio::test]
async fn ollama_is_told_the_context_size() {
    let expected = json!({
        "model": "m",
        "messages": [
            {"role": "system", "content": "Be brief."},
            {"role": "user", "content": "go"},
            {
                "role": "assistant",
                "content": "Looking.",
                "tool_calls": [{"function": {"name": "read", "arguments": {"id": 7}}}],
            },
            {"role": "tool", "content": "tea", "images": ["UE5H"], "tool_name": "read"},
        ],
        "tools": [{
            "type": "function",
            "function": {"name": "read", "description": "Does it.", "parameters": no_arguments()},
        }],
        "stream": true,
        "options": {"num_ctx": 16_384},
        "truncate": false,
        "shift": false,
    });
    assert_eq!(whole_turn().body_for(provider(Ollama)).await, expected);
    let mut larger = provider(Ollama);
    larger.context_tokens = Some(32_000);
    assert_eq!(
        whole_turn().body_for(larger).await["options"]["num_ctx"],
        32_000
    );
}

#[tokio::test]
async fn mistral_gets_nine_character_ids_and_no_user_message_after_a_result() {
    let chat = Chat::started()
        .then(
            Speaker::Assistant,
            [call("1", "call_long_id", "read", "{}")],
        )
        .then(Speaker::Tool, [result("1", [Part::text("tea")])])
        .then(Speaker::User, [Part::text("and then?")]);
    let body = chat.body_for(provider(Mistral)).await;
    let messages = &body["messages"];
    assert_eq!(
        each(messages, "role"),
        json!(["user", "assistant", "tool", "assistant", "user"])
    );
    let id = messages[2]["tool_call_id"].as_str().unwrap();
    assert!(
        id.len() == 9 && id.chars().all(|c| c.is_ascii_alphanumeric()),
        "{id}"
    );
    assert_eq!(messages[1]["tool_calls"][0]["id"], id);
    assert_eq!(body.get("stream_options"), None);
}

#[tokio::test]
async fn call_ids_that_are_missing_reused_or_invalid_are_replaced() {
    let wire_ids = [("1", "a"), ("2", "a"), ("3", ""), ("4", "has space")];
    let chat = Chat::started()
        .then(
            Speaker::Assistant,
            wire_ids.map(|(id, wire_id)| call(id, wire_id, "read", "{}")),
        )
        .then(Speaker::Tool, wire_ids.map(|(id, _)| result(id, [])));
    let body = chat.body_for(provider(OpenaiCompatible)).await;
    let ids = each(&body["messages"][1]["tool_calls"], "id");
    let mut ids: Vec<String> = serde_json::from_value(ids).unwrap();
    for (index, id) in ids.iter().enumerate() {
        assert_eq!(body["messages"][index + 2]["tool_call_id"], *id);
    }
    assert_eq!(ids[0], "a");
    assert!(ids[1..].iter().all(|id| id.starts_with("call_")), "{ids:?}");
    ids.sort();
    ids.dedup();
    assert_eq!(ids.len(), 4);
}

#[tokio::test]
async fn arguments_that_are_not_an_object_are_replayed_as_an_empty_one() {
    for arguments in ["", "null", "[1]", r#"{"id": "al"#] {
        let chat = Chat::started().then(Speaker::Assistant, [call("1", "a", "read", arguments)]);
        let body = chat.body_for(provider(OpenaiCompatible)).await;
        assert_eq!(
            body["messages"][1]["tool_calls"][0]["function"]["arguments"],
            "{}"
        );
    }
}

#[tokio::test]
async fn user_messages_around_an_empty_reply_become_one_turn() {
    let chat = Chat::started()
        .then(Speaker::Assistant, [])
        .then(Speaker::User, [Part::text("again")]);
    assert_eq!(
        chat.body_for(provider(OpenaiCompatible)).await["messages"],
        json!([{"role": "user", "content": "go\n\nagain"}])
    );
    assert_eq!(
        chat.body_for(provider(Gemini)).await["contents"],
        json!([{"role": "user", "parts": [{"text": "go"}, {"text": "again"}]}])
    );
    let body = chat.body_for(provider(Anthropic)).await;
    assert_eq!(each(&body["messages"], "role"), json!(["user"]));
}

#[tokio::test]
async fn a_blank_system_prompt_and_an_empty_list_of_tools_are_left_out() {
    let mut chat = Chat::default().then(Speaker::User, [Part::text("go")]);
    chat.system = " \n";
    for kind in ALL_TYPES {
        let body = chat.body_for(provider(kind)).await.to_string();
        for absent in ["system", "instructions", "tools"] {
            assert!(!body.contains(absent), "{body}");
        }
    }
}

#[tokio::test]
async fn a_pdf_is_sent_as_a_file_or_as_its_text() {
    let document = Part::Document {
        name: "report".to_owned(),
        data: "UERG".to_owned(),
        text: "Harvest".to_owned(),
    };
    let chat = Chat::default().then(Speaker::User, [document]);
    for kind in ALL_TYPES {
        let is_native = matches!(kind, Openai | Azure | Anthropic | Gemini);
        let body = chat.body_for(provider(kind)).await.to_string();
        assert_eq!(provider(kind).takes_documents(), is_native);
        assert_eq!(body.contains("UERG"), is_native, "{body}");
        assert_eq!(body.contains("Harvest"), !is_native, "{body}");
    }
}

#[tokio::test]
async fn tools_that_a_search_found_are_defined_at_the_search_where_the_model_allows_it() {
    let found = Part::Found {
        server: "notes".to_owned(),
        tool: "pay".to_owned(),
    };
    let mut chat = Chat::started()
        .then(Speaker::Assistant, [call("1", "a", "read", "{}")])
        .then(
            Speaker::Tool,
            [result("1", [Part::text("Found."), found.clone(), found])],
        );
    chat.tools.push(tool("pay", json!({})));

    for model in ["gpt-5.4", "gpt-5.10-mini", "gpt-6"] {
        let body = chat.body_for(Provider::new(Openai, model)).await;
        assert_eq!(each(&body["tools"], "name"), json!(["read"]), "{model}");
        assert_eq!(body["input"][3]["type"], "additional_tools");
        assert_eq!(each(&body["input"][3]["tools"], "name"), json!(["pay"]));
    }
    for model in ["gpt-5", "gpt-5.3", "o3"] {
        let body = chat.body_for(Provider::new(Openai, model)).await;
        assert_eq!(
            each(&body["tools"], "name"),
            json!(["read", "pay"]),
            "{model}"
        );
    }

    let body = chat.body_for(provider(Anthropic)).await;
    assert_eq!(each(&body["tools"], "defer_loading"), json!([null, true]));
    assert_eq!(
        body["messages"][2]["content"][0]["content"][0],
        json!({"type": "tool_reference", "tool_name": "pay"})
    );
}

#[tokio::test]
async fn more_tools_than_openai_takes_are_reported_before_anything_is_sent() {
    let server = Server::start([ok(Openai)]).await;
    let client = server.client(provider(Openai));
    let mut chat = Chat::started();
    chat.tools = (0..129)
        .map(|n| tool(&format!("tool_{n}"), json!({})))
        .collect();
    assert_eq!(
        chat.send(&client).await,
        Err(Error::TooManyTools {
            count: 129,
            most: 128
        })
    );
    assert!(server.requests().is_empty());
    chat.tools.pop();
    assert!(chat.send(&client).await.is_ok());
}
