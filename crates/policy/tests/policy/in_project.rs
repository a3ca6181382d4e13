//! `$in_project`.

use sayso_policy::*;
use serde_json::{Value, json};

use crate::support::*;

fn action(policy: &Policy, base_folder: Option<&str>, arguments: &Value) -> String {
    let machine = Imagined {
        links: vec![("/work", "/home/me")],
        ..Imagined::default()
    };
    let call = Call {
        base_folder,
        ..call("run", arguments)
    };
    policy
        .decide(call, on(&machine), &Standing::default())
        .action
        .to_string()
}

fn allowing(test: &str) -> Policy {
    rules(&format!(
        "rules: [{{when: {{$in_project: {test}, $commands: {{starts_with_command: [make, cd]}}}}, action: allow}}]"
    ))
}

#[test]
fn a_rule_can_allow_a_command_in_one_project_only() {
    let bases = [
        Some(APP),
        Some("/work/app"),
        Some("~/app/part"),
        Some("~/apple"),
        Some("~"),
        None,
    ];
    let rows = [
        ("{under: ~/app}", "allow allow allow ask ask ask"),
        ("{equals: ~/app/}", "allow allow ask ask ask ask"),
        (
            "{one_of: [/work/app, ~/apple]}",
            "allow allow ask allow ask ask",
        ),
        ("{not_under: ~/app}", "ask ask ask allow ask ask"),
    ];
    table(rows, |test| {
        bases
            .map(|base| action(&allowing(test), base, &json!({"command": "make"})))
            .join(" ")
    });
}

#[test]
fn the_command_has_to_run_in_that_project() {
    let rows = [
        (json!({"command": "make", "cwd": "src"}), "allow"),
        (json!({"command": "cd src && make"}), "allow"),
        (json!({"command": "make", "cwd": "/tmp"}), "ask"),
        (json!({"command": "make", "workdir": "../other"}), "ask"),
        (json!({"command": "cd ../other && make"}), "ask"),
    ];
    table(rows, |arguments| {
        action(&allowing("{under: ~/app}"), Some(APP), arguments)
    });
}

#[test]
fn a_denial_asks_if_the_project_is_unknown_and_could_matter() {
    let policy = rules(
        "default_action: allow\nrules: [{when: {$in_project: {under: ~/app}}, action: deny}]",
    );
    let make = json!({"command": "make"});
    assert_eq!(action(&policy, Some(APP), &make), "deny");
    assert_eq!(action(&policy, Some("~/other"), &make), "allow");
    assert_eq!(action(&policy, None, &make), "ask");
    assert_eq!(action(&policy, None, &json!({"zone": "UTC"})), "allow");
}

#[test]
fn a_test_that_could_never_match_is_refused() {
    for (test, cause) in [
        ("{equals: true}", "true"),
        ("{equals: app}", "app"),
        ("{matches: app}", "under"),
        ("{}", "operator"),
    ] {
        let yaml = format!(
            "version: 2\nrules: [{{name: a, when: {{$in_project: {test}}}, action: allow}}]"
        );
        let error = Policy::parse(yaml.as_bytes())
            .err()
            .expect(test)
            .to_string();
        assert!(error.contains(cause), "{test}: {error}");
    }
}
