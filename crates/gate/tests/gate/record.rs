use std::time::Duration;

use sayso_gate::{Context, Outcome, Proposal, Route, Span};
use sayso_policy::{Definition, Scope};
use sayso_store::Status;
use serde_json::json;

use crate::support::*;

fn files_with(world: &World, text: &str) -> Vec<String> {
    // Opening the database's own file would drop this process's locks on it.
    let found = std::process::Command::new("grep")
        .args(["-rlF", text])
        .arg(world.scratch.path())
        .output()
        .unwrap();
    String::from_utf8(found.stdout)
        .unwrap()
        .lines()
        .map(str::to_owned)
        .collect()
}

#[tokio::test]
async fn a_sensitive_value_is_masked_in_the_title_and_in_a_note_and_the_model_gets_the_note_whole()
{
    let world = World::new("rules: [{action: ask, sensitive: [account]}]").await;
    world
        .store
        .update_chat(
            &world.chat,
            Some("Pay from ACC-778899 or from ACC-77…"),
            None,
            None,
        )
        .await
        .unwrap();
    let id = world.in_chat(json!({"account": "ACC-778899"})).await;
    let note = "Not acc-778899; use 4242 4242 4242 4242";
    let call = world.gate.deny(&id, Some(note)).await.unwrap();
    assert_eq!(
        call.chat_title.unwrap(),
        "Pay from [redacted] or from [redacted]…"
    );
    assert_eq!(call.note.unwrap(), "Not [redacted]; use [redacted]");
    assert_eq!(
        world.gate.call_record(&id).await.unwrap().output.unwrap(),
        note
    );
}

#[tokio::test]
async fn with_log_arguments_off_no_part_of_them_is_in_a_reason_a_step_or_a_note() {
    let world = World::new("rules: [{action: ask, log_arguments: false}]").await;
    let id = world.in_chat(json!({"command": "sudo planted"})).await;
    assert!(world.shown(&id).await.reason.contains("planted"));
    world
        .gate
        .deny(&id, Some("no sudo planted here"))
        .await
        .unwrap();
    assert!(!world.history(&id).await.contains("planted"));
}

#[tokio::test]
async fn what_the_rules_called_secret_before_or_after_the_approval_is_masked() {
    let hiding = [
        "rules: [{name: r, action: ask, sensitive: [text]}]",
        "rules: [{name: r, action: ask, log_arguments: false}]",
    ];
    let plain = "rules: [{name: r, action: ask}]";
    for (before, after) in hiding
        .into_iter()
        .flat_map(|hiding| [(hiding, plain), (plain, hiding)])
    {
        let world = World::new(before).await;
        let id = world.in_chat(json!({"text": "planted"})).await;
        world.approve(&id).await;
        set_rules(&world.gate, after).await;
        let receipt = world.claim(&id).await.unwrap().into_receipt();
        world
            .gate
            .finish(receipt, Outcome::Result(json!({"got": "planted"})))
            .await
            .unwrap();
        assert!(
            !world.history(&id).await.contains("planted"),
            "{before} then {after}"
        );
    }
}

#[tokio::test]
async fn an_exact_approval_of_a_pin_works_and_leaves_nothing_to_check_a_guess_against() {
    let world = World::new("").await;
    let arguments = json!({"pin": "123"});
    let plain = Scope::exactly(
        target().call(&arguments, Definition::Missing),
        world.gate.machine(),
    );
    let id = world.in_chat(arguments.clone()).await;
    world
        .gate
        .answer(&id, None)
        .remember(&target(), &[], plain.clone(), Span::Always)
        .await
        .unwrap();
    let (_, other) = open(world.scratch.path()).await;
    assert!(enter(&other, target(), arguments).await.is_ok());
    assert!(world.enter(json!({"pin": "124"})).await.is_err());
    let Scope::Exact { digest } = plain else {
        panic!("not exact")
    };
    assert_eq!(files_with(&world, &digest), [""; 0]);
}

