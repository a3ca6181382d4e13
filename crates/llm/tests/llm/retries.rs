//! Which failures are tried again, and after how long.

use sayso_llm::ProviderType::OpenaiCompatible;
use sayso_llm::{Error, Progress, Reply};
use serde_json::json;

use crate::server::{Delivery, Response, Server};
use crate::streams::{call_delta, done, http_error, ok, sse, text_delta};
use crate::support::{Chat, calls, provider};

struct Attempts {
    outcome: Result<Reply, Error>,
    /// The wait that was announced before each retry, in milliseconds.
    waits: Vec<u32>,
    requests: usize,
}

async fn attempts(responses: impl IntoIterator<Item = Response>) -> Attempts {
    let server = Server::start(responses).await;
    let client = server.client(provider(OpenaiCompatible));
    let mut waits = Vec::new();
    let report = |progress| {
        if let Progress::Retrying { wait_ms, .. } = progress {
            waits.push(wait_ms);
        }
    };
    let outcome = Chat::started().send_reporting(&client, report).await;
    Attempts {
        outcome,
        waits,
        requests: server.requests().len(),
    }
}

fn bare(status: u16) -> Response {
    Response::json(status, json!({}))
}

#[tokio::test]
async fn there_are_four_attempts_at_most() {
    let attempts = attempts([http_error(503, "Busy")]).await;
    assert!(matches!(attempts.outcome, Err(Error::Unavailable { .. })));
    assert_eq!(attempts.requests, 4);
}

#[tokio::test]
async fn the_wait_is_the_one_that_the_provider_asks_for() {
    let google = json!({"error": {"details": [{}, {"retryDelay": "0.125s"}]}});
    for (failure, wait) in [
        (bare(429).header("retry-after", "0.25"), 250),
        (
            bare(503)
                .header("retry-after-ms", "20")
                .header("retry-after", "1"),
            20,
        ),
        (
            bare(500).header("retry-after", "Thu, 01 Jan 1970 00:00:00 GMT"),
            0,
        ),
        (Response::json(429, google), 125),
        (bare(503).header("retry-after", "soon"), 500),
    ] {
        let attempts = attempts([failure, ok(OpenaiCompatible)]).await;
        assert!(attempts.outcome.is_ok());
        assert_eq!(attempts.waits, [wait]);
    }
}

#[tokio::test]
async fn what_waiting_cannot_mend_is_not_retried() {
    for failure in [
        http_error(401, "Incorrect key"),
        http_error(400, "Unknown field"),
        http_error(400, "prompt is too long"),
        http_error(402, "Pay first"),
        http_error(429, "insufficient_quota"),
        bare(429).header("retry-after", "3600"),
    ] {
        let attempts = attempts([failure, ok(OpenaiCompatible)]).await;
        assert!(attempts.outcome.is_err());
        assert_eq!(attempts.requests, 1, "{:?}", attempts.outcome);
    }
}

#[tokio::test]
async fn a_broken_stream_is_retried_with_a_doubling_wait_and_its_call_is_given_once() {
    let call = call_delta(Some(0), "a", "write", "{}");
    let attempts = attempts([
        sse([call.clone()]),
        sse([text_delta("half"), call.clone()]).delivered(Delivery::CutOff),
        sse([call, done()]),
    ])
    .await;
    let reply = attempts.outcome.unwrap();
    assert_eq!(calls(&reply), [("write", "{}")]);
    assert_eq!(reply.parts.len(), 1);
    assert_eq!(attempts.waits, [500, 1000]);
}
