//! How grants add up, compare and are written out.

use sayso_confine::Grant;

use crate::home::{grants, in_scratch_home, read, write};

#[test]
fn a_grant_covers_what_is_inside_its_folder() {
    in_scratch_home(|home| {
        let granted = grants([write("~/notes"), read("~/shelf")]);
        for (grant, is_covered) in [
            (write("~/notes/a"), true),
            (read("~/notes"), true),
            (write(&home.expand("~/notes/a")), true),
            (read("~/shelf/book"), true),
            (write("~/shelf"), false),
            (read("~/notes-old"), false),
            (read("~"), false),
            (Grant::Network, false),
        ] {
            assert_eq!(granted.has(&grant), is_covered, "{grant}");
        }
    });
}

#[test]
fn adding_skips_what_is_covered_and_turns_a_read_into_a_write() {
    let granted = grants([
        read("/a"),
        read("/b"),
        write("/a"),
        read("/a/c"),
        write("/a/c"),
    ]);
    assert_eq!(granted.write, ["/a"]);
    assert_eq!(granted.read, ["/b"]);
}

#[test]
fn only_leaving_out_a_folder_or_making_it_read_only_narrows() {
    let before = grants([write("/a"), read("/b"), Grant::Network]);
    for (after, narrows) in [
        (before.clone(), true),
        (grants([read("/a"), Grant::Network]), true),
        (grants([write("/b"), Grant::Network]), false),
        (grants([read("/c"), Grant::Network]), false),
        (grants([write("/a")]), false),
    ] {
        assert_eq!(after.only_narrow(&before), narrows, "{after}");
    }
}

#[test]
fn grants_are_written_as_a_sentence_and_as_options() {
    let none = grants([]);
    assert_eq!(none.to_string(), "no access to your folders; no network");
    assert_eq!(none.options(), ["--confine"]);
    let some = grants([read("/c"), write("/a"), write("/b"), Grant::Network]);
    assert_eq!(
        some.to_string(),
        "can change /a, /b; can read /c; can use the network"
    );
    assert_eq!(
        some.options(),
        [
            "--confine",
            "--may-write=/a",
            "--may-write=/b",
            "--may-read=/c",
            "--may-connect"
        ]
    );
    assert_eq!(read("/c").to_string(), "--may-read /c");
}
