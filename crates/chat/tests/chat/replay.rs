use sayso_policy::Action::{Allow, Ask, Deny};
use serde_json::json;

use crate::support::{World, document};

const RULES: &str =
    "rules: [{tool: list_directory, action: allow}, {tool: read_file, action: deny}]";

#[tokio::test]
async fn a_replay_lists_first_what_was_denied_and_would_now_run() {
    let world = World::new(RULES).await;
    world.call("read_file", json!({"path": "a.md"})).await;
    let asked = world
        .call("write_file", json!({"path": "a.md", "content": ""}))
        .await;
    world.say(&asked, "/approve").await;
    world.call("list_directory", json!({"path": "."})).await;
    // A call that was not valid, and one that still waits, are left out.
    world.call("no_such_tool", json!({})).await;
    world
        .call("write_file", json!({"path": "b.md", "content": ""}))
        .await;

    let unchanged = world.sayso.replay(document(RULES)).await.unwrap();
    assert_eq!(
        (unchanged.examined, unchanged.changed, unchanged.next),
        (3, 0, None)
    );

    let other = document("default_action: allow\nrules: [{tool: list_directory, action: ask}]");
    let replay = world.sayso.replay(other).await.unwrap();
    let changes = replay
        .calls
        .iter()
        .map(|one| (one.call.tool.as_str(), one.before, one.after));
    assert_eq!(
        Vec::from_iter(changes),
        [
            ("read_file", Deny, Allow),
            ("write_file", Ask, Allow),
            ("list_directory", Allow, Ask)
        ]
    );
    assert_eq!(replay.calls[0].call.summary, "Read a.md");
    assert_eq!(
        json!(world.sayso.rules().await.unwrap().document),
        json!(document(RULES))
    );
}
