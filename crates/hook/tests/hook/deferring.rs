//! What a hook answers before a call, with and without `--defer`.

use std::future::{pending, ready};

use sayso_apps::Agent::{self, ClaudeCode, Codex, Gemini};
use sayso_policy::{PresetName, Reason};
use sayso_store::Status;
use serde_json::{Value, json};

use crate::support::{World, call, decision_in, shell, with, with_rules};

pub const ALLOW_TESTS: &str = "rules:
  - {name: tests, when: {$commands: {starts_with_command: npm test}}, action: allow}";

impl World<'_> {
    /// Sends an event to `sayso hook --defer`.
    pub async fn send_deferring(&self, agent: Agent, event: Value) -> Option<Value> {
        let mut options = self.options(agent);
        options.defer = true;
        let input = self.input(agent, event);
        sayso_hook::run(options, &input, pending()).await.unwrap()
    }

    pub async fn deferring(&self, agent: Agent, event: Value) -> String {
        decision_in(&self.send_deferring(agent, event).await).to_owned()
    }

    /// Returns whether `sayso hook --defer` brings this call to the window. The question is withdrawn at once.
    async fn asks_in_window(&self, agent: Agent, event: Value) -> bool {
        self.store.show_window();
        let mut options = self.options(agent);
        options.defer = true;
        let input = self.input(agent, event);
        sayso_hook::run(options, &input, ready(())).await.unwrap();
        self.last_call().await.status == Status::Cancelled
    }

    pub async fn work_in_the_project(&self) {
        let policy = self.gate.in_force().await.unwrap().policy.unwrap();
        let mut document = policy.document().clone();
        PresetName::WorkInTheProject.apply(&mut document);
        self.gate.save_policy(document, None).await.unwrap();
    }

    /// Writes a transcript of Codex's with one turn, and returns the member by which an event names it.
    pub fn codex_turn(&self, policy: &str, sandbox: &str, items: &[Value]) -> Value {
        let settings = json!({"approval_policy": policy, "sandbox_policy": {"type": sandbox}});
        let mut text = format!("{}\n", json!({"type": "turn_context", "payload": settings}));
        for item in items {
            text += &format!("{}\n", json!({"type": "response_item", "payload": item}));
        }
        let path = self.home.path("transcript.jsonl");
        std::fs::write(&path, text).unwrap();
        json!({"transcript_path": path})
    }
}

pub fn read(path: &str) -> Value {
    call("Read", json!({"file_path": path}))
}

fn write(path: &str) -> Value {
    call("Write", json!({"file_path": path, "content": ""}))
}

fn bypassing(event: Value) -> Value {
    with(event, json!({"permission_mode": "bypassPermissions"}))
}

#[test]
fn a_call_that_only_the_default_asks_about_is_left_to_the_agent() {
    with_rules("rules: []", async |world| {
        world.store.show_window();
        for agent in [ClaudeCode, Codex, Gemini] {
            assert_eq!(world.deferring(agent, shell(agent, "make")).await, "none");
            let call = world.last_call().await;
            assert_eq!(call.status, Status::Running);
            assert_eq!(call.decision.cautions, [Reason::LeftToAgent]);
        }
    });
}

#[test]
fn rules_and_safeguards_still_ask_and_deny() {
    let rules = "rules:
  - {name: pushes, when: {$commands: {starts_with_command: git push}}, action: ask}
  - {name: offline, when: {$commands: {starts_with_command: curl}}, action: deny}
  - {name: vendor, when: {$paths: {under: $project/vendor}}, action: deny}";
    with_rules(rules, async |world| {
        for agent in [ClaudeCode, Codex, Gemini] {
            assert_eq!(world.deferring(agent, shell(agent, "curl a")).await, "deny");
            // The last of these cannot be checked against the rule about `vendor`.
            for command in ["git push", "git reset --hard", "cat $FILE"] {
                let asks = world.asks_in_window(agent, shell(agent, command)).await;
                assert!(asks, "{agent} {command}");
            }
        }
    });
}

#[test]
fn a_path_or_folder_that_a_preset_leaves_out_is_no_reason_to_ask() {
    with_rules(ALLOW_TESTS, async |world| {
        world.work_in_the_project().await;
        let cases = [
            (write(".vscode/tasks.json"), Reason::ProtectedPath),
            (
                shell(ClaudeCode, "cd .. && npm test"),
                Reason::LeavesProject,
            ),
        ];
        for (event, why) in cases {
            assert_eq!(world.deferring(ClaudeCode, event).await, "none");
            assert_eq!(world.last_call().await.decision.why, why);
        }
    });
}

#[test]
fn only_the_users_own_rule_spares_a_call_the_agents_prompt() {
    let imported = "
  - {name: from-claude-code-1, when: {$commands: {starts_with_command: make}}, action: allow}";
    with_rules(&format!("{ALLOW_TESTS}{imported}"), async |world| {
        world.work_in_the_project().await;
        let cases = [
            ("npm test", "allow"),
            ("npm test 2>&1 | tail -20", "allow"),
            ("npm test && cat ../notes.txt", "none"),
            ("npm test; ls /etc", "none"),
            ("ls", "none"),
            ("make", "none"),
            ("make | tail", "none"),
        ];
        for (command, wanted) in cases {
            let event = shell(ClaudeCode, command);
            assert_eq!(
                world.deferring(ClaudeCode, event).await,
                wanted,
                "{command}"
            );
        }
        assert_eq!(world.deferring(ClaudeCode, write("a.txt")).await, "none");
    });
}

