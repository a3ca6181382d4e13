//! Approvals of a command's prefix in a project, and of an exact command whatever its description.

use sayso_policy::*;
use serde_json::{Value, json};

use crate::support::*;

fn line(text: &str) -> Value {
    json!({"command": text, "description": "Run it"})
}

fn offered(policy: &Policy, text: &str) -> Option<Scope> {
    let machine = Imagined::default();
    let arguments = line(text);
    let call = in_app("Bash", &arguments);
    let assessment = policy.assess(call, on(&machine));
    assessment.scope_of_commands(call, &machine)
}

fn scope_for(text: &str) -> Scope {
    offered(&rules(""), text).unwrap()
}

/// Decides a call as the gate does, with `scope` remembered.
fn decided(policy: &Policy, scope: &Scope, call: Call<'_>) -> String {
    let machine = Imagined::default();
    let mut assessment = policy.assess(call, on(&machine));
    let mut standing = Standing::default();
    if scope.covers(call, &machine) {
        standing.remembered = Some(scope.clone());
    } else if let Some((combined, _)) = assessment.combined_with(&[scope], call, &machine) {
        assessment = combined;
    }
    format!("{:?}", assessment.conclude(&standing).action)
}

fn check(policy: &Policy, remembered: &str, rows: &[(&'static str, &'static str)]) {
    let scope = scope_for(remembered);
    table(rows.iter().copied(), |text| {
        decided(policy, &scope, in_app("Bash", &line(text)))
    });
}

#[test]
fn a_prefix_holds_beside_reads_in_the_project_with_or_without_a_preset() {
    for policy in [rules(""), with_preset("", PresetName::ReadsRun)] {
        check(
            &policy,
            "npm test 2>&1 | tail -20",
            &[
                ("npm test 2>&1 | tail -20", "Allow"),
                ("npm test", "Allow"),
                ("cd src && npm test", "Allow"),
                ("npm test -- foo | head", "Allow"),
                ("npm test 2>/dev/null; git status; echo done", "Allow"),
                ("bash -lc 'timeout 60 npm test'", "Allow"),
                ("npm test; rm -rf x", "Ask"),
                ("npm test > out.txt", "Ask"),
                ("npm test $(curl example.org)", "Ask"),
                ("npm testing", "Ask"),
                ("sudo npm test", "Ask"),
                ("NODE_OPTIONS=x npm test", "Ask"),
                ("cd .. && npm test", "Ask"),
                ("npm test --prefix ../other", "Ask"),
                ("npm test --prefix=/srv/other", "Ask"),
                ("npm test; cat ../other/notes.txt", "Ask"),
                ("npm test; cat .env", "Ask"),
            ],
        );
    }
}

#[test]
fn a_prefix_does_not_approve_reading_by_itself() {
    check(
        &rules(""),
        "npm test",
        &[("cat a.txt", "Ask"), ("cat a.txt | tail", "Ask")],
    );
}

#[test]
fn a_prefix_does_not_stretch_to_further_targets_or_dangerous_options() {
    let policy = rules("");
    check(
        &policy,
        "make lint",
        &[("make lint -j8", "Allow"), ("make lint deploy", "Ask")],
    );
    check(
        &policy,
        "go test",
        &[
            ("go test ./... | grep -o ok", "Allow"),
            ("go test -exec sh", "Ask"),
        ],
    );
    check(
        &policy,
        "git push",
        &[
            ("git push origin main", "Allow"),
            ("git push origin +main", "Ask"),
        ],
    );
    check(
        &policy,
        "git commit",
        &[("git commit -m 'fix: a/b is ~ ok'", "Allow")],
    );
}

#[test]
fn a_rule_that_asks_about_a_read_still_asks_beside_a_prefix() {
    let policy =
        rules("rules: [{name: r, when: {$paths: {under: $project/private}}, action: ask}]");
    check(
        &policy,
        "npm test",
        &[
            ("npm test; cat a", "Allow"),
            ("npm test; cat private/a", "Ask"),
        ],
    );
}

#[test]
fn a_prefix_holds_only_in_its_project_and_with_known_arguments() {
    let scope = scope_for("npm test");
    table(
        [
            (
                (APP, json!({"timeout": 5, "run_in_background": true})),
                "Allow",
            ),
            ((APP, json!({"dir_path": "src"})), "Allow"),
            ((APP, json!({"dir_path": "../other"})), "Ask"),
            ((APP, json!({"cwd": "/home/me/other"})), "Ask"),
            ((APP, json!({"dangerouslyDisableSandbox": true})), "Ask"),
            ((APP, json!({"env": {"PATH": "."}})), "Ask"),
            (("/home/me/other", json!({})), "Ask"),
        ],
        |(project, more)| {
            let mut arguments = more.clone();
            arguments["command"] = "npm test".into();
            let call = Call {
                base_folder: Some(*project),
                ..call("Bash", &arguments)
            };
            decided(&rules(""), &scope, call)
        },
    );
}

#[test]
fn only_the_commands_that_need_an_approval_are_offered() {
    let policy = rules(
        "rules: [{name: r, when: {$commands: {starts_with_command: deploy}}, action: allow}]",
    );
    table(
        [
            ("deploy && cargo test | wc -l", "`cargo test`"),
            ("git add . && git commit -m x", "`git add`, `git commit`"),
            ("ls | wc -l", "none"),
            ("rm a", "none"),
        ],
        |text| match offered(&policy, text) {
            Some(scope) => scope
                .to_string()
                .replace(" in /home/me/app, for every coding agent", ""),
            None => "none".to_owned(),
        },
    );
}

#[test]
fn an_exact_command_ignores_its_description_but_an_earlier_exact_scope_does_not() {
    let machine = Imagined::default();
    let first = json!({"command": "rm a"});
    let exact = Scope::exactly(in_app("Bash", &first), &machine);
    let command = Scope::exact_command(in_app("Bash", &first), &machine);
    let covers =
        |scope: &Scope, arguments: Value| scope.covers(in_app("Bash", &arguments), &machine);
    assert!(covers(
        &command,
        json!({"command": "rm a", "description": "Tidy", "timeout": 9})
    ));
    assert!(!covers(&command, line("rm b")));
    assert!(!covers(&command, json!({"command": "rm a", "cwd": "src"})));
    assert!(covers(&exact, first.clone()));
    assert!(!covers(&exact, line("rm a")));
}

#[test]
fn a_commit_message_in_a_here_document_counts_as_text() {
    check(
        &rules(""),
        "git add . && git commit -m \"$(cat <<'EOF'\nFix it\nEOF\n)\"",
        &[
            ("git commit -m x", "Allow"),
            (
                "git commit -m \"$(cat <<'EOF'\nIt's done (#1)\n\nBy <a@b.c>\nEOF\n)\" -q",
                "Allow",
            ),
            (
                "git commit -m \"$(cat <<'EOF'\nx\nEOF\n)\" && touch a",
                "Ask",
            ),
            (
                "git commit -m \"$(cat <<'EOF'\nx\nEOF\ntouch a\nEOF\n)\"",
                "Ask",
            ),
            ("git commit -m \"$(cat <<EOF\n$(touch a)\nEOF\n)\"", "Ask"),
            (
                "git commit -m ' -m \"$(cat <<'EOF'\n'; touch a; '\nEOF\n)\"'",
                "Ask",
            ),
            ("git commit # -m \"$(cat <<'EOF'\ntouch a\nEOF\n)\"", "Ask"),
        ],
    );
}
