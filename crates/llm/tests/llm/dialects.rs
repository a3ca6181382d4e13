//! A client learns from refusals what a model does not take, and asks again without it.

use sayso_core::Speaker;
use sayso_llm::ProviderType::{
    Anthropic, Azure, Gemini, Mistral, Ollama, Openai, OpenaiCompatible,
};
use sayso_llm::{Dialect, Effort, Error, Part, Provider};
use serde_json::{Value, json};

use crate::server::Server;
use crate::streams::{http_error, ok};
use crate::support::{Chat, call, each, image, provider, result};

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

#[tokio::test]
async fn a_claude_model_that_cannot_disable_thinking_writes_only_between_tools() {
    let mut off = provider(Anthropic);
    off.effort = Some(Effort::Off);
    let (body, _) = after_refusal(off, r#""thinking.type.disabled" is not supported"#).await;
    assert_eq!(body["thinking"], json!({"type": "between_tools"}));
}

#[tokio::test]
async fn a_strict_chat_template_gets_the_roles_that_it_demands() {
    let mut chat = Chat::started()
        .then(Speaker::Assistant, [call("1", "a", "read", "{}")])
        .then(Speaker::Tool, [result("1", [Part::text("done")])])
        .then(Speaker::User, [Part::text("look"), image()])
        .then(Speaker::User, [Part::text("again")]);
    chat.system = "Be brief.";
    for kind in [OpenaiCompatible, Ollama] {
        let alternate = http_error(500, "Conversation roles must alternate");
        let no_system = http_error(500, "System role not supported");
        let server = Server::start([alternate, no_system, ok(kind)]).await;
        chat.send(&server.client(provider(kind))).await.unwrap();
        let messages = &server.bodies()[2]["messages"];
        assert_eq!(
            each(messages, "role"),
            json!(["user", "assistant", "tool", "assistant", "user"])
        );
        assert_eq!(messages[0]["content"], "Be brief.\n\ngo");
        let last = messages[4].to_string();
        assert!(
            ["look", "UE5H", "again"]
                .iter()
                .all(|kept| last.contains(kept)),
            "{last}"
        );
    }
}

#[tokio::test]
async fn a_session_id_is_sent_to_openrouter_unless_it_is_refused() {
    let server = Server::start([
        http_error(400, "unknown field session_id"),
        ok(OpenaiCompatible),
    ])
    .await;
    let mut routed = provider(OpenaiCompatible);
    routed.base_url = Some(format!("{}/openrouter/v1", server.url));
    let client = sayso_llm::Client::new(routed, None)
        .unwrap()
        .for_chat("chat");
    Chat::started().send(&client).await.unwrap();
    Chat::started()
        .send(&server.client(provider(OpenaiCompatible)).for_chat("chat"))
        .await
        .unwrap();
    let sent: Vec<bool> = server
        .bodies()
        .iter()
        .map(|body| body["session_id"].is_string())
        .collect();
    assert_eq!(sent, [true, false, false]);
}
