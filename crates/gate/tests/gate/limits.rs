use sayso_gate::{Context, Outcome, Proposal, Span};
use sayso_policy::{Policy, Scope};
use sayso_store::now;
use serde_json::json;

use crate::support::*;

/// Runs so many calls in each of three proxies and one window, all at once. Returns how many got a permit.
async fn race(world: &World, each: usize) -> usize {
    let mut racers = tokio::task::JoinSet::new();
    for is_proxy in [true, true, true, false] {
        let (store, gate) = open(world.scratch.path()).await;
        store.keep_journal().await.unwrap();
        racers.spawn(async move {
            let mut permits = 0;
            for at in 0..each {
                let entered = if is_proxy {
                    enter(&gate, target(), json!({})).await
                } else {
                    let decided = gate.decide(
                        Proposal {
                            target: target(),
                            arguments: json!({}),
                        },
                        Context::default(),
                    );
                    Err(gate.record(decided.await.unwrap()).await.unwrap())
                };
                permits += usize::from(match entered {
                    Ok(_) => true,
                    Err(id) => is_permitted(&gate, &id, &target()).await,
                });
                if at % 16 == 0 {
                    store.write_outcomes().await.unwrap();
                }
            }
            // It lives on, so that what is only in its journal stays there.
            (permits, store)
        });
    }
    racers
        .join_all()
        .await
        .iter()
        .map(|(permits, _)| permits)
        .sum()
}

#[tokio::test(flavor = "multi_thread")]
async fn processes_that_race_get_exactly_as_many_permits_as_a_limit_has_room_for() {
    for (calls, each) in [(5, 10), (200, 60)] {
        let world = World::new(&format!(
            "rules: [{{action: allow, limit: {{calls: {calls}, per: 1h}}}}]"
        ))
        .await;
        assert_eq!(race(&world, each).await, calls);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn processes_that_race_use_a_counted_approval_exactly_as_often_as_it_allows() {
    let world = World::new("rules: [{action: ask, limit: {calls: 1000, per: 1h}}]").await;
    let id = world.in_chat(json!({})).await;
    let answer = world.gate.answer(&id, None);
    answer
        .remember(&target(), &[], Scope::Tool, Span::Calls { count: 25 })
        .await
        .unwrap();
    assert_eq!(race(&world, 10).await, 25);
}

#[tokio::test]
async fn calls_under_no_limit_in_another_process_take_up_room_that_was_counted_before() {
    let rules = "default_action: allow\nrules: [{when: {n: {gt: 0}}, action: allow, limit: {calls: 100, per: 1h}}]";
    let world = World::new(rules).await;
    let (store, other) = open(world.scratch.path()).await;
    store.keep_journal().await.unwrap();
    assert!(world.enter(json!({"n": 1})).await.is_ok());
    for _ in 0..98 {
        assert!(enter(&other, target(), json!({"n": 0})).await.is_ok());
    }
    assert!(world.enter(json!({"n": 1})).await.is_ok());
    assert!(world.enter(json!({"n": 1})).await.is_err());
}

const MINUTE_MS: i64 = 60_000;
const DAY_MS: i64 = 86_400_000;

/// Moves every stored time, which is what moving the clock the other way amounts to.
async fn shift_times(world: &World, millis: i64) {
    world.store.write_outcomes().await.unwrap();
    let shift = format!(
        "UPDATE calls SET created_at = created_at + {millis}, started_at = started_at + {millis},
                          finished_at = finished_at + {millis};
         UPDATE settings SET value = json_set(value, '$.noticed_at', (value ->> 'noticed_at') + {millis})
         WHERE key = 'clock-set-back'"
    );
    sql(world, &shift);
}

/// Whether a proxy's call runs, at once or after its last look.
async fn runs(world: &World) -> bool {
    match world.enter(json!({})).await {
        Ok(_) => true,
        Err(id) => world.claim(&id).await.is_some(),
    }
}

#[tokio::test]
async fn a_limit_holds_for_one_window_after_the_clock_is_set_back_however_far() {
    for set_back in [2 * MINUTE_MS, DAY_MS, 400 * DAY_MS] {
        let world = World::new("rules: [{action: allow, limit: {calls: 2, per: 1m}}]").await;
        assert!(runs(&world).await && runs(&world).await);
        shift_times(&world, set_back).await;
        assert!(!runs(&world).await, "{set_back}");
        let in_chat = world.in_chat(json!({})).await;
        assert!(world.claim(&in_chat).await.is_none());

        shift_times(&world, -MINUTE_MS - 1000).await;
        assert!(runs(&world).await && runs(&world).await, "{set_back}");
        assert!(!runs(&world).await);

        // The two new calls are now in the future too, although the first change is still in the past.
        sql(
            &world,
            "UPDATE calls SET started_at = started_at + 50000 WHERE seq > 2",
        );
        assert!(!runs(&world).await, "{set_back}");
    }
}

#[tokio::test]
async fn a_yes_to_exceeding_a_limit_that_lies_in_the_future_does_not_restart_its_count() {
    let world = World::new("rules: [{action: allow, limit: {calls: 1, per: 1h, then: ask}}]").await;
    assert!(runs(&world).await);
    let id = world.in_chat(json!({})).await;
    world.approve(&id).await;
    assert!(world.claim(&id).await.is_some());
    let last_yes = async || world.store.went_past_limit("s", "t", 0).await.unwrap();
    assert!(last_yes().await.is_some());
    shift_times(&world, 2 * MINUTE_MS).await;
    assert_eq!(last_yes().await, None);
}

#[tokio::test]
async fn pruning_keeps_the_calls_that_a_policy_files_limit_counts_until_that_limit_is_out_of_use() {
    let world = World::new("").await;
    let yaml = b"version: 2\nrules: [{action: allow, limit: {calls: 1, per: 30d}}]";
    let start_proxy = async || {
        let (store, gate) = open(world.scratch.path()).await;
        let file = Some("policy.yaml".to_owned());
        (store, gate.under(Policy::parse(yaml).unwrap(), file))
    };
    let (store, proxy) = start_proxy().await;
    let permit = enter(&proxy, target(), json!({})).await.unwrap();
    proxy.finish_later(permit.into_receipt(), Outcome::Cancelled);
    store.write_outcomes().await.unwrap();
    drop((store, proxy));

    shift_times(&world, -10 * DAY_MS).await;
    assert_eq!(world.store.prune(now() - DAY_MS).await.unwrap(), 0);
    let (_, proxy) = start_proxy().await;
    assert!(enter(&proxy, target(), json!({})).await.is_err());

    let lapse =
        "UPDATE settings SET value = json_object('2592000000', 1) WHERE key = 'limit-windows'";
    sql(&world, lapse);
    assert_eq!(world.store.prune(now() - DAY_MS).await.unwrap(), 1);
}
