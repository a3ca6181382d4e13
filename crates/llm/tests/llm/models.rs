//! A provider's list of models.

use sayso_llm::Error;
use sayso_llm::ProviderType::{Anthropic, Gemini, Ollama, OpenaiCompatible};
use serde_json::json;

use crate::server::{Response, Server};
use crate::support::provider;

#[tokio::test]
async fn each_provider_lists_names_and_windows_in_its_own_way() {
    for (kind, target, body, window) in [
        (
            Ollama,
            "/api/tags",
            json!({"models": [{"name": "a"}]}),
            None,
        ),
        (
            Gemini,
            "/v1beta/models?pageSize=1000",
            json!({"models": [{"name": "models/a", "inputTokenLimit": 4096}]}),
            Some(4096),
        ),
        (
            Anthropic,
            "/v1/models?limit=1000",
            json!({"data": [{"id": "a", "max_input_tokens": 4096}]}),
            Some(4096),
        ),
        (
            OpenaiCompatible,
            "/v1/models",
            json!([{"id": "a", "name": "A", "context_length": 0, "meta": {"n_ctx": 4096}}]),
            Some(4096),
        ),
    ] {
        let server = Server::start([Response::json(200, body)]).await;
        let models = server.client(provider(kind)).listed_models().await.unwrap();
        let listed: Vec<_> = models
            .iter()
            .map(|model| (&*model.name, model.window))
            .collect();
        assert_eq!(listed, [("a", window)], "{kind}");
        assert_eq!(server.requests()[0].target, target);
    }
}

#[tokio::test]
async fn names_are_sorted_and_entries_without_one_are_skipped() {
    let body = json!({"data": [{"id": "b", "context_length": "many"}, {}, 7, {"id": "a"}]});
    let server = Server::start([Response::json(200, body), Response::json(200, json!({}))]).await;
    let client = server.client(provider(OpenaiCompatible));
    assert_eq!(client.models().await.unwrap(), ["a", "b"]);
    assert!(matches!(
        client.models().await,
        Err(Error::Unreadable { .. })
    ));
}
