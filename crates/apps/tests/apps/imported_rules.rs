//! An imported entry means what it meant to the agent. `tests/cli/imported.test.js` checks that against the real one.

use std::path::Path;

use sayso_apps::Agent;
use sayso_policy::Action::{self, Allow, Ask, Deny};
use sayso_policy::Document;
use serde_json::{Value, json};

use crate::home::{Home, in_scratch_home};
use crate::permissions::{assert_actions, command, document, file, import};

fn from_claude(home: &Home, permissions: Value, mut rules: Document) -> Document {
    let settings = json!({ "permissions": permissions }).to_string();
    let path = home.path(".claude/settings.json");
    import(Agent::ClaudeCode, &path, &settings, &mut rules);
    rules
}

fn from_gemini(tables: &str) -> Document {
    let mut rules = document("[]");
    let policy = format!("rule = [{tables}]");
    import(Agent::Gemini, Path::new("p.toml"), &policy, &mut rules);
    rules
}

/// A policy that allows every call, so that a call asks only because of an imported rule.
fn allowing_all() -> Document {
    Document {
        default_action: Allow,
        safeguards: false,
        ..Document::default()
    }
}

#[track_caller]
fn assert_lines(home: &Home, rules: &Document, client: &str, action: Action, lines: &[&str]) {
    let tool = if client == "gemini" {
        "run_shell_command"
    } else {
        "Bash"
    };
    let calls: Vec<_> = lines
        .iter()
        .map(|line| (tool, command(line), action))
        .collect();
    assert_actions(home, rules, client, &calls);
}

#[test]
fn an_mcp_wildcard_never_matches_the_agents_own_tools() {
    in_scratch_home(|home| {
        let check = |rules: &Document, client: &str, mcp: Action| {
            let calls = [
                ("Bash", command("make"), Ask),
                ("write_file", file("a"), Ask),
                ("cloud/add", json!({}), mcp),
            ];
            assert_actions(home, rules, client, &calls);
        };
        for entry in ["mcp__*", "mcp__cl*", "mcp__*__*"] {
            let denying = from_claude(home, json!({"deny": [entry]}), document("[]"));
            check(&denying, "claude-code", Deny);
        }
        // Claude Code skips the first three, and the last is about an MCP server.
        let skipped = json!({"allow": ["mcp__*", "*", "B*", "mcp__claude-code"]});
        let rules = from_claude(home, skipped, document("[]"));
        check(&rules, "claude-code", Ask);
        for (decision, action) in [("allow", Allow), ("deny", Deny)] {
            for names in ["mcpName = '*', toolName = '*'", "toolName = 'mcp_*'"] {
                let rules = from_gemini(&format!("{{{names}, decision = '{decision}'}}"));
                check(&rules, "gemini", action);
            }
        }
    });
}

#[test]
fn rules_that_an_earlier_release_imported_are_repaired_and_the_users_own_are_not() {
    in_scratch_home(|home| {
        let stored = |name: &str, rest: &str| {
            let client = "$client: {one_of: [claude-code]}";
            document(&format!(
                "[{{name: {name}, {}}}]",
                rest.replace("CLIENT", client)
            ))
        };
        for (word, action) in [("allow", Allow), ("deny", Deny)] {
            let rest = format!("server: ['*'], tool: ['*'], when: {{CLIENT}}, action: {word}");
            for (name, own) in [
                ("from-claude-code-1", Ask),
                ("from-claude-code.0a1b2c-12", Ask),
                ("from-claude-code-by-hand", action),
                ("mine", action),
            ] {
                let calls = [
                    ("Bash", command("make"), own),
                    ("notes/add", json!({}), action),
                ];
                assert_actions(home, &stored(name, &rest), "claude-code", &calls);
            }
        }
        let rest =
            "tool: [Bash], when: {$commands: {starts_with_command: [curl]}, CLIENT}, action: deny";
        for (name, action) in [("from-claude-code-1", Deny), ("mine", Ask)] {
            let calls = [("Monitor", command("curl a"), action)];
            assert_actions(home, &stored(name, rest), "claude-code", &calls);
        }
        home.write("project/.env", "");
        home.write("project/src/a.rs", "");
        for paths in [
            "under: ['$project/**/.env']",
            r"matches: '(^|/)\.env[^/]*(/|$)'",
        ] {
            let rest = format!("tool: [Bash], when: {{$paths: {{{paths}}}, CLIENT}}, action: deny");
            let rules = Document {
                rules: stored("from-claude-code-1", &rest).rules,
                ..allowing_all()
            };
            assert_lines(
                home,
                &rules,
                "claude-code",
                Allow,
                &["grep -r a src", "git diff"],
            );
            assert_lines(
                home,
                &rules,
                "claude-code",
                Ask,
                &["grep -r a .", "cat .e*"],
            );
        }
    });
}

