//! What each answer of a collector does to the cursor.

use std::time::Duration;

use opentelemetry_proto::tonic::collector::logs::v1::{
    ExportLogsPartialSuccess, ExportLogsServiceResponse,
};
use prost::Message;
use sayso_otlp::Error;
use serde_json::json;

use crate::receiver::{Reply, Request};
use crate::support::*;

fn web_page(status: u16) -> Reply {
    Reply::new(status, "<p>Sign in</p>").header("Content-Type", "text/html")
}

fn accepting_up_to(bytes: usize) -> impl Fn(&Request) -> Reply {
    move |request| {
        if request.body.len() > bytes {
            web_page(413)
        } else {
            Reply::new(200, "")
        }
    }
}

#[tokio::test]
async fn a_batch_that_is_rejected_is_reported_and_never_sent_again() {
    // The second is a `google.rpc.Status` with code 3.
    let bodies: [&[u8]; 2] = [b"too far behind", b"\x08\x03\x12\x0etoo far behind"];
    for (status, body) in [400, 409, 422, 500].into_iter().zip(bodies.iter().cycle()) {
        let world = World::with_calls(3).await;
        world.receiver.always(Reply::new(status, *body));
        let sent = world.send().await.unwrap();
        assert_eq!((sent.rejected, sent.rejected_ranges), (3, vec![(1, 3)]));
        let message = sent.message.unwrap();
        assert!(message.contains(&format!("answered {status}")), "{message}");
        assert!(message.ends_with(": too far behind"), "{message}");
        let cursor = world.cursor().await;
        assert_eq!((cursor.position, cursor.rejected), (3, 3));
        assert!(
            cursor
                .failure
                .unwrap()
                .starts_with("History entries 1 to 3 ")
        );

        world.receiver.always(Reply::new(200, ""));
        world.call("read", json!({})).await;
        assert_eq!(world.send().await.unwrap().rejected, 0);
        assert_eq!(world.receiver.positions(), [4]);
        assert_eq!(world.cursor().await.failure, None);
    }
}

#[tokio::test]
async fn a_wrong_set_up_loses_no_record_and_is_not_retried_at_once() {
    let world = World::with_calls(2).await;
    let mut replies = vec![
        Reply::new(302, "").header("Location", "/sign-in"),
        Reply::new(400, "Client sent an HTTP request to an HTTPS server.\n"),
        web_page(200),
        web_page(400),
        web_page(500),
    ];
    replies.extend([401, 403, 404, 405, 413, 415, 501].map(|status| Reply::new(status, "no")));
    for reply in replies {
        world.receiver.always(reply);
        let error = world.send().await.unwrap_err();
        assert_eq!(error.retry_after(), None, "{error}");
        let cursor = world.cursor().await;
        assert_eq!((cursor.position, cursor.rejected), (0, 0), "{error}");
        assert_eq!(cursor.failure, Some(error.to_string()));
    }
    let requests = world.receiver.requests();
    assert!(requests.iter().all(|request| request.path == "/v1/logs"));
    world.receiver.always(Reply::new(200, ""));
    assert_eq!(world.send().await.unwrap().sent, 2);
}

#[tokio::test]
async fn a_busy_or_silent_collector_is_tried_again_after_the_wait_that_it_asks_for() {
    let world = World::with_calls(1).await;
    let wait_after = async |reply: Reply| {
        world.receiver.always(reply);
        world.send().await.unwrap_err().retry_after().unwrap()
    };
    for status in [429, 502, 503, 504] {
        assert_eq!(wait_after(web_page(status)).await, Duration::ZERO);
    }
    assert_eq!(wait_after(Reply::hang_up()).await, Duration::ZERO);
    let busy = |after: &str| Reply::new(429, "").header("Retry-After", after);
    assert_eq!(wait_after(busy("7")).await, Duration::from_secs(7));
    assert_eq!(wait_after(busy("soon")).await, Duration::ZERO);
    let tomorrow = (chrono::Utc::now() + chrono::Days::new(1)).to_rfc2822();
    assert!(wait_after(busy(&tomorrow)).await > Duration::from_secs(80_000));
    assert_eq!(world.cursor().await.position, 0);
}

#[tokio::test]
async fn batches_shrink_to_fit_and_only_a_record_that_is_too_large_alone_is_passed_over() {
    let world = World::with_calls(8).await;
    for _ in 0..2 {
        let text = "long words ".repeat(1000);
        world.call("write", json!({"text": text})).await;
    }
    world.call("read", json!({})).await;
    world.receiver.reply_with(accepting_up_to(3000));
    let sent = drain(world.sender(true)).await.unwrap();
    assert_eq!(world.receiver.positions(), [1, 2, 3, 4, 5, 6, 7, 8, 11]);
    assert_eq!((sent.rejected, sent.rejected_ranges), (2, vec![(9, 10)]));
}

#[tokio::test]
async fn a_partial_success_is_counted_in_either_encoding_and_not_sent_again() {
    let protobuf = |rejected_log_records| {
        let partial_success = Some(ExportLogsPartialSuccess {
            rejected_log_records,
            error_message: "too old".into(),
        });
        ExportLogsServiceResponse { partial_success }.encode_to_vec()
    };
    let as_json = |partial| json!({"partialSuccess": partial}).to_string().into_bytes();
    let cases = [
        (protobuf(2), 2),
        (protobuf(99), 3),
        (
            as_json(json!({"rejectedLogRecords": "1", "errorMessage": "too old"})),
            1,
        ),
        (as_json(json!({"errorMessage": "too old"})), 0),
    ];
    for (body, rejected) in cases {
        let world = World::with_calls(3).await;
        world.receiver.always(Reply::new(200, body));
        let sent = world.send().await.unwrap();
        assert_eq!((sent.sent, sent.rejected), (3, rejected));
        assert_eq!(sent.message.as_deref(), Some("too old"));
        assert_eq!(world.send().await.unwrap().sent, 0);
    }
}

#[tokio::test]
async fn a_refusal_is_quoted_shortly_and_without_secrets_or_control_characters() {
    let world = World::with_calls(1).await;
    let body = format!(
        "\x1b[2Jbad Authorization: Bearer planted0123456789abcdef {}",
        "x ".repeat(5000)
    );
    world.receiver.always(Reply::new(401, body));
    let Err(Error::Refused {
        said: Some(said), ..
    }) = world.send().await
    else {
        panic!("it was not refused");
    };
    assert!(said.starts_with("[2Jbad Authorization"), "{said}");
    assert!(!said.contains("planted") && said.len() <= 500, "{said}");
}

#[tokio::test]
async fn two_senders_send_each_record_once_and_a_rewind_sends_all_again() {
    let world = World::with_calls(6).await;
    world.receiver.reply_with(accepting_up_to(2000));
    let (first, second) = tokio::join!(world.send(), world.send());
    assert_eq!(first.unwrap().sent + second.unwrap().sent, 6);
    assert_eq!(world.receiver.positions(), [1, 2, 3, 4, 5, 6]);
    world.sender(false).rewind().await.unwrap();
    assert_eq!(world.send().await.unwrap().sent, 6);
}
