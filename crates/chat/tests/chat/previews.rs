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
        json!({"is_new": true, "added": 1, "removed": 0, "hunks": [{"line": 1, "lines": ["+new"]}]})
    );
    world.write("a.md", "old\n");
    let replaced = preview(&world, "write_file", write).await.diff;
    assert_eq!(
        json!(replaced),
        json!({"is_new": false, "added": 1, "removed": 1, "hunks": [{"line": 1, "lines": ["-old", "+new"]}]})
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

/// The preview's `file_change`, and the code of each of its losses.
fn change_and_losses(preview: &Preview) -> Value {
    let codes = preview
        .losses
        .iter()
        .map(|loss| json!(loss)["code"].clone());
    json!([preview.file_change, Vec::from_iter(codes)])
}

#[tokio::test]
async fn a_write_says_what_it_would_destroy() {
    let world = World::new("").await;
    let lines =
        |range: std::ops::Range<u32>| String::from_iter(range.map(|n| format!("line {n}\n")));
    world.write("list.md", &lines(0..20));
    world.write("short.md", "one\ntwo\n");
    world.write("one-line.md", &"word ".repeat(100));
    world.write("blank.md", "");
    world.write("large.md", &"x".repeat((1 << 20) + 1));
    std::fs::write(world.folder.join("photo.png"), [0x89, 0, 0xff, 0, 1]).unwrap();
    let with_secret = format!("{}ghp_{}\n", lines(0..20), "a1B2c3".repeat(6));
    for (path, content, expected) in [
        ("new.md", "", json!(["create", []])),
        ("blank.md", "", json!(["overwrite", []])),
        ("list.md", "", json!(["empty", ["emptied"]])),
        ("list.md", " \n\n", json!(["empty", ["emptied"]])),
        ("list.md", "x", json!(["overwrite", ["mostly-removed"]])),
        (
            "list.md",
            &lines(50..70),
            json!(["overwrite", ["mostly-removed"]]),
        ),
        (
            "one-line.md",
            "word",
            json!(["overwrite", ["mostly-removed"]]),
        ),
        ("list.md", &lines(2..24), json!(["overwrite", []])),
        ("short.md", "1\n2\n3\n", json!(["overwrite", []])),
        ("large.md", "x", json!(["overwrite", ["replaced-unseen"]])),
        ("photo.png", "x", json!(["overwrite", ["replaced-unseen"]])),
        (
            "list.md",
            &with_secret,
            json!(["overwrite", ["replaced-unseen"]]),
        ),
        ("new.md", &with_secret, json!(["create", []])),
    ] {
        let preview = preview(
            &world,
            "write_file",
            json!({"path": path, "content": content}),
        )
        .await;
        assert_eq!(change_and_losses(&preview), expected, "{path} {content:?}");
    }
    for (old_text, expected) in [
        ("one", json!(["edit", []])),
        ("one\ntwo", json!(["empty", ["emptied"]])),
    ] {
        let edit = json!({"path": "short.md", "old_text": old_text, "new_text": ""});
        let preview = preview(&world, "edit_file", edit).await;
        assert_eq!(change_and_losses(&preview), expected, "{old_text}");
    }
}

#[tokio::test]
async fn a_write_over_an_earlier_waiting_write_says_so() {
    let world = World::new("").await;
    let write = |path: &str| json!(["write_file", {"path": path, "content": "text"}]);
    world
        .call(
            "write_file",
            json!({"path": "b.md", "content": "in another chat"}),
        )
        .await;
    let chat = world.new_chat().await;
    let calls = json!([
        write("a.md"),
        write("b.md"),
        write("./a.md"),
        write("sub/a.md")
    ]);
    world.say(&chat, &calls.to_string()).await;
    let mut found = Vec::new();
    for approval in &world.sayso.approvals(false).await.unwrap()[1..] {
        let preview = world.sayso.preview(&approval.call_id, false).await.unwrap();
        found.push(change_and_losses(&preview)[1].clone());
    }
    assert_eq!(json!(found), json!([[], [], ["replaces-earlier-call"], []]));
}

#[tokio::test]
async fn a_masked_path_hides_its_name_but_not_the_loss() {
    let world = World::new("rules: [{name: r, action: ask, sensitive: [path]}]").await;
    world.write("hidden-name.md", "text");
    let preview = preview(
        &world,
        "write_file",
        json!({"path": "hidden-name.md", "content": "x"}),
    )
    .await;
    assert_eq!(
        json!(preview.losses),
        json!([{"code": "replaced-unseen", "path": "[redacted]"}])
    );
    assert!(!json!([preview.effects]).to_string().contains("hidden-name"));
    assert_eq!(preview.diff, None);
}

#[tokio::test]
async fn a_write_that_keeps_the_line_endings_shows_only_the_line_that_changes() {
    let world = World::new("").await;
    std::fs::write(world.folder.join("a.md"), b"un caf\xE9\r\nold\r\n").unwrap();
    let write = json!({"path": "a.md", "content": "un café\nnew\n"});
    let diff = preview(&world, "write_file", write).await.diff.unwrap();
    assert_eq!(diff.hunks[0].lines, [" un café", "-old", "+new"]);
}
