//! What a log record says of an entry of the chain.

use opentelemetry_proto::tonic::logs::v1::SeverityNumber;
use sayso_gate::Outcome;
use sayso_policy::Policy;
use serde_json::{Value, json};

use crate::support::*;

/// An attribute that the record lacks is expected as null.
#[track_caller]
fn assert_has(record: &Value, expected: Value) {
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(record[name], *value, "{name}");
    }
}

#[tokio::test]
async fn a_call_goes_with_its_decision_and_the_chains_head_but_without_arguments_or_result() {
    let world = World::with_calls(0).await;
    world.call("write", json!({"text": "planted"})).await;
    world.call("delete", json!({"id": "planted"})).await;
    let sent = world.send().await.unwrap();
    let head = world.store.verify(None).await.unwrap().head;
    assert_eq!((sent.sent, &sent.head), (2, &head));

    let records = world.receiver.records();
    let allowed = json!({
        "event": "sayso.call", "severity": SeverityNumber::Info as i32, "service.name": "sayso",
        "mcp.method.name": "tools/call", "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "write",
        "sayso.client": "editor", "sayso.server": "notes", "sayso.decision": "allow", "sayso.source": "default",
        "sayso.status": "succeeded", "sayso.managed": false, "sayso.chain.flaw": null,
    });
    assert_has(&records[0], allowed);
    let denied = json!({
        "severity": SeverityNumber::Warn as i32, "sayso.decision": "deny", "sayso.rule": "keep",
        "sayso.status": "denied", "sayso.chain.position": 2, "sayso.chain.head": head,
    });
    assert_has(&records[1], denied);
    assert!(!json!(records).to_string().contains("planted"));
}

#[tokio::test]
async fn arguments_go_by_choice_masked_and_cut_between_characters() {
    let world = World::with_calls(0).await;
    let arguments = json!({"text": "plain", "password": "planted"});
    world.call("write", arguments).await;
    let long = json!({"text": "議".repeat(10_000)});
    world.call("write", long).await;
    drain(world.sender(true)).await.unwrap();
    let records = world.receiver.records();
    let arguments = |at: usize| records[at]["gen_ai.tool.call.arguments"].as_str().unwrap();
    assert_eq!(arguments(0), r#"{"text":"plain","password":"[redacted]"}"#);
    assert!(arguments(1).ends_with("議…") && arguments(1).len() < 17 << 10);
    assert!(!json!(records).to_string().contains("planted"));
}

#[tokio::test]
async fn a_resource_that_is_read_is_no_tool_call_and_a_change_has_details_only_with_arguments() {
    let world = World::with_calls(0).await;
    let policy = Policy::parse(b"version: 2\nrules: [{name: added-rule, action: ask}]").unwrap();
    let saved = world.gate.save_policy(policy.document().clone(), None);
    saved.await.unwrap();
    let read = world.gate.record_read("editor", "notes", json!("note://a"));
    let failure = Outcome::Error("gone".into());
    world.gate.finish_later(read.await.unwrap(), failure);
    world.call("read", json!({})).await;

    world.send().await.unwrap();
    let detailed = world.sender(true);
    detailed.rewind().await.unwrap();
    drain(detailed).await.unwrap();
    let records = world.receiver.records();
    assert_has(
        &records[0],
        json!({"event": "sayso.rules", "sayso.details": null}),
    );
    let read = json!({"mcp.method.name": "resources/read", "gen_ai.tool.name": null, "sayso.status": "failed"});
    assert_has(&records[1], read);
    let details = records[3]["sayso.details"].as_str().unwrap();
    assert!(details.contains("added-rule"));
}

#[tokio::test]
async fn a_call_that_was_changed_or_removed_before_it_was_sent_says_so() {
    let world = World::with_calls(4).await;
    world.sql(
        "UPDATE calls SET tool = 'innocent' WHERE seq = 2;
         UPDATE calls SET confinement = 'offline' WHERE seq = 3;
         DELETE FROM calls WHERE seq = 4",
    );
    world.send().await.unwrap();
    let records = world.receiver.records();
    let flaws: Vec<_> = records.iter().map(|one| &one["sayso.chain.flaw"]).collect();
    assert_eq!(json!(flaws), json!([null, "altered", "altered", "gone"]));
}

#[tokio::test]
async fn a_chain_that_was_rebuilt_is_sent_again_and_the_collectors_head_shows_it() {
    let world = World::with_calls(3).await;
    let head = world.send().await.unwrap().head;
    world.sql(
        "DELETE FROM chain; DELETE FROM calls WHERE seq = 2;
         UPDATE calls SET chained = 0; UPDATE chain_head SET position = 0, hash = ''",
    );
    let flaws = world.store.verify(Some(&head)).await.unwrap().flaws;
    assert_eq!(flaws, [sayso_store::Flaw::HeadUnknown { head }]);
    world.send().await.unwrap();
    assert_eq!(world.receiver.positions(), [1, 2, 3, 1, 2]);
    let records = world.receiver.records();
    let instance = &records[0]["service.instance.id"];
    assert!(instance.is_string() && *instance == records[4]["service.instance.id"]);
}