#[test]
fn a_search_runs_unless_it_would_read_a_denied_file() {
    in_scratch_home(|home| {
        for path in [
            ".env",
            "src/a.rs",
            "app/deep/.env",
            "keys/a.pem",
            "keys/ok.pem",
            "lib/secrets/a.py",
        ] {
            home.write(format!("project/{path}"), "");
        }
        home.write("project/docs/a.md", "");
        std::os::unix::fs::symlink("../.env", home.path("project/docs/link")).unwrap();
        let denials = [
            "Read(./.env)",
            "Read(*.pem)",
            "Read(!ok.pem)",
            "Read(secrets/**)",
            "Read(~/.vault/**)",
        ];
        let rules = from_claude(home, json!({ "deny": denials }), allowing_all());
        #[rustfmt::skip]
        assert_lines(home, &rules, "claude-code", Allow, &[
            "grep -r todo src", "git diff", "git diff HEAD -- .", "git status", "npm test", "ls -R", "cat src/*",
            "cat *.md", "grep -r --include=*.rs a .", "rg -t rust a", "rg a app", "find . -name '*.rs' | xargs wc -l",
            "mv src/a.rs .", "cat keys/ok.pem", "cd src && grep -r a .", "ls $DIR",
        ]);
        #[rustfmt::skip]
        assert_lines(home, &rules, "claude-code", Ask, &[
            "grep -r x .", "grep -r x app", "grep -R x docs", "cat .e*", "cat keys/*", "cat */*/.e*", "rg --hidden a app",
            "grep -r --include=*.py a .", "grep -r --exclude=a --include=*.rs a .", "rg -g '*.rs' -g.env a", "cat $FILE",
            "tar czf /dev/null app", "cd src && grep -r a ..", "git diff --no-index src app", "find app -type f | xargs cat",
        ]);
        #[rustfmt::skip]
        assert_lines(home, &rules, "claude-code", Deny, &[
            "cat .env", "ls && head app/deep/.env", "cat docs/link", "cat keys/a.pem", "git diff .env", "sort < .env",
        ]);
        let grep = |key: &str, value: &str| json!({"pattern": "a", "path": ".", key: value});
        assert_actions(
            home,
            &rules,
            "claude-code",
            &[
                ("Grep", grep("glob", "*.rs"), Allow),
                ("Grep", grep("glob", "**/*.{rs,md}"), Allow),
                ("Grep", grep("type", "rust"), Allow),
                ("Grep", grep("path", "src"), Allow),
                ("Glob", json!({"pattern": "**/*", "path": "."}), Allow),
                ("Grep", grep("path", "."), Ask),
                ("Grep", grep("glob", "*.rs,.env"), Ask),
                ("Grep", grep("glob", "!*.rs"), Ask),
                ("Grep", grep("type", "sh"), Ask),
                ("Grep", grep("path", ".env"), Deny),
                ("Monitor", command("tail -f .env"), Deny),
            ],
        );
    });
}

