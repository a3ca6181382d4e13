use sayso_policy::*;
use serde_json::json;

use crate::support::*;

#[test]
fn a_rule_is_shadowed_only_where_that_is_certain() {
    table(
        [
            (("tool: read_*", "tool: [read_file, read_text_*]"), "true"),
            (("tool: read_*", "tool: [read_file, write_file]"), "false"),
            (
                ("tool: {matches: ^read}", "server: s, tool: read_file"),
                "true",
            ),
            (("server: s", "tool: x"), "false"),
            (("kind: [read, write]", "kind: read"), "true"),
            (("enabled: false", "tool: x"), "false"),
            (
                (
                    "when: {$paths: {under: ~/a}}",
                    "when: {$paths: {under: /home/me/a/b}}",
                ),
                "true",
            ),
            (
                (
                    "when: {$paths: {under: ~/a/b}}",
                    "when: {$paths: {under: ~/a}}",
                ),
                "false",
            ),
            (
                (
                    "when: {n: {gt: 10}}",
                    "when: {n: {gte: 11}, m: {equals: 1}}",
                ),
                "true",
            ),
            (("when: {n: {gt: 10}}", "when: {n: {gte: 10}}"), "false"),
            (
                (
                    "when: {u: {host: '*.example.com'}}",
                    "when: {u: {host: a.example.com}}",
                ),
                "true",
            ),
            (
                (
                    "when: {c: {starts_with_command: git}}",
                    "when: {c: {starts_with_command: git log}}",
                ),
                "true",
            ),
        ],
        |(above, below)| {
            let policy = rules(&format!(
                "rules: [{{name: a, {above}, action: deny}}, {{name: b, {below}, action: allow}}]"
            ));
            let shadowed = Warning {
                position: 1,
                rule: "b".into(),
                kind: WarningKind::Shadowed { by: "a".into() },
            };
            policy
                .warnings(&[], &Imagined::default())
                .contains(&shadowed)
                .to_string()
        },
    );
}

#[test]
fn rules_that_fit_no_known_tool_are_pointed_out() {
    let policy = rules(
        "rules:
          - {name: typo, tool: raed_file, action: deny}
          - {name: argument, tool: read_file, when: {pth: {equals: x}}, action: deny}
          - {name: waiver, server: files, waive: [own-data], action: allow}",
    );
    let warnings = policy.warnings(
        &[("files", &tool("read_file", json!({"path": {}})))],
        &Imagined::default(),
    );
    let kinds: Vec<_> = warnings.into_iter().map(|warning| warning.kind).collect();
    assert_eq!(
        kinds,
        [
            WarningKind::NoTool,
            WarningKind::NoArgument { key: "pth".into() },
            WarningKind::WaivesOwnData
        ]
    );
}

/// The warnings about a deny rule below an allow rule.
fn about_denial(allow: &str, deny: &str, tools: &[(&str, &Tool)]) -> String {
    let policy = rules(&format!(
        "rules: [{{name: a, {allow}, action: allow}}, {{name: b, {deny}, action: deny}}]"
    ));
    let warnings = policy.warnings(tools, &Imagined::default());
    let words = warnings.iter().map(|warning| match &warning.kind {
        WarningKind::PartlyHidden { by } if by == "a" => "partly",
        WarningKind::Exception { by } if by == "a" => "exception",
        WarningKind::Shadowed { .. } => "wholly",
        _ => "other",
    });
    words.collect::<Vec<_>>().join(" ")
}

