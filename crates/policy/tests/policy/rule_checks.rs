use sayso_policy::*;
use serde_json::{Value, json};

use crate::support::*;

fn outcomes(policy: &Policy, call: Call) -> Vec<RuleOutcome> {
    let machine = Imagined::default();
    let assessment = policy.assess(call, on(&machine));
    let checks = policy.check_rules(Facts::default(), call, &machine, &assessment);
    checks.into_iter().map(|check| check.outcome).collect()
}

fn unmet(key: &str, values: &[&str]) -> RuleOutcome {
    RuleOutcome::Unmet {
        key: key.into(),
        values: values.iter().map(|value| value.to_string()).collect(),
    }
}

#[test]
fn each_rule_says_why_it_did_not_decide() {
    let policy = rules(
        "rules:
          - {name: off, enabled: false, action: deny}
          - {name: server, server: other, action: deny}
          - {name: tool, tool: write_file, action: deny}
          - {name: kind, kind: write, action: deny}
          - {name: one-outside, when: {$paths: {under: /a}}, action: allow}
          - {name: none-inside, when: {$paths: {under: /c}}, action: deny}
          - {name: missing, when: {force: {equals: true}}, action: deny}
          - {name: doubt, when: {paths: {gt: 1}}, action: allow}
          - {name: first, kind: read, action: allow}
          - {name: late, action: deny}",
    );
    assert_eq!(
        outcomes(
            &policy,
            call("read_files", &json!({"paths": ["/a/x", "/b/y"]}))
        ),
        [
            RuleOutcome::Off,
            RuleOutcome::OtherServer,
            RuleOutcome::OtherTool,
            RuleOutcome::OtherKind { kind: Kind::Read },
            unmet("$paths", &["/b/y"]),
            unmet("$paths", &["/a/x", "/b/y"]),
            unmet("force", &[]),
            RuleOutcome::Undecidable {
                key: "paths".into(),
                doubt: Doubt::WrongType
            },
            RuleOutcome::Matched,
            RuleOutcome::Preceded { by: "first".into() },
        ]
    );
}

const TESTS: &str =
    "rules: [{name: test, when: {$commands: {starts_with_command: npm test}}, action: allow}]";

#[test]
fn rules_that_allow_a_line_together_each_match_a_command() {
    let policy = with_preset(TESTS, PresetName::ReadsRun);
    assert_eq!(
        outcomes(
            &policy,
            in_app("run", &json!({"command": "npm test | tail -5"}))
        ),
        [RuleOutcome::MatchedCommand, RuleOutcome::MatchedCommand]
    );
}

#[test]
fn the_reason_names_a_protected_path_or_a_move_out_of_the_project() {
    let policy = with_preset(TESTS, PresetName::WorkInTheProject);
    let why = |tool: &str, arguments: Value| decide_call(&policy, in_app(tool, &arguments)).why;
    let by_default = Reason::Default {
        action: Action::Ask,
    };
    assert_eq!(
        why("write_file", json!({"path": ".git/config"})),
        Reason::ProtectedPath
    );
    assert_eq!(
        why("write_file", json!({"path": "AGENTS.md"})),
        Reason::ProtectedPath
    );
    assert_eq!(why("write_file", json!({"path": "/tmp/a"})), by_default);
    assert_eq!(
        why("run", json!({"command": "cd ../other && npm test"})),
        Reason::LeavesProject
    );
    assert_eq!(why("run", json!({"command": "cd src && make"})), by_default);
}

#[test]
fn the_reason_quotes_the_command_whose_safeguard_is_not_waived() {
    let policy = rules(
        "rules: [{name: clean, when: {$commands: {starts_with_command: rm -rf build}}, waive: [risky-command], action: allow}]",
    );
    for line in ["rm -rf build && rm -rf src", "rm -rf src; rm -rf build"] {
        let reason = run_in_app(&policy, line).reason();
        assert!(
            reason.contains("rm -rf src") && !reason.contains("build"),
            "{reason}"
        );
    }
}

#[test]
fn a_limit_is_worded_with_the_right_plurals() {
    let reason = |calls, per: &str, wait_seconds| {
        let (rule, per) = ("r".to_owned(), per.to_owned());
        Reason::Limit {
            rule,
            calls,
            per,
            wait_seconds,
        }
        .to_string()
    };
    assert_eq!(
        reason(1, "1m", 1),
        "The rule \"r\" allows 1 call per minute, and that limit has been reached. Wait 1 second."
    );
    assert_eq!(
        reason(5, "2h", 30),
        "The rule \"r\" allows 5 calls per 2 hours, and that limit has been reached. Wait 30 seconds."
    );
}
