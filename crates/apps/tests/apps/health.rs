//! Whether an agent really runs its hook. The expected answers are what the real agents do with the same files.

use std::fs::File;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use sayso_apps::{Agent, AgentHook, GuardState, HookActivity, HookHealth, install_hook};
use serde_json::{Value, json};

use crate::home::{Home, in_scratch_home};

const OFF: &str = r#"{"disableAllHooks": true}"#;
const ON: &str = r#"{"disableAllHooks": false}"#;

fn health(home: &Home, agent: Agent, projects: &[&str]) -> HookHealth {
    let projects: Vec<PathBuf> = projects.iter().map(|name| home.path(name)).collect();
    let hook = AgentHook::of(agent, &home.data()).unwrap();
    HookHealth::of(&hook, &home.data(), &projects)
}

/// Returns each problem as its code, followed by its file or its project.
fn problems(home: &Home, agent: Agent, projects: &[&str]) -> Vec<String> {
    let prefix = home.path("").display().to_string();
    let describe = |cause: Value| {
        let place = cause["file"].as_str().or(cause["project"].as_str());
        let place = place.unwrap_or_default().replace(&prefix, "");
        format!("{} {place}", cause["code"].as_str().unwrap())
            .trim()
            .to_owned()
    };
    let found = health(home, agent, projects).problems;
    found
        .iter()
        .map(|problem| describe(json!(problem.cause)))
        .collect()
}

fn install(home: &Home, agent: Agent) {
    install_hook(agent, true, &home.data()).unwrap();
}

fn edit_hook_file(agent: Agent, edit: impl FnOnce(String) -> String) {
    let path = agent.hook_file().unwrap();
    std::fs::write(&path, edit(std::fs::read_to_string(&path).unwrap())).unwrap();
}

fn codex_state(home: &Home, body: &str) -> String {
    let file = home.path(".codex/hooks.json");
    let events = [
        "pre_tool_use",
        "permission_request",
        "post_tool_use",
        "session_start",
        "session_end",
    ];
    events
        .map(|event| format!("[hooks.state.\"{}:{event}:0:0\"]\n{body}\n", file.display()))
        .concat()
}

#[test]
fn a_working_hook_has_no_problems_and_tells_its_mode_and_last_event() {
    in_scratch_home(|home| {
        let agent = Agent::ClaudeCode;
        home.write("project/.claude/settings.json", OFF);
        assert_eq!(health(home, agent, &[]).state, GuardState::NotInstalled);
        home.write("project/.claude/settings.json", ON);
        install(home, agent);
        let found = health(home, agent, &[]);
        assert_eq!(
            (found.state, found.defers, found.last_event),
            (GuardState::Guarded, true, None)
        );
        assert!(found.problems.is_empty());

        std::fs::create_dir_all(home.data()).unwrap();
        HookActivity::new(Agent::Codex, &home.data()).note_event();
        assert_eq!(health(home, agent, &[]).last_event, None);
        HookActivity::new(agent, &home.data()).note_event();
        assert!(health(home, agent, &[]).last_event.is_some());
    });
}

#[test]
fn a_missing_program_and_another_data_folder_stop_a_hook_from_working() {
    in_scratch_home(|home| {
        install_hook(Agent::ClaudeCode, true, &home.path("other")).unwrap();
        let found = health(home, Agent::ClaudeCode, &[]);
        assert_eq!(found.state, GuardState::NotWorking);
        assert!(
            found.problems[0]
                .message
                .contains("`sayso guard claude-code --defer`")
        );
        edit_hook_file(Agent::ClaudeCode, |text| {
            text.replace("bin/sayso", "gone/sayso")
        });
        assert_eq!(
            problems(home, Agent::ClaudeCode, &[]),
            ["broken", "other-data"]
        );
    });
}

#[test]
fn claude_codes_local_settings_override_shared_ones_and_reach_the_whole_repository() {
    in_scratch_home(|home| {
        install(home, Agent::ClaudeCode);
        home.write("repo/.git/HEAD", "");
        home.write("repo/sub/file", "");
        let check = |projects: &[&str]| problems(home, Agent::ClaudeCode, projects);

        home.write("repo/.claude/settings.json", OFF);
        assert_eq!(
            check(&["repo"]),
            ["switched-off repo/.claude/settings.json"]
        );
        assert_eq!(
            health(home, Agent::ClaudeCode, &["repo"]).state,
            GuardState::PartlyGuarded
        );
        assert!(check(&["repo/sub", "deleted"]).is_empty());
        home.write("repo/.claude/settings.local.json", ON);
        assert!(check(&["repo"]).is_empty());
        home.write("repo/.claude/settings.local.json", format!("\u{FEFF}{OFF}"));
        assert_eq!(
            check(&["repo/sub", "repo"]),
            ["switched-off repo/.claude/settings.local.json"]
        );

        assert!(check(&[]).is_empty());
        let listed = json!({"projects": {home.path("repo").display().to_string(): {}}});
        home.write(".claude.json", listed.to_string());
        assert_eq!(check(&[]).len(), 1);
    });
}

#[test]
fn claude_code_ignores_a_settings_file_with_a_comment() {
    in_scratch_home(|home| {
        install(home, Agent::ClaudeCode);
        home.write("project/.claude/settings.json", format!("// ours\n{OFF}"));
        assert!(problems(home, Agent::ClaudeCode, &[]).is_empty());
        edit_hook_file(Agent::ClaudeCode, |text| format!("\n// mine\n{text}"));
        let found = health(home, Agent::ClaudeCode, &[]);
        assert_eq!(found.state, GuardState::NotWorking);
        assert!(found.problems[0].message.contains("line 2 of"));
    });
}

