use sayso_core::Kind;
use sayso_summary::{Loss, Summary, Verb};
use serde_json::json;

/// Codex passes its patch in `command`, and the hook gives the tool the kind `write`.
fn of_patch(body: &str) -> Summary {
    let patch = format!("*** Begin Patch\n{body}\n*** End Patch");
    Summary::of(
        "apply_patch",
        Kind::Write,
        &json!({"command": patch, "paths": []}),
    )
}

#[test]
fn a_patch_names_what_it_adds_changes_moves_and_deletes() {
    let summary = of_patch(
        "*** Delete File: old.rs\n*** Add File: new.rs\n+x\n*** Update File: a.rs\n@@\n-x\n+y\n\
         *** Update File: b.rs\n*** Move to: lib/b.rs",
    );
    assert_eq!(
        summary.to_string(),
        "Create new.rs, edit a.rs, move b.rs to lib/, and delete old.rs"
    );
    assert_eq!(
        (summary.verb, summary.loss),
        (Verb::Edit, Some(Loss::DeletesFiles))
    );
    assert!(summary.shown.is_empty());
}

#[test]
fn a_file_that_is_moved_and_changed_is_named_for_both() {
    let summary = of_patch("*** Update File: a.rs\n*** Move to: b.rs\n@@\n-x\n+y");
    assert_eq!(summary.to_string(), "Edit a.rs, and rename a.rs to b.rs");
}

#[test]
fn a_deletion_is_named_after_any_number_of_other_files() {
    let added: String = (0..500)
        .map(|at| format!("*** Add File: {at}.rs\n+x\n"))
        .collect();
    let summary = of_patch(&format!("{added}  *** Delete File: notes.md"));
    assert_eq!(
        summary.to_string(),
        "Create 0.rs, 1.rs, 2.rs and 497 more, and delete notes.md"
    );
}

#[test]
fn a_heading_in_a_files_content_is_not_a_change() {
    let summary = of_patch("*** Add File: a.txt\n+*** Delete File: b.txt");
    assert_eq!(
        (summary.to_string().as_str(), summary.loss),
        ("Create a.txt", None)
    );
}

#[test]
fn a_patch_in_another_format_is_not_described_but_its_deletions_count() {
    let summary = of_patch("--- a/x\n+++ /dev/null\n-x");
    assert_eq!(
        (summary.to_string().as_str(), summary.loss),
        ("Use “Apply patch”", Some(Loss::DeletesFiles))
    );
}

#[test]
fn the_list_of_a_patchs_own_files_is_not_displayed_again() {
    let patch = "*** Begin Patch\n*** Update File: b.rs\n*** Move to: lib/b.rs\n*** End Patch";
    let shown = |paths| {
        let arguments = json!({"command": patch, "paths": paths});
        Summary::of("apply_patch", Kind::Write, &arguments).shown
    };
    assert_eq!(shown(["b.rs", "lib/b.rs"]), ["paths"]);
    assert!(shown(["b.rs", "other.rs"]).is_empty());
}
