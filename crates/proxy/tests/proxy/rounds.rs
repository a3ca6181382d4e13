use std::time::Duration;

use serde_json::{Value, json};

use crate::support::Proxy;

const ALLOW: &str = "default_action: allow";

fn asks_for_a_name() -> Value {
    json!({"resultType": "input_required", "inputRequests": {"name": {"method": "elicitation/create"}}})
}

fn with_a_name() -> Value {
    json!({"inputResponses": {"name": {"action": "accept"}}})
}

#[test]
fn a_call_and_its_rounds_are_one_call_in_history_and_in_a_limit() {
    let mut proxy = Proxy::start("rules: [{action: allow, limit: {calls: 1, per: 1h}}]");
    proxy.call(1, json!({}));
    proxy.exchange(1, asks_for_a_name());
    proxy.call(2, with_a_name());
    proxy.exchange(2, json!({"content": []}));
    proxy.call(3, with_a_name());
    assert!(proxy.blocked().contains("allows 1 call "));
    assert_eq!(proxy.end().1.len(), 0);
    assert_eq!(proxy.statuses(), ["succeeded", "denied"]);
}

#[test]
fn a_deny_rule_stops_the_next_round_however_the_server_asked_for_it() {
    let rounds = [
        (json!({"resultType": "input_required"}), json!({})),
        (asks_for_a_name(), json!({})),
        (asks_for_a_name(), with_a_name()),
        (
            json!({"resultType": "input_required", "requestState": "s"}),
            json!({"requestState": "s"}),
        ),
    ];
    for (needs, brings) in rounds {
        let mut proxy = Proxy::start(ALLOW);
        proxy.call(1, json!({}));
        proxy.exchange(1, needs);
        proxy.set_rules("default_action: deny");
        proxy.call(2, brings);
        assert!(proxy.blocked().contains("BLOCKED"));
        assert_eq!(proxy.end().1.len(), 0);
        assert_eq!(proxy.statuses(), ["failed", "denied"]);
    }
}

#[test]
fn a_repeat_that_brings_no_responses_is_a_new_call_and_counts_against_a_limit() {
    let mut proxy = Proxy::start("rules: [{action: allow, limit: {calls: 2, per: 1h}}]");
    for id in [1, 2] {
        proxy.call(id, json!({"inputResponses": {"other": {}}}));
        proxy.exchange(id, asks_for_a_name());
    }
    proxy.call(3, json!({}));
    assert!(proxy.blocked().contains("allows 2 calls"));
    assert_eq!(proxy.end().1.len(), 0);
}

#[test]
fn rounds_are_capped() {
    let mut proxy = Proxy::start(ALLOW);
    for id in 1..=20 {
        proxy.call(id, with_a_name());
        proxy.exchange(id, asks_for_a_name());
    }
    proxy.call(21, with_a_name());
    assert!(proxy.blocked().contains("after 20 requests"));
    assert_eq!(proxy.end().1.len(), 0);
    assert_eq!(proxy.statuses(), ["failed"]);
}

#[test]
fn a_round_that_the_client_does_not_come_back_to_expires() {
    let mut proxy = Proxy::with(ALLOW, |options| options.patience = Duration::from_millis(1));
    proxy.call(1, json!({}));
    proxy.exchange(1, asks_for_a_name());
    while proxy.statuses() != ["failed"] {
        std::thread::sleep(Duration::from_millis(20));
    }
    proxy.call(2, with_a_name());
    proxy.exchange(2, json!({}));
    proxy.end();
    assert_eq!(proxy.statuses(), ["failed", "succeeded"]);
}

#[test]
fn a_password_typed_into_a_servers_form_is_masked_in_the_result() {
    let mut proxy = Proxy::start(ALLOW);
    proxy.call(1, json!({}));
    proxy.exchange(1, asks_for_a_name());
    proxy.call(
        2,
        json!({"inputResponses": {"name": {"content": {"password": "planted"}}}}),
    );
    proxy.exchange(2, json!({"said": "ok planted"}));
    proxy.end();
    assert_eq!(
        proxy.history()[0].result,
        Some(json!({"said": "ok [redacted]"}))
    );
}
