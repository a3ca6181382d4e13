//! Finding text in one chat.

use sayso_chat::window::request;
use serde_json::{Value, json};

use crate::support::{World, says};

/// The number of matches in the chat's first reply, which is where its call is.
async fn matches_in_call(world: &World, chat: &str, text: &str) -> u64 {
    let payload = json!({"chat_id": chat, "text": text}).to_string();
    let found = request(&world.sayso, "find_in_chat", &payload)
        .await
        .unwrap();
    let found: Vec<Value> = serde_json::from_str(&found).unwrap();
    let reply = world.messages(chat).await[1].id;
    found
        .iter()
        .filter(|piece| piece["message_id"] == reply)
        .map(|piece| piece["count"].as_u64().unwrap())
        .sum()
}

#[tokio::test]
async fn text_is_found_in_a_whole_result_whatever_its_case_and_spacing() {
    let world = World::new("default_action: allow").await;
    let filler = "filler\n".repeat(500);
    world.write(
        "a.txt",
        &format!("{filler}Рахунок\n  DUE (a.b)\nрахунок ΟΔΟΣ"),
    );
    let chat = world.call("read_file", json!({"path": "a.txt"})).await;
    for (text, count) in [
        ("рахунок", 2),
        ("РАХУНОК due", 1),
        ("(a.b)", 1),
        ("(a.c)", 0),
        ("οδος", 1),
        (" ", 0),
    ] {
        assert_eq!(matches_in_call(&world, &chat, text).await, count, "{text}");
    }
}

#[tokio::test]
async fn the_end_of_a_long_argument_is_found_but_a_masked_secret_is_not() {
    let secret = "ghp_0123456789abcdefghijklmnopqrstuvwxyz";
    let content = format!("{}quince {secret}", "filler ".repeat(200));
    // The first call has run, and the second is waiting for approval.
    for rules in ["default_action: allow", "default_action: ask"] {
        let world = World::new(rules).await;
        let arguments = json!({"path": "a.txt", "content": content});
        let chat = world.call("write_file", arguments).await;
        assert_eq!(matches_in_call(&world, &chat, "quince").await, 1);
        assert_eq!(matches_in_call(&world, &chat, &secret[8..]).await, 0);
    }
}

#[tokio::test]
async fn a_secret_in_a_result_is_not_found() {
    let world = World::new("default_action: allow").await;
    world.write("a.txt", "quince ghp_0123456789abcdefghijklmnopqrstuvwxyz");
    let chat = world.call("read_file", json!({"path": "a.txt"})).await;
    assert_eq!(matches_in_call(&world, &chat, "quince").await, 1);
    assert_eq!(matches_in_call(&world, &chat, "abcdefghij").await, 0);
}

#[tokio::test]
async fn a_reply_is_searched_as_it_is_shown_and_not_as_markdown() {
    let world = World::with_model("", None, |_| {
        says("the **zebra** [crossing](https://example.com)")
    })
    .await;
    let chat = world.new_chat().await;
    world.say(&chat, "hello").await;
    assert_eq!(matches_in_call(&world, &chat, "zebra crossing").await, 1);
    assert_eq!(matches_in_call(&world, &chat, "example").await, 0);
}
