use sayso_policy::*;
use serde_json::json;

use crate::support::*;

pub const PROJECT: &str = "
rules:
  - {name: private, when: {$paths: {under: ~/private}}, action: deny}
  - {name: project, when: {$paths: {under: [~/project, ~/ガイド]}}, action: allow}";

pub fn action(
    policy: &Policy,
    machine: &dyn Machine,
    base_folder: Option<&str>,
    path: &str,
) -> String {
    let arguments = json!({"path": path});
    let call = Call {
        base_folder,
        ..call("write_file", &arguments)
    };
    policy
        .decide(call, on(machine), &Standing::default())
        .action
        .to_string()
}

#[cfg(unix)]
#[test]
fn real_links_are_followed_on_both_sides() {
    use std::os::unix::fs::symlink;
    let scratch = tempfile::tempdir().unwrap();
    let home = scratch.path();
    for folder in ["checkout/src", "private"] {
        std::fs::create_dir_all(home.join(folder)).unwrap();
    }
    symlink("checkout", home.join("project")).unwrap();
    symlink("../private", home.join("checkout/out")).unwrap();
    symlink(home.join("private/not-yet"), home.join("checkout/dangling")).unwrap();
    symlink("loop", home.join("checkout/loop")).unwrap();
    let (policy, machine) = (
        rules(PROJECT),
        ThisMachine::with_home(home.to_str().unwrap()),
    );
    table(
        [
            ("~/checkout/src/new/file", "allow"),
            ("~/project", "allow"),
            ("~/Project/a", "ask"),
            ("~/project-old/a", "ask"),
            ("~/project/out/a", "deny"),
            ("~/project/dangling", "deny"),
            ("~/project/missing/../out/a", "deny"),
            ("~/project/out/../private/a", "deny"),
            ("~/project/out/../elsewhere", "ask"),
            ("~/project/loop/a", "ask"),
        ],
        |path| action(&policy, &machine, None, path),
    );
}

#[test]
fn relative_paths_need_a_base_folder() {
    let (policy, machine) = (
        rules(&format!("default_action: allow{PROJECT}")),
        Imagined::default(),
    );
    table(
        [
            ((None, "notes.md"), "ask"),
            ((Some("~/project"), "notes.md"), "allow"),
            ((Some("~/project"), "../private/x"), "deny"),
            ((Some("~/project"), " /home/me/private/x"), "deny"),
            ((Some("~"), "C:/../private/x"), "deny"),
            ((Some("~/project"), "~other/x"), "ask"),
            ((None, "/proc/self/cwd/x"), "deny"),
            ((None, "/home/me/project/a\0b"), "ask"),
            ((None, "file:///home/me/project/%2e%2e/private/x"), "deny"),
            ((None, "FILE://localhost/home/me/project/a%20b"), "allow"),
        ],
        |(base, path)| action(&policy, &machine, *base, path),
    );
}

#[test]
fn letter_case_and_unicode_form_matter_only_where_the_file_system_says_so() {
    let policy = rules(PROJECT);
    let folding = Imagined {
        ignores_case: true,
        ..Imagined::default()
    };
    for (path, when_folding) in [
        ("/HOME/me/Private/x", "deny"),
        ("~/カ\u{3099}イト\u{3099}/x", "allow"),
    ] {
        assert_eq!(action(&policy, &folding, None, path), when_folding);
        assert_eq!(action(&policy, &Imagined::default(), None, path), "ask");
    }
}

#[test]
fn windows_paths_have_many_spellings() {
    let links = vec![("C:/Users/me/project/out", r"\\?\C:\Users\me\private")];
    let (policy, machine) = (
        rules(PROJECT),
        Imagined {
            windows: true,
            links,
            ..Imagined::default()
        },
    );
    table(
        [
            (r"c:\users\ME\project\a.txt", "allow"),
            (r"~\project\a.txt", "allow"),
            (r"sub\a.txt", "allow"),
            ("file:///C:/Users/me/project/a.txt", "allow"),
            (r"\\?\C:\Users\me\private\a", "deny"),
            (r"C:/Users/me/project\..\private\a", "deny"),
            (r"C:\Users\me\private.\a", "deny"),
            (r"C:\Users\me\private::$INDEX_ALLOCATION\a", "deny"),
            (r"\Users\me\private\a", "deny"),
            (r"C:\Users\me\project\out\a", "deny"),
            (r"C:\WINDOWS\system32\x", "deny"),
            (r"D:\Users\me\project\a", "ask"),
            (r"\\host\share\project", "ask"),
            (r"D:project", "ask"),
        ],
        |path| action(&policy, &machine, Some(r"C:\Users\me\project"), path),
    );
}

#[test]
fn a_lone_tilde_is_the_home_folder() {
    assert_eq!(
        outcome("{path: {under: ~}}", json!({"path": "/home/me/x"})),
        "yy"
    );
    assert!(
        Policy::parse(b"version: 2\nrules:\n- action: allow\n  when:\n    path:\n      under:\n")
            .is_err()
    );
}

#[test]
fn a_line_lists_the_files_that_it_would_replace() {
    for (line, expected) in [
        ("echo x > a.md", &["/srv/app/a.md"][..]),
        (
            "cd docs && cat <<'E' >| a.md\nx\nE",
            &["/srv/app/docs/a.md"],
        ),
        ("sudo sh -c 'make &> /tmp/log'", &["/tmp/log"]),
        ("echo x >> a.md > a.md", &["/srv/app/a.md"]),
        ("mv a.md old", &["/srv/app/old/a.md", "/srv/app/old"]),
        (
            "dd if=/dev/null of=a.md; sort -o b.md b.md",
            &["/srv/app/a.md", "/srv/app/b.md"],
        ),
        ("ls | tee list", &["/srv/app/list"]),
        ("echo x >> a.md; ls | tee -a list", &[]),
        ("cp -n a.md b.md; sed -i s/a/b/ a.md", &[]),
        ("make > /dev/null 2>&1; echo x > $OUT", &[]),
    ] {
        let arguments = json!({"command": line, "cwd": "/srv/app"});
        let mut replaced =
            call("run_command", &arguments).replaced_by_commands(&Imagined::default());
        // A `cd` may fail, so a path after one is listed for both folders.
        replaced.retain(|path| !line.starts_with("cd") || path.contains("docs"));
        assert_eq!(replaced, expected, "{line}");
    }
}
