//! The page's protocol, without a page.

use sayso_chat::window::{Batch, Feed, request};
use sayso_chat::{Event, ProblemCode, Topic};
use serde_json::json;

use crate::support::{World, ask};

async fn stale_after(world: &World, event: Event) -> Vec<&'static str> {
    Batch::new(&world.sayso, vec![event], &[]).await.stale
}

#[tokio::test]
async fn an_unknown_command_and_a_wrong_payload_are_named() {
    let world = World::new("").await;
    for (command, named) in [
        ("no_such", "there is no command no_such"),
        ("stop", "chat_id"),
    ] {
        let problem = request(&world.sayso, command, "{}").await.unwrap_err();
        assert_eq!(problem.code, ProblemCode::Unexpected);
        assert!(problem.message.contains(named), "{}", problem.message);
    }
}

#[tokio::test]
async fn another_process_outdates_all_stored_data_and_a_token_outdates_nothing() {
    let world = World::new("").await;
    let anything = stale_after(
        &world,
        Event::Changed {
            topic: Topic::Anything,
        },
    )
    .await;
    for topic in [Topic::Chats, Topic::Rules, Topic::Servers, Topic::Settings] {
        let mut missed = stale_after(&world, Event::Changed { topic }).await;
        assert!(!missed.is_empty());
        missed.retain(|name| !anything.contains(name));
        let from_connections: &[&str] = if topic == Topic::Servers {
            &["prompts", "resources", "resource_templates"]
        } else {
            &[]
        };
        assert_eq!(missed, from_connections);
    }
    assert!(anything.contains(&"search_chats") && anything.contains(&"collectors"));
    let token = Event::TextDelta {
        chat_id: "c".into(),
        text: "a".into(),
    };
    assert!(stale_after(&world, token).await.is_empty());
}

#[tokio::test]
async fn a_call_comes_with_its_roles_and_its_folder_and_the_roles_follow_a_correction() {
    let world = World::new("").await;
    let chat = world
        .call("write_file", json!({"path": "a.md", "content": "ls"}))
        .await;
    let id = world.last_call().await.call_id;
    let path = json!({"role": "path", "text": "a.md", "is_destination": false});

    let batch = Batch::new(&world.sayso, world.take_events(), &[]).await;
    assert_eq!(json!(batch.roles), json!({&id: [path]}));
    assert!(batch.stale.contains(&"approvals"));
    let conversation = ask(&world, "conversation", json!({"chat_id": chat, "limit": 9})).await;
    assert!(conversation.to_string().contains(r#""base_folder":"#));
    for shown in [
        &ask(&world, "approvals", json!({"reveal": false})).await[0],
        &ask(&world, "history", json!({"filter": {}, "limit": 9})).await[0],
        &ask(&world, "call", json!({"call_id": id})).await,
    ] {
        assert_eq!(shown["call_id"], id);
        assert_eq!(shown["roles"], json!([path]));
        assert!(shown["summary_parts"]["base_folder"].is_string());
    }

    let correction =
        json!({"name": "notes", "tool": "write_file", "path": "content", "role": "command"});
    ask(&world, "correct_role", correction).await;
    let command = json!({"role": "command", "text": "ls", "is_destination": false});
    assert_eq!(
        ask(&world, "call", json!({"call_id": id})).await["roles"],
        json!([path, command])
    );
}

#[tokio::test]
async fn the_rules_list_every_safeguard_that_a_policy_can_name() {
    let world = World::new("").await;
    let rules = ask(&world, "rules", json!({})).await;
    let listed = rules["safeguards"].as_array().unwrap();
    assert_eq!(
        listed[0],
        json!({"name": "own-data", "action": "deny", "mandatory": true})
    );
    assert!(listed.contains(&json!({"name": "data-flow", "action": "ask", "mandatory": false})));
    let schema = sayso_policy::Document::json_schema()["$defs"]["Safeguard"].clone();
    let named = schema["enum"]
        .as_array()
        .or(schema["oneOf"].as_array())
        .unwrap();
    assert_eq!(listed.len(), named.len());
}

#[tokio::test]
async fn a_feed_outdates_only_what_another_process_has_changed() {
    let world = World::new("").await;
    let (open, other) = (world.new_chat().await, world.new_chat().await);
    let store = sayso_store::Store::open(world.data()).await.unwrap();
    let mut feed = Feed::default();
    let mut next = async || {
        let topic = Topic::Anything;
        feed.batch(&world.sayso, vec![Event::Changed { topic }], &[])
            .await
    };
    assert!(next().await.stale.contains(&"conversation"));

    store
        .update_chat(&open, None, None, Some("a draft"))
        .await
        .unwrap();
    let batch = next().await;
    assert!(batch.stale.contains(&"history") && batch.chats.is_empty());
    for name in ["conversation", "chats", "rules", "servers", "settings"] {
        assert!(!batch.stale.contains(&name), "{name}");
    }

    store.pin_chat(&other, true).await.unwrap();
    store.set_setting("a", &1).await.unwrap();
    let batch = next().await;
    assert_eq!(
        json!([batch.chats, batch.stale_in_chats]),
        json!([[other], ["conversation", "find_in_chat", "changed_in_turn"]])
    );
    assert!(batch.stale.contains(&"settings") && !batch.stale.contains(&"conversation"));
}

#[tokio::test]
async fn the_page_reads_only_the_messages_after_one_that_it_has() {
    let world = World::new("").await;
    let chat = world.new_chat().await;
    for text in ["one", "two"] {
        world.say(&chat, text).await;
    }
    let messages = world.messages(&chat).await;
    for (after, continues, count) in [
        (messages[2].id, true, 1),
        (messages[3].id, true, 0),
        (999, false, 4),
    ] {
        let part = ask(
            &world,
            "conversation",
            json!({"chat_id": chat, "limit": 9, "after": after}),
        )
        .await;
        assert_eq!(part["continues"], continues);
        assert_eq!(part["messages"].as_array().unwrap().len(), count);
    }
}

#[tokio::test]
async fn a_batch_of_approvals_stops_at_a_changed_call_and_one_of_denials_goes_on() {
    let world = World::new("").await;
    for path in ["a", "b", "c"] {
        world
            .call("write_file", json!({"path": path, "content": "x"}))
            .await;
    }
    let mut calls = ask(&world, "approvals", json!({"reveal": false})).await;
    calls[1]["digest"] = "another".into();
    let refused = request(
        &world.sayso,
        "approve_all",
        &json!({"calls": calls}).to_string(),
    )
    .await;
    assert_eq!(refused.unwrap_err().code, ProblemCode::ChangedAgain);
    assert_eq!(world.sayso.approvals(false).await.unwrap().len(), 2);

    let call_ids = [0, 1, 2].map(|at| &calls[at]["call_id"]);
    let refused = request(
        &world.sayso,
        "deny_all",
        &json!({"call_ids": call_ids}).to_string(),
    )
    .await;
    assert_eq!(refused.unwrap_err().code, ProblemCode::AlreadyAnswered);
    assert!(world.sayso.approvals(false).await.unwrap().is_empty());
}
