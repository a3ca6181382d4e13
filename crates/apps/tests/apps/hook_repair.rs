use std::fs::read_to_string;
use std::path::PathBuf;

use sayso_apps::{
    Agent, AgentHook, Error, GuardOptions, HookDefect, guard, install_hook, set_hook,
};
use serde_json::{Value, json};

use crate::guard::{app, read_json, undo};
use crate::home::{Home, in_scratch_home};

const CLAUDE: Agent = Agent::ClaudeCode;
const SETTINGS: &str = ".claude/settings.json";

fn hook(home: &Home) -> AgentHook {
    AgentHook::of(CLAUDE, &home.data()).unwrap()
}

/// Guards an app with the default options, and returns whether its hook needed a change.
fn guard_again(id: &str, home: &Home) -> bool {
    let report = guard(app(id), &GuardOptions::default(), &home.data()).unwrap();
    assert!(report.is_complete(), "{report:?}");
    report.hook.is_some_and(|hook| hook.needed_change)
}

/// Writes settings with `command` on the events that release 0.1 installed.
fn write_released(home: &Home, command: &str) -> PathBuf {
    let mut settings = json!({"hooks": {}});
    for event in [
        "PreToolUse",
        "PostToolUse",
        "PostToolUseFailure",
        "SessionStart",
        "SessionEnd",
    ] {
        let entry = json!({"type": "command", "command": command, "timeout": 600});
        settings["hooks"][event] = json!([{"matcher": "*", "hooks": [entry]}]);
    }
    home.write(SETTINGS, format!("{settings:#}"))
}

fn first_entry(settings: &mut Value) -> &mut Value {
    &mut settings["hooks"]["PreToolUse"][0]["hooks"][0]
}

#[test]
fn a_hook_keeps_its_mode_unless_another_is_named() {
    in_scratch_home(|home| {
        guard_again("claude-code", home);
        assert!(!hook(home).defers);
        for defer in [true, false] {
            let announced = hook(home).command_for(defer).to_owned();
            install_hook(CLAUDE, defer, &home.data()).unwrap();
            assert!(!guard_again("claude-code", home));
            let hook = hook(home);
            assert_eq!((hook.defers, hook.command), (defer, announced));
            let deferring = read_to_string(hook.path)
                .unwrap()
                .matches("--defer")
                .count();
            assert_eq!(deferring, if defer { hook.events.len() } else { 0 });
            let again = install_hook(CLAUDE, defer, &home.data());
            assert!(matches!(again, Err(Error::ChangedAgain)));
        }
    });
}

#[test]
fn a_failure_blocks_only_on_the_events_before_a_call() {
    in_scratch_home(|home| {
        for (agent, wanted) in [
            (CLAUDE, &["PreToolUse", "PreSkillShellCommand"][..]),
            (Agent::Codex, &["PreToolUse"]),
            (Agent::Gemini, &[]),
        ] {
            install_hook(agent, true, &home.data()).unwrap();
            let settings = read_json(&agent.hook_file().unwrap());
            for (event, groups) in settings["hooks"].as_object().unwrap() {
                let entry = &groups[0]["hooks"][0];
                let blocks = wanted.contains(&event.as_str());
                assert_eq!(entry["onFailure"] == "block", blocks, "{agent} {event}");
                assert_eq!(
                    entry["command"].as_str().unwrap().ends_with("exit 2"),
                    blocks
                );
            }
        }
    });
}

#[test]
fn a_released_hook_is_guarded_but_out_of_date() {
    in_scratch_home(|home| {
        let program = home.path("bin/sayso");
        let program = program.display();
        write_released(
            home,
            &format!("{program} hook claude-code '--data-folder=/my data' '--ask-timeout=570'"),
        );
        let before = hook(home);
        assert!(before.guarded && !before.defers);
        assert_eq!(before.data_folder.as_deref(), Some("/my data"));
        assert!(matches!(
            before.defects[..],
            [HookDefect::NewEvents { .. }, HookDefect::FailsOpen]
        ));

        set_hook(CLAUDE, true, &home.data()).unwrap();
        let after = hook(home);
        assert_eq!(after.defects, []);
        assert_eq!(
            after.command,
            format!(
                "{program} hook claude-code --data-folder='/my data' --ask-timeout=570 || exit 2"
            )
        );
    });
}

