use sayso_chat::{Draft, Error};
use serde_json::json;

use crate::support::{World, messages};

#[tokio::test]
async fn text_typed_while_a_call_waits_denies_it_and_only_the_command_approves() {
    let world = World::new("").await;
    let write = || world.call("write_file", json!({"path": "a.md", "content": "x"}));
    for (typed, reason) in [
        ("yes, go ahead", "yes, go ahead"),
        ("/approve please", "/approve please"),
        ("/deny too risky", "too risky"),
    ] {
        world.say(&write().await, typed).await;
        let request = world.last_request();
        let told = messages(&request).last().unwrap()["content"]
            .as_str()
            .unwrap();
        assert!(
            told.ends_with(&format!("The user says: {reason}")),
            "{told}"
        );
    }
    assert!(!world.folder.join("a.md").exists());

    let chat = write().await;
    world.say(&chat, "/approve").await;
    assert!(world.folder.join("a.md").exists());
    assert!(matches!(
        world.sayso.send(&chat, Draft::text("/approve")).await,
        Err(Error::NothingWaits)
    ));
}
