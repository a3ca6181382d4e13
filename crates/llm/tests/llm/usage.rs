//! Token counts and their cost.

use sayso_llm::ProviderType::{Anthropic, Gemini, Ollama, Openai, OpenaiCompatible};
use sayso_llm::{Provider, Spent};
use serde_json::{Value, json};

use crate::server::{Response, Server};
use crate::streams::{done, ollama, sse, text_delta};
use crate::support::{Chat, provider};

async fn spent(provider: Provider, responses: impl IntoIterator<Item = Response>) -> Spent {
    let server = Server::start(responses).await;
    let client = server.client(provider);
    Chat::started().send(&client).await.unwrap();
    client.spent()
}

fn with_usage(usage: Value) -> Response {
    sse([text_delta("ok"), json!({"usage": usage}), done()])
}

fn priced(prices: Value) -> Provider {
    let mut provider = provider(OpenaiCompatible);
    provider.prices = serde_json::from_value(json!({"m": prices})).unwrap();
    provider
}

#[tokio::test]
async fn input_includes_the_cache_and_output_includes_reasoning() {
    let details = json!({"cached_tokens": 60});
    for (kind, response) in [
        (
            OpenaiCompatible,
            with_usage(json!({
                "prompt_tokens": 100, "completion_tokens": 20, "prompt_tokens_details": details,
            })),
        ),
        (
            OpenaiCompatible,
            with_usage(json!({
                "prompt_tokens": 100, "completion_tokens": 5, "total_tokens": 120,
                "prompt_cache_hit_tokens": 60,
            })),
        ),
        (
            Openai,
            sse(
                [json!({"type": "response.completed", "response": {"usage": {
                    "input_tokens": 100, "output_tokens": 20, "input_tokens_details": details,
                }}})],
            ),
        ),
        (
            Anthropic,
            sse([
                json!({"type": "message_start", "message": {"usage": {
                    "input_tokens": 10, "cache_read_input_tokens": 60, "cache_creation_input_tokens": 30,
                }}}),
                json!({"type": "message_delta", "usage": {
                    "input_tokens": 0, "cache_read_input_tokens": 0, "output_tokens": 20,
                }}),
                json!({"type": "message_stop"}),
            ]),
        ),
        (
            Gemini,
            sse([
                json!({"candidates": [{"finishReason": "STOP"}], "usageMetadata": {
                    "promptTokenCount": 100, "cachedContentTokenCount": 60,
                    "candidatesTokenCount": 5, "thoughtsTokenCount": 15,
                }}),
            ]),
        ),
    ] {
        let spent = spent(provider(kind), [response]).await;
        assert_eq!(
            [spent.input, spent.cached, spent.output],
            [100, 60, 20],
            "{kind}"
        );
    }
    let line = json!({"done": true, "prompt_eval_count": 100, "eval_count": 20});
    let spent = spent(provider(Ollama), [ollama([line])]).await;
    assert_eq!([spent.input, spent.output], [100, 20]);
}

#[tokio::test]
async fn a_count_that_cannot_be_true_is_ignored() {
    let response = sse([
        json!({"usage": {"prompt_tokens": 100, "completion_tokens": 20}}),
        json!({"usage": {"prompt_tokens": -1, "completion_tokens": i64::MAX, "cost": -1.0}}),
        done(),
    ]);
    let spent = spent(provider(OpenaiCompatible), [response]).await;
    assert_eq!([spent.input, spent.output], [100, 20]);
    assert_eq!(spent.cost, None);
}

#[tokio::test]
async fn the_cost_comes_from_the_users_prices() {
    let usage = json!({
        "prompt_tokens": 4_000_000,
        "completion_tokens": 1_000_000,
        "prompt_tokens_details": {"cached_tokens": 2_000_000, "cache_write_tokens": 1_000_000},
    });
    for (prices, cost) in [
        (
            json!({"input": 2, "output": 10, "cached": 0.5, "cache_write": 3}),
            Some(16.0),
        ),
        (json!({"input": 2, "output": 10}), Some(18.0)),
        (json!({"input": 2}), None),
    ] {
        let spent = spent(priced(prices), [with_usage(usage.clone())]).await;
        assert_eq!(spent.cost, cost);
        assert_eq!(spent.unpriced, cost.is_none());
    }
}

#[tokio::test]
async fn the_providers_own_figure_comes_before_the_users_prices() {
    let upstream = json!({"upstream_inference_cost": 2.0});
    for (mut usage, cost) in [
        (json!({"cost": 0.5, "cost_details": upstream}), 0.5),
        (
            json!({"cost": 0.5, "cost_details": upstream, "is_byok": true}),
            2.5,
        ),
        (json!({"cost_in_usd_ticks": 5e9}), 0.5),
    ] {
        usage["prompt_tokens"] = json!(100);
        let provider = priced(json!({"input": 2, "output": 10}));
        assert_eq!(spent(provider, [with_usage(usage)]).await.cost, Some(cost));
    }
}

#[tokio::test]
async fn the_tokens_of_a_failed_attempt_count_too() {
    let usage = json!({"prompt_tokens": 100, "cost": 0.25});
    let failed = sse([json!({"usage": usage, "error": {"code": 502, "message": "upstream"}})]);
    let spent = spent(provider(OpenaiCompatible), [failed, with_usage(usage)]).await;
    assert_eq!(spent.input, 200);
    assert_eq!(spent.cost, Some(0.5));
}