#[test]
fn each_defect_is_named_and_repaired() {
    in_scratch_home(|home| {
        install_hook(CLAUDE, true, &home.data()).unwrap();
        let good = read_json(&home.path(SETTINGS));
        let check = |wanted: HookDefect, damage: &dyn Fn(&mut Value)| {
            let mut settings = good.clone();
            damage(&mut settings);
            let path = home.write(SETTINGS, format!("{settings:#}"));
            let before = hook(home);
            assert_eq!(before.guarded, !wanted.is_broken());
            assert_eq!(before.defects, [wanted]);
            assert!(guard_again("claude-code", home));
            assert_eq!(read_json(&path), good);
        };
        let check_command = |wanted, from: &str, to: &str| {
            let command = hook(home).command.replacen(from, to, 1);
            check(wanted, &|all| {
                first_entry(all)["command"] = command.as_str().into()
            });
        };
        let program = home.path("gone/sayso").display().to_string();
        check_command(
            HookDefect::ProgramGone { program },
            "/bin/sayso",
            "/gone/sayso",
        );
        let program = home.write("plain/sayso", "").display().to_string();
        check_command(
            HookDefect::NotExecutable { program },
            "/bin/sayso",
            "/plain/sayso",
        );
        check_command(HookDefect::WrongAgent, "hook claude-code", "hook gemini");
        check_command(HookDefect::WrongShell, "", "& ");
        check_command(HookDefect::FailsOpen, "exit 2", "true");
        for (wanted, key, value) in [
            (HookDefect::FailsOpen, "onFailure", json!("continue")),
            (HookDefect::ShortTimeout, "timeout", json!(60)),
            (HookDefect::ShortTimeout, "timeout", json!("600")),
            (HookDefect::InBackground, "async", json!(true)),
            (HookDefect::NarrowMatcher, "if", json!("Bash(git *)")),
        ] {
            check(wanted, &|all| first_entry(all)[key] = value.clone());
        }
        check(HookDefect::NarrowMatcher, &|all| {
            all["hooks"]["PreToolUse"][0]["matcher"] = "Bash".into()
        });
        let events = vec!["PostToolUse".to_owned()];
        check(HookDefect::MissingEvents { events }, &|all| {
            all["hooks"]["PostToolUse"] = json!([])
        });
        check(HookDefect::Duplicates, &|all| {
            let group = all["hooks"]["PreToolUse"][0].clone();
            all["hooks"]["PreToolUse"] = json!([group, group]);
        });
    });
}

#[test]
fn a_repair_keeps_the_users_options_as_they_wrote_them() {
    in_scratch_home(|home| {
        for (written, wanted) in [
            ("--data-folder ~/mine", "--data-folder ~/mine"),
            (
                r#""--data-folder=$XDG_DATA_HOME/my own""#,
                r#"--data-folder="$XDG_DATA_HOME/my own""#,
            ),
            (r"--data-folder 'a\b'", r"--data-folder='a\b'"),
        ] {
            let path = write_released(
                home,
                &format!("~/bin/sayso hook claude-code --ask-timeout 900 {written} --defer"),
            );
            assert!(hook(home).defects.contains(&HookDefect::ShortTimeout));
            guard_again("claude-code", home);
            let command = format!(
                "~/bin/sayso hook claude-code --defer {wanted} --ask-timeout=900 || exit 2"
            );
            assert_eq!(
                *first_entry(&mut read_json(&path)),
                json!({"type": "command", "command": command, "timeout": 930, "onFailure": "block"})
            );
            assert_eq!(hook(home).defects, []);
        }
    });
}

