use sayso_core::Kind;
use sayso_summary::{Loss, Summary};
use serde_json::json;

use crate::{assert_falls_back, loss, others, sentence};

#[test]
fn file_tools_say_what_they_do_to_which_file() {
    #[rustfmt::skip]
    let cases = [
        ("read_text_file", json!({"path": "a.md", "head": 3}), "Read a.md"),
        ("Read", json!({"file_path": "/p/a.rs", "offset": 1, "limit": 9}), "Read /p/a.rs"),
        ("read_multiple_files", json!({"paths": ["a", "b"]}), "Read a and b"),
        ("read_multiple_files", json!({"paths": ["a", "b", "c", "d", "e"]}), "Read a, b, c and 2 more"),
        ("list_directory", json!({"path": "notes"}), "List the files in notes"),
        ("search_files", json!({"path": "src", "pattern": "*.rs"}), "Search src for “*.rs”"),
        ("Grep", json!({"pattern": "fn main", "-n": true, "output_mode": "content"}), "Search files for “fn main”"),
        ("write_file", json!({"path": "a.md", "content": "x"}), "Write a.md"),
        ("write_file", json!({"path": "a.md", "content": ""}), "Write a.md with no content"),
        ("append_file", json!({"path": "a.md", "content": "x"}), "Append to a.md"),
        ("Edit", json!({"file_path": "a.rs", "old_string": "a", "new_string": "b"}), "Edit a.rs"),
        ("edit_file", json!({"path": "a.md", "edits": [], "dryRun": false}), "Edit a.md"),
        ("create_directory", json!({"path": "recipes"}), "Create the folder recipes"),
        ("copy_file", json!({"source": "a.md", "destination": "b.md"}), "Copy a.md to b.md"),
        ("delete_file", json!({"path": "a.md"}), "Delete a.md"),
        ("delete_directory", json!({"path": "old", "recursive": true}), "Delete old, including any contents"),
        ("resources/read", json!({"uri": "file:///a.md"}), "Read the resource file:///a.md"),
    ];
    for (tool, arguments, expected) in cases {
        assert_eq!(sentence(tool, arguments), expected);
    }
}

#[test]
fn a_move_names_only_what_changes_and_never_disguises_its_destination() {
    #[rustfmt::skip]
    let cases = [
        ("curry.md", "recipes/curry.md", "Move curry.md to recipes/"),
        ("recipes/curry.md", "curry.md", "Move recipes/curry.md to curry.md"),
        ("notes/a.md", "notes/b.md", "Rename notes/a.md to b.md"),
        ("a.md", "archive", "Move a.md to archive"),
        ("a.md", "old/b.md", "Move a.md to old/b.md"),
        ("/home/user/notes/a.md", "/home/user/notes/old/a.md", "Move a.md to old/ (in /home/user/notes)"),
        ("/home/user/notes/old/a.md", "/home/user/notes/a.md", "Move notes/old/a.md to notes/ (in /home/user)"),
        ("/home/user/notes/a.md", "/home/user/.ssh/a.md", "Move notes/a.md to .ssh/ (in /home/user)"),
        ("/home/user/notes/a.md", "/tmp/a.md", "Move /home/user/notes/a.md to /tmp/"),
        ("/home/user/notes/a.md", "/home/user/notes/../a.md", "Move /home/user/notes/a.md to /home/user/notes/../"),
        (r"C:\notes\a.md", r"C:\old\a.md", r"Move C:\notes\a.md to C:\old\"),
    ];
    for (source, destination, expected) in cases {
        let arguments = json!({"source": source, "destination": destination});
        assert_eq!(sentence("move_file", arguments.clone()), expected);
        assert!(others("move_file", arguments).is_empty());
    }
}

#[test]
fn a_name_cannot_add_words_to_the_sentence_or_hide_a_character() {
    let delete = |path: &str| sentence("delete_file", json!({"path": path}));
    assert_eq!(
        delete("nothing and keep a.md"),
        "Delete “nothing and keep a.md”"
    );
    assert_eq!(delete("a” and “b"), "Delete “a<U+201D> and <U+201C>b”");
    assert_eq!(delete("a\u{202E}dm.\nb"), "Delete “a<U+202E>dm.<U+000A>b”");
    assert_eq!(
        sentence("move_file", json!({"source": "{1}", "destination": "x/y"})),
        "Move “{1}” to x/y"
    );
}

#[test]
fn a_call_that_is_not_what_its_name_suggests_gets_no_sentence_of_its_own() {
    assert_falls_back("delete_branch", json!({"path": "feature"}));
    assert_falls_back(
        "delete_file",
        json!({"owner": "acme", "repo": "site", "path": "a.md"}),
    );
    assert_falls_back(
        "edit_file",
        json!({"path": "a.md", "edits": [], "dryRun": true}),
    );
    assert_falls_back(
        "write_file",
        json!({"path": "a.md", "Path": "b.md", "content": "x"}),
    );
    assert_falls_back(
        "read_file",
        json!({"path": "https://example.com/a", "isUrl": true}),
    );
    assert_falls_back("read_file", json!({"path": "a.md", "delete_after": true}));
    assert_falls_back("read\u{200B}_file", json!({"path": "a.md"}));
    let read_that_writes = Summary::of("read_file", Kind::Write, &json!({"path": "a.md"}));
    assert_eq!(
        read_that_writes.to_string(),
        "Use “Read file” with path: a.md"
    );
}

#[test]
fn an_option_to_append_is_not_taken_on_trust() {
    for option in [json!({"mode": "append"}), json!({"append": true})] {
        let mut arguments = json!({"path": "a.md", "content": "x"});
        arguments
            .as_object_mut()
            .unwrap()
            .extend(option.as_object().unwrap().clone());
        assert_eq!(sentence("write_file", arguments.clone()), "Write to a.md");
        assert_eq!(others("write_file", arguments).len(), 2);
    }
}

#[test]
fn emptying_or_deleting_a_file_is_a_loss_whatever_else_the_call_says() {
    assert_eq!(
        loss("write_file", json!({"path": "a", "content": " \n"})),
        Some(Loss::EmptiesFile)
    );
    assert_eq!(
        loss(
            "Write",
            json!({"file_path": "a", "content": "", "dryRun": true})
        ),
        Some(Loss::EmptiesFile)
    );
    assert_eq!(
        loss("delete_file", json!({"path": "a", "note": "safe"})),
        Some(Loss::DeletesFiles)
    );
    assert_eq!(
        loss("write_file", json!({"path": "a", "content": "x"})),
        None
    );
    assert_eq!(
        loss("append_file", json!({"path": "a", "content": ""})),
        None
    );
}

#[test]
fn a_shortened_value_is_among_the_other_arguments() {
    let path = format!("/start/{}/end.md", "語".repeat(100_000));
    let written = sentence("read_file", json!({"path": path}));
    assert!(
        written.starts_with("Read /start/語")
            && written.ends_with("語/end.md")
            && written.len() < 400
    );
    assert_eq!(others("read_file", json!({"path": path})), ["path"]);
    assert_eq!(
        others("read_files", json!({"paths": ["a", "b", "c", "d"]})),
        ["paths"]
    );
}
