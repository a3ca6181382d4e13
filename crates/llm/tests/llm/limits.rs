//! A model's context window and output limit, and requests that keep to them.

use sayso_core::Speaker;
use sayso_llm::ProviderType::{Anthropic, Gemini, Ollama, OpenaiCompatible};
use sayso_llm::{Client, Error, Part, Provider};
use serde_json::{Value, json};

use crate::server::{Response, Server};
use crate::streams::{ok, ollama};
use crate::support::{Chat, provider};

/// A client that has asked for its limits, and got `descriptions`. Its server then answers with `reply`.
async fn informed(provider: Provider, descriptions: &[Value], reply: Response) -> (Client, Server) {
    let descriptions = descriptions
        .iter()
        .map(|body| Response::json(200, body.clone()));
    let server = Server::start(descriptions.chain([reply])).await;
    let client = server.client(provider);
    let limits = client.limits().await.unwrap();
    (client.within(limits), server)
}

fn shown(window: u32, parameters: &str) -> Value {
    let facts = json!({"general.architecture": "qwen3", "qwen3.context_length": window});
    json!({"model_info": facts, "parameters": parameters})
}

fn saying(bytes: usize) -> Chat {
    Chat::default().then(Speaker::User, [Part::text("x".repeat(bytes))])
}

#[tokio::test]
async fn each_provider_states_the_limits_in_its_own_way() {
    let listed = |entry: Value| json!({"data": [{"id": "other", "context_length": 1}, entry]});
    for (kind, descriptions, last_target, expected) in [
        (
            Ollama,
            vec![shown(8192, "")],
            "/api/show",
            (Some(8192), None),
        ),
        (
            Anthropic,
            vec![listed(
                json!({"id": "m", "max_input_tokens": 900, "max_tokens": 90}),
            )],
            "/v1/models?limit=1000",
            (Some(900), Some(90)),
        ),
        (
            Anthropic,
            vec![listed(json!({})), json!({"id": "m-2026", "max_tokens": 90})],
            "/v1/models/m",
            (None, Some(90)),
        ),
        (
            Gemini,
            vec![
                json!({"models": [{"name": "models/m", "inputTokenLimit": 900, "outputTokenLimit": 90}]}),
            ],
            "/v1beta/models?pageSize=1000",
            (Some(900), Some(90)),
        ),
        (
            OpenaiCompatible,
            vec![listed(
                json!({"id": "m", "context_length": 900, "top_provider": {"max_completion_tokens": 90}}),
            )],
            "/v1/models",
            (Some(900), Some(90)),
        ),
        (
            OpenaiCompatible,
            vec![
                json!({"data": [{"id": "a.gguf", "owned_by": "llamacpp", "meta": {"n_ctx": 900}}]}),
            ],
            "/v1/models",
            (Some(900), None),
        ),
        (
            OpenaiCompatible,
            vec![
                listed(json!({"id": "m", "owned_by": "organization_owner"})),
                listed(
                    json!({"id": "m", "max_context_length": 9000, "loaded_context_length": 900}),
                ),
            ],
            "/api/v0/models",
            (Some(900), None),
        ),
        (
            OpenaiCompatible,
            vec![listed(json!({}))],
            "/v1/models",
            (None, None),
        ),
    ] {
        let server = Server::start(
            descriptions
                .into_iter()
                .map(|body| Response::json(200, body)),
        )
        .await;
        let limits = server.client(provider(kind)).limits().await.unwrap();
        assert_eq!(
            (limits.window, limits.max_output),
            expected,
            "{last_target}"
        );
        assert_eq!(server.requests().pop().unwrap().target, last_target);
    }
}

#[tokio::test]
async fn ollama_is_never_asked_for_a_larger_window_than_the_model_has() {
    for (configured, description, expected) in [
        (None, shown(8192, ""), 8192),
        (None, shown(131_072, ""), 16_384),
        (
            None,
            shown(131_072, "stop  \"x\"\nnum_ctx    32768"),
            32_768,
        ),
        (Some(4096), shown(131_072, "num_ctx 32768"), 4096),
        (Some(100_000), shown(8192, ""), 8192),
    ] {
        let mut local = provider(Ollama);
        local.context_tokens = configured;
        let (client, server) = informed(local, &[description], ok(Ollama)).await;
        saying(1).send(&client).await.unwrap();
        assert_eq!(server.bodies()[1]["options"]["num_ctx"], expected);
    }
}

#[tokio::test]
async fn a_window_among_the_extra_fields_is_the_one_that_counts() {
    let mut local = provider(Ollama);
    local.extra_body = json!({"options": {"num_ctx": 65_536}}).as_object().cloned();
    let (client, _server) = informed(local, &[shown(131_072, "")], ok(Ollama)).await;
    assert_eq!(client.provider().context_window(), Some(65_536));
}

#[tokio::test]
async fn a_request_that_ollama_would_cut_or_has_cut_fails() {
    let full =
        ollama([json!({"message": {"content": "ok"}, "done": true, "prompt_eval_count": 8192})]);
    let (client, server) = informed(provider(Ollama), &[shown(8192, "")], full).await;
    for (bytes, requests) in [(490_000, 1), (20_000, 2)] {
        let outcome = saying(bytes).send(&client).await;
        assert!(
            matches!(outcome, Err(Error::ContextFull { .. })),
            "{outcome:?}"
        );
        assert_eq!(server.requests().len(), requests);
    }
}

#[tokio::test]
async fn claude_may_write_as_much_as_it_can_and_the_window_has_room_for() {
    for (configured, most, bytes, expected) in [
        (None, 64_000, 1, 64_000),
        (None, 8192, 1, 8192),
        (None, 64_000, 450_000, 49_996),
        (Some(500), 64_000, 1, 500),
        (Some(100_000), 64_000, 1, 64_000),
    ] {
        let mut claude = provider(Anthropic);
        claude.max_output_tokens = configured;
        let list = json!({"data": [{"id": "m", "max_input_tokens": 200_000, "max_tokens": most}]});
        let (client, server) = informed(claude, &[list], ok(Anthropic)).await;
        saying(bytes).send(&client).await.unwrap();
        assert_eq!(server.bodies()[1]["max_tokens"], expected);
    }
}
