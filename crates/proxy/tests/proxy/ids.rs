//! Servers that write an id back in another form than the client's.

use serde_json::json;

use crate::support::Proxy;

const ALLOW: &str = "default_action: allow";

/// Sends a call with an id that is given as JSON text, and waits until the server has it.
fn send_call(proxy: &mut Proxy, id: &str) {
    proxy.client_writes(format!(
        r#"{{"id":{id},"method":"tools/call","params":{{"name":"read"}}}}"#
    ));
    proxy.server_reads_line();
}

/// Answers with an id that is given as JSON text, and checks that the client gets that very line.
fn answer(proxy: &Proxy, id: &str, is_error: bool) {
    let line = format!(r#"{{"id":{id},"result":{{"content":[],"isError":{is_error}}}}}"#);
    proxy.server_writes(&line);
    assert_eq!(proxy.client_reads_line(), line.as_bytes());
}

#[test]
fn an_answer_that_changes_the_type_of_its_id_ends_the_call() {
    let mut proxy = Proxy::start(ALLOW);
    for (sent, answered) in [
        ("13", r#""13""#),
        (r#""14""#, "14"),
        ("15.0", r#""15""#),
        ("-16", r#""-16""#),
        ("0", r#""\u0030""#),
    ] {
        send_call(&mut proxy, sent);
        answer(&proxy, answered, false);
    }
    assert_eq!(proxy.end().0.len(), 0);
    assert_eq!(proxy.statuses(), ["succeeded"; 5]);
}

#[test]
fn a_string_that_only_resembles_the_number_answers_nothing() {
    let mut proxy = Proxy::start(ALLOW);
    send_call(&mut proxy, "13");
    for id in [r#""013""#, r#""13 ""#, r#""+13""#, "[13]"] {
        answer(&proxy, id, false);
    }
    proxy.end();
    assert_eq!(proxy.statuses(), ["outcome-unknown"]);
}

#[test]
fn calls_with_a_number_and_the_same_number_as_a_string_each_get_their_own_outcome() {
    let mut proxy = Proxy::start(ALLOW);
    send_call(&mut proxy, "13");
    send_call(&mut proxy, r#""13""#);
    answer(&proxy, r#""13""#, true);
    // A repeat of that answer is not taken for the other call's.
    answer(&proxy, r#""13""#, true);
    answer(&proxy, "13", false);

    // Once both have ended, the id is no longer in doubt.
    send_call(&mut proxy, "13");
    answer(&proxy, r#""13""#, false);
    proxy.end();
    assert_eq!(proxy.statuses(), ["succeeded", "failed", "succeeded"]);
}

#[test]
fn a_late_answer_to_a_cancelled_call_is_not_taken_for_another_call() {
    let mut proxy = Proxy::start(ALLOW);
    send_call(&mut proxy, r#""13""#);
    proxy.client_writes(r#"{"method":"notifications/cancelled","params":{"requestId":"13"}}"#);
    proxy.server_reads_line();
    send_call(&mut proxy, "13");
    answer(&proxy, r#""13""#, true);
    answer(&proxy, "13", false);
    proxy.end();
    assert_eq!(proxy.statuses(), ["cancelled", "succeeded"]);
}

#[test]
fn a_server_cannot_answer_a_waiting_call_by_changing_the_type_of_its_id() {
    let mut proxy = Proxy::start("");
    proxy.client_writes(
        r#"{"id":0,"method":"initialize","params":{"capabilities":{"elicitation":{}}}}"#,
    );
    proxy.exchange(0, json!({}));
    proxy.call(13, json!({}));
    assert_eq!(proxy.client_reads()["method"], "elicitation/create");
    proxy.server_writes(r#"{"id":"13","result":{}}"#);
    proxy.server_writes(r#"{"method":"notifications/message"}"#);
    assert_eq!(proxy.client_reads()["method"], "notifications/message");
}

#[test]
fn an_unreadable_answer_with_a_quoted_id_fails_the_request_under_the_clients_id() {
    let mut proxy = Proxy::start(ALLOW);
    send_call(&mut proxy, "13");
    proxy.server_writes(r#"{"id":"13","result":{"mean":NaN}}"#);
    proxy.client_reads_line();
    assert_eq!(proxy.client_reads()["id"], 13);
}
