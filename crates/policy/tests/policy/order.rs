use sayso_policy::*;
use serde_json::{Value, json};

use crate::support::*;

fn with(policy: &Policy, arguments: Value, standing: Standing) -> Decision {
    policy.decide(call("t", &arguments), on(&Imagined::default()), &standing)
}

#[test]
fn the_first_enabled_match_decides_and_says_why() {
    let policy = rules(
        "rules:
          - {name: off, enabled: false, action: allow}
          - {name: elsewhere, server: other, action: allow}
          - {name: no-deletes, tool: delete_*, action: block, message: Ask the owner}
          - {name: rest, action: allow}",
    );
    let why = Reason::Rule {
        rule: "no-deletes".into(),
        action: Action::Deny,
        message: Some("Ask the owner".into()),
    };
    let expected = Decision {
        action: Action::Deny,
        source: Source::Rule,
        rule: Some("no-deletes".into()),
        safeguard: None,
        why,
        cautions: vec![],
    };
    assert_eq!(decide(&policy, "delete_note", json!({})), expected);
    assert_eq!(
        decide(&Policy::default(), "t", json!({})).reason(),
        "No rule matches, and the default is to ask."
    );
}

#[test]
fn validation_says_what_to_mend_without_quoting_values() {
    let schema = json!({"type": "object", "required": ["to"], "properties": {"amount": {"type": "number"}, "currency": {"enum": ["EUR", "JPY"]}}});
    let pay = Tool::new(
        ToolSpec {
            name: "pay".into(),
            input_schema: schema,
            ..ToolSpec::default()
        },
        &Correction::default(),
        false,
    );
    let arguments = json!({"amount": "hunter2", "currency": "GBP"});
    let call = Call {
        definition: Definition::Known(&pay),
        ..call("pay", &arguments)
    };
    let decision = decide_call(&rules("default_action: allow"), call);
    assert_eq!(decision.source, Source::Invalid);
    for hint in [
        "`amount` is not of type \"number\"",
        "\"EUR\"",
        "\"to\" is a required property",
    ] {
        assert!(decision.reason().contains(hint), "{}", decision.reason());
    }
    assert!(!decision.reason().contains("hunter2"));

    let lenient = rules("rules: [{name: r, validate: false, action: allow}]");
    assert_eq!(decide_call(&lenient, call).action, Action::Allow);
    assert_eq!(
        decide_call(
            &lenient,
            Call {
                definition: Definition::Missing,
                ..call
            }
        )
        .why,
        Reason::UnknownTool
    );
}

#[test]
fn a_schema_that_points_elsewhere_is_not_fetched() {
    let tool = tool("t", json!({"a": {"$ref": "https://schema.invalid/a.json"}}));
    let arguments = json!({"a": 1});
    let decision = decide_call(
        &rules("default_action: allow"),
        Call {
            definition: Definition::Known(&tool),
            ..call("t", &arguments)
        },
    );
    assert!(
        matches!(decision.why, Reason::BrokenSchema { .. }),
        "{decision:?}"
    );
}

#[test]
fn arguments_past_the_limits_are_denied() {
    let deep = (0..70).fold(json!(1), |inner, _| json!({"a": inner}));
    for arguments in [
        json!({"a": "x".repeat(MAX_ARGUMENT_BYTES)}),
        deep,
        json!([1]),
        json!("text"),
    ] {
        assert_eq!(
            decide(&rules("default_action: allow"), "t", arguments).source,
            Source::Invalid
        );
    }
}

#[test]
fn a_remembered_approval_lifts_an_ask_but_not_a_caution_or_a_rule_that_forbids_it() {
    let remembered = || Standing {
        remembered: Some(Scope::Tool),
        ..Standing::default()
    };
    assert_eq!(
        with(&Policy::default(), json!({}), remembered()).source,
        Source::Remembered
    );
    assert_eq!(
        with(&Policy::default(), json!({"path": "/a/.env"}), remembered()).source,
        Source::Caution
    );
    assert_eq!(
        with(
            &rules("rules: [{name: r, action: ask, remember: false}]"),
            json!({}),
            remembered()
        )
        .action,
        Action::Ask
    );
}

#[test]
fn a_limit_is_a_sliding_window_that_says_how_long_to_wait() {
    let at = |now: i64| Standing {
        now,
        runs: vec![0, 50_000],
        ..Standing::default()
    };
    let policy = rules("rules: [{name: slow, action: allow, limit: {calls: 2, per: 1m}}]");
    assert_eq!(
        with(&policy, json!({}), at(55_500)).why,
        Reason::Limit {
            rule: "slow".into(),
            calls: 2,
            per: "1m".into(),
            wait_seconds: 5
        }
    );
    assert_eq!(with(&policy, json!({}), at(59_999)).action, Action::Deny);
    assert_eq!(with(&policy, json!({}), at(60_000)).action, Action::Allow);
    let asking = with(
        &rules("rules: [{name: slow, action: allow, limit: {calls: 2, per: 60s, then: ask}}]"),
        json!({}),
        at(55_000),
    );
    assert_eq!((asking.action, asking.source), (Action::Ask, Source::Limit));
}

#[test]
fn the_explanation_has_every_step() {
    let arguments = json!({"command": "sudo ls"});
    let assessment =
        rules("default_action: allow").assess(call("t", &arguments), on(&Imagined::default()));
    let (decision, steps) = assessment.explain(&Standing::default());
    assert_eq!(decision, assessment.conclude(&Standing::default()));
    let steps: Vec<_> = steps.iter().map(|step| (step.ran, step.action)).collect();
    assert_eq!(
        steps,
        [
            (false, None),
            (true, None),
            (true, Some(Action::Allow)),
            (true, None),
            (true, Some(Action::Ask)),
            (false, None)
        ]
    );
}

#[test]
fn arguments_too_large_to_judge_stay_out_of_history_if_any_rule_for_the_tool_may_say_so() {
    let policy = rules(
        "rules: [{tool: store, when: {kind: {equals: secret}}, action: allow, log_arguments: false}]",
    );
    let large = json!({"kind": "secret", "text": "a".repeat(17 << 20)});
    let deep = (0..70).fold(
        json!(1),
        |inner, _| json!({"kind": "secret", "inner": inner}),
    );
    let is_logged = |tool, arguments| {
        policy
            .assess(call(tool, arguments), on(&Imagined::default()))
            .logs_arguments()
    };
    assert!(!is_logged("store", &large) && !is_logged("store", &deep));
    assert!(is_logged("other", &large));
}
