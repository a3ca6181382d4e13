use sayso_shell::PatchAction::{Add, Delete, MoveTo, Unknown, Update};
use sayso_shell::{patch_sections, patched_files};

const PATCH: &str = "*** Begin Patch
*** Remark: not a file
*** Add File: new.md
+*** Delete File: only text
*** Update File: old: draft.md
*** Move to: final.md
@@
 kept
-one
-two
+three
  *** Delete File: gone.md
*** End Patch";

#[test]
fn changed_lines_count_for_the_file_that_they_change() {
    let sections: Vec<_> = patch_sections(PATCH)
        .iter()
        .map(|section| (section.action, section.path, section.added, section.removed))
        .collect();
    assert_eq!(
        sections,
        [
            (Unknown, "not a file", 0, 0),
            (Add, "new.md", 1, 0),
            (Update, "old: draft.md", 1, 2),
            (MoveTo, "final.md", 0, 0),
            (Delete, "gone.md", 0, 0),
        ]
    );
}

#[test]
fn an_unknown_heading_names_no_file() {
    let files: Vec<_> = patched_files(PATCH).collect();
    assert_eq!(files, ["new.md", "old: draft.md", "final.md", "gone.md"]);
}
