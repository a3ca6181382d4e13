//! How a provider's settings are sent.

use sayso_llm::ProviderType::{
    Anthropic, Azure, Gemini, Mistral, Ollama, Openai, OpenaiCompatible,
};
use sayso_llm::{Effort, Error};
use serde_json::{Value, json};

use crate::server::Server;
use crate::streams::ok;
use crate::support::{ALL_TYPES, Chat, provider};

#[tokio::test]
async fn thinking_is_asked_for_in_each_vendors_own_terms() {
    let adaptive = json!({"type": "adaptive", "display": "summarized"});
    // The expected values are for "Think first", a low effort, and no effort.
    for (kind, pointer, expected) in [
        (
            Openai,
            "/reasoning",
            json!([
                {"effort": "medium", "summary": "auto"},
                {"effort": "low", "summary": "auto"},
                {"effort": "none"},
            ]),
        ),
        (
            OpenaiCompatible,
            "/reasoning_effort",
            json!(["medium", "low", "none"]),
        ),
        (Mistral, "/reasoning_effort", json!(["high", "low", "none"])),
        (
            Anthropic,
            "/thinking",
            json!([adaptive, adaptive, {"type": "disabled"}]),
        ),
        (
            Anthropic,
            "/output_config",
            json!([null, {"effort": "low"}, null]),
        ),
        (
            Gemini,
            "/generationConfig/thinkingConfig",
            json!([
                {"includeThoughts": true},
                {"includeThoughts": true, "thinkingLevel": "LOW"},
                {"thinkingBudget": 0},
            ]),
        ),
        (Ollama, "/think", json!([true, "low", false])),
    ] {
        let mut sent = Vec::new();
        for effort in [None, Some(Effort::Low), Some(Effort::Off)] {
            let mut provider = provider(kind);
            provider.reasoning = Some(true);
            provider.effort = effort;
            let body = Chat::started().body_for(provider).await;
            sent.push(body.pointer(pointer).cloned());
        }
        assert_eq!(json!(sent), expected, "{kind}");
    }
}

#[tokio::test]
async fn the_output_limit_and_the_temperature_are_sent_when_set() {
    for (kind, limit, temperature) in [
        (Openai, "/max_output_tokens", "/temperature"),
        (OpenaiCompatible, "/max_tokens", "/temperature"),
        (Anthropic, "/max_tokens", "/temperature"),
        (
            Gemini,
            "/generationConfig/maxOutputTokens",
            "/generationConfig/temperature",
        ),
        (Ollama, "/options/num_predict", "/options/temperature"),
    ] {
        let mut provider = provider(kind);
        provider.max_output_tokens = Some(500);
        provider.temperature = Some(0.5);
        let body = Chat::started().body_for(provider).await;
        assert_eq!(body.pointer(limit), Some(&json!(500)), "{kind}");
        assert_eq!(body.pointer(temperature), Some(&json!(0.5)), "{kind}");
    }
}

#[tokio::test]
async fn a_cache_key_goes_only_to_providers_that_take_one_and_hides_the_chats_id() {
    for kind in ALL_TYPES {
        let server = Server::start([ok(kind)]).await;
        let client = server.client(provider(kind)).for_chat("chat-1");
        Chat::started().send(&client).await.unwrap();
        let body = &server.bodies()[0];
        let takes_key = matches!(kind, Openai | Azure | Mistral);
        assert_eq!(body["prompt_cache_key"].is_string(), takes_key, "{kind}");
        assert!(!body.to_string().contains("chat-1"));
    }
}

#[tokio::test]
async fn the_users_headers_and_fields_override_the_defaults() {
    let settings = json!({
        "type": "openai-compatible",
        "model": "m",
        "headers": {"X-Team": "blue", "User-Agent": "mine"},
        "extra_body": {"top_p": 0.5, "stream_options": {"include_usage": null, "other": 1}},
    });
    let server = Server::start([ok(OpenaiCompatible)]).await;
    let client = server.client(serde_json::from_value(settings).unwrap());
    Chat::started().send(&client).await.unwrap();
    let request = &server.requests()[0];
    assert_eq!(request.headers["x-team"], "blue");
    assert_eq!(request.headers["user-agent"], "mine");
    assert_eq!(request.body["top_p"], 0.5);
    assert_eq!(request.body["stream_options"], json!({"other": 1}));
    assert_eq!(
        json!(client.provider())["headers"],
        json!({"User-Agent": null, "X-Team": null})
    );
}

#[test]
fn a_header_or_a_field_that_cannot_be_sent_is_named() {
    for (name, value, named) in [
        ("A b", json!("c"), "A b"),
        ("A", json!("b\r\nC:d"), "A"),
        ("A", Value::Null, "A"),
        ("Host", json!("b"), "Host"),
        ("Token=hunter2", json!(""), "Token"),
    ] {
        let mut provider = provider(Ollama);
        provider.headers = serde_json::from_value(json!({name: value})).unwrap();
        assert_eq!(
            provider.check(),
            Err(Error::BadHeader {
                name: named.to_owned()
            })
        );
    }
    let mut provider = provider(Ollama);
    provider.extra_body = json!({"tools": []}).as_object().cloned();
    assert_eq!(
        provider.check(),
        Err(Error::OwnField {
            name: "tools".to_owned()
        })
    );
}
