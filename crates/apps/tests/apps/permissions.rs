use std::path::Path;

use sayso_apps::{Agent, Carried, allowing_first, read_permissions};
use sayso_policy::Action::{self, Allow, Ask, Deny};
use sayso_policy::{
    Call, Definition, Document, Facts, Policy, Standing, Surroundings, ThisMachine,
};
use serde_json::{Value, json};

use crate::home::{Home, in_scratch_home};

pub fn document(rules: &str) -> Document {
    let policy = Policy::parse(format!("version: 2\nrules: {rules}").as_bytes());
    policy.unwrap().document().clone()
}

/// Imports one file into `document`, and returns the notes.
pub fn import(agent: Agent, path: &Path, content: &str, document: &mut Document) -> Vec<String> {
    let mut carried = Carried::default();
    read_permissions(agent, path, content.as_bytes(), &mut carried).unwrap();
    carried.add_to(agent, Some(path), document);
    carried.notes
}

pub fn command(line: &str) -> Value {
    json!({"command": line})
}

pub fn file(path: &str) -> Value {
    json!({"file_path": path})
}

/// Checks the action for each call. A tool is the client's own unless it is written `server/tool`.
#[track_caller]
pub fn assert_actions(
    home: &Home,
    document: &Document,
    client: &str,
    calls: &[(&str, Value, Action)],
) {
    let policy = Policy::new(document.clone()).unwrap();
    let machine = ThisMachine::default();
    let project = home.path("project");
    for (name, arguments, wanted) in calls {
        let (server, tool) = name.split_once('/').unwrap_or((client, name));
        let call = Call {
            server,
            tool,
            arguments,
            definition: Definition::Unchecked,
            base_folder: project.to_str(),
            exposure: None,
        };
        let surroundings = Surroundings {
            machine: &machine,
            data_folder: None,
            policy_file: None,
        };
        let assessment = policy.assess_from(Facts::new(Some(client), None), call, surroundings);
        let decision = assessment.conclude(&Standing::default());
        assert_eq!(
            decision.action,
            *wanted,
            "{name} {arguments}: {}",
            decision.reason()
        );
    }
}

#[test]
fn claude_codes_lists_become_rules_for_it_alone() {
    in_scratch_home(|home| {
        let settings = json!({"permissions": {
            "allow": [
                "Bash(npm test:*)", "Bash(git *)", "Bash(make)", "Bash(ls*)", "Read", "Edit(src/**)",
                "WebFetch(domain:docs.rs)", "mcp__notes",
            ],
            "ask": ["Bash(git commit *)"],
            "deny": ["Bash(git * --force)", "Read(./secrets/**)", "Read(**/*.key.txt)", "mcp__notes__delete", "WebFetch(odd)"],
            "defaultMode": "plan",
        }});
        let mut rules = document("[]");
        let notes = import(
            Agent::ClaudeCode,
            &home.path(".claude/settings.json"),
            &settings.to_string(),
            &mut rules,
        );
        assert_eq!(
            notes,
            [
                "deny WebFetch(odd): not imported, because Sayso has no equivalent. Keep it in the file, where the agent still enforces it",
                "defaultMode: not imported, because Sayso has no equivalent",
            ]
        );
        assert_actions(
            home,
            &rules,
            "claude-code",
            &[
                ("Bash", command("npm test a"), Allow),
                ("Bash", command("npm test; rm a"), Ask),
                ("Bash", command("make"), Allow),
                ("Bash", command("make clean"), Ask),
                ("Bash", command("lsof"), Allow),
                ("Bash", command("git commit"), Ask),
                ("Bash", command("cat secrets/a"), Deny),
                ("Bash", command("git add . && git clean --force"), Deny),
                ("Read", file("a"), Allow),
                ("Grep", json!({"path": "secrets/a"}), Deny),
                ("Read", file("a/b.key.txt"), Deny),
                ("Write", file("src/a"), Allow),
                ("Write", file("a"), Ask),
                ("Edit", file("src/b.key.txt"), Deny),
                ("Write", file("src/.git/config"), Ask),
                ("WebFetch", json!({"url": "https://docs.rs"}), Allow),
                ("notes/add", json!({}), Allow),
                ("notes/delete", json!({}), Deny),
                ("other/Read", json!({}), Ask),
            ],
        );
        assert_actions(home, &rules, "chat", &[("notes/add", json!({}), Ask)]);
    });
}