#[test]
#[rustfmt::skip]
fn an_allow_rule_that_covers_part_of_a_denial_is_named() {
    table(
        [
            (("server: notes, kind: read", "when: {$paths: {under: ~/private}}"), "partly"),
            (("when: {$read_only: {equals: true}}", "when: {path: {equals: ~/a.md}}"), "partly"),
            (("when: {$paths: {under: ~/a}}", "when: {$paths: {under: /home/me/a/b}}"), "partly"),
            (("when: {$paths: {under: ~/a}}", "when: {$paths: {under: ~/a}}"), "partly"),
            (("when: {$paths: {under: $project}}", "when: {$paths: {under: ~/a}}"), "partly"),
            (("when: {source: {under: ~/a}}", "when: {$paths: {under: ~/b}}"), "partly"),
            (("when: {path: {equals: ~/a}}", "tool: x, when: {path: {equals: /home/me/a}}"), "partly"),
            (("tool: read_*", "tool: '*_secret'"), "partly"),
            (("when: {$commands: {starts_with_command: git}}", "when: {$commands: {starts_with_command: git push}}"), "partly"),
            (("when: {$commands: {starts_with_command: sudo}}", "when: {$commands: {starts_with_command: rm}}"), "partly"),
            (("when: {$read_only: {equals: true}}", "when: {$commands: {starts_with_command: git}}"), "partly"),
            (("when: {$urls: {host: '*.example.com'}}", "when: {$urls: {host: a.example.com}}"), "partly"),
            (("when: {n: {lte: 50}}", "when: {n: {gte: 50}}"), "partly"),
            (("when: {$commands: {starts_with_command: git}}", "tool: Bash"), "partly"),
            (("when: {$commands: {starts_with_command: cat}}", "when: {$paths: {under: ~/a}}"), "partly"),
            (("when: {$commands: {equals: rm a}}", "when: {$commands: {starts_with_command: rm}}"), "partly"),
            (("tool: read_*", "tool: read_file"), "wholly"),
            (("kind: read, when: {$paths: {under: ~/a/b}}", "when: {$paths: {under: ~/a}}"), "exception"),
            (("when: {path: {equals: ~/a/b.md}}", "when: {$paths: {under: ~/a}}"), "exception"),
            (("server: s, tool: x", "server: s"), "exception"),
            (("when: {$commands: {starts_with_command: git log}}", "when: {$commands: {starts_with_command: git}}"), "exception"),
        ],
        |(allow, deny)| about_denial(allow, deny, &[]),
    );
}

#[test]
#[rustfmt::skip]
fn rules_that_cannot_match_the_same_call_get_no_warning() {
    table(
        [
            ("server: a", "server: b"),
            ("tool: read_*", "tool: [write_file, edit_*]"),
            ("tool: {matches: ^read}", "tool: {matches: ^write}"),
            ("kind: read", "kind: [write, command]"),
            ("enabled: false", "tool: x"),
            ("tool: x", "enabled: false"),
            ("when: {$paths: {under: ~/a}}", "when: {$paths: {under: ~/ab}}"),
            ("when: {$paths: {under: ~/a}}", "when: {path: {equals: ~/b/c.md}}"),
            ("when: {$paths: {under: ~/a, not_under: ~/a/b}}", "when: {$paths: {under: ~/a/b/c}}"),
            ("when: {$paths: {under: ~/a}}", "when: {$paths: {not_under: ~/a}}"),
            ("when: {$paths: {under: $project, not_under: $protected}}", "when: {$paths: {under: $protected}}"),
            ("when: {$in_project: {equals: ~/a}}", "when: {$in_project: {under: ~/b}}"),
            ("when: {$urls: {host: docs.rs}}", "when: {$urls: {host: '*.example.com'}}"),
            ("when: {$urls: {host: docs.rs}}", "when: {url: {not_host: docs.rs}}"),
            ("when: {$commands: {starts_with_command: git log}}", "when: {$commands: {starts_with_command: [git push, rm]}}"),
            ("when: {$commands: {equals: npm test}}", "when: {$commands: {starts_with_command: rm}}"),
            ("when: {$commands: {starts_with_command: ls}}", "when: {$commands: {matches: ^git push}}"),
            ("when: {$read_only: {equals: true}}", "kind: write"),
            ("when: {$read_only: {equals: true}}", "tool: delete_file"),
            ("when: {$read_only: {equals: true}}", "when: {$commands: {starts_with_command: [rm, git push, sed -i]}}"),
            ("when: {$client: {equals: codex}}", "when: {$client: {one_of: [chat, gemini]}}"),
            ("when: {n: {lte: 50}}", "when: {n: {gt: 50}}"),
            ("when: {$commands: {starts_with_command: git}}", "tool: pay"),
            ("when: {$commands: {starts_with_command: git}}", "when: {$urls: {host: a.com}}"),
            ("kind: read", "when: {$commands: {starts_with_command: rm}}"),
            ("when: {to: {matches: '@me$'}}", "when: {to: {not_matches: '@me$'}}"),
        ]
        .map(|pair| (pair, "")),
        |(allow, deny)| about_denial(allow, deny, &[]),
    );
}

