//! Signed and encrypted reasoning goes back unchanged to the model that wrote it, and to no other.

use sayso_llm::Provider;
use sayso_llm::ProviderType::{Anthropic, Gemini, Mistral, Ollama, Openai, OpenaiCompatible};
use serde_json::{Value, json};

use crate::server::Response;
use crate::streams::{
    anthropic, block, call_delta, delta, done, gemini, ollama, responses, sse, text_delta,
};
use crate::support::{Chat, decode, each, provider};

/// The bodies of the request that follows a reply.
struct Replayed {
    to_author: Value,
    to_another_model: String,
}

async fn replay(author: Provider, response: Response) -> Replayed {
    let reply = decode(author.kind, response).await.unwrap();
    let chat = Chat::started().then_reply(&author, reply);
    let another = Provider::new(author.kind, "other");
    Replayed {
        to_author: chat.body_for(author).await,
        to_another_model: chat.body_for(another).await.to_string(),
    }
}

#[tokio::test]
async fn gemini_gets_its_signatures_back_in_place_and_parallel_results_in_one_turn() {
    let signed = json!({
        "functionCall": {"name": "read", "args": {"id": "1"}},
        "thoughtSignature": "c2lnbmVk",
    });
    let with_id = json!({"functionCall": {"id": "g2", "name": "read", "args": {"id": "2"}}});
    let parts = json!([{"text": "hm", "thought": true}, signed, with_id]);
    let replayed = replay(provider(Gemini), gemini(parts, "STOP")).await;
    let contents = &replayed.to_author["contents"];
    assert_eq!(contents[1]["parts"], json!([signed, with_id]));
    let results = each(&contents[2]["parts"], "functionResponse");
    assert_eq!(each(&results, "name"), json!(["read", "read"]));
    assert_eq!(each(&results, "id"), json!([null, "g2"]));
    assert!(!replayed.to_another_model.contains("c2lnbmVk"));
    assert!(
        replayed
            .to_another_model
            .contains("skip_thought_signature_validator")
    );
}

#[tokio::test]
async fn gemini_gets_back_a_signature_that_came_after_the_text() {
    let parts = json!([{"text": "ok"}, {"text": "", "thoughtSignature": "c2lnbmVk"}]);
    let replayed = replay(provider(Gemini), gemini(parts.clone(), "STOP")).await;
    assert_eq!(replayed.to_author["contents"][1]["parts"], parts);
}

#[tokio::test]
async fn anthropic_gets_its_thinking_blocks_back_unchanged() {
    let redacted = json!({"type": "redacted_thinking", "data": "sealed"});
    let blocks = [
        block(
            json!({"type": "thinking", "thinking": ""}),
            [
                json!({"thinking": "Let me "}),
                json!({"thinking": "see."}),
                json!({"signature": "signed"}),
            ],
        ),
        block(redacted.clone(), []),
        block(
            json!({"type": "tool_use", "id": "toolu_1", "name": "read", "input": {}}),
            [
                json!({"partial_json": "{\"id\":"}),
                json!({"partial_json": "\"1\"}"}),
            ],
        ),
    ];
    let replayed = replay(provider(Anthropic), anthropic(blocks, "tool_use")).await;
    assert_eq!(
        replayed.to_author["messages"][1]["content"],
        json!([
            {"type": "thinking", "thinking": "Let me see.", "signature": "signed"},
            redacted,
            {"type": "tool_use", "id": "toolu_1", "name": "read", "input": {"id": "1"}},
        ])
    );
    assert!(!replayed.to_another_model.contains("thinking"));
}

#[tokio::test]
async fn reasoning_that_led_to_nothing_is_not_replayed() {
    let thinking = block(json!({"type": "redacted_thinking", "data": "sealed"}), []);
    let item = json!({"type": "reasoning", "encrypted_content": "sealed"});
    for (kind, response) in [
        (Anthropic, anthropic([thinking], "end_turn")),
        (Openai, responses([item])),
    ] {
        let replayed = replay(provider(kind), response).await;
        assert!(!replayed.to_author.to_string().contains("sealed"), "{kind}");
    }
}

#[tokio::test]
async fn openai_gets_its_encrypted_reasoning_back() {
    let reasoning =
        json!({"type": "reasoning", "id": "rs_1", "encrypted_content": "sealed", "summary": []});
    let call = json!({"type": "function_call", "call_id": "c1", "name": "read", "arguments": "{}"});
    let replayed = replay(
        provider(Openai),
        responses([reasoning.clone(), call.clone()]),
    )
    .await;
    assert_eq!(replayed.to_author["input"][1], reasoning);
    assert_eq!(replayed.to_author["input"][2], call);
    assert!(!replayed.to_another_model.contains("sealed"));
}

