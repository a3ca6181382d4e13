//! The built-in server's tools, called over MCP on a scratch folder.
#![cfg(test)]

mod arranging;
mod editing;

use std::fs;
use std::path::Path;

use rmcp::model::CallToolRequestParams;
use rmcp::service::RunningService;
use rmcp::{RoleClient, ServiceExt};
use sayso_files::Folder;
use serde_json::{Value, json};

/// One connection to the server.
struct Client(RunningService<RoleClient, ()>);

impl Client {
    async fn of(root: &Path) -> Self {
        let folder = Folder::open(root, &root.join("data")).unwrap();
        Self(().serve(sayso_files::serve(folder)).await.unwrap())
    }

    async fn result(&self, tool: &'static str, arguments: Value) -> Value {
        let request =
            CallToolRequestParams::new(tool).with_arguments(arguments.as_object().unwrap().clone());
        json!(self.0.call_tool(request).await.unwrap())
    }

    /// The error is what the tool said went wrong.
    async fn call(&self, tool: &'static str, arguments: Value) -> Result<String, String> {
        let result = self.result(tool, arguments).await;
        let text = result["content"][0]["text"].as_str().unwrap().to_owned();
        if result["isError"] == true {
            Err(text)
        } else {
            Ok(text)
        }
    }
}

async fn call(root: &Path, tool: &'static str, arguments: Value) -> Result<String, String> {
    Client::of(root).await.call(tool, arguments).await
}

#[tokio::test]
async fn writes_lists_reads_and_searches() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path();
    call(
        root,
        "write_file",
        json!({"path": "notes/メモ.md", "content": "one\nTwo\nthree\n"}),
    )
    .await
    .unwrap();
    for hidden in [".env", "server.pem", "data/sayso.db"] {
        call(
            root,
            "write_file",
            json!({"path": root.join(hidden), "content": "two"}),
        )
        .await
        .unwrap();
    }
    assert_eq!(
        call(root, "list_directory", json!({"path": "."}))
            .await
            .unwrap(),
        ".env\ndata/\nnotes/\nserver.pem"
    );
    let part = call(
        root,
        "read_file",
        json!({"path": "notes/メモ.md", "first_line": 2, "lines": 1}),
    )
    .await
    .unwrap();
    assert_eq!(part, "Two\n[The file has 3 lines. Read on from line 3.]");
    assert_eq!(
        call(root, "search_files", json!({"path": root, "query": "two"}))
            .await
            .unwrap(),
        "notes/メモ.md:2: Two"
    );
}

#[tokio::test]
async fn an_edit_keeps_the_encoding_and_line_endings_and_needs_one_match() {
    let scratch = tempfile::tempdir().unwrap();
    let (root, file) = (scratch.path(), scratch.path().join("a.txt"));
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    fs::write(&file, utf16("\u{FEFF}あ\r\nb\r\nb\r\n")).unwrap();
    let edit = |old: &str| {
        call(
            root,
            "edit_file",
            json!({"path": "a.txt", "old_text": old, "new_text": "x\ny"}),
        )
    };
    assert!(edit("b").await.unwrap_err().contains("2 times"));
    assert!(edit("z").await.unwrap_err().contains("not in the file"));
    edit("あ\nb").await.unwrap();
    assert_eq!(fs::read(&file).unwrap(), utf16("\u{FEFF}x\r\ny\r\nb\r\n"));
    fs::write(
        &file,
        b"\xEF\xBB\xBFa line of text with one stray byte: \xE9",
    )
    .unwrap();
    assert!(edit("stray").await.unwrap_err().contains("not valid UTF-8"));
}

#[tokio::test]
async fn a_search_says_when_it_has_left_hits_out() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path();
    for (hits, last_line) in [(200, "a.txt:200: tea"), (201, "[The search stopped early.")] {
        fs::write(root.join("a.txt"), "tea\n".repeat(hits)).unwrap();
        let found = call(root, "search_files", json!({"path": ".", "query": "TEA"}))
            .await
            .unwrap();
        assert_eq!(found.lines().count(), hits);
        assert!(
            found.lines().last().unwrap().starts_with(last_line),
            "{found}"
        );
    }
}

#[cfg(unix)]
#[tokio::test]
async fn nothing_leads_out_of_the_folder() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let scratch = tempfile::tempdir().unwrap();
    let (root, outside) = (
        scratch.path().join("root"),
        scratch.path().join("outside.txt"),
    );
    fs::create_dir(&root).unwrap();
    fs::write(&outside, "private").unwrap();
    symlink("..", root.join("up")).unwrap();
    symlink(&outside, root.join("link")).unwrap();
    for path in [
        "../outside.txt",
        "up/outside.txt",
        "link",
        outside.to_str().unwrap(),
    ] {
        assert!(
            call(&root, "read_file", json!({"path": path}))
                .await
                .is_err(),
            "{path}"
        );
        assert!(
            call(&root, "write_file", json!({"path": path, "content": "x"}))
                .await
                .is_err(),
            "{path}"
        );
    }
    assert_eq!(
        call(
            &root,
            "search_files",
            json!({"path": ".", "query": "private"})
        )
        .await
        .unwrap(),
        "Nothing was found."
    );
    assert_eq!(fs::read_to_string(outside).unwrap(), "private");

    fs::write(root.join("run.sh"), "").unwrap();
    fs::set_permissions(root.join("run.sh"), PermissionsExt::from_mode(0o750)).unwrap();
    symlink("run.sh", root.join("inner")).unwrap();
    call(
        &root,
        "write_file",
        json!({"path": "inner", "content": "new"}),
    )
    .await
    .unwrap();
    assert_eq!(fs::read_to_string(root.join("run.sh")).unwrap(), "new");
    assert_eq!(
        fs::metadata(root.join("run.sh"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o750
    );
}