#[test]
fn a_repair_leaves_other_hooks_in_their_places() {
    in_scratch_home(|home| {
        let ours = json!({"type": "command", "command": "/gone/sayso hook codex", "statusMessage": "Checking"});
        let lint = json!({"matcher": "Bash", "hooks": [{"type": "command", "command": "lint"}]});
        let settings = json!({"hooks": {"PreToolUse": [{"hooks": [ours]}, lint]}});
        let path = home.write(".codex/hooks.json", settings.to_string());
        guard_again("codex", home);
        let mut repaired = read_json(&path);
        assert_eq!(repaired["hooks"]["PreToolUse"][1], lint);
        assert_eq!(first_entry(&mut repaired)["statusMessage"], "Checking");
        assert!(!guard_again("codex", home));
    });
}

#[test]
fn undoing_after_a_repair_and_a_change_of_mode_restores_every_byte() {
    in_scratch_home(|home| {
        for settings in [
            None,
            Some("{}"),
            Some(r#"{"model":"m"}"#),
            Some("{\r\n\t\"hooks\": {}\r\n}\r\n"),
        ] {
            let path = home.path(SETTINGS);
            if let Some(settings) = settings {
                home.write(SETTINGS, settings);
            }
            guard_again("claude-code", home);
            home.write(
                SETTINGS,
                read_to_string(&path)
                    .unwrap()
                    .replace("/bin/sayso", "/gone/sayso"),
            );
            install_hook(CLAUDE, true, &home.data()).unwrap();
            guard(app("claude-code"), &undo(), &home.data()).unwrap();
            assert_eq!(read_to_string(path).ok().as_deref(), settings);
        }
    });
}

#[test]
fn undoing_after_the_user_changed_the_file_leaves_only_what_is_theirs() {
    in_scratch_home(|home| {
        for (from, to, wanted) in [
            ("{", "{\n  \"model\": \"m\",", json!({"model": "m"})),
            (
                "\"hooks\": {",
                "\"hooks\": {\n    // Mine\n\n    \"Stop\": [],",
                json!({"hooks": {"Stop": []}}),
            ),
        ] {
            let path = home.write(SETTINGS, "{}");
            guard_again("claude-code", home);
            home.write(
                SETTINGS,
                read_to_string(&path).unwrap().replacen(from, to, 1),
            );
            guard(app("claude-code"), &undo(), &home.data()).unwrap();
            let text = read_to_string(&path).unwrap();
            assert_eq!(sayso_apps::read_json(text.as_bytes()).unwrap(), wanted);
            assert_eq!(text.contains("// Mine"), to.contains("// Mine"));
        }
    });
}

#[test]
fn a_guarded_server_whose_sayso_is_gone_is_repaired_and_can_still_be_undone() {
    in_scratch_home(|home| {
        for (id, file, original) in [
            (
                "cursor",
                ".cursor/mcp.json",
                r#"{"mcpServers": {"a": {"command": "x", "args": [1]}}}"#,
            ),
            (
                "codex",
                ".codex/config.toml",
                "[mcp_servers.a]\ncommand = 'x' # Mine\n",
            ),
            (
                "opencode",
                ".config/opencode/opencode.json",
                "{\"mcp\": {\"a\": {\"type\": \"local\", \"command\": [\n  \"x\", // Mine\n  \"y\"\n]}}}",
            ),
        ] {
            let path = home.write(file, original);
            guard_again(id, home);
            let guarded = read_to_string(&path).unwrap();
            home.write(file, guarded.replace("/bin/sayso", "/gone/sayso"));
            guard_again(id, home);
            assert_eq!(read_to_string(&path).unwrap(), guarded);
            guard(app(id), &undo(), &home.data()).unwrap();
            assert_eq!(read_to_string(&path).unwrap(), original);
        }
    });
}
