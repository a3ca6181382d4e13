//! Remembered approvals that each cover some commands of a line.

use sayso_gate::Span;
use sayso_policy::Scope;
use serde_json::{Value, json};

use crate::support::*;

const RULES: &str =
    "rules: [{name: make, when: {$commands: {starts_with_command: make}}, action: allow}]";

fn line(text: &str) -> Value {
    json!({"command": text})
}

/// Whether a proxy's call gets a permit with no answer, at once or after it has been recorded.
async fn runs(world: &World, text: &str) -> bool {
    match world.enter(line(text)).await {
        Ok(_) => true,
        Err(id) => world.claim(&id).await.is_some(),
    }
}

/// Approves `command`, and remembers the words that it starts with.
async fn remember_prefix(world: &World, command: &str, span: Span) {
    let id = world.in_chat(line(command)).await;
    let offers = world.gate.offers(&id, &target(), &[]).await.unwrap();
    let mut scopes = offers.into_iter().map(|offer| offer.scope);
    let prefix = scopes
        .find(|scope| matches!(scope, Scope::Within(_)))
        .unwrap();
    let answer = world.gate.answer(&id, None);
    answer.remember(&target(), &[], prefix, span).await.unwrap();
}

#[tokio::test]
async fn a_line_takes_one_use_of_each_approval_or_of_none() {
    let world = World::new(RULES).await;
    remember_prefix(&world, "cargo build", Span::Calls { count: 2 }).await;
    remember_prefix(&world, "go vet", Span::Calls { count: 1 }).await;
    let both = "cargo build && go vet && make && cargo build --release";
    assert!(runs(&world, both).await);
    assert!(!runs(&world, both).await);
    assert!(runs(&world, "make && cargo build").await);
    assert!(!runs(&world, "make && cargo build").await);
}

#[tokio::test]
async fn the_limit_of_a_rule_holds_beside_a_remembered_approval() {
    let world = World::new(&RULES.replace("action:", "limit: {calls: 2, per: 1h}, action:")).await;
    remember_prefix(&world, "go vet", Span::Always).await;
    for has_room in [true, true, false] {
        assert_eq!(runs(&world, "go vet; make").await, has_room);
    }
}

#[tokio::test]
async fn a_waiting_line_goes_on_once_its_last_command_is_remembered() {
    let world = World::new(RULES).await;
    let id = world.in_chat(line("make && go vet")).await;
    assert!(!world.gate.release(&id, &target(), &[]).await.unwrap());
    remember_prefix(&world, "go vet", Span::Always).await;
    assert!(world.gate.release(&id, &target(), &[]).await.unwrap());
    assert!(world.claim(&id).await.is_some());
}
