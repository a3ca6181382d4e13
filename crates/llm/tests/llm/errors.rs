//! What a provider's failure is taken to mean, and what its message may show.

use sayso_core::Secret;
use sayso_llm::ProviderType::{Anthropic, Ollama, Openai, OpenaiCompatible};
use sayso_llm::{Client, Error};
use serde_json::{Value, json};

use crate::server::{Delivery, Response, Server};
use crate::streams::{done, http_error, ok, ollama, sse, text_delta};
use crate::support::{decode, first_attempt, provider};

async fn error_of(response: Response) -> Error {
    decode(OpenaiCompatible, response).await.unwrap_err()
}

/// The name of an error's variant.
fn variant(error: &Error) -> String {
    let debug = format!("{error:?}");
    debug.split(' ').next().unwrap().to_owned()
}

#[tokio::test]
async fn the_status_and_the_message_together_give_the_cause() {
    for (status, message, expected) in [
        (401, "Incorrect key", "BadKey"),
        (403, "Forbidden", "BadKey"),
        (403, "This key has been revoked", "BadKey"),
        (403, "Your account is on hold", "NotPermitted"),
        (400, "organization_on_hold", "NotPermitted"),
        (
            400,
            "You have reached your specified API usage limits",
            "RateLimited",
        ),
        (400, "API_KEY_INVALID", "BadKey"),
        (404, "No such model", "NotFound"),
        (400, "x is not a valid model", "NotFound"),
        (429, "Slow down; the context length is fine", "RateLimited"),
        (402, "Pay first", "RateLimited"),
        (400, "Your credit balance is too low", "RateLimited"),
        (400, "prompt is too long", "ContextFull"),
        (500, "exceeds the available context size", "ContextFull"),
        (413, "Too many bytes", "ContextFull"),
        (403, "Your input was flagged", "Withheld"),
        (400, "policy_violation", "Withheld"),
        (408, "Timeout", "Unavailable"),
        (529, "Overloaded", "Unavailable"),
        (500, "image input is not supported", "Refused"),
        (
            500,
            "JSON schema conversion failed: context window",
            "Refused",
        ),
        (422, "Unknown field", "Refused"),
    ] {
        let error = error_of(http_error(status, message)).await;
        assert_eq!(variant(&error), expected, "{status} {message}");
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[tokio::test]
async fn an_error_may_arrive_inside_a_stream_that_began_well() {
    let claude = |kind: &str| sse([json!({"type": "error", "error": {"type": kind}})]);
    let failed =
        json!({"type": "response.failed", "response": {"error": {"code": "server_error"}}});
    for (kind, response, expected) in [
        (
            OpenaiCompatible,
            sse([text_delta("a"), json!({"error": {"code": 401}})]),
            "BadKey",
        ),
        (
            OpenaiCompatible,
            sse([json!({"choices": [{"error": {"code": 502}}]})]),
            "Unavailable",
        ),
        (
            OpenaiCompatible,
            Response::json(200, json!({"object": "error", "code": 404})),
            "NotFound",
        ),
        (Anthropic, claude("overloaded_error"), "Unavailable"),
        (Anthropic, claude("rate_limit_error"), "RateLimited"),
        (Openai, sse([failed]), "Unavailable"),
        (
            Ollama,
            ollama([json!({"error": "out of memory"})]),
            "Refused",
        ),
    ] {
        let error = decode(kind, response).await.unwrap_err();
        assert_eq!(variant(&error), expected, "{error}");
    }
}

#[tokio::test]
async fn the_providers_own_words_are_found_in_each_shape_of_body() {
    let raw = json!({"error": {"message": "inner"}}).to_string();
    for (body, detail) in [
        (json!({"error": "plain"}), "plain"),
        (json!([{"error": {"message": "listed"}}]), "listed"),
        (json!({"detail": "detailed", "error": null}), "detailed"),
        (
            json!({"error": {"message": "outer", "metadata": {"raw": raw}}}),
            "outer: inner",
        ),
        (
            json!({"error": {"message": "outer", "metadata": {"raw": "text"}}}),
            "outer: text",
        ),
        (
            json!({"error": {"message": "outer", "metadata": {"reasons": ["why"]}}}),
            "outer: why",
        ),
        (json!({"other": 1}), r#"{"other":1}"#),
        (Value::Null, "400 Bad Request"),
    ] {
        assert_eq!(
            error_of(Response::json(400, body)).await.detail(),
            Some(detail)
        );
    }
    for (body, detail) in [(" not JSON\n", "not JSON"), ("", "400 Bad Request")] {
        let error = error_of(Response::new(400, "text/plain", body)).await;
        assert_eq!(error.detail(), Some(detail));
    }
    let long = error_of(http_error(400, &"あ".repeat(5000))).await;
    assert_eq!(long.detail().unwrap().chars().count(), 600);
}

#[tokio::test]
async fn a_refusal_says_whether_images_documents_or_signatures_caused_it() {
    for (status, message, expected) in [
        (
            400,
            "This model does not support vision",
            [true, false, false],
        ),
        (413, "Too many bytes", [true, false, false]),
        (400, "PDF input is not supported", [false, true, false]),
        (
            400,
            "Invalid `signature` in `thinking` block",
            [false, false, true],
        ),
        (
            400,
            "Invalid JSON schema: the image, a PDF, could not be verified",
            [false; 3],
        ),
        (529, "The image service is overloaded", [false; 3]),
    ] {
        let error = error_of(http_error(status, message)).await;
        let causes = [
            error.is_about_images(),
            error.is_about_documents(),
            error.is_about_signatures(),
        ];
        assert_eq!(causes, expected, "{message}");
    }
}

#[tokio::test]
async fn no_part_of_a_key_or_a_header_that_a_provider_repeats_is_shown() {
    let repeated = "hunter2-key, session=hunter2-one; lang=en, hunter2-one, hunter2-two, lang";
    let server = Server::start([http_error(401, repeated)]).await;
    let mut provider = server.hosting(provider(OpenaiCompatible));
    let headers =
        json!({"cookie": "session=hunter2-one; lang=en", "x-a": "Token key=\"hunter2-two\""});
    provider.headers = serde_json::from_value(headers).unwrap();
    let client = Client::new(provider, Some(Secret::new("hunter2-key"))).unwrap();
    assert_eq!(
        first_attempt(&client).await.unwrap_err().detail(),
        Some("[redacted], [redacted], [redacted], [redacted], lang")
    );
}

#[tokio::test]
async fn a_key_with_a_line_break_is_refused_before_anything_is_sent() {
    let server = Server::start([ok(Openai)]).await;
    let key = Some(Secret::new("hunter2\nmore"));
    let client = Client::new(server.hosting(provider(Openai)), key).unwrap();
    let error = first_attempt(&client).await.unwrap_err();
    assert_eq!(variant(&error), "BadKey");
    assert!(!error.to_string().contains("hunter2"));
    assert!(server.requests().is_empty());
}

#[tokio::test]
async fn a_redirect_is_not_followed() {
    let elsewhere = Server::start([ok(OpenaiCompatible)]).await;
    let redirect = http_error(307, "Moved").header("location", &elsewhere.url);
    assert_eq!(variant(&error_of(redirect).await), "NotFound");
    assert!(elsewhere.requests().is_empty());
}

#[tokio::test]
async fn a_body_that_is_no_reply_is_unreadable() {
    let mebibyte = text_delta(&"a".repeat(1 << 20));
    for (response, cause) in [
        (
            Response::new(200, "text/html", "<html>"),
            "it is a web page",
        ),
        (sse([json!("hello"), done()]), "an event is not JSON"),
        (sse(vec![mebibyte; 9]), "its text is over 8 MiB"),
    ] {
        let error = error_of(response).await;
        assert_eq!(variant(&error), "Unreadable");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[tokio::test]
async fn a_provider_that_falls_silent_is_given_up_on() {
    let server = Server::start([sse([text_delta("Half a")]).delivered(Delivery::Stalled)]).await;
    let mut provider = provider(OpenaiCompatible);
    provider.timeout_seconds = Some(1);
    assert_eq!(
        first_attempt(&server.client(provider)).await,
        Err(Error::Stalled { seconds: 1 })
    );
}
