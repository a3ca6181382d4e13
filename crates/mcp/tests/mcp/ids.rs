//! JSON-RPC ids and envelopes.

use sayso_mcp::jsonrpc::{Envelope, Id, LineEnds, batch};
use serde_json::json;

#[test]
fn spellings_of_one_value_are_one_id() {
    for (one, other) in [
        ("2", "2.0"),
        ("100", "1e2"),
        (r#""é""#, r#""\u00e9""#),
        ("-1", "-1.0"),
    ] {
        assert_eq!(Id::new(one), Id::new(other));
    }
    for (one, other) in [("2", r#""2""#), ("2", "2.5"), ("null", r#""null""#)] {
        assert_ne!(Id::new(one), Id::new(other));
    }
}

#[test]
fn only_a_whole_number_has_a_form_in_the_other_type() {
    let other = |raw| Id::new(raw).in_other_type().map(|id| id.raw().to_owned());
    assert_eq!(other("13").unwrap(), r#""13""#);
    assert_eq!(other(r#""13""#).unwrap(), "13");
    for raw in [
        "1.5", r#""a""#, r#""013""#, r#""""#, r#""-""#, "null", "[1]",
    ] {
        assert_eq!(other(raw), None, "{raw}");
    }
}

#[test]
fn an_answer_spells_the_id_as_its_request_did() {
    let id = Id::new("123456789012345678901234567890");
    assert_eq!(
        id.result(&json!({})),
        r#"{"jsonrpc":"2.0","id":123456789012345678901234567890,"result":{}}"#
    );
}

#[test]
fn an_envelope_leaves_its_members_as_they_were_written() {
    let envelope = Envelope::read(r#"{"id":1, "result":{"n": 1e999}, "error":null}"#).unwrap();
    assert_eq!(envelope.result, Some(r#"{"n": 1e999}"#));
    assert_eq!(envelope.error, None);
    assert!(Envelope::read("[]").is_none());
    assert_eq!(batch(r#"[{"a": 1}, 2]"#).unwrap(), [r#"{"a": 1}"#, "2"]);
}

#[test]
fn the_id_of_a_broken_line_is_found_at_either_end_but_not_inside_its_result() {
    let long = "x".repeat(2000);
    let id = |line: String| LineEnds::of(line.as_bytes()).response_id();
    assert_eq!(
        id(format!(r#"{{"id":7,"result":"{long}"#)),
        Some(Id::new("7"))
    );
    assert_eq!(
        id(format!(r#"{{"result":[{long}],"id":"a"}}"#)),
        Some(Id::new(r#""a""#))
    );
    assert_eq!(id(format!(r#"{{"result":{{"a":{long},"id":7}}}}"#)), None);
    assert_eq!(id(format!(r#"{{"id":7,"method":"{long}"#)), None);
}