#[tokio::test]
async fn the_password_of_a_call_that_another_process_denies_leaves_the_databases_files() {
    let world = World::new("").await;
    let id = world
        .enter(json!({"password": "planted"}))
        .await
        .err()
        .unwrap();
    world.gate.tidy().await.unwrap();
    assert_eq!(files_with(&world, "planted").len(), 1);
    open(world.scratch.path())
        .await
        .1
        .deny(&id, None)
        .await
        .unwrap();
    world.gate.tidy().await.unwrap();
    assert_eq!(files_with(&world, "planted"), [""; 0]);
}

#[tokio::test]
async fn a_password_that_a_reader_kept_in_the_log_is_removed_after_its_hook_has_ended() {
    for (is_left_to_agent, is_killed) in [(true, false), (false, false), (true, true)] {
        let world = World::new("").await;
        let reader = rusqlite::Connection::open(world.scratch.path().join("sayso.db")).unwrap();
        reader.execute_batch("BEGIN").unwrap();
        reader
            .query_row("SELECT count(*) FROM calls", (), |_| Ok(()))
            .unwrap();

        let (store, hook) = open(world.scratch.path()).await;
        let entered = enter(&hook, target(), json!({"password": "planted"})).await;
        let id = entered.err().unwrap();
        if is_left_to_agent {
            assert!(hook.leave_to_agent(&id, "ticket").await.unwrap());
        } else {
            hook.deny(&id, None).await.unwrap();
        }
        if !is_killed {
            store.close().await;
        }
        drop((store, hook));
        world.gate.tidy().await.unwrap();
        assert_eq!(files_with(&world, "planted").len(), 1);

        reader.execute_batch("COMMIT").unwrap();
        world.gate.tidy().await.unwrap();
        assert_eq!(files_with(&world, "planted"), [""; 0]);
    }
}

#[tokio::test]
async fn an_outcome_that_the_database_refuses_is_kept_and_written_when_it_can_be() {
    let world = World::new("default_action: allow").await;
    for is_abandoned in [false, true] {
        let id = world.in_chat(json!({})).await;
        let receipt = world.claim(&id).await.unwrap().into_receipt();
        sql(
            &world,
            "CREATE TRIGGER refuse BEFORE UPDATE ON calls BEGIN SELECT raise(FAIL, 'no room'); END",
        );
        assert!(
            world
                .gate
                .finish(receipt, Outcome::Result(json!({"n": 7})))
                .await
                .is_err()
        );
        assert!(world.gate.abandon(&id).await.is_err());
        sql(&world, "DROP TRIGGER refuse");
        if is_abandoned {
            world.gate.abandon(&id).await
        } else {
            world.gate.tidy().await
        }
        .unwrap();
        let call = world.gate.call(&id).await.unwrap();
        assert_eq!(
            (call.status, call.result),
            (Status::Succeeded, Some(json!({"n": 7})))
        );
    }
}

#[tokio::test]
async fn an_agents_call_is_decided_by_the_rules_that_were_saved_while_it_waited_for_the_database() {
    let world = World::new("default_action: ask").await;
    let lock = sql(
        &world,
        "BEGIN IMMEDIATE;
         INSERT INTO policies (document, saved_at)
         SELECT json_set(document, '$.default_action', 'deny'), 0 FROM policies",
    );
    let proposal = Proposal {
        target: target(),
        arguments: json!({}),
    };
    let entering = world
        .gate
        .route_call(proposal, Context::default(), "t", |_| Route::Run);
    // The call must be denied whether or not it has been decided by then.
    let commit = async {
        tokio::time::sleep(Duration::from_millis(200)).await;
        lock.execute_batch("COMMIT").unwrap();
    };
    let (call, ()) = tokio::join!(entering, commit);
    assert_eq!(call.unwrap().status, Status::Denied);
}