#[test]
fn without_defer_a_preset_allows_only_inside_the_project() {
    with_rules("rules: []", async |world| {
        world.work_in_the_project().await;
        let inside = [
            read("a.txt"),
            write("a.txt"),
            call("Glob", json!({"pattern": "**/*.rs"})),
            shell(ClaudeCode, "git status"),
            shell(ClaudeCode, "grep -rn todo src 2>/dev/null | head"),
        ];
        for event in inside {
            let decision = world.decision(ClaudeCode, event.clone()).await;
            assert_eq!(decision, "allow", "{event}");
        }
        let project = world.home.path("project");
        std::fs::create_dir_all(&project).unwrap();
        std::os::unix::fs::symlink("/usr/share", world.home.path("project/link")).unwrap();
        let outside = [
            read("../notes.txt"),
            read("link/a.txt"),
            call("Grep", json!({"pattern": "a", "path": "/usr/share"})),
            call("Glob", json!({"pattern": "/usr/**/*.h"})),
            shell(ClaudeCode, "cat ~/notes.txt"),
            shell(ClaudeCode, "cd .. && ls"),
        ];
        for event in outside {
            let decision = world.decision(ClaudeCode, event.clone()).await;
            assert_eq!(decision, "none", "{event}");
        }
    });
}

#[test]
fn a_default_of_allow_removes_no_prompt_in_either_mode() {
    with_rules("default_action: allow", async |world| {
        for event in [read("../notes.txt"), shell(ClaudeCode, "make")] {
            assert_eq!(world.decision(ClaudeCode, event.clone()).await, "none");
            assert_eq!(world.deferring(ClaudeCode, event).await, "none");
        }
        assert_eq!(world.statuses().await, [Status::Running; 4]);
    });
}

#[test]
fn the_default_asks_when_the_agents_permissions_are_off() {
    with_rules("rules: []", async |world| {
        world.work_in_the_project().await;
        let make = bypassing(shell(ClaudeCode, "make"));
        assert_eq!(world.deferring(ClaudeCode, make.clone()).await, "ask");
        assert!(world.asks_in_window(ClaudeCode, make).await);
        let list = bypassing(shell(ClaudeCode, "ls"));
        assert!(!world.asks_in_window(ClaudeCode, list).await);
    });
}

#[test]
fn codex_that_never_prompts_is_still_guarded_by_its_sandbox() {
    with_rules("rules: []", async |world| {
        let make = bypassing(shell(Codex, "make"));
        // A turn can be far longer than the part of the transcript that is searched first.
        let long = [json!({"type": "message", "text": "a".repeat(300_000)})];
        for (sandbox, asks) in [("workspace-write", false), ("danger-full-access", true)] {
            let event = with(make.clone(), world.codex_turn("never", sandbox, &long));
            assert_eq!(world.asks_in_window(Codex, event).await, asks, "{sandbox}");
        }
        for path in [json!(null), json!("/"), json!(world.home.path("missing"))] {
            let event = with(make.clone(), json!({"transcript_path": path}));
            assert!(world.asks_in_window(Codex, event).await);
        }
    });
}

#[test]
fn a_presets_limit_asks_only_where_the_default_would() {
    let rules = "rules:
  - {name: own, tool: Glob, action: allow, limit: {calls: 1, per: 1h, then: ask}}
  - {name: preset-read, tool: Read, action: allow, limit: {calls: 1, per: 1h, then: ask}}";
    with_rules(rules, async |world| {
        let glob = call("Glob", json!({"pattern": "*"}));
        for event in [read("a"), read("b"), glob.clone()] {
            assert!(!world.asks_in_window(ClaudeCode, event).await);
        }
        assert!(world.asks_in_window(ClaudeCode, glob).await);
        assert!(world.asks_in_window(ClaudeCode, bypassing(read("c"))).await);
    });
}

#[test]
fn an_allow_rule_does_not_cover_a_call_whose_arguments_leave_the_sandbox() {
    with_rules(ALLOW_TESTS, async |world| {
        let claude = |flag: bool| {
            let input = json!({"command": "npm test", "dangerouslyDisableSandbox": flag});
            call("Bash", input)
        };
        let gemini = |permissions: Value| {
            let input = json!({"command": "npm test", "additional_permissions": permissions});
            call("run_shell_command", input)
        };
        assert_eq!(world.decision(ClaudeCode, claude(true)).await, "ask");
        assert_eq!(world.deferring(ClaudeCode, claude(true)).await, "none");
        assert_eq!(world.deferring(ClaudeCode, claude(false)).await, "allow");
        for permissions in [
            json!({"network": true}),
            json!({"fileSystem": {"write": []}}),
        ] {
            world.deferring(Gemini, gemini(permissions)).await;
        }
        let history = world.history().await;
        let escalated: Vec<bool> = history.iter().map(|c| c.decision.is_escalated()).collect();
        assert_eq!(escalated, [true, true, false, true, false]);
    });
}
