//! The tools treat a file as an editor does.

use std::fs;

use serde_json::json;

use crate::{Client, call};

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[tokio::test]
async fn a_write_is_refused_until_the_model_has_read_what_someone_else_saved() {
    let scratch = tempfile::tempdir().unwrap();
    let (client, file) = (
        Client::of(scratch.path()).await,
        scratch.path().join("a.txt"),
    );
    let read = || client.call("read_file", json!({"path": "./a.txt"}));
    let write = || client.call("write_file", json!({"path": file, "content": "model"}));
    fs::write(&file, "one").unwrap();
    read().await.unwrap();
    fs::write(&file, "two").unwrap();
    assert!(write().await.unwrap_err().contains("Read the file again"));

    // An edit keeps the user's text, but does not show it to the model.
    let edit = json!({"path": "a.txt", "old_text": "w", "new_text": "o"});
    client.call("edit_file", edit).await.unwrap();
    write().await.unwrap_err();
    let part = json!({"path": "a.txt", "first_line": 2});
    client.call("read_file", part).await.unwrap();
    write().await.unwrap_err();
    assert_eq!(read().await.unwrap(), "too");
    // Saving the same text again is no change.
    fs::write(&file, "too").unwrap();
    write().await.unwrap();
    write().await.unwrap();
    fs::write(&file, "MODEL").unwrap();
    write().await.unwrap_err();
}

#[tokio::test]
async fn a_write_keeps_the_encoding_the_mark_and_the_line_endings() {
    let scratch = tempfile::tempdir().unwrap();
    let (root, file) = (scratch.path(), scratch.path().join("a.txt"));
    let write = |content: &str| {
        call(
            root,
            "write_file",
            json!({"path": "a.txt", "content": content}),
        )
    };
    for (before, after) in [
        ("\u{FEFF}a\r\nb\r\n".into(), "\u{FEFF}é\r\nnew\r\n".into()),
        ("a\nb\r\nc\n".into(), "é\nnew\n".into()),
        (utf16("\u{FEFF}a\r\n"), utf16("\u{FEFF}é\r\nnew\r\n")),
        (utf16("no mark\n"), utf16("é\nnew\n")),
        (
            b"un caf\xE9 cr\xE8me\r\n".to_vec(),
            b"\xE9\r\nnew\r\n".to_vec(),
        ),
    ] {
        fs::write(&file, before).unwrap();
        write("é\nnew\n").await.unwrap();
        assert_eq!(fs::read(&file).unwrap(), after);
    }
    fs::write(&file, b"un caf\xE9").unwrap();
    assert!(
        write("茶")
            .await
            .unwrap_err()
            .contains("windows-1252, which has no character 茶")
    );
    assert_eq!(fs::read(&file).unwrap(), b"un caf\xE9");
}

#[cfg(unix)]
#[tokio::test]
async fn an_edit_keeps_a_files_other_names_and_its_attributes() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path();
    let edit = |old: &str, new: &str| {
        call(
            root,
            "edit_file",
            json!({"path": "a", "old_text": old, "new_text": new}),
        )
    };
    fs::write(root.join("a"), "one two").unwrap();
    // Not every disk has extended attributes.
    let tag = xattr::set(root.join("a"), "user.tag", b"red")
        .ok()
        .map(|()| b"red".to_vec());
    edit("one", "1").await.unwrap();
    assert_eq!(xattr::get(root.join("a"), "user.tag").ok().flatten(), tag);
    fs::hard_link(root.join("a"), root.join("b")).unwrap();
    for (old, new, whole) in [
        ("two", "two and three", "1 two and three"),
        ("two and ", "", "1 three"),
    ] {
        edit(old, new).await.unwrap();
        assert_eq!(fs::read_to_string(root.join("b")).unwrap(), whole);
    }
    assert_eq!(fs::read_dir(root).unwrap().count(), 2);
}

#[tokio::test]
async fn a_file_in_an_older_encoding_is_read_searched_and_edited_in_it() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path();
    for (bytes, text, old, new, edited) in [
        (&b"10 \xB5m"[..], "10 µm", "m", "é", &b"10 \xB5\xE9"[..]),
        (b"na\xEFve", "naïve", "v", "ñ", b"na\xEF\xF1e"),
        (
            &b"Gr\xFC\xDFe, 5 \x80"[..],
            "Grüße, 5 €",
            "ße",
            "n",
            &b"Gr\xFCn, 5 \x80"[..],
        ),
        (
            b"\x82\xA0\x82\xA2\x82\xA4",
            "あいう",
            "い",
            "え",
            b"\x82\xA0\x82\xA6\x82\xA4",
        ),
    ] {
        fs::write(root.join("a"), bytes).unwrap();
        assert_eq!(
            call(root, "read_file", json!({"path": "a"})).await.unwrap(),
            text
        );
        let found = call(root, "search_files", json!({"path": ".", "query": old})).await;
        assert_eq!(found.unwrap(), format!("a:1: {text}"));
        let edit = json!({"path": "a", "old_text": old, "new_text": new});
        call(root, "edit_file", edit).await.unwrap();
        assert_eq!(fs::read(root.join("a")).unwrap(), edited);
    }
}

#[tokio::test]
async fn a_large_file_is_read_and_searched_and_what_is_skipped_is_named() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path();
    let mut log: Vec<u8> = (1..=12_000)
        .flat_map(|at| format!("{at:<999}\n").into_bytes())
        .collect();
    log.extend(b"le caf\xE9 est ferm\xE9");
    fs::write(root.join("big.log"), log).unwrap();
    // The match is at the point where a long line is divided.
    fs::write(
        root.join("one-line"),
        format!("{}café", "é".repeat((1 << 19) - 1)),
    )
    .unwrap();
    fs::write(root.join("photo"), (0..=255).collect::<Vec<u8>>()).unwrap();
    fs::write(root.join(".hidden"), "café").unwrap();
    let lines = call(
        root,
        "read_file",
        json!({"path": "big.log", "first_line": 11_000, "lines": 2}),
    )
    .await;
    let words: Vec<String> = lines
        .unwrap()
        .lines()
        .map(|line| line.trim().to_owned())
        .collect();
    assert_eq!(
        words,
        [
            "11000",
            "11001",
            "[The file has 12001 lines. Read on from line 11002.]"
        ]
    );

    let client = Client::of(root).await;
    let result = client
        .result("search_files", json!({"path": ".", "query": "CAFÉ"}))
        .await;
    assert_eq!(
        result["content"][0]["text"],
        "big.log:12001: le café est fermé\none-line:1: fé\n[Not searched, because they are not text: photo]"
    );
    assert!(
        result["content"][1]["text"]
            .as_str()
            .unwrap()
            .ends_with("never searched: .hidden]")
    );
}

#[tokio::test]
async fn an_error_gives_the_name_that_was_probably_meant() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path();
    fs::create_dir(root.join("Bob’s")).unwrap();
    fs::write(root.join("Bob’s/9.41\u{202F}AM.txt"), "a").unwrap();
    for (typed, hint) in [
        ("Bob’s/9.41 AM.txt", r#""Bob\u2019s/9.41\u202fAM.txt")"#),
        ("Bob's/other", r#""Bob\u2019s/other")"#),
    ] {
        let error = call(root, "read_file", json!({"path": typed}))
            .await
            .unwrap_err();
        assert!(error.ends_with(hint), "{error}");
    }
    let error = call(root, "read_file", json!({"path": "none"}))
        .await
        .unwrap_err();
    assert!(!error.contains("There is"), "{error}");
}
