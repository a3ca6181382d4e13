//! How an agent's tools and arguments appear to the rules.

use sayso_apps::Agent::{ClaudeCode, Codex, Gemini};
use sayso_policy::{Kind, PresetName};
use serde_json::json;

use crate::support::{call, shell, with, with_rules};

const GUARD_PLACES: &str = "default_action: allow
rules:
  - {name: private, when: {$paths: {under: [~/private, $project/kept]}}, action: deny}
  - {name: host, when: {$urls: {host: a.example}}, action: deny}";

#[test]
fn an_agents_own_tools_have_their_kinds() {
    for (agent, tool, wanted) in [
        ("codex", "Bash", Kind::Command),
        ("gemini", "run_shell_command", Kind::Command),
        ("claude-code", "Grep", Kind::Read),
        ("claude-code", "BashOutput", Kind::Read),
        ("gemini", "replace", Kind::Write),
        ("codex", "apply_patch", Kind::Write),
        ("gemini", "google_web_search", Kind::Network),
    ] {
        let target = sayso_hook::target(agent, agent, tool, &json!({}), "/p");
        assert_eq!(target.definition.unwrap().kind(), wanted, "{tool}");
    }
}

#[test]
fn paths_and_addresses_inside_other_arguments_are_judged() {
    with_rules(GUARD_PLACES, async |world| {
        let patch = |file: &str| {
            format!(
                "*** Begin Patch\n*** Update File: a\n*** Move to: {file}\n+rm -rf /\n*** End Patch"
            )
        };
        let patch_in_shell = format!("apply_patch <<'EOF'\n{}\nEOF", patch("../private/b"));
        for (agent, event, wanted) in [
            (
                Codex,
                call("apply_patch", json!({"command": patch("b")})),
                "none",
            ),
            (
                Codex,
                call("apply_patch", json!({"command": patch("../private/b")})),
                "deny",
            ),
            (Codex, shell(Codex, &patch_in_shell), "deny"),
            (
                Codex,
                call("write_stdin", json!({"chars": "cat ~/private/b\n"})),
                "deny",
            ),
            (
                Gemini,
                call("web_fetch", json!({"prompt": "Read https://b.example."})),
                "none",
            ),
            (
                Gemini,
                call(
                    "web_fetch",
                    json!({"prompt": "Compare https://b.example and https://a.example/x."}),
                ),
                "deny",
            ),
            (
                Gemini,
                call(
                    "run_shell_command",
                    json!({"command": "cat b", "dir_path": "../private"}),
                ),
                "deny",
            ),
            (
                Gemini,
                call("read_many_files", json!({"include": ["a", "kept/b"]})),
                "deny",
            ),
            (
                ClaudeCode,
                call("Glob", json!({"pattern": "~/private/*"})),
                "deny",
            ),
        ] {
            assert_eq!(
                world.decision(agent, event.clone()).await,
                wanted,
                "{event}"
            );
        }
    });
}

#[test]
fn the_project_is_where_the_session_started_wherever_the_model_has_gone_since() {
    with_rules(GUARD_PLACES, async |world| {
        let inside = |folder: &str, event| {
            with(
                event,
                json!({"cwd": world.home.path("project").join(folder)}),
            )
        };
        let start = |source: &str| json!({"hook_event_name": "SessionStart", "source": source});
        world.send(ClaudeCode, start("startup")).await;
        world
            .send(ClaudeCode, inside("src", start("compact")))
            .await;
        for (folder, event, wanted) in [
            ("src", call("Write", json!({"file_path": "kept/a"})), "none"),
            (
                "src",
                call("Write", json!({"file_path": "../kept/a"})),
                "deny",
            ),
            ("src", shell(ClaudeCode, "ls"), "none"),
            ("kept", shell(ClaudeCode, "cat a"), "deny"),
            ("kept", call("Grep", json!({"pattern": "a"})), "deny"),
        ] {
            assert_eq!(
                world
                    .decision(ClaudeCode, inside(folder, event.clone()))
                    .await,
                wanted,
                "{folder} {event}"
            );
            assert_eq!(
                world.last_call().await.project.as_deref(),
                world.home.path("project").to_str()
            );
        }
    });
}

#[test]
fn the_project_preset_sees_where_a_call_really_reaches() {
    with_rules("rules: []", async |world| {
        let mut document = world
            .gate
            .in_force()
            .await
            .unwrap()
            .policy
            .unwrap()
            .document()
            .clone();
        PresetName::WorkInTheProject.apply(&mut document);
        world.gate.save_policy(document, None).await.unwrap();
        world
            .send(ClaudeCode, json!({"hook_event_name": "SessionStart"}))
            .await;
        for (folder, event, wanted) in [
            (
                ".git/hooks",
                call("Write", json!({"file_path": "pre-commit"})),
                "ask",
            ),
            ("src", call("Write", json!({"file_path": "../a"})), "allow"),
            (
                "src",
                call(
                    "Grep",
                    json!({"pattern": "https://a.example", "glob": "*.rs"}),
                ),
                "allow",
            ),
            (
                "src",
                call("Grep", json!({"pattern": "a", "glob": ".env"})),
                "ask",
            ),
        ] {
            let event = with(
                event,
                json!({"cwd": world.home.path("project").join(folder)}),
            );
            assert_eq!(
                world.decision(ClaudeCode, event.clone()).await,
                wanted,
                "{event}"
            );
        }
    });
}

#[test]
fn an_mcp_call_is_recorded_under_its_servers_configured_name() {
    with_rules("default_action: allow", async |world| {
        let servers =
            json!({"mcpServers": {"my-notes": {"command": "x"}, "a__b": {"command": "x"}}});
        world.home.write(".claude.json", servers.to_string());
        for (name, wanted) in [
            ("mcp__my_notes__read", "my-notes read"),
            ("mcp__a__b__read", "a__b read"),
            ("mcp__unlisted__read", "unlisted read"),
            // This server must not pass for the agent's own tools.
            ("mcp__claude-code__Read", "mcp__claude-code Read"),
        ] {
            world.send(ClaudeCode, call(name, json!({}))).await;
            let recorded = world.last_call().await;
            assert_eq!(format!("{} {}", recorded.server, recorded.tool), wanted);
        }
    });
}

#[test]
fn a_guarded_servers_call_is_left_to_its_proxy_only_while_that_runs() {
    with_rules("default_action: deny", async |world| {
        let guarded = json!({"command": "sayso", "args": ["proxy", "--name=notes", "--", "x"]});
        world.home.write(
            ".claude.json",
            json!({"mcpServers": {"notes": guarded}}).to_string(),
        );
        let event = call("mcp__notes__write", json!({}));
        assert_eq!(world.decision(ClaudeCode, event.clone()).await, "deny");
        world.store.show_proxy("notes");
        assert_eq!(world.decision(ClaudeCode, event).await, "none");
        assert_eq!(world.history().await.len(), 1);
    });
}