#[test]
fn codex_skips_a_hook_that_is_untrusted_changed_or_disabled() {
    in_scratch_home(|home| {
        install(home, Agent::Codex);
        for (config, expected) in [
            (String::new(), "untrusted"),
            (codex_state(home, "enabled = true"), "untrusted"),
            (
                codex_state(home, "trusted_hash = 'sha256:00'"),
                "trust-outdated",
            ),
            (codex_state(home, "enabled = false"), "disabled"),
            ("[broken".to_owned(), "cannot-check .codex/config.toml"),
        ] {
            home.write(".codex/config.toml", config);
            assert_eq!(problems(home, Agent::Codex, &[]), [expected]);
            assert_eq!(
                health(home, Agent::Codex, &[]).state,
                GuardState::NotWorking
            );
        }
    });
}

#[test]
fn a_hash_that_sayso_cannot_reproduce_counts_once_a_new_run_has_sent_a_call() {
    in_scratch_home(|home| {
        install(home, Agent::Codex);
        home.write(
            ".codex/config.toml",
            codex_state(home, "trusted_hash = 'another kind'"),
        );
        std::fs::create_dir_all(home.data()).unwrap();
        let activity = HookActivity::new(Agent::Codex, &home.data());
        let state = || health(home, Agent::Codex, &[]).state;

        activity.note_start("a longer id");
        activity.note_start("new");
        activity.note_call("old");
        assert_eq!(state(), GuardState::NotWorking);
        activity.note_call("new");
        assert_eq!(state(), GuardState::Guarded);

        let file = File::options()
            .write(true)
            .open(home.path(".codex/hooks.json"))
            .unwrap();
        file.set_modified(SystemTime::now() + Duration::from_secs(60))
            .unwrap();
        activity.note_call("new");
        assert_eq!(state(), GuardState::NotWorking);
    });
}

#[test]
fn only_a_trusted_project_can_switch_codexs_hooks_off() {
    in_scratch_home(|home| {
        install(home, Agent::Codex);
        home.write("repo/.git/HEAD", "");
        home.write("repo/.codex/config.toml", "[features]\nhooks = false");
        home.write("repo/sub/.codex/config.toml", "model = 'm'");
        assert_eq!(problems(home, Agent::Codex, &["repo/sub"]), ["untrusted"]);
        let trusted = format!(
            "[projects.'{}']\ntrust_level = 'trusted'",
            home.path("repo").display()
        );
        home.write(".codex/config.toml", trusted);
        assert_eq!(
            problems(home, Agent::Codex, &["repo/sub"]),
            ["untrusted", "switched-off repo/.codex/config.toml"]
        );
    });
}

#[test]
fn gemini_follows_the_longest_trust_rule_that_covers_a_folder() {
    in_scratch_home(|home| {
        install(home, Agent::Gemini);
        let folders = ["code/a", "code/b/deep", "code-other"];
        for folder in folders {
            home.write(format!("{folder}/file"), "");
        }
        let check = || problems(home, Agent::Gemini, &folders);
        let trust = |rules: &[(&str, &str)]| {
            let rules: serde_json::Map<String, Value> = rules
                .iter()
                .map(|(folder, level)| (home.path(folder).display().to_string(), json!(level)))
                .collect();
            home.write(".gemini/trustedFolders.json", json!(rules).to_string());
        };

        // Gemini CLI would ask about the other folders before it starts in them.
        assert_eq!(check(), ["untrusted-folder project"]);
        trust(&[
            ("project", "TRUST_FOLDER"),
            ("code", "DO_NOT_TRUST"),
            ("code/a", "TRUST_FOLDER"),
        ]);
        assert_eq!(check(), ["untrusted-folder code/b/deep"]);
        trust(&[("code", "TRUST_PARENT")]);
        assert!(check().is_empty());
        home.write(".gemini/trustedFolders.json", "{");
        assert_eq!(check(), ["cannot-check .gemini/trustedFolders.json"]);
        edit_hook_file(Agent::Gemini, |text| {
            text.replacen(
                '{',
                r#"{"security": {"folderTrust": {"enabled": false}},"#,
                1,
            )
        });
        assert!(check().is_empty());
    });
}

#[test]
fn a_trusted_project_can_switch_geminis_hook_off() {
    in_scratch_home(|home| {
        install(home, Agent::Gemini);
        let trust = json!({home.path("project").display().to_string(): "TRUST_FOLDER"});
        home.write(".gemini/trustedFolders.json", trust.to_string());
        let command = AgentHook::of(Agent::Gemini, &home.data()).unwrap().command;
        for (config, expected) in [
            (json!({"enabled": false}), 1),
            (json!({"disabled": [command]}), 1),
            (
                json!({"enabled": true, "disabled": ["sayso hook gemini", "other"]}),
                0,
            ),
        ] {
            home.write(
                "project/.gemini/settings.json",
                json!({"hooksConfig": config}).to_string(),
            );
            assert_eq!(
                problems(home, Agent::Gemini, &[]),
                vec!["switched-off project/.gemini/settings.json"; expected]
            );
        }
    });
}
