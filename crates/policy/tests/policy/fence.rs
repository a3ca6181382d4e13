//! How a command of the built-in server is decided, and what it is kept from.

use sayso_policy::*;
use serde_json::{Value, json};

use crate::support::*;

fn with_command<T>(arguments: &Value, visit: impl FnOnce(Call<'_>, Facts<'_>) -> T) -> T {
    let mut site = CommandSite::default();
    site.writable = vec![APP.to_owned()];
    let tool = tool("run_command", json!({"command": {"type": "string"}})).at(Site::Commands(site));
    let mut facts = Facts::default();
    facts.undoable = true;
    let call = Call {
        definition: Definition::Known(&tool),
        ..in_app("run_command", arguments)
    };
    visit(call, facts)
}

fn assess(yaml: &str, arguments: Value) -> Assessment {
    let policy = with_preset(&format!("rules: [{yaml}]"), PresetName::WorkInTheProject);
    with_command(&arguments, |call, facts| {
        policy.assess_from(facts, call, on(&Imagined::default()))
    })
}

fn deny(paths: &str) -> String {
    format!("{{name: r, when: {{$paths: {paths}}}, action: deny}}")
}

#[test]
fn a_command_asks_only_where_the_kernel_cannot_keep_to_the_rules() {
    let private = deny("{under: ~/app/private}");
    let rows = [
        (
            (String::new(), "rm -rf build && python3 $(ls *.py)"),
            "allow",
        ),
        ((String::new(), "git reset --hard"), "ask"),
        ((String::new(), "cat ~/.ssh/id_rsa"), "deny"),
        ((private.clone(), "grep -r x . | xargs cat $FILE"), "allow"),
        ((private, "cat private/a"), "deny"),
        ((deny("{under: ~/diary}"), "make"), "allow"),
        ((deny("{under: ~, not_under: ~/app}"), "make"), "allow"),
        ((deny("{under: ~/app/a, matches: x}"), "make"), "allow"),
        ((deny("{under: ~}"), "make"), "ask"),
        ((deny("{under: ~/app, matches: x}"), "make"), "ask"),
        ((deny("{matches: secret}"), "make"), "ask"),
    ];
    table(rows, |(yaml, line)| {
        let decision = assess(yaml, json!({"command": line})).conclude(&Standing::default());
        decision.action.to_string()
    });
}

#[test]
fn more_access_asks_whatever_is_allowed_or_remembered() {
    for access in ["wider", "unconfined"] {
        for rule in ["", "{name: all, action: allow}"] {
            let assessment = assess(rule, json!({"command": "make", "access": access}));
            let standing = Standing {
                remembered: Some(Scope::Tool),
                ..Standing::default()
            };
            assert_eq!(assessment.conclude(&standing).action, Action::Ask);
            assert!(!assessment.can_be_remembered());
        }
    }
}

#[test]
fn each_path_gets_its_strictest_restriction() {
    let policy = rules(
        "rules:
          - {name: a, when: {$paths: {under: '$project/**/{drafts}', not_under: ~/app/open}}, action: deny}
          - {name: b, when: {$paths: {under: ~/app/raw}, $read_only: {equals: false}}, action: deny}
          - {name: c, when: {$paths: {under: ~/app/careful}}, action: ask}
          - {name: d, when: {$paths: {under: ~/app/data}, $commands: {starts_with_command: rm}}, action: deny}
          - {name: e, when: {$paths: {under: ~/app/theirs}, $client: {equals: codex}}, action: deny}
          - {name: f, enabled: false, when: {$paths: {under: ~/app/off}}, action: deny}",
    );
    let machine = Imagined::default();
    let rows = [
        ("a/drafts", "RuleHides RuleHides"),
        ("open/drafts", "- -"),
        ("raw", "RuleKeepsUnchanged RuleKeepsUnchanged"),
        ("raw/.env", "Secret RuleKeepsUnchanged"),
        ("careful", "RuleHides -"),
        ("data", "- -"),
        ("theirs", "- -"),
        ("off", "- -"),
        ("id_ed25519", "Credential Credential"),
        (".env.example", "- -"),
        (".github", "Protected -"),
        ("docs/CLAUDE.md", "Protected -"),
    ];
    table(rows, |path| {
        let restriction = |access: &str| {
            let fence = with_command(
                &json!({"command": "make", "access": access}),
                |call, facts| Managed::default().fence(&policy, facts, call, on(&machine)),
            );
            let found = fence
                .unwrap()
                .restriction(&format!("{APP}/{path}"), &machine);
            found.map_or("-".to_owned(), |found| format!("{found:?}"))
        };
        ["confined", "wider"].map(restriction).join(" ")
    });
}
