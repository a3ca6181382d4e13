//! The grant that is suggested for a server's error messages.

use sayso_confine::{Grant, Grants, probably_refused};

use crate::home::{Home, grants, in_scratch_home, read, write};

fn suggested(home: &Home, granted: &Grants, stderr: &str) -> Option<Grant> {
    probably_refused(&home.expand(stderr), granted, &home.path("~/data"))
}

#[test]
fn the_path_is_found_however_a_message_writes_it() {
    in_scratch_home(|home| {
        home.file("~/notes/a.md", "");
        home.folder("~/my notes");
        home.file("~/plan.md", "");
        for (stderr, expected) in [
            (
                "ENOENT: no such file or directory, stat '~/notes'",
                read("~/notes"),
            ),
            ("Cannot access \"~/my notes\"", read("~/my notes")),
            ("ERROR:server:~/notes does not exist", read("~/notes")),
            ("Cannot find module file://~/notes/a.md.", read("~/notes")),
            ("not a valid repository (path=~/notes)", read("~/notes")),
            (
                "cat: ~/plan.md: No such file or directory",
                read("~/plan.md"),
            ),
            (
                "EROFS: read-only file system, open '~/notes/a.md'",
                write("~/notes"),
            ),
            ("ENOENT: open '~/notes/new.md'", write("~/notes")),
            ("getaddrinfo EAI_AGAIN a.example", Grant::Network),
        ] {
            assert_eq!(
                suggested(home, &grants([]), stderr),
                Some(expected),
                "{stderr}"
            );
        }
    });
}

#[test]
fn the_last_error_whose_grant_is_missing_decides() {
    in_scratch_home(|home| {
        home.folder("~/a");
        home.folder("~/b");
        let stderr = "~/a not found\n~/b not found\nfetch failed\nexiting from ~/a";
        let mut granted = grants([]);
        for expected in [Grant::Network, read("~/b"), read("~/a")] {
            assert_eq!(suggested(home, &granted, stderr), Some(expected.clone()));
            granted.add(expected);
        }
        assert_eq!(suggested(home, &granted, stderr), None);
    });
}

#[test]
fn a_server_cannot_have_home_hidden_system_or_sayso_folders_suggested() {
    in_scratch_home(|home| {
        home.file("~/.ssh/key", "");
        home.file("~/.netrc", "");
        home.file("~/data/sayso.db", "");
        home.link("~/innocent", "~/.ssh");
        home.folder("~/notes");
        for path in [
            "/",
            "/usr",
            "/tmp",
            "~",
            "~/..",
            "~/new.db",
            "~/.ssh/key",
            "~/.netrc",
            "~/innocent/key",
            "~/data/sayso.db",
            "~/notes/absent",
        ] {
            // macOS keeps the temporary folder elsewhere, behind a link.
            if path == "/tmp" && !cfg!(target_os = "linux") {
                continue;
            }
            let stderr = format!("permission denied: {path} ");
            assert_eq!(suggested(home, &grants([]), &stderr), None, "{path}");
        }
    });
}