#[test]
fn known_tools_show_which_rules_cannot_meet() {
    let read_file = tool("read_file", json!({"path": {}}));
    let write_file = tool("write_file", json!({"path": {}}));
    let fetch = tool("fetch", json!({"url": {}}));
    let ssh = tool("ssh", json!({"command": {}}));
    let tools = [
        ("files", &read_file),
        ("files", &write_file),
        ("web", &fetch),
        ("remote", &ssh),
    ];
    table(
        [
            (("server: web", "when: {$paths: {under: ~/a}}"), ""),
            (("tool: read_file", "kind: write"), ""),
            (
                ("when: {$commands: {starts_with_command: ls}}", "tool: ssh"),
                "partly",
            ),
            (("server: files", "when: {$paths: {under: ~/a}}"), "partly"),
        ],
        |(allow, deny)| about_denial(allow, deny, &tools),
    );
}

#[test]
fn no_preset_warns_about_itself_or_about_a_denial_above_it() {
    let read_file = tool("read_file", json!({"path": {}}));
    for preset in [
        PresetName::ReadsRun,
        PresetName::WorkInTheProject,
        PresetName::Relaxed,
    ] {
        let policy = with_preset(
            "rules: [{name: a, when: {$paths: {under: ~/a}}, action: deny}]",
            preset,
        );
        assert_eq!(
            policy.warnings(&[("files", &read_file)], &Imagined::default()),
            []
        );
    }
}

#[test]
fn warnings_about_overlaps_are_capped() {
    let allows = (0..1000).map(|n| format!("{{name: a{n}, tool: t{n}, action: allow}}"));
    let denials = (0..1000)
        .map(|n| format!("{{name: d{n}, when: {{$paths: {{under: /d{n}}}}}, action: deny}}"));
    let policy = rules(&format!(
        "rules: [{}]",
        allows.chain(denials).collect::<Vec<_>>().join(", ")
    ));
    assert_eq!(policy.warnings(&[], &Imagined::default()).len(), 300);
}

#[test]
fn allowing_a_command_below_a_rule_that_asks_about_all_commands_has_no_effect() {
    let policy = rules(
        "rules: [{name: all, kind: command, action: ask}, {name: tests, when: {$commands: {starts_with_command: npm test}}, action: allow}]",
    );
    let warnings = policy.warnings(&[], &Imagined::default());
    let kinds = Vec::from_iter(warnings.into_iter().map(|warning| warning.kind));
    assert_eq!(kinds, [WarningKind::Shadowed { by: "all".into() }]);
}

