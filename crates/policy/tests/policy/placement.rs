use sayso_policy::*;
use serde_json::json;

use crate::support::*;

const READS: &str = "{name: reads, server: main, kind: read, action: allow}";
const PRIVATE: &str = "{name: private, when: {$paths: {under: ~/private}}, action: deny}";
const ASK_NOTES: &str = "{name: new, when: {$paths: {under: ~/notes}}, action: ask}";

fn added(policy: &Policy, rule: &str) -> Policy {
    let new = rules(&format!("rules: [{rule}]")).document().rules.clone();
    let document = policy.document().clone();
    Policy::new(document.with_rules(new, &Imagined::default()).unwrap()).unwrap()
}

fn names(policy: &Policy) -> String {
    let rules = policy.document().rules.iter();
    rules
        .map(|rule| rule.name.as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_new_rule_goes_above_milder_rules_and_below_stricter_ones() {
    let ask_all = "{name: ask, action: ask}";
    let elsewhere = "{name: elsewhere, server: other, action: allow}";
    let firm = "{name: firm, remember: false, action: ask}";
    let deny_here = "{name: new, server: main, action: deny}";
    table(
        [
            ((vec![READS], PRIVATE), "private reads preset-read"),
            ((vec![ask_all], PRIVATE), "private ask preset-read"),
            (
                (vec![elsewhere, READS], deny_here),
                "elsewhere new reads preset-read",
            ),
            (
                (vec![PRIVATE, READS], ASK_NOTES),
                "private new reads preset-read",
            ),
            ((vec![firm, READS], ASK_NOTES), "firm new reads preset-read"),
            ((vec![PRIVATE], READS), "private reads preset-read"),
            (
                (vec![READS, READS], READS),
                "reads reads reads-2 preset-read",
            ),
        ],
        |(existing, rule)| {
            let yaml = format!("rules: [{}]", existing.join(", "));
            names(&added(&with_preset(&yaml, PresetName::ReadsRun), rule))
        },
    );
}

#[test]
fn an_allow_rule_goes_below_a_denial_that_follows_the_preset() {
    let policy = rules(&format!(
        "rules: [{{name: preset-read, kind: read, action: allow}}, {PRIVATE}]"
    ));
    let policy = added(&policy, "{name: new, tool: write_file, action: allow}");
    assert_eq!(names(&policy), "preset-read private new");
}

#[test]
fn an_ask_rule_takes_effect_without_weakening_a_denial_below_the_allow_rule() {
    let allow = "{name: notes, when: {$paths: {under: ~/notes}}, action: allow}";
    let policy = added(&rules(&format!("rules: [{allow}, {PRIVATE}]")), ASK_NOTES);
    table(
        [
            (vec!["~/notes/a"], "ask"),
            (vec!["~/notes/a", "~/private/b"], "deny"),
        ],
        |paths| {
            decide(&policy, "read_files", json!({"paths": paths}))
                .action
                .to_string()
        },
    );
}

#[test]
fn an_ask_rule_that_cannot_pass_a_denial_stays_below_it_and_is_warned_about() {
    let exception = "{name: shared, when: {$paths: {under: ~/private/shared}}, action: allow}";
    let policy = rules(&format!("rules: [{exception}, {PRIVATE}]"));
    let policy = added(&policy, "{name: new, tool: read_file, action: ask}");
    assert_eq!(names(&policy), "shared private new");
    let warnings = policy.warnings(&[], &Imagined::default());
    let last = warnings.last().unwrap();
    assert_eq!(
        (last.position, &last.kind),
        (
            2,
            &WarningKind::PartlyHidden {
                by: "shared".into()
            }
        )
    );
}

#[test]
fn calls_that_were_kept_out_of_history_stay_out() {
    let policy = rules("rules: [{name: quiet, kind: read, log_arguments: false, action: allow}]");
    assert!(!added(&policy, ASK_NOTES).document().rules[0].log_arguments);
    let writes = "{name: new, kind: write, action: ask}";
    assert!(added(&policy, writes).document().rules[0].log_arguments);
}

#[test]
fn a_switch_that_denies_a_tool_takes_effect_above_any_allow_rule() {
    let policy = with_preset(&format!("rules: [{READS}]"), PresetName::ReadsRun);
    let read_file = tool("read_file", json!({"path": {}}));
    for action in [Action::Ask, Action::Deny] {
        let changed =
            Policy::new(policy.with_stance("main", &[&read_file], action).unwrap()).unwrap();
        assert_eq!(
            decide(&changed, "read_file", json!({"path": "/a"})).action,
            action
        );
    }
}
