use sayso_chat::{Attachment, Draft};
use serde_json::json;

use crate::support::World;

#[tokio::test]
async fn a_chat_is_exported_with_its_speakers_and_a_file_cannot_close_its_fence() {
    let world = World::new("").await;
    let chat = world.new_chat().await;
    let file = Attachment::read("a.md", b"````\n# Not a heading").unwrap();
    let draft = Draft {
        text: "Look".into(),
        attachments: vec![file],
    };
    world.sayso.send(&chat, draft).await.unwrap();
    world.sayso.rest(&chat).await.unwrap();
    assert_eq!(
        world.sayso.export_chat(&chat).await.unwrap(),
        "# Look\n\n## User\n\nLook\n\n`````text\na.md\n\n````\n# Not a heading\n`````\n\n## m\n\nok\n"
    );
}

#[tokio::test]
async fn a_call_is_exported_with_its_outcome_and_its_secret_is_masked_wherever_it_is_repeated() {
    let world = World::new("rules: [{name: all, action: allow, sensitive: [content]}]").await;
    let chat = world
        .call(
            "write_file",
            json!({"path": "a.md", "content": "Tr0ub4dor-horse"}),
        )
        .await;
    world.say(&chat, "Was it Tr0ub4dor-horse?").await;
    let markdown = world.sayso.export_chat(&chat).await.unwrap();
    assert!(
        markdown.contains("```text\nnotes write_file: succeeded (rule)\n{\n  \"path\": \"a.md\""),
        "{markdown}"
    );
    assert!(markdown.contains("Was it [redacted]?"), "{markdown}");
    assert!(!markdown.contains("Tr0ub4dor"), "{markdown}");
}
