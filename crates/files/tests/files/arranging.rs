use std::fs;

use serde_json::json;

use crate::call;

#[tokio::test]
async fn moving_makes_folders_and_replaces_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let root = &scratch.path().join("root");
    fs::create_dir_all(root.join("env")).unwrap();
    for name in ["a.txt", "b.txt", "env/pyvenv.cfg"] {
        fs::write(root.join(name), name).unwrap();
    }
    let moved = |source: &str, destination: &str| {
        call(
            root,
            "move_file",
            json!({"source": source, "destination": destination}),
        )
    };
    moved("a.txt", "docs/2026/a.txt").await.unwrap();
    moved("docs", "papers").await.unwrap();
    for (source, destination, says) in [
        ("b.txt", "papers/2026/a.txt", "at the destination already"),
        ("b.txt", "papers", "at the destination already"),
        ("b.txt", "new/", "include the file's name"),
        ("papers", "papers/inner", "into itself"),
        ("papers", "env/papers", "neither saved nor protected"),
        ("papers", "x/node_modules", "neither saved nor protected"),
        (".", "elsewhere", "inside the one that the user chose"),
        ("b.txt", "../b.txt", "outside"),
        ("B.txt", "c.txt", "differs only in"),
    ] {
        let error = moved(source, destination).await.unwrap_err();
        assert!(error.contains(says), "{source} to {destination}: {error}");
    }
    assert_eq!(
        fs::read_to_string(root.join("papers/2026/a.txt")).unwrap(),
        "a.txt"
    );
    assert_eq!(fs::read_to_string(root.join("b.txt")).unwrap(), "b.txt");
}

#[tokio::test]
async fn deleting_takes_a_file_a_link_or_an_empty_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path();
    fs::create_dir(root.join("full")).unwrap();
    fs::write(root.join("full/a.txt"), "a").unwrap();
    let delete = |path: &str| call(root, "delete_file", json!({"path": path}));
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("full", root.join("link")).unwrap();
        delete("link").await.unwrap();
    }
    assert!(delete("full").await.unwrap_err().contains("not empty"));
    delete("full/a.txt").await.unwrap();
    delete("full").await.unwrap();
    assert!(delete(".").await.is_err());
    assert_eq!(root.read_dir().unwrap().count(), 0);
}
