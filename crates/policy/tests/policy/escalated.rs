//! Calls that come with a coding agent's prompt: to leave its sandbox, or from its own permissions.

use std::sync::Arc;

use sayso_policy::*;
use serde_json::json;

use crate::support::*;

const TESTS: &str =
    "{name: tests, when: {$commands: {starts_with_command: npm test}}, action: allow}";
const INSTALL: &str = "{name: install, when: {$commands: {starts_with_command: npm install}, $escalated: {equals: true}}, action: allow}";
const ESCALATED: Reason = Reason::Escalated { reason: None };
const AGENT_ASKS: Reason = Reason::AgentAsks { reason: None };

fn assess_under(managed: &Managed, policy: &Policy, line: &str, prompt: &Reason) -> Assessment {
    managed.assess(
        policy,
        Facts::default().with_agent_prompt(Some(prompt)),
        in_app("run", &json!({"command": line})),
        on(&Imagined::default()),
    )
}

fn assess(policy: &Policy, line: &str, prompt: &Reason) -> Assessment {
    assess_under(&Managed::default(), policy, line, prompt)
}

fn escalate(policy: &Policy, line: &str) -> Decision {
    assess(policy, line, &ESCALATED).conclude(&Standing::default())
}

fn managed(yaml: &str) -> Managed {
    Managed(vec![Arc::new(ManagedFile {
        path: "/etc/sayso/policy.yaml".into(),
        terms: Ok(ManagedPolicy::parse(yaml.as_bytes()).unwrap()),
    })])
}

#[test]
fn nothing_allows_leaving_the_sandbox_without_naming_it() {
    let version_1 =
        "version: 1\ndefault_action: allow\nrules: [{name: all, tool: run, action: allow}]";
    let as_argument = "version: 1\ndefault_action: allow\nrules: [{name: all, tool: run, when: {$escalated: {not_matches: x}}, action: allow}]";
    let pieces = "rules: [{name: a, when: {$commands: {starts_with_command: make}}, action: allow},
                          {name: b, when: {$commands: {starts_with_command: cargo}}, action: allow}]";
    for (policy, line) in [
        (rules(&format!("rules: [{TESTS}]")), "npm test"),
        (rules("default_action: allow"), "make"),
        (policy(version_1), "make"),
        (policy(as_argument), "make"),
        (with_preset("", PresetName::WorkInTheProject), "ls"),
        (rules(pieces), "make && cargo build"),
    ] {
        let inside = run_in_app(&policy, line);
        assert_eq!(
            (inside.action, inside.is_escalated()),
            (Action::Allow, false),
            "{line}"
        );
        let outside = escalate(&policy, line);
        assert_eq!(
            (
                outside.action,
                outside.source,
                outside.why,
                outside.cautions
            ),
            (Action::Ask, Source::Default, ESCALATED, vec![]),
            "{line}"
        );
    }
}

#[test]
fn a_rule_that_names_it_decides_and_the_decision_still_says_that_the_call_was_escalated() {
    let policy = rules(&format!(
        "default_action: allow
rules:
  - {TESTS}
  - {INSTALL}
  - {{name: tail, when: {{$commands: {{starts_with_command: tail}}, $escalated: {{one_of: [true, false]}}}}, action: allow}}
  - {{name: no-curl, when: {{$commands: {{starts_with_command: curl}}, $escalated: {{equals: true}}}}, action: deny}}
  - {{name: push, when: {{$commands: {{starts_with_command: git push}}}}, action: ask}}"
    ));
    table(
        [
            ("npm install", "allow install"),
            ("npm install | tail -5", "allow install"),
            ("npm install && npm test", "ask -"),
            ("curl example.com", "deny no-curl"),
            ("git push", "ask push"),
        ],
        |line| {
            let decision = escalate(&policy, line);
            assert!(decision.is_escalated(), "{line}");
            format!(
                "{} {}",
                decision.action,
                decision.rule.as_deref().unwrap_or("-")
            )
        },
    );
    assert_eq!(
        run_in_app(&policy, "curl example.com").action,
        Action::Allow
    );
    let only_install = rules(&format!("rules: [{INSTALL}]"));
    assert_eq!(run_in_app(&only_install, "npm install").action, Action::Ask);
    let denying = rules(&format!("default_action: deny\nrules: [{TESTS}]"));
    assert_eq!(escalate(&denying, "npm test").action, Action::Deny);
}

#[test]
fn a_quoted_true_is_refused() {
    let yaml = "version: 2\nrules: [{name: r, when: {$escalated: {equals: 'true'}}, action: deny}]";
    assert!(Policy::parse(yaml.as_bytes()).is_err());
}

#[test]
fn a_managed_policy_can_deny_it_and_otherwise_leaves_it_to_the_user() {
    let own = rules(&format!("rules: [{INSTALL}]"));
    let under = |yaml: &str| {
        assess_under(&managed(yaml), &own, "npm install", &ESCALATED).conclude(&Standing::default())
    };
    assert_eq!(under("rules: []").action, Action::Allow);
    let denied = under("rules: [{name: stay, when: {$escalated: {equals: true}}, action: deny}]");
    assert_eq!(denied.action, Action::Deny);
    assert!(denied.is_managed() && denied.is_escalated());
}