#[test]
fn an_exact_path_that_seems_to_cover_more_than_it_does_is_reported() {
    let machine = Imagined {
        files: vec!["/home/me/private/diary.md", "/home/me/why?/a.md"],
        links: vec![("/shortcut", "/home/me/private")],
        ..Imagined::default()
    };
    table(
        [
            (
                ("deny", "path: {equals: '~/private/*'}"),
                "path-not-expanded",
            ),
            (("deny", "path: {equals: $HOME/a.md}"), "path-not-expanded"),
            (
                ("ask", "$paths: {one_of: [/a, '*.pem']}"),
                "path-not-expanded",
            ),
            (
                ("deny", "repo_path: {equals: '~/work/*'}"),
                "path-not-expanded",
            ),
            (
                ("ask", "directory: {equals: $HOME/work}"),
                "path-not-expanded",
            ),
            (
                ("deny", "path: {equals: '~/{a,b}.md'}"),
                "path-not-expanded",
            ),
            (("deny", "path: {equals: '~/a?.md'}"), "path-not-expanded"),
            (("deny", "path: {under: '~/{a,b}'}"), "folder-not-expanded"),
            (
                ("ask", "$paths: {under: [/a, /home/$USER/b]}"),
                "folder-not-expanded",
            ),
            (
                ("allow", "$paths: {not_under: '$project/tm?'}"),
                "folder-not-expanded",
            ),
            (
                (
                    "deny",
                    "$paths: {under: ['~/**/{a,b}', $project/a, $protected]}",
                ),
                "",
            ),
            (("deny", "path: {under: '~/why?'}"), ""),
            (
                ("deny", "path: {one_of: ['/app/[id].tsx', /app/$id.tsx]}"),
                "",
            ),
            (("deny", "path: {equals: ~/private}"), "folder-itself"),
            (("deny", "file_path: {equals: /shortcut}"), "folder-itself"),
            (("ask", "destination: {equals: later/}"), "folder-itself"),
            (("deny", "path: {equals: ~/private/diary.md}"), ""),
            (("deny", "path: {equals: .env}"), ""),
            (("deny", "path: {under: ~/private}"), ""),
            (("deny", "columns: {equals: '*'}"), ""),
            (("deny", "$in_project: {equals: ~/private}"), ""),
            (("deny", "repo_path: {equals: ~/private}"), ""),
            (("allow", "path: {equals: ~/private}"), ""),
        ],
        |(action, condition)| {
            let yaml = format!("rules: [{{name: r, when: {{{condition}}}, action: {action}}}]");
            let warnings = rules(&yaml).warnings(&[], &machine);
            let codes = warnings
                .iter()
                .map(|warning| json!(warning.kind)["code"].as_str().unwrap().to_owned());
            codes.collect()
        },
    );
}

#[test]
fn a_large_policy_still_has_its_shadowed_and_partly_hidden_rules_found() {
    let mut yaml = String::new();
    for at in 0..400 {
        yaml += &format!(
            "\n  - {{name: folder-{at}, tool: t, action: allow, when: {{path: {{under: /srv/{at}}}}}}}\
             \n  - {{name: id-{at}, tool: u, action: allow, when: {{id: {{one_of: [a{at}, b{at}]}}}}}}\
             \n  - {{name: glob-{at}, tool: 'v{at}_*', action: allow}}"
        );
    }
    yaml += "\n  - {name: inside, tool: t, action: deny, when: {path: {under: /srv/399/x}}}\
             \n  - {name: half, tool: u, action: deny, when: {id: {one_of: [c, b398]}}}\
             \n  - {name: named, tool: v397_x, action: deny}";
    let warnings = policy(&format!("version: 2\nrules:{yaml}")).warnings(&[], &Imagined::default());
    let found: Vec<_> = warnings
        .iter()
        .map(|one| json!([one.rule, one.kind]))
        .collect();
    assert_eq!(
        found,
        [
            json!(["inside", {"code": "shadowed", "by": "folder-399"}]),
            json!(["half", {"code": "partly-hidden", "by": "id-398"}]),
            json!(["named", {"code": "shadowed", "by": "glob-397"}]),
        ]
    );
}

#[test]
fn a_regex_that_cannot_be_compiled_is_refused_or_else_never_allows() {
    let document = |action: &str| {
        let rule =
            json!({"name": "r", "action": action, "when": {"a": {"not_matches": "\\p{Nonsense}"}}});
        let default = if action == "deny" { "allow" } else { "ask" };
        serde_json::from_value(json!({"version": 2, "default_action": default, "rules": [rule]}))
            .unwrap()
    };
    for action in ["allow", "deny"] {
        assert!(Policy::new(document(action)).is_err());
        let unchecked = Policy::already_checked(document(action)).unwrap();
        assert_eq!(
            decide(&unchecked, "t", json!({"a": "x"})).action,
            Action::Ask
        );
    }
}