#[test]
fn a_path_that_claude_code_may_not_edit_can_still_be_read() {
    in_scratch_home(|home| {
        let settings = json!({"permissions": {"allow": ["Bash", "Read", "WebFetch(domain:docs.rs)"], "deny": ["Edit(vendor)"]}});
        let mut rules = document("[]");
        import(
            Agent::ClaudeCode,
            &home.path(".claude/settings.json"),
            &settings.to_string(),
            &mut rules,
        );
        assert_actions(
            home,
            &rules,
            "claude-code",
            &[
                ("Write", file("lib/vendor/a"), Deny),
                ("Bash", command("touch vendor/a"), Deny),
                ("Bash", command("cat vendor/a"), Allow),
                ("Read", file("vendor/a"), Allow),
                ("WebFetch", json!({"url": "https://docs.rs/a"}), Allow),
                ("WebFetch", json!({"url": "https://a.example"}), Ask),
            ],
        );
    });
}

#[test]
fn what_a_project_allows_stays_in_it_and_its_denials_go_first() {
    in_scratch_home(|home| {
        let mut rules = document(
            "[{name: git, when: {$commands: {starts_with_command: git}}, action: allow}, {tool: pay, action: ask}]",
        );
        let outside = format!("Edit(/{}/**)", home.path("other").display());
        let settings = json!({"permissions": {
            "allow": ["Bash(/usr/bin/python3:*)", outside, "Edit(/../other/**)", "Edit(/src/**)"],
            "deny": ["Bash(git push:*)"],
            "ask": ["Bash(git commit:*)"],
        }});
        let path = home.path("project/.claude/settings.local.json");
        assert_eq!(
            import(Agent::ClaudeCode, &path, &settings.to_string(), &mut rules).len(),
            1
        );
        assert_eq!(allowing_first(&rules), ["git"]);
        assert_actions(
            home,
            &rules,
            "claude-code",
            &[
                ("Bash", command("/usr/bin/python3 a.py"), Allow),
                ("Bash", command("cd .. && /usr/bin/python3 a.py"), Ask),
                ("Write", file("../other/a"), Allow),
                ("Write", file("src/a"), Allow),
                ("Bash", command("git push"), Deny),
            ],
        );
    });
}

#[test]
fn of_codexs_prefix_rules_the_strictest_wins() {
    in_scratch_home(|home| {
        let program = r#"# mine (all)
prefix_rule(pattern=["git"], decision="allow")
prefix_rule(
    pattern = ["git", ["push", 'tag']],  # both
    decision = "forbidden",
    justification = "a = (b) # c",
)
prefix_rule(pattern=["git", "commit"], decision="prompt")
prefix_rule(pattern=["make"])"#;
        let mut rules = document("[]");
        let notes = import(
            Agent::Codex,
            Path::new("default.rules"),
            &program.replace('\n', "\r\n"),
            &mut rules,
        );
        assert_eq!(notes, [""; 0]);
        assert_actions(
            home,
            &rules,
            "codex",
            &[
                ("Bash", command("git log"), Allow),
                ("Bash", command("git tag a"), Deny),
                ("Bash", command("git commit"), Ask),
                ("Bash", command("make a"), Allow),
                ("Bash", command("cmake"), Ask),
            ],
        );
    });
}

#[test]
fn a_codex_rule_that_cannot_be_read_makes_only_its_programs_ask() {
    in_scratch_home(|home| {
        let too_many = format!(
            "prefix_rule(pattern=[{}], decision=\"forbidden\")",
            r#"["npm", "b"],"#.repeat(10)
        );
        for unreadable in [
            "for name in ['npm']:\n  prefix_rule(pattern=[name], decision=\"forbidden\")",
            "PUBLISH = ['npm', 'publish']\nprefix_rule(pattern=PUBLISH, decision=\"forbidden\")",
            &too_many,
        ] {
            let mut rules = document("[]");
            let program = format!("prefix_rule(pattern=[['git', 'npm']])\n{unreadable}");
            let notes = import(
                Agent::Codex,
                Path::new("default.rules"),
                &program,
                &mut rules,
            );
            assert!(
                notes[0].contains("so Sayso asks about the commands that start with"),
                "{notes:?}"
            );
            assert_actions(
                home,
                &rules,
                "codex",
                &[
                    ("Bash", command("git log"), Allow),
                    ("Bash", command("npm publish"), Ask),
                ],
            );
        }
    });
}