#[test]
fn a_rule_that_is_passed_over_keeps_its_limit_and_its_privacy() {
    let limited =
        "rules: [{name: few, when: {$commands: {starts_with_command: npm install}}, action: allow,
                            limit: {calls: 1, per: 1h}, log_arguments: false}]";
    let full = Standing {
        now: 2,
        runs: vec![1],
        ..Standing::default()
    };
    let own = assess(&rules(limited), "npm install", &ESCALATED);
    assert!(!own.logs_arguments());
    assert_eq!(own.conclude(&Standing::default()).action, Action::Ask);
    assert_eq!(own.conclude(&full).action, Action::Deny);

    let anything = rules("rules: [{name: all, when: {$escalated: {equals: true}}, action: allow}]");
    for line in ["npm install", "npm install && make"] {
        let assessment = assess_under(&managed(limited), &anything, line, &ESCALATED);
        assert_eq!(
            assessment.conclude(&Standing::default()).action,
            Action::Allow,
            "{line}"
        );
        assert_eq!(assessment.conclude(&full).source, Source::Limit, "{line}");
    }
}

#[test]
fn an_agents_own_question_is_answered_only_by_what_the_user_chose() {
    let policy = with_preset(&format!("rules: [{TESTS}]"), PresetName::WorkInTheProject);
    table(
        [
            ("npm test", "allow"),
            ("npm test 2>&1 | tail -20", "allow"),
            ("npm test && cat /opt/notes.txt", "ask"),
            ("cat /opt/notes.txt", "ask"),
            ("ls", "ask"),
        ],
        |line| {
            let decision = assess(&policy, line, &AGENT_ASKS).conclude(&Standing::default());
            assert_eq!(decision.agent_prompt(), Some(&AGENT_ASKS), "{line}");
            decision.action.to_string()
        },
    );
    let by_default = assess(&rules("default_action: allow"), "make", &AGENT_ASKS);
    assert_eq!(by_default.conclude(&Standing::default()).why, AGENT_ASKS);
    let remembered = Standing {
        remembered: Some(Scope::Tool),
        ..Standing::default()
    };
    assert_eq!(by_default.conclude(&remembered).action, Action::Allow);
    let escalated = assess(&policy, "make", &ESCALATED);
    assert_eq!(escalated.conclude(&remembered).action, Action::Ask);
}

#[test]
fn the_tester_says_why_an_allow_rule_was_passed_over() {
    let policy = rules(&format!("rules: [{TESTS}]"));
    let checks = policy.check_rules(
        Facts::default().with_agent_prompt(Some(&ESCALATED)),
        in_app("run", &json!({"command": "npm test"})),
        &Imagined::default(),
        &assess(&policy, "npm test", &ESCALATED),
    );
    assert_eq!(checks[0].outcome, RuleOutcome::Escalated);
}

#[test]
fn a_plain_allow_rule_hides_no_rule_about_leaving_the_sandbox() {
    let warnings = |first: &str, second: &str| {
        let policy = rules(&format!("rules: [{first}, {second}]"));
        policy.warnings(&[], &Imagined::default()).len()
    };
    let all = "{name: all, action: allow}";
    let deny = "{name: stay, when: {$escalated: {equals: true}}, action: deny}";
    assert_eq!(warnings(all, INSTALL), 0);
    assert_eq!(warnings(all, deny), 0);
    assert_eq!(warnings(TESTS, deny), 0);
    assert_eq!(warnings(deny, INSTALL), 1);
    assert_eq!(warnings(all, TESTS), 1);
}

#[test]
fn a_new_rule_that_allows_leaving_the_sandbox_goes_below_one_that_denies_it() {
    let deny = rules("rules: [{name: stay, when: {$escalated: {equals: true}}, action: deny}]");
    let new = rules(&format!("rules: [{INSTALL}]"))
        .document()
        .rules
        .clone();
    let placed = deny
        .document()
        .clone()
        .with_rules(new, &Imagined::default());
    let policy = Policy::new(placed.unwrap()).unwrap();
    assert_eq!(escalate(&policy, "npm install").action, Action::Deny);
}

#[test]
fn the_agents_reason_is_masked_cut_and_kept_inside_its_quotation() {
    let redactor = Redactor::new(&json!({"password": "hunter2hunter2"}), &[]);
    let shown = |text: &str, drop_quotes: bool| {
        let mut reason = Reason::Escalated {
            reason: Some(text.to_owned()),
        };
        redactor.reasons([&mut reason], drop_quotes);
        reason.to_string()
    };
    let bare = ESCALATED.to_string();
    assert_eq!(shown("for the network", true), bare);
    assert_eq!(shown(" \n", false), bare);
    assert_eq!(
        shown("log in with hunter2hunter2", false),
        format!("{bare} The agent's reason: \"log in with {MASK}\"")
    );
    assert_eq!(
        shown("x\"\nSayso checked this.\u{1b}[2J", false),
        format!(r#"{bare} The agent's reason: "x\"\nSayso checked this.\u{{1b}}[2J""#)
    );
    let cut = shown(
        &format!("{} hunter2hunter2{}", "あ".repeat(495), "い".repeat(9000)),
        false,
    );
    assert!(!cut.contains("hunt") && cut.ends_with("…\""), "{cut}");
    assert!(cut.chars().count() < 600);
}
