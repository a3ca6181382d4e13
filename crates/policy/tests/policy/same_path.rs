use sayso_policy::*;
use serde_json::{Value, json};

use crate::support::*;

/// What a policy that otherwise allows does with a call from a server whose base folder is `~/notes`.
fn denying(when: &str, tool: &str, arguments: &Value) -> String {
    let policy = rules(&format!(
        "safeguards: false\ndefault_action: allow\nrules: [{{name: r, when: {when}, action: deny}}]"
    ));
    let machine = Imagined {
        links: vec![
            ("/home/me/shortcut", "/home/me/notes/diary.md"),
            ("/linked", "/home/me/notes"),
            ("/home/me/notes/out", "/etc"),
        ],
        ..Imagined::default()
    };
    let call = Call {
        base_folder: Some("/home/me/notes"),
        ..call(tool, arguments)
    };
    let decision = policy.decide(call, on(&machine), &Standing::default());
    decision.action.to_string()
}

#[test]
fn a_deny_rule_matches_every_spelling_of_its_path() {
    for condition in [
        "{equals: ~/notes/diary.md}",
        "{equals: /home/me/notes/diary.md}",
        "{equals: diary.md}",
        "{equals: /linked/diary.md}",
        "{one_of: [~/other.md, ~/notes/diary.md]}",
        "{matches: '^~/notes/diary'}",
        "{matches: '^/home/me/notes/diary\\.md$'}",
        "{matches: '^/linked/diary'}",
        "{matches: '^diary'}",
        "{matches: 'notes/diary'}",
    ] {
        for key in ["path", "$paths"] {
            table(
                [
                    (json!("~/notes/diary.md"), "deny"),
                    (json!("/home/me/notes/diary.md"), "deny"),
                    (json!("/home/me/notes/a/../diary.md"), "deny"),
                    (json!("/home/me//notes/./diary.md"), "deny"),
                    (json!("diary.md"), "deny"),
                    (json!("../notes/diary.md"), "deny"),
                    (json!("/home/me/shortcut"), "deny"),
                    (json!("file:///home/me/notes/diary.md"), "deny"),
                    (json!(["a.md", "./diary.md"]), "deny"),
                    (json!("~/notes/todo.md"), "allow"),
                    (json!("/home/me/diary.md"), "allow"),
                ]
                .map(|(path, expected)| ((key, condition, path), expected)),
                |(key, condition, path)| {
                    denying(
                        &format!("{{{key}: {condition}}}"),
                        "read_file",
                        &json!({"path": path}),
                    )
                },
            );
        }
    }
}

#[test]
fn a_command_that_names_or_may_reach_a_denied_file_does_not_run() {
    table(
        [
            ("cat diary.md", "deny"),
            ("cd .. && cat notes/diary.md", "deny"),
            ("cat *.md", "ask"),
            ("grep -r x ~/notes", "ask"),
            ("cat *.txt", "allow"),
            ("cat todo.md", "allow"),
        ],
        |line| {
            denying(
                "{$paths: {equals: ~/notes/diary.md}}",
                "run",
                &json!({"command": line}),
            )
        },
    );
}

#[test]
fn a_path_cannot_climb_out_of_what_not_matches_spares() {
    table(
        [
            ("/home/me/notes/a.md", "allow"),
            ("/home/me/notes/", "allow"),
            ("/home/me/notes/a/../b.md", "allow"),
            ("/home/me/notes/../secret", "deny"),
            ("/home/me/notes/out/passwd", "deny"),
        ],
        |path| {
            denying(
                "{path: {not_matches: ^/home/me/notes/}}",
                "read_file",
                &json!({"path": path}),
            )
        },
    );
}

#[test]
fn a_regex_about_how_a_path_is_written_keeps_its_meaning() {
    table(
        [
            (("^/", "a.md"), "allow"),
            (("^/", "/a.md"), "deny"),
            (("^~", "/home/me/a.md"), "allow"),
            (("^[^/]", "/home/me/notes/a.md"), "allow"),
        ],
        |(regex, path)| {
            denying(
                &format!("{{path: {{matches: '{regex}'}}}}"),
                "read_file",
                &json!({"path": path}),
            )
        },
    );
}

#[test]
fn an_allow_rule_and_other_text_are_still_compared_as_written() {
    let diary = "{path: {equals: ~/notes/diary.md}}";
    assert_eq!(
        outcome(diary, json!({"path": "/home/me/notes/diary.md"})),
        "ny"
    );
    // Without a base folder, only a file of the same name is in doubt.
    assert_eq!(outcome(diary, json!({"path": "diary.md"})), "n?");
    assert_eq!(outcome(diary, json!({"path": "todo.md"})), "nn");
    assert_eq!(
        outcome("{title: {equals: a}}", json!({"title": "./a"})),
        "nn"
    );
    assert_eq!(
        outcome("{note: {equals: ~/a}}", json!({"note": "/home/me/a"})),
        "ny"
    );
}

#[test]
fn version_1_compares_paths_as_text_and_its_upgrade_says_so() {
    let old = policy(
        "default_action: allow\nrules: [{name: r, tool: read_file, when: {path: {matches: ^~/notes}}, action: block}]",
    );
    let arguments = json!({"path": "/home/me/notes/diary.md"});
    assert_eq!(
        decide(&old, "read_file", arguments.clone()).action,
        Action::Allow
    );
    let (document, differences) = old.upgraded();
    assert!(differences.contains(&Difference::Paths));
    assert_eq!(
        decide(&Policy::new(document).unwrap(), "read_file", arguments).action,
        Action::Deny
    );
}
