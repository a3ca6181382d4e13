//! A client learns from refusals what a model does not take, and asks again without it.

use sayso_llm::ProviderType::{
    Anthropic, Azure, Gemini, Mistral, Ollama, Openai, OpenaiCompatible,
};
use sayso_llm::{Dialect, Effort, Error, Provider};
use serde_json::{Value, json};

use crate::server::Server;
use crate::streams::{http_error, ok};
use crate::support::{Chat, provider};

/// A dialect with only this flag set.
fn dialect(flag: &str) -> Dialect {
    serde_json::from_value(json!({flag: true})).unwrap()
}

/// Has the provider refuse once. Returns the body of the second request, and what the client learnt.
async fn after_refusal(provider: Provider, message: &str) -> (Value, Dialect) {
    let server = Server::start([http_error(400, message), ok(provider.kind)]).await;
    let client = server.client(provider);
    Chat::started().send(&client).await.unwrap();
    (server.bodies().remove(1), client.dialect())
}

#[tokio::test]
async fn a_setting_that_is_refused_is_left_out() {
    let mut warm = provider(Anthropic);
    warm.temperature = Some(0.0);
    warm.reasoning = Some(true);
    let mut thinking = provider(Mistral);
    thinking.reasoning = Some(true);
    let claude = Provider::new(OpenaiCompatible, "anthropic/claude-sonnet");
    for (provider, message, field, flag) in [
        (
            provider(Ollama),
            "library/m does not support tools",
            "tools",
            "no_tools",
        ),
        (
            warm,
            "`temperature` must be 1 when thinking is enabled",
            "temperature",
            "no_temperature",
        ),
        (
            thinking,
            "reasoning_effort is not enabled",
            "reasoning_effort",
            "no_reasoning",
        ),
        (
            provider(Openai),
            "Encrypted content is not supported",
            "include",
            "no_reasoning",
        ),
        (
            claude,
            "Unknown field: cache_control",
            "cache_control",
            "no_cache_marks",
        ),
    ] {
        let mut expected = Chat::started().body_for(provider.clone()).await;
        assert!(
            expected.as_object_mut().unwrap().remove(field).is_some(),
            "{field}"
        );
        assert_eq!(
            after_refusal(provider, message).await,
            (expected, dialect(flag))
        );
    }
}

#[tokio::test]
async fn a_model_without_effort_levels_is_asked_in_the_older_way() {
    for (kind, pointer, expected) in [
        (
            Anthropic,
            "/thinking",
            json!({"type": "enabled", "budget_tokens": 12_000}),
        ),
        (
            Gemini,
            "/generationConfig/thinkingConfig",
            json!({"includeThoughts": true, "thinkingBudget": 24_000}),
        ),
        (Ollama, "/think", json!(true)),
    ] {
        let mut provider = provider(kind);
        provider.effort = Some(Effort::High);
        let (body, learnt) = after_refusal(provider, "this thinking level is not supported").await;
        assert_eq!(body.pointer(pointer), Some(&expected));
        assert_eq!(learnt, dialect("no_effort_levels"));
    }
}

#[tokio::test]
async fn what_was_learnt_holds_for_later_replies_and_can_be_passed_on() {
    let server = Server::start([http_error(400, "m does not support tools"), ok(Ollama)]).await;
    let chat = Chat::started();
    let first = server.client(provider(Ollama));
    chat.send(&first).await.unwrap();
    chat.send(&first).await.unwrap();
    let second = server.client(provider(Ollama)).speaking(first.dialect());
    chat.send(&second).await.unwrap();
    let has_tools: Vec<bool> = server
        .bodies()
        .iter()
        .map(|body| body["tools"].is_array())
        .collect();
    assert_eq!(has_tools, [true, false, false, false]);
}

#[tokio::test]
async fn azure_falls_back_to_chat_completions() {
    let server = Server::start([http_error(404, "Resource not found"), ok(OpenaiCompatible)]).await;
    let mut provider = provider(Azure);
    provider.max_output_tokens = Some(500);
    Chat::started()
        .send(&server.client(provider))
        .await
        .unwrap();
    let second = &server.requests()[1];
    assert_eq!(second.target, "/openai/v1/chat/completions");
    assert_eq!(second.body["max_completion_tokens"], 500);
    assert_eq!(second.body.get("max_tokens"), None);
}

#[tokio::test]
async fn a_compatible_server_that_asks_for_responses_gets_them() {
    let refusal = http_error(400, "To use function tools, use /v1/responses");
    let server = Server::start([refusal, ok(Openai)]).await;
    Chat::started()
        .send(&server.client(provider(OpenaiCompatible)))
        .await
        .unwrap();
    assert_eq!(server.requests()[1].target, "/v1/responses");
}

#[tokio::test]
async fn a_provider_that_refuses_both_formats_is_asked_once_in_each() {
    let server = Server::start([
        http_error(404, "Gone"),
        http_error(404, "use /v1/responses"),
    ])
    .await;
    let client = server.client(provider(Azure));
    assert!(matches!(
        Chat::started().send(&client).await,
        Err(Error::NotFound { .. })
    ));
    assert_eq!(server.requests().len(), 2);
    assert_eq!(client.dialect(), Dialect::default());
}
