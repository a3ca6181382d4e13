//! Calls that are left to a coding agent.

use sayso_gate::Report;
use sayso_policy::Source;
use sayso_store::Status::{Denied, Pending, Running};
use serde_json::json;

use crate::support::{World, target};

async fn waiting_call(world: &World) -> String {
    world.enter(json!({})).await.err().unwrap()
}

async fn delegate(world: &World, id: &str) -> bool {
    world.gate.delegate(id, &target(), "ticket").await.unwrap()
}

#[tokio::test]
async fn a_limit_that_fills_while_a_call_waits_keeps_it_from_its_agent() {
    for (then, wanted) in [("deny", Denied), ("ask", Pending)] {
        let limit = format!("{{calls: 1, per: 1h, then: {then}}}");
        let world = World::new(&format!("rules: [{{action: ask, limit: {limit}}}]")).await;
        let first = waiting_call(&world).await;
        let second = waiting_call(&world).await;
        assert!(delegate(&world, &first).await);
        assert!(!delegate(&world, &second).await);
        let call = world.gate.call_record(&second).await.unwrap();
        assert_eq!((call.status, call.decision.source), (wanted, Source::Limit));
        // An agent that can ask its user may still be given the new question.
        assert_eq!(delegate(&world, &second).await, wanted == Pending);
    }
}

#[tokio::test]
async fn a_call_that_its_agent_refused_takes_no_room_in_a_limit() {
    let world = World::new("rules: [{action: ask, limit: {calls: 1, per: 1h}}]").await;
    let refused = waiting_call(&world).await;
    assert!(delegate(&world, &refused).await);
    for is_first_report in [true, false] {
        let recorded = world.gate.record_report(&refused, None, Report::Refused);
        assert_eq!(recorded.await.unwrap(), is_first_report);
    }
    let next = waiting_call(&world).await;
    assert!(delegate(&world, &next).await);
    assert_eq!(world.gate.call(&next).await.unwrap().status, Running);
}
