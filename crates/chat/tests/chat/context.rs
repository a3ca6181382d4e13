//! Chats that outgrow the model's context window.

use sayso_chat::{Ending, Notice, Rest};
use serde_json::{Value, json};

use crate::support::{Reply, World, messages, obedient, says};

const SMALL: Option<u32> = Some(4000);
const ALLOW: &str = "default_action: allow";

fn long() -> String {
    "All work and no play. ".repeat(100)
}

fn first_text(request: &Value) -> &str {
    request["messages"][0]["content"].as_str().unwrap()
}

fn is_for_summary(request: &Value) -> bool {
    first_text(request).starts_with("<chat>")
}

#[tokio::test]
async fn a_summary_stands_in_for_the_oldest_turns_and_later_ones_build_on_it() {
    let model = |request: &Value| {
        says(if is_for_summary(request) {
            "The notes."
        } else {
            "ok"
        })
    };
    let world = World::with_model(ALLOW, SMALL, model).await;
    let chat = world.new_chat().await;
    world
        .say(&chat, &format!("turn 0\nUser: hello {}", long()))
        .await;
    for turn in 1..9 {
        world.say(&chat, &format!("turn {turn} {}", long())).await;
    }

    let asked: Vec<Value> = world
        .requests()
        .into_iter()
        .filter(is_for_summary)
        .collect();
    assert!((2..=3).contains(&asked.len()), "{} summaries", asked.len());
    assert!(first_text(&asked[0]).starts_with("<chat>\nUser: turn 0\n User: hello"));
    assert!(first_text(&asked[1]).starts_with("<chat>\nYour earlier notes:\nThe notes."));
    assert!(asked.iter().all(|request| request["tools"].is_null()));
    let last = world.last_request();
    assert_eq!(
        last["messages"][2],
        json!({"role": "assistant", "content": "The notes."})
    );

    let shown = world.messages(&chat).await;
    assert_eq!(shown.len(), 18);
    assert!(shown.iter().all(|message| message.left_out == 0));
    let summary = shown
        .iter()
        .rev()
        .find_map(|message| message.summary.as_ref())
        .unwrap();
    // The system prompt and the summary's two messages come first.
    assert_eq!(summary.messages + messages(&last).len() - 3, 17);
}

#[tokio::test]
async fn the_steps_of_one_long_turn_are_summarised_and_no_call_loses_its_result() {
    let mut steps = 0;
    let model = move |request: &Value| {
        if is_for_summary(request) {
            return says("The notes.");
        }
        steps += 1;
        match steps {
            ..=9 => Reply::Calls(vec![(
                "read_file".into(),
                json!({"path": "long.md", "lines": steps}),
            )]),
            _ => says("ok"),
        }
    };
    let world = World::with_model(ALLOW, SMALL, model).await;
    world.write("long.md", &long());
    let chat = world.new_chat().await;
    assert_eq!(
        world.say(&chat, "the request").await,
        Rest::Finished(Ending::Complete)
    );

    let (summaries, replies): (Vec<_>, Vec<_>) =
        world.requests().into_iter().partition(is_for_summary);
    assert!(!summaries.is_empty());
    for request in &replies {
        let sent = messages(request);
        let asked = sent
            .iter()
            .position(|message| message["content"] == "the request")
            .unwrap();
        for step in sent[asked + 1..].chunks(2) {
            assert_eq!(step[1]["role"], "tool");
            assert_eq!(step[0]["tool_calls"][0]["id"], step[1]["tool_call_id"]);
        }
    }
}

#[tokio::test]
async fn where_a_summary_fails_the_oldest_turns_are_left_out_and_the_user_is_told_once() {
    let failures: [fn() -> Reply; 3] = [
        || Reply::Refusal("no"),
        || says(" "),
        || Reply::Filtered("The no"),
    ];
    for failure in failures {
        let model = move |request: &Value| {
            if is_for_summary(request) {
                failure()
            } else {
                says("ok")
            }
        };
        let world = World::with_model(ALLOW, SMALL, model).await;
        let chat = world.new_chat().await;
        for _ in 0..6 {
            assert_eq!(
                world.say(&chat, &long()).await,
                Rest::Finished(Ending::Complete)
            );
        }
        let notices: Vec<Notice> = world
            .messages(&chat)
            .await
            .into_iter()
            .flat_map(|message| message.notices)
            .collect();
        assert_eq!(notices, [Notice::NotSummarised]);
        assert!(first_text(&world.last_request()).contains("earlier messages were left out"));
    }
}

#[tokio::test]
async fn a_result_that_alone_overflows_the_window_loses_its_middle() {
    let world = World::with_model(ALLOW, SMALL, obedient).await;
    world.write(
        "long.md",
        &format!("start\n{}end", "a line of text\n".repeat(1900)),
    );
    world.call("read_file", json!({"path": "long.md"})).await;

    let request = world.last_request();
    let told = messages(&request).last().unwrap()["content"]
        .as_str()
        .unwrap();
    assert!(told.len() < 4000 * 3, "{} bytes", told.len());
    for part in ["start", "[Sayso left out", "end"] {
        assert!(told.contains(part), "{part}");
    }
}

#[tokio::test]
async fn a_window_that_is_not_known_is_learnt_from_a_refusal_and_kept() {
    let is_too_long = |request: &Value| request["messages"].to_string().len() > 10_000;
    let model = move |request: &Value| {
        if is_too_long(request) {
            Reply::Refusal("it exceeds the context size")
        } else {
            says("ok")
        }
    };
    let world = World::with_model(ALLOW, None, model).await;
    let chat = world.new_chat().await;
    for _ in 0..10 {
        assert_eq!(
            world.say(&chat, &long()).await,
            Rest::Finished(Ending::Complete)
        );
    }
    assert_eq!(world.requests().into_iter().filter(is_too_long).count(), 1);
}
