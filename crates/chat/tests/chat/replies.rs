//! Replies that are not what they seem, and turns that do not end by themselves.

use sayso_chat::{Notice, Rest};
use sayso_store::HistoryFilter;
use serde_json::{Value, json};

use crate::support::{Reply, World, messages, says};

#[tokio::test]
async fn a_call_written_as_text_never_runs_and_is_told_from_one_that_is_quoted() {
    let echo = |request: &Value| {
        let text = messages(request).last().unwrap()["content"]
            .as_str()
            .unwrap();
        says(text.trim_start_matches("say:"))
    };
    let world = World::with_model("default_action: allow", None, echo).await;
    let written =
        r#"<tool_call>{"name":"write_file","arguments":{"path":"a","content":""}}</tool_call>"#;
    for (reply, expected) in [
        (written, Some(Notice::CallAsText)),
        (&format!("Like this:\n```\n{written}\n```"), None),
        ("", Some(Notice::NoAnswer)),
        (
            r#"{"name":"write_file","parameters":{}}"#,
            Some(Notice::CallAsText),
        ),
        (r#"{"name":"Ada"}"#, None),
    ] {
        let chat = world.new_chat().await;
        world.say(&chat, &format!("say:{reply}")).await;
        assert_eq!(
            world.messages(&chat).await[1].notices,
            Vec::from_iter(expected),
            "{reply}"
        );
    }
    assert_eq!(
        world
            .sayso
            .history(&HistoryFilter::default(), None, 1)
            .await
            .unwrap(),
        []
    );
}

#[tokio::test]
async fn the_third_identical_call_in_a_row_is_put_to_the_user() {
    let repeating = |_: &Value| Reply::Calls(vec![("list_directory".into(), json!({"path": "."}))]);
    let world = World::with_model("default_action: allow", None, repeating).await;
    assert_eq!(
        world.say(&world.new_chat().await, "go").await,
        Rest::Waiting
    );
    assert_eq!(world.requests().len(), 3);
    assert!(
        world.sayso.approvals(false).await.unwrap()[0]
            .reason
            .contains("same call")
    );
}
