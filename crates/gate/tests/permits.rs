#![cfg(test)]

use std::path::Path;
use std::sync::Arc;

use sayso_gate::{Claimed, Context, Gate, Outcome, Proposal, Target};
use sayso_policy::{Correction, Policy, Tool, ToolSpec};
use sayso_store::{Options, Status, Store};
use serde_json::json;

/// Each store stands for a process.
async fn open(folder: &Path) -> (Store, Gate) {
    let store = Store::open(Options::in_folder(folder)).await.unwrap();
    (store.clone(), Gate::new(store))
}

async fn set_rules(gate: &Gate, yaml: &str) {
    gate.save_policy(Policy::parse(format!("version: 2\n{yaml}").as_bytes()).unwrap().document().clone(), None)
        .await
        .unwrap();
}

fn target() -> Target {
    let tool = Tool::new(ToolSpec { name: "t".into(), ..ToolSpec::default() }, &Correction::default(), false);
    Target { server: "s".into(), tool: "t".into(), definition: Some(Arc::new(tool)), ..Target::default() }
}

async fn propose(store: &Store, gate: &Gate) -> String {
    let call =
        gate.propose(&Proposal { target: target(), arguments: json!({"a": 1}) }, &Context::default()).await.unwrap();
    store.add_call(&call).await.unwrap();
    call.id
}

async fn is_permitted(gate: &Gate, id: &str, target: &Target) -> bool {
    matches!(gate.claim(id, target, &[]).await.unwrap(), Claimed::Permit(_))
}

#[tokio::test(flavor = "multi_thread")]
async fn a_call_gets_one_permit_and_only_once_approved() {
    let scratch = tempfile::tempdir().unwrap();
    let (store, gate) = open(scratch.path()).await;
    let id = propose(&store, &gate).await;
    assert!(!is_permitted(&gate, &id, &target()).await);
    gate.approve(&id).await.unwrap();
    assert!(!is_permitted(&gate, &id, &Target { tool: "other".into(), ..target() }).await);
    let mut racers = tokio::task::JoinSet::new();
    for _ in 0..6 {
        let (gate, id) = (open(scratch.path()).await.1, id.clone());
        racers.spawn(async move { is_permitted(&gate, &id, &target()).await });
    }
    assert_eq!(racers.join_all().await.into_iter().filter(|permitted| *permitted).count(), 1);
}

#[tokio::test]
async fn a_call_that_a_rule_allowed_is_asked_about_once_the_rule_is_gone() {
    let scratch = tempfile::tempdir().unwrap();
    let (store, gate) = open(scratch.path()).await;
    set_rules(&gate, "default_action: allow").await;
    let id = propose(&store, &gate).await;
    set_rules(&open(scratch.path()).await.1, "default_action: ask").await;
    assert!(!is_permitted(&gate, &id, &target()).await);
    assert_eq!(gate.approvals(false).await.unwrap()[0].arguments, json!({"a": 1}));
}

#[tokio::test]
async fn a_dead_process_leaves_one_outcome_and_a_late_result_does_not_change_it() {
    let scratch = tempfile::tempdir().unwrap();
    let (store, gate) = open(scratch.path()).await;
    let (waiting, running) = (propose(&store, &gate).await, propose(&store, &gate).await);
    gate.approve(&running).await.unwrap();
    let Claimed::Permit(permit) = gate.claim(&running, &target(), &[]).await.unwrap() else { panic!("no permit") };
    let (survivor, other) = open(scratch.path()).await;
    assert!(!survivor.end_orphaned_calls().await.unwrap());
    drop((store, gate));
    assert!(survivor.end_orphaned_calls().await.unwrap());
    other.finish(permit.spend().1, Outcome::Result(json!({}))).await.unwrap();
    assert_eq!(other.call(&running).await.unwrap().status, Status::OutcomeUnknown);
    assert_eq!(other.call(&waiting).await.unwrap().status, Status::Expired);
    assert!(other.approve(&waiting).await.is_err());
}

#[tokio::test]
async fn rules_saved_from_a_stale_copy_are_refused() {
    let scratch = tempfile::tempdir().unwrap();
    let (_, gate) = open(scratch.path()).await;
    set_rules(&gate, "default_action: deny").await;
    assert!(matches!(gate.save_policy(Default::default(), Some(0)).await, Err(sayso_gate::Error::RulesChanged)));
}