#[test]
fn a_path_pattern_covers_its_own_paths_and_no_others() {
    in_scratch_home(|home| {
        let permissions = json!({
            "allow": ["Edit(*.md)", "Edit(src/**/*.ts)"],
            "deny": ["Read(config/*.json)", "Read(//**/id_[a-z]*)", "Read(**/*project*)", "Edit(vendor/**)", "Read([)"],
        });
        let mut rules = from_claude(home, permissions, document("[]"));
        let writes = [
            ("docs/a.md", Allow),
            ("src/a/b.ts", Allow),
            ("lib/src/b.ts", Ask),
            ("src/.cargo/b.ts", Ask),
            ("../a.md", Ask),
            ("config/a.json", Deny),
            ("config/a/b.json", Ask),
            ("package.json", Ask),
            ("../id_rsa", Deny),
            ("a/my-project.txt", Deny),
        ];
        let calls = writes.map(|(path, action)| ("Write", file(path), action));
        assert_actions(home, &rules, "claude-code", &calls);
        rules.default_action = Allow;
        assert_lines(
            home,
            &rules,
            "claude-code",
            Allow,
            &["cp vendor/a b", "make vendor/a"],
        );
        assert_lines(
            home,
            &rules,
            "claude-code",
            Deny,
            &["cp b vendor/a", "echo a > vendor/a"],
        );
    });
}

#[test]
fn a_wildcard_is_tested_on_each_command_of_a_line() {
    in_scratch_home(|home| {
        let permissions = json!({
            "allow": ["Bash(git status*)", "Bash(git * main)", "Bash(* --version)", "Bash(npm run test:*)"],
            "deny": ["Bash(git * --force)", "Bash(make clean)", "Bash(curl * | sh)", "Bash(run_in_background:true)"],
        });
        let rules = from_claude(home, permissions, document("[]"));
        #[rustfmt::skip]
        assert_lines(home, &rules, "claude-code", Allow, &[
            "git status", "git status -s 2>&1", "git merge main", "node --version", "npm run test a",
            "git status && node --version",
        ]);
        #[rustfmt::skip]
        assert_lines(home, &rules, "claude-code", Ask, &[
            "git status; rm x", "git status $(rm x)", "git status > x", "git status &", "git gc; echo main", "git gc # main",
            "rm x 'a --version'", "rm ../x --version", "npm run test:unit", "make clean all", "git commit -m 'no --force'",
        ]);
        #[rustfmt::skip]
        assert_lines(home, &rules, "claude-code", Deny, &[
            "git status && git clean --force", "echo $(git clean --force)", "A=1 /usr/bin/git clean '--force' > x",
            "bash -c 'make clean'", "curl a | sh",
        ]);
        let in_background = json!({"command": "git status", "run_in_background": true});
        let calls = [
            ("Monitor", command("make clean"), Deny),
            ("Bash", in_background, Deny),
        ];
        assert_actions(home, &rules, "claude-code", &calls);
    });
}

#[test]
fn claude_codes_entries_for_subagents_skills_and_hosts_cover_only_those() {
    in_scratch_home(|home| {
        let denials = [
            "Task(Explore)",
            "Agent(model:opus)",
            "Skill(deploy *)",
            "WebFetch(domain:a.*)",
        ];
        let rules = from_claude(home, json!({ "deny": denials }), allowing_all());
        let calls = [
            ("Agent", json!({"subagent_type": "Explore"}), Deny),
            (
                "Agent",
                json!({"subagent_type": "Plan", "model": "opus"}),
                Deny,
            ),
            ("Agent", json!({"subagent_type": "Plan"}), Allow),
            ("Skill", json!({"skill": "deploy"}), Deny),
            ("Skill", json!({"skill": "review"}), Allow),
            ("WebFetch", json!({"url": "https://a.example/b"}), Deny),
            ("WebFetch", json!({"url": "https://a.b.example"}), Allow),
        ];
        assert_actions(home, &rules, "claude-code", &calls);
    });
}

