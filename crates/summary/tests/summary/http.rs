use sayso_summary::Loss;
use serde_json::json;

use crate::{assert_falls_back, loss, others, sentence};

#[test]
fn a_request_names_its_method_and_its_host() {
    #[rustfmt::skip]
    let cases = [
        ("fetch", json!({"url": "https://docs.rs/serde?x=1", "max_length": 9}), "Fetch docs.rs/serde"),
        ("WebFetch", json!({"url": "http://localhost:3000/", "prompt": "Summarise"}), "Fetch localhost:3000"),
        ("http_request", json!({"method": "post", "url": "https://a.example/v1", "body": "x"}), "Send an HTTP POST request to a.example/v1"),
        ("http_delete", json!({"url": "https://a.example/1"}), "Send an HTTP DELETE request to a.example/1"),
        ("browser_navigate", json!({"url": "https://a.example"}), "Open a.example in the browser"),
    ];
    for (tool, arguments, expected) in cases {
        assert_eq!(sentence(tool, arguments.clone()), expected);
        assert!(others(tool, arguments).contains(&"url".to_owned()));
    }
    assert_eq!(
        sentence("WebSearch", json!({"query": "green tea"})),
        "Search the web for “green tea”"
    );
}

#[test]
fn the_host_is_the_one_that_is_really_reached() {
    let fetch = |url: &str| sentence("fetch", json!({"url": url}));
    assert_eq!(
        fetch("https://github.com@evil.example/"),
        "Fetch evil.example"
    );
    assert_eq!(fetch("https://gіthub.com/"), "Fetch xn--gthub-n2e.com");
    assert_eq!(
        fetch(&format!("https://a.example/{}", "x".repeat(99))),
        "Fetch a.example/…"
    );
    assert_falls_back(
        "fetch",
        json!({"url": r"https://github.com\@evil.example/"}),
    );
    assert_falls_back("fetch", json!({"url": "file:///etc/passwd"}));
}

#[test]
fn a_method_is_never_guessed() {
    assert_falls_back("fetch", json!({"url": "https://a.example", "body": "x"}));
    assert_falls_back("http_request", json!({"url": "https://a.example"}));
    assert_falls_back(
        "http_delete",
        json!({"url": "https://a.example", "method": "GET"}),
    );
    assert_falls_back("create_webhook", json!({"url": "https://a.example"}));
}

#[test]
fn only_a_delete_is_a_loss() {
    let request = |method: &str| {
        loss(
            "http_request",
            json!({"method": method, "url": "https://a.example"}),
        )
    };
    assert_eq!(
        [request("delete"), request("PUT")],
        [Some(Loss::DeletesRemote), None]
    );
}