#[tokio::test]
async fn openai_gets_the_phase_of_each_message_back() {
    let phases = ["commentary", "final_answer"];
    let items = phases
        .map(|phase| json!({"type": "message", "content": [{"text": phase}], "phase": phase}));
    let replayed = replay(provider(Openai), responses(items)).await;
    assert_eq!(
        replayed.to_author["input"].as_array().unwrap()[1..],
        phases.map(|phase| json!({"role": "assistant", "content": phase, "phase": phase}))
    );
    assert!(!replayed.to_another_model.contains("phase"));
}

#[tokio::test]
async fn reasoning_content_goes_back_only_under_the_name_that_it_came_with() {
    for (field, expected) in [
        ("reasoning_content", json!("because")),
        ("reasoning", Value::Null),
    ] {
        let events = [
            delta(json!({field: "because"})),
            call_delta(Some(0), "a", "read", "{}"),
            done(),
        ];
        let replayed = replay(provider(OpenaiCompatible), sse(events)).await;
        assert_eq!(
            replayed.to_author["messages"][1]["reasoning_content"],
            expected
        );
        assert!(!replayed.to_another_model.contains("reasoning"));
    }
}

#[tokio::test]
async fn deepseek_gets_reasoning_content_on_a_reply_that_had_none() {
    let author = Provider::new(OpenaiCompatible, "DeepSeek-Chat");
    let replayed = replay(author, sse([text_delta("ok"), done()])).await;
    assert_eq!(replayed.to_author["messages"][1]["reasoning_content"], "");
}

#[tokio::test]
async fn the_pieces_of_openrouters_reasoning_details_are_joined() {
    let encrypted = json!({"type": "reasoning.encrypted", "index": 0, "data": "sealed"});
    let pieces = [
        json!({"type": "reasoning.text", "index": 0, "text": "Let me ", "signature": null}),
        json!({"type": "reasoning.text", "index": 0, "text": "see.", "signature": "signed"}),
        encrypted.clone(),
        encrypted.clone(),
    ];
    let events = pieces.map(|piece| delta(json!({"reasoning_details": [piece]})));
    let response = sse(events.into_iter().chain([text_delta("ok"), done()]));
    let replayed = replay(provider(OpenaiCompatible), response).await;
    assert_eq!(
        replayed.to_author["messages"][1]["reasoning_details"],
        json!([
            {"type": "reasoning.text", "index": 0, "text": "Let me see.", "signature": "signed"},
            encrypted,
            encrypted,
        ])
    );
}

#[tokio::test]
async fn the_extra_content_of_a_call_goes_back_with_that_call() {
    let extra = json!({"google": {"thought_signature": "signed"}});
    let function = json!({"name": "read", "arguments": "{}"});
    let signed = json!({"index": 1, "id": "b", "function": function, "extra_content": extra});
    let events = [
        call_delta(Some(0), "a", "read", "{}"),
        delta(json!({"tool_calls": [signed]})),
        done(),
    ];
    let replayed = replay(provider(OpenaiCompatible), sse(events)).await;
    let calls = &replayed.to_author["messages"][1]["tool_calls"];
    assert_eq!(each(calls, "extra_content"), json!([null, extra]));
}

#[tokio::test]
async fn ollama_gets_its_own_thinking_back() {
    let line = json!({"message": {"thinking": "because", "content": "ok"}, "done": true});
    let replayed = replay(provider(Ollama), ollama([line])).await;
    assert_eq!(replayed.to_author["messages"][1]["thinking"], "because");
    assert!(!replayed.to_another_model.contains("because"));
}

#[tokio::test]
async fn mistral_gets_its_thinking_back_in_one_chunk_with_its_signature() {
    let thinking =
        |text: &str| json!({"type": "thinking", "thinking": [{"type": "text", "text": text}]});
    let signature = json!({"type": "thinking", "thinking": [], "signature": "signed"});
    let pieces = [thinking("Let me "), thinking("see."), signature]
        .map(|piece| delta(json!({"content": [piece]})));
    let replayed = replay(
        provider(Mistral),
        sse(pieces.into_iter().chain([text_delta("ok"), done()])),
    )
    .await;
    let mut whole = thinking("Let me see.");
    whole["signature"] = json!("signed");
    assert_eq!(
        replayed.to_author["messages"][1]["content"],
        json!([whole, {"type": "text", "text": "ok"}])
    );
    assert!(!replayed.to_another_model.contains("see."));
}