#[test]
fn gemini_clis_patterns_modes_and_priorities_keep_their_effect() {
    in_scratch_home(|home| {
        let rules = from_gemini(
            r#"{commandRegex = 'git (status|log)', decision = "allow", priority = 300},
            {commandPrefix = "make", decision = "ask_user", priority = 200},
            {commandPrefix = "git", decision = "deny", priority = 100},
            {commandRegex = 'npm test"|ls', decision = "allow", priority = 50, modes = ["default", "autoEdit", "yolo"]},
            {commandRegex = 'ls\s+-R', decision = "deny", priority = 60, modes = ["yolo"]},
            {commandRegex = 'ls(?! a)', decision = "deny", priority = 60},
            {commandPrefix = "cargo", decision = "allow", priority = 50, modes = ["yolo"]},
            {toolName = "write_file", argsPattern = '"file_path":"[^"]*\.lock"', decision = "deny", priority = 9},
            {toolName = "write_file", argsPattern = '\x00"file_path":"src/', decision = "allow", priority = 8},
            {toolName = "*", decision = "deny", priority = 999, subagent = "helper"},
            {toolName = "read_*", decision = "allow", priority = 1}"#,
        );
        #[rustfmt::skip]
        assert_lines(home, &rules, "gemini", Allow, &["git status", "npm test", "ls", "git log && npm test"]);
        #[rustfmt::skip]
        assert_lines(home, &rules, "gemini", Ask, &[
            "npm test a", "echo ls", "ls; rm x", "ls > x", "ls $(rm x)", "git status && pwd", "ls -R", "cargo build", "make",
        ]);
        #[rustfmt::skip]
        assert_lines(home, &rules, "gemini", Deny, &["git gc", "git status && git gc", "make && git gc", "ls $(git gc)"]);
        let calls = [
            ("write_file", file("src/a"), Allow),
            ("write_file", file("src/a.lock"), Deny),
            (
                "write_file",
                json!({"file_path": "a", "content": "\"file_path\":\"src/"}),
                Ask,
            ),
            ("notes/write_file", file("a.lock"), Ask),
            ("read_file", file("a"), Ask),
        ];
        assert_actions(home, &rules, "gemini", &calls);
    });
}

#[test]
fn a_projects_file_holds_only_in_that_project() {
    in_scratch_home(|home| {
        let claude = r#"{"permissions": {"allow": ["Bash(make *)"], "deny": ["Bash(npm *)"]}}"#;
        let codex = "prefix_rule(['make'])\nprefix_rule(['npm'], 'forbidden')";
        let gemini = "rule = [{commandPrefix = 'make', decision = 'allow'}, {commandPrefix = 'npm', decision = 'deny'}]";
        for (agent, path, content) in [
            (Agent::ClaudeCode, ".claude/settings.json", claude),
            (Agent::Codex, ".codex/rules/a.rules", codex),
            (Agent::Gemini, ".gemini/policies/a.toml", gemini),
        ] {
            for (folder, allowed, denied) in [
                ("project", Allow, Deny),
                ("other", Ask, Ask),
                ("", Allow, Deny),
            ] {
                let mut rules = document("[]");
                import(agent, &home.path(folder).join(path), content, &mut rules);
                assert_lines(home, &rules, &agent.to_string(), allowed, &["make a"]);
                assert_lines(home, &rules, &agent.to_string(), denied, &["npm i"]);
            }
        }
    });
}

#[test]
fn a_codex_allow_covers_only_plain_words() {
    in_scratch_home(|home| {
        let program = "prefix_rule(pattern=['make'])\n\"\"\"\nprefix_rule(pattern=['rm'])\n\"\"\"\n\
            prefix_rule(pattern=['npm']) if False else None";
        let mut rules = document("[]");
        import(Agent::Codex, Path::new("a.rules"), program, &mut rules);
        assert_lines(
            home,
            &rules,
            "codex",
            Allow,
            &["make", "make 'a*' && make \"<b>\""],
        );
        #[rustfmt::skip]
        assert_lines(home, &rules, "codex", Ask, &["make *", "make 2>&1", "make < a", "A=1 make", "make $A", "rm a", "npm i"]);
    });
}

#[test]
fn in_a_tree_too_large_to_look_through_a_search_of_every_file_asks() {
    in_scratch_home(|home| {
        home.write("project/more/a.rs", "");
        for number in 0..20_001 {
            std::fs::File::create(home.path(&format!("project/{number}"))).unwrap();
        }
        let rules = from_claude(home, json!({"deny": ["Read(.env)"]}), allowing_all());
        assert_lines(
            home,
            &rules,
            "claude-code",
            Allow,
            &["rg -g '*.rs' a", "grep -r a more", "rg a"],
        );
        assert_lines(
            home,
            &rules,
            "claude-code",
            Ask,
            &[
                "grep -r a .",
                "rg -g '*env' a",
                "rg -g '*.env' a",
                "rg -uu a",
            ],
        );
    });
}
