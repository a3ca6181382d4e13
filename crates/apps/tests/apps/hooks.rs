use std::fs::read_to_string;

use sayso_apps::{Agent, AgentHook, Error, GuardOptions, agent_hooks, guard, set_hook};
use serde_json::json;

use crate::guard::{app, read_json, undo};
use crate::home::in_scratch_home;

#[test]
fn a_settings_file_that_guarding_created_is_removed_again() {
    in_scratch_home(|home| {
        assert!(agent_hooks(&home.data()).is_empty());
        for (agent, event, timeout) in [
            (Agent::ClaudeCode, "PreToolUse", 600),
            (Agent::Codex, "SessionEnd", 3),
            (Agent::Gemini, "BeforeTool", 600_000),
        ] {
            let app = app(&agent.to_string());
            assert!(
                guard(app, &GuardOptions::default(), &home.data())
                    .unwrap()
                    .is_complete()
            );
            let hook = AgentHook::of(agent, &home.data()).unwrap();
            assert!(hook.guarded && !hook.switched_off);
            let ending = if event == "PreToolUse" {
                " || exit 2"
            } else {
                ""
            };
            let command = format!(
                "{} hook {agent} --data-folder={} --ask-timeout=570{ending}",
                home.path("bin/sayso").display(),
                home.data().display()
            );
            let written = &read_json(&hook.path)["hooks"][event][0]["hooks"][0];
            assert_eq!(
                shell_words::split(written["command"].as_str().unwrap())
                    .unwrap()
                    .join(" "),
                command
            );
            assert_eq!(written["timeout"], timeout);

            assert!(guard(app, &undo(), &home.data()).unwrap().is_complete());
            assert!(!hook.path.exists());
        }
    });
}

#[test]
fn a_file_with_both_servers_and_hooks_is_restored_byte_for_byte() {
    in_scratch_home(|home| {
        let settings = "{\n  // Mine\n  \"mcpServers\": {\"a\": {\"command\": \"x\"}}\n}";
        let path = home.write(".gemini/settings.json", settings);
        guard(app("gemini"), &GuardOptions::default(), &home.data()).unwrap();
        let guarded = read_to_string(&path).unwrap();
        assert!(
            guarded.contains("proxy")
                && guarded.contains("BeforeTool")
                && guarded.contains("// Mine")
        );
        guard(app("gemini"), &undo(), &home.data()).unwrap();
        assert_eq!(read_to_string(path).unwrap(), settings);
    });
}

#[test]
fn a_partial_hook_is_completed_and_other_hooks_stay() {
    in_scratch_home(|home| {
        let lint = json!({"type": "command", "command": "lint"});
        let partial = json!({"type": "command", "command": "sayso hook claude-code"});
        let settings = json!({"hooks": {"PreToolUse": [{"matcher": "Bash", "hooks": [lint, partial]}], "Stop": []}});
        let path = home.write(".claude/settings.json", format!("{settings:#}"));
        let hook = AgentHook::of(Agent::ClaudeCode, &home.data()).unwrap();
        assert!(hook.present && !hook.guarded);

        set_hook(Agent::ClaudeCode, true, &home.data()).unwrap();
        let mut changed = read_json(&path);
        assert_eq!(changed["hooks"]["PreToolUse"][1]["matcher"], "*");
        changed["model"] = "m".into();
        home.write(&path, changed.to_string());

        set_hook(Agent::ClaudeCode, false, &home.data()).unwrap();
        let hooks = json!({"PreToolUse": [{"matcher": "Bash", "hooks": [lint]}], "Stop": []});
        assert_eq!(read_json(&path), json!({"hooks": hooks, "model": "m"}));
    });
}

#[test]
fn a_hook_is_not_toggled_from_a_state_that_it_is_no_longer_in() {
    in_scratch_home(|home| {
        assert!(matches!(
            set_hook(Agent::Codex, false, &home.data()),
            Err(Error::ChangedAgain)
        ));
        assert!(!home.path(".codex").exists());
    });
}

#[test]
fn settings_of_an_unexpected_shape_are_reported_and_left_alone() {
    in_scratch_home(|home| {
        for settings in [
            r#"{"hooks": []}"#,
            r#"{"hooks": {"PreToolUse": 1}}"#,
            "[]",
            "{",
        ] {
            let path = home.write(".claude/settings.json", settings);
            let report = guard(app("claude-code"), &GuardOptions::default(), &home.data()).unwrap();
            assert!(!report.is_complete(), "{settings}");
            assert_eq!(read_to_string(path).unwrap(), settings);
        }
    });
}

#[test]
fn each_way_of_switching_hooks_off_is_seen() {
    in_scratch_home(|home| {
        for (agent, file, settings, wanted) in [
            (
                Agent::ClaudeCode,
                ".claude/settings.json",
                r#"{"disableAllHooks": true}"#,
                true,
            ),
            (
                Agent::ClaudeCode,
                ".claude/settings.json",
                r#"{"disableAllHooks": false}"#,
                false,
            ),
            (
                Agent::Codex,
                ".codex/config.toml",
                "[features]\nhooks = false",
                true,
            ),
            (
                Agent::Codex,
                ".codex/config.toml",
                "[features]\ncodex_hooks = false",
                true,
            ),
            (
                Agent::Codex,
                ".codex/config.toml",
                "[features]\nhooks = true",
                false,
            ),
            (
                Agent::Gemini,
                ".gemini/settings.json",
                r#"{"hooksConfig": {"enabled": false}}"#,
                true,
            ),
            (
                Agent::Gemini,
                ".gemini/settings.json",
                r#"{"hooksConfig": {"disabled": ["/bin/sayso hook gemini"]}}"#,
                true,
            ),
            (
                Agent::Gemini,
                ".gemini/settings.json",
                r#"{"hooksConfig": {"disabled": ["lint"]}}"#,
                false,
            ),
        ] {
            home.write(file, settings);
            assert_eq!(
                AgentHook::of(agent, &home.data()).unwrap().switched_off,
                wanted,
                "{settings}"
            );
        }
    });
}