#[test]
fn gemini_clis_rules_follow_their_priority_below_the_users_own_denials() {
    in_scratch_home(|home| {
        let policy = r#"rule = [
            {toolName = "run_shell_command", decision = "deny", priority = 10},
            {toolName = "run_shell_command", commandPrefix = ["git "], decision = "allow", priority = 100},
            {toolName = "run_shell_command", commandRegex = "npm.*", decision = "allow", priority = 100},
            {toolName = "write_file", decision = "allow", modes = ["autoEdit"]},
            {toolName = "search_file_content", decision = "deny", modes = ["plan"]},
            {mcpName = "notes", decision = "allow"},
            {toolName = "mcp_bank_pay", decision = "allow"},
        ]"#;
        let mut rules = document(
            "[{name: mine, when: {$commands: {starts_with_command: git gc}}, action: deny}]",
        );
        assert_eq!(
            import(Agent::Gemini, Path::new("p.toml"), policy, &mut rules),
            [
                "rule 4 (allow write_file): not imported, because Sayso cannot tell when its `modes` applies",
                "rule 5 (deny search_file_content): not imported, because Sayso cannot tell when its `modes` applies. Keep it in the file, where the agent still enforces it",
            ]
        );
        assert_actions(
            home,
            &rules,
            "gemini",
            &[
                ("run_shell_command", command("git log"), Allow),
                ("run_shell_command", command("git gc"), Deny),
                ("run_shell_command", command("npm i"), Allow),
                ("run_shell_command", command("git log && npm i"), Allow),
                ("run_shell_command", command("git log && make"), Deny),
                ("write_file", json!({}), Ask),
                ("grep_search", json!({}), Ask),
                ("notes/add", json!({}), Allow),
                ("bank/pay", json!({}), Allow),
            ],
        );
    });
}

#[test]
fn an_import_replaces_only_the_earlier_import_of_the_same_file() {
    let mut rules = document("[{name: from-codex-mine, tool: pay, action: ask}]");
    let two = "prefix_rule(pattern=['a'])\nprefix_rule(pattern=['b'])";
    import(Agent::Codex, Path::new("one.rules"), two, &mut rules);
    import(Agent::Codex, Path::new("other.rules"), two, &mut rules);
    assert_eq!(rules.rules.len(), 5);
    import(Agent::Codex, Path::new("one.rules"), "", &mut rules);
    assert_eq!(rules.rules.len(), 3);
}

#[test]
fn an_error_names_the_file_and_the_cause() {
    in_scratch_home(|_| {
        for (agent, content, wanted) in [
            (
                Agent::ClaudeCode,
                &b"{}"[..],
                "p: the file has no `permissions`",
            ),
            (
                Agent::ClaudeCode,
                br#"{"permissions": {"deny": "Bash"}}"#,
                "p: `permissions.deny` is not a list",
            ),
            (
                Agent::Codex,
                b"# mine\n# caf\xE9\n",
                "p: line 2 is not UTF-8",
            ),
            (
                Agent::Gemini,
                b"\n[[rule",
                "p: the file is not valid TOML: line 2",
            ),
            (
                Agent::Gemini,
                b"rule = [{decision = 'deny', priority = '9'}]",
                "p: the `priority` of rule 1 (deny) must be a whole number",
            ),
            (
                Agent::Gemini,
                b"[rule]",
                "p: the file's rules must be written as `[[rule]]` tables",
            ),
        ] {
            let error = read_permissions(agent, Path::new("p"), content, &mut Carried::default())
                .unwrap_err();
            assert!(error.to_string().starts_with(wanted), "{error}");
        }
    });
}
