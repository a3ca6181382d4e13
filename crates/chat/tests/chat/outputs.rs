//! Which changed files are previewed, and as what they may be opened.

use sayso_chat::{Error, OutputContent, Selection};
use serde_json::json;

use crate::support::World;

#[tokio::test]
async fn a_file_opens_as_text_or_as_the_document_that_both_its_name_and_its_content_say() {
    let world = World::new("default_action: allow\nsafeguards: false").await;
    let text = Some("text/plain");
    let cases: [(&str, &[u8], &str, Option<&str>); 10] = [
        ("run.sh", b"#!/bin/sh\nrm x", "text", text),
        ("app.desktop", b"[Desktop Entry]\nExec=x", "text", text),
        ("page.html", b"<script></script>", "text", text),
        ("fake.png", b"<svg onload='x'/>", "text", text),
        ("wide.csv", b"\xFF\xFEa\0,\0b\0", "text", text),
        (
            "CHART.PNG",
            b"\x89PNG\r\n\x1a\n\0\0",
            "image",
            Some("image/png"),
        ),
        (
            "report.pdf",
            b"%PDF-1.7\n",
            "other",
            Some("application/pdf"),
        ),
        (
            "program.pdf",
            b"\x7fELF\x02\x01\x01\0\0\0\0\0",
            "other",
            None,
        ),
        ("tool.jar", b"PK\x03\x04\x14\0\0\0\0\0", "other", None),
        (".env", b"KEY=value", "secret", text),
    ];
    for (name, bytes, shown, opens_as) in cases {
        let chat = world
            .call("write_file", json!({"path": name, "content": "a"}))
            .await;
        let path = world.folder.join(name);
        std::fs::write(&path, bytes).unwrap();
        let file = world
            .sayso
            .output_file(&Selection::Chat(chat), path)
            .await
            .unwrap();
        assert_eq!(
            (json!(file.content)["type"].as_str(), file.opens_as),
            (Some(shown), opens_as),
            "{name}"
        );
    }
}

#[cfg(unix)]
#[tokio::test]
async fn only_an_ordinary_file_that_the_calls_changed_is_read() {
    let world = World::new("default_action: allow").await;
    world.write("other.txt", "other");
    let chat = Selection::Chat(
        world
            .call("write_file", json!({"path": "a.txt", "content": "a"}))
            .await,
    );
    let read = async |name: &str| {
        world
            .sayso
            .output_file(&chat, world.folder.join(name))
            .await
    };
    assert_eq!(
        read("a.txt").await.unwrap().content,
        OutputContent::Text { text: "a".into() }
    );
    assert!(matches!(read("other.txt").await, Err(Error::NotChanged(_))));

    let path = world.folder.join("a.txt");
    std::fs::write(&path, "line\n".repeat(4 << 20)).unwrap();
    assert_eq!(
        read("a.txt").await.unwrap().content,
        OutputContent::TooLarge
    );
    std::fs::remove_file(&path).unwrap();
    assert!(matches!(read("a.txt").await, Err(Error::NotAFile(_))));
    std::os::unix::fs::symlink(world.folder.join("other.txt"), &path).unwrap();
    assert!(matches!(read("a.txt").await, Err(Error::NotAFile(_))));
}
