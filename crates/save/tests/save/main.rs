//! Drafts in scratch folders.
#![cfg(test)]

use std::fs;
use std::io::Write;
use std::path::Path;

use sayso_save::{Draft, open_folder};

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

fn draft(folder: &Path, text: &str) -> Draft {
    let mut draft = Draft::new(open_folder(folder).unwrap()).unwrap();
    draft.write_all(text.as_bytes()).unwrap();
    draft
}

#[test]
fn a_file_is_created_once_and_then_replaced() {
    let scratch = tempfile::tempdir().unwrap();
    let staging = tempfile::tempdir().unwrap();
    let (folder, name) = (scratch.path(), "a.txt".as_ref());
    draft(folder, "first").create(name).unwrap();
    assert!(draft(folder, "second").create(name).is_err());
    drop(draft(folder, "discarded"));
    assert_eq!(fs::read_to_string(folder.join(name)).unwrap(), "first");
    for staging in [None, Some(open_folder(staging.path()).unwrap())] {
        draft(folder, "new")
            .replace(name, staging.as_ref())
            .unwrap();
        assert_eq!(fs::read_to_string(folder.join(name)).unwrap(), "new");
    }
    assert_eq!(names(folder), ["a.txt"]);
    assert!(names(staging.path()).is_empty());
}

#[test]
fn a_draft_cannot_land_outside_its_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let inner = scratch.path().join("inner");
    fs::create_dir(&inner).unwrap();
    assert!(draft(&inner, "x").create("../a".as_ref()).is_err());
    assert!(draft(&inner, "x").replace("../a".as_ref(), None).is_err());
    assert_eq!(names(scratch.path()), ["inner"]);
    assert!(names(&inner).is_empty());
}

#[test]
fn the_draft_of_a_killed_process_is_removed_and_one_in_use_is_not() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let [left, in_use] = ["a", "b"].map(|digit| format!(".sayso-{}.tmp", digit.repeat(32)));
    for name in [&left, &in_use, ".sayso-notes.tmp"] {
        fs::write(folder.join(name), "x").unwrap();
    }
    let held = fs::File::open(folder.join(&in_use)).unwrap();
    held.lock().unwrap();
    drop(draft(folder, ""));
    assert_eq!(names(folder), [&in_use, ".sayso-notes.tmp"]);
}
