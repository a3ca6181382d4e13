use sayso_chat::Preview;
use serde_json::{Value, json};

use crate::support::World;

async fn preview(world: &World, tool: &str, arguments: Value) -> Preview {
    world.call(tool, arguments).await;
    world
        .sayso
        .preview(&world.last_call().await.call_id, false)
        .await
        .unwrap()
}

#[tokio::test]
async fn an_edit_shows_its_lines_in_the_file_as_it_is_now() {
    let world = World::new("").await;
    world.write("a.md", "1\n2\n3\n4\nfive\n6\n");
    let preview = preview(
        &world,
        "edit_file",
        json!({"path": "a.md", "old_text": "five", "new_text": "5"}),
    )
    .await;
    assert_eq!(
        std::path::Path::new(&preview.effects[0].text),
        world.folder.join("a.md")
    );
    let diff = preview.diff.unwrap();
    assert!(!diff.is_new);
    assert_eq!(
        json!(diff.hunks),
        json!([{"line": 3, "lines": [" 3", " 4", "-five", "+5", " 6"]}])
    );
}

#[tokio::test]
async fn a_write_shows_a_new_file_and_what_it_would_overwrite() {
    let world = World::new("").await;
    let write = json!({"path": "a.md", "content": "new\n"});
    let created = preview(&world, "write_file", write.clone()).await.diff;
    assert_eq!(
        json!(created),
        json!({"is_new": true, "hunks": [{"line": 1, "lines": ["+new"]}]})
    );
    world.write("a.md", "old\n");
    let replaced = preview(&world, "write_file", write).await.diff;
    assert_eq!(
        json!(replaced),
        json!({"is_new": false, "hunks": [{"line": 1, "lines": ["-old", "+new"]}]})
    );
}

#[tokio::test]
async fn there_is_no_diff_where_it_could_be_wrong() {
    let world = World::new("").await;
    world.write("twice.md", "a a");
    world.write("large.md", &"x".repeat((1 << 20) + 1));
    std::fs::create_dir(world.folder.join("folder")).unwrap();
    for (tool, arguments) in [
        (
            "edit_file",
            json!({"path": "twice.md", "old_text": "a", "new_text": "b"}),
        ),
        (
            "edit_file",
            json!({"path": "twice.md", "old_text": "absent", "new_text": "b"}),
        ),
        ("write_file", json!({"path": "large.md", "content": ""})),
        ("write_file", json!({"path": "folder", "content": ""})),
    ] {
        let preview = preview(&world, tool, arguments.clone()).await;
        assert_eq!(preview.effects.len(), 1, "{arguments}");
        assert_eq!(preview.diff, None, "{arguments}");
    }
}

#[tokio::test]
async fn a_secret_in_the_file_is_masked_until_it_is_revealed_and_an_answered_call_has_no_preview() {
    let world = World::new("").await;
    let key = format!("ghp_{}", "a1B2c3".repeat(6));
    world.write("a.md", &format!("{key}\n"));
    let masked = preview(&world, "write_file", json!({"path": "a.md", "content": ""})).await;
    assert_eq!(masked.diff.unwrap().hunks[0].lines, ["-[redacted]"]);
    let id = world.last_call().await.call_id;
    let revealed = world.sayso.preview(&id, true).await.unwrap();
    assert_eq!(revealed.diff.unwrap().hunks[0].lines, [format!("-{key}")]);
    world.sayso.deny(&id, None).await.unwrap();
    assert_eq!(
        world.sayso.preview(&id, true).await.unwrap(),
        Preview::default()
    );
}
