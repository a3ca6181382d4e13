//! A request to leave an agent's sandbox stays with its call, in every process that decides it again.

use sayso_gate::{Context, Proposal, Route, Span};
use sayso_policy::{Reason, Scope};
use sayso_store::{HistoryFilter, Status};
use serde_json::json;

use crate::support::*;

const PLAIN: &str = "rules: [{name: plain, action: allow}]";
const NAMING: &str = "rules: [{name: naming, when: {$escalated: {equals: true}}, action: allow}]";

fn escalation(reason: &str) -> Option<Reason> {
    Some(Reason::Escalated {
        reason: Some(reason.to_owned()),
    })
}

/// Returns the id of an agent's call.
async fn propose(world: &World, prompt: Option<Reason>) -> String {
    let proposal = Proposal {
        target: target(),
        arguments: json!({"password": "hunter2hunter2"}),
    };
    let context = Context {
        client: "codex".into(),
        chat_id: None,
        cautions: prompt.into_iter().collect(),
    };
    let gate = &world.gate;
    let routed = gate.route_call(proposal, context, "ticket", |_| Route::Run);
    routed.await.unwrap().id
}

async fn status(world: &World, id: &str) -> (Status, bool) {
    let call = world.gate.call(id).await.unwrap();
    (call.status, call.escalated)
}

#[tokio::test]
async fn it_waits_under_a_plain_allow_rule_and_runs_once_approved() {
    let world = World::new(PLAIN).await;
    let inside = propose(&world, None).await;
    assert_eq!(status(&world, &inside).await, (Status::Running, false));

    let id = propose(&world, escalation("to log in with hunter2hunter2")).await;
    let shown = world.shown(&id).await;
    assert!(shown.escalated);
    assert!(shown.prompt().contains("full access to your files"));
    assert!(shown.reason.contains("to log in with") && !shown.reason.contains("hunter2"));

    let (_, other) = open(world.scratch.path()).await;
    assert!(!other.decide_again(&id, &target(), &[]).await.unwrap());
    let answer = other.answer(&id, Some(&shown.digest));
    answer.approve().await.unwrap();
    assert!(world.claim(&id).await.is_some());
    assert_eq!(status(&world, &id).await, (Status::Running, true));
    assert!(!world.history(&id).await.contains("hunter2"));
}

#[tokio::test]
async fn it_is_recorded_when_a_rule_allows_it_at_once_or_later() {
    let world = World::new("").await;
    let waiting = propose(&world, escalation("network")).await;
    set_rules(&world.gate, NAMING).await;
    assert!(
        world
            .gate
            .decide_again(&waiting, &target(), &[])
            .await
            .unwrap()
    );
    assert!(world.claim(&waiting).await.is_some());
    for id in [waiting, propose(&world, escalation("network")).await] {
        assert_eq!(status(&world, &id).await, (Status::Running, true));
        assert!(world.history(&id).await.contains("network"));
    }
}

#[tokio::test]
async fn its_claim_is_decided_as_escalated() {
    let world = World::new("").await;
    let approved = propose(&world, escalation("network")).await;
    let allowed = propose(&world, escalation("network")).await;
    world.approve(&approved).await;
    set_rules(&world.gate, NAMING).await;
    assert!(
        world
            .gate
            .decide_again(&allowed, &target(), &[])
            .await
            .unwrap()
    );

    set_rules(&world.gate, PLAIN).await;
    assert!(world.claim(&allowed).await.is_none());
    assert_eq!(status(&world, &allowed).await, (Status::Pending, true));

    set_rules(&world.gate, &NAMING.replace("allow", "deny")).await;
    assert!(world.claim(&approved).await.is_none());
    assert_eq!(status(&world, &approved).await, (Status::Denied, true));
}

#[tokio::test]
async fn an_approval_that_was_given_inside_the_sandbox_does_not_cover_it() {
    let world = World::new("").await;
    let first = propose(&world, None).await;
    let waiting = propose(&world, escalation("network")).await;
    let answer = world.gate.answer(&first, None);
    answer
        .remember(&target(), &[], Scope::Tool, Span::Always)
        .await
        .unwrap();

    assert!(!world.gate.release(&waiting, &target(), &[]).await.unwrap());
    let later = propose(&world, escalation("network")).await;
    assert_eq!(status(&world, &later).await, (Status::Pending, true));
    let answer = world.gate.answer(&later, None);
    assert!(
        answer
            .remember(&target(), &[], Scope::Tool, Span::Always)
            .await
            .is_err()
    );

    let late = [Reason::Escalated { reason: None }];
    world.gate.claim(&first, &target(), &late).await.unwrap();
    assert_eq!(status(&world, &first).await, (Status::Pending, true));
}

#[tokio::test]
async fn the_agents_reason_is_shown_but_not_kept_where_arguments_are_not() {
    let world = World::new("rules: [{name: quiet, action: allow, log_arguments: false}]").await;
    let id = propose(&world, escalation("to reach the clinic")).await;
    assert!(world.shown(&id).await.reason.contains("clinic"));
    world.approve(&id).await;
    assert!(world.claim(&id).await.is_some());
    assert_eq!(status(&world, &id).await, (Status::Running, true));
    assert!(!world.history(&id).await.contains("clinic"));
}

#[tokio::test]
async fn a_call_that_was_left_to_its_agent_does_not_count_as_asked() {
    let world = World::new("").await;
    let left = propose(&world, None).await;
    assert!(world.gate.leave_to_agent(&left, "ticket").await.unwrap());
    let asked = propose(&world, escalation(r#"{"code":"left-to-agent"}"#)).await;

    for (decision, wanted) in [
        ("left-to-agent", vec![left.as_str()]),
        ("needed-approval", vec![asked.as_str()]),
        ("auto-approved", vec![]),
        ("ask", vec![asked.as_str(), left.as_str()]),
    ] {
        let filter = HistoryFilter {
            decision: Some(decision.into()),
            ..HistoryFilter::default()
        };
        let calls = world.store.calls_before(&filter, None, 10).await.unwrap();
        let ids: Vec<&str> = calls.iter().map(|call| call.id.as_str()).collect();
        assert_eq!(ids, wanted, "{decision}");
    }
    let start = sayso_store::now() - 3_600_000;
    let days = world
        .store
        .day_counts(&HistoryFilter::default(), start)
        .await
        .unwrap();
    assert_eq!(
        (days[0].allowed, days[0].asked, days[0].left_to_agent),
        (0, 1, 1)
    );
}
