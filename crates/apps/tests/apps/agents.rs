use sayso_apps::{Agent, config_files_of, permission_files};
use sayso_core::app_files;
use serde_json::json;

use crate::guard::app;
use crate::home::{in_scratch_home, with_folders};

#[test]
fn the_table_gives_the_safeguards_every_file_that_could_remove_a_guard() {
    assert_eq!(
        app_files::CLAUDE_CODE.agent_settings(),
        [
            ".claude.json",
            ".claude/settings.json",
            ".claude/settings.local.json",
            ".mcp.json"
        ]
    );
    assert_eq!(
        app_files::CODEX.agent_settings(),
        [".codex/.env", ".codex/config.toml", ".codex/hooks.json"]
    );
    assert_eq!(
        app_files::GEMINI.agent_settings(),
        [
            ".gemini/.env",
            ".gemini/settings.json",
            ".gemini/trustedFolders.json"
        ]
    );
    assert!(app_files::CURSOR.agent_settings().is_empty());
    assert_eq!(
        app_files::config_names(),
        [
            ".claude.json",
            ".env",
            ".mcp.json",
            "claude_desktop_config.json",
            "config.toml",
            "config.yaml",
            "hooks.json",
            "mcp.json",
            "mcp_config.json",
            "opencode.json",
            "opencode.jsonc",
            "settings.json",
            "settings.local.json",
            "trustedFolders.json",
        ]
    );
}

#[test]
fn an_agents_files_follow_its_variable() {
    let variables = [
        ("CLAUDE_CONFIG_DIR", "a"),
        ("CODEX_HOME", "b"),
        ("GEMINI_CLI_HOME", "c"),
    ];
    with_folders(&variables, |home| {
        for (agent, config, hooks, permissions) in [
            (
                Agent::ClaudeCode,
                "a/.claude.json",
                "a/settings.json",
                "a/settings.json",
            ),
            (
                Agent::Codex,
                "b/config.toml",
                "b/hooks.json",
                "b/rules/default.rules",
            ),
            (
                Agent::Gemini,
                "c/.gemini/settings.json",
                "c/.gemini/settings.json",
                "c/.gemini/policies/mine.toml",
            ),
        ] {
            assert_eq!(agent.hook_file(), Some(home.path(hooks)));
            assert!(permission_files(agent).is_empty());
            home.write(format!("{permissions}.bak"), "");
            let permissions = home.write(permissions, "");
            assert_eq!(permission_files(agent), [permissions]);
            let config = home.write(config, "");
            assert_eq!(config_files_of(app(&agent.to_string()))[0].path, config);
        }
    });
}

#[test]
fn a_tools_name_is_split_at_the_server_that_is_configured() {
    in_scratch_home(|home| {
        let entry = json!({"command": "x"});
        let config = json!({
            "mcpServers": {"my-notes": entry, "a": entry, "a__b": entry},
            "projects": {"/elsewhere": {"mcpServers": {"far": entry}}},
        });
        home.write(".claude.json", config.to_string());
        let servers = Agent::ClaudeCode.servers(&home.path("project"), &home.data());
        assert_eq!(servers.split("my_notes__read"), Some(("my-notes", "read")));
        assert_eq!(servers.split("a__b__c"), Some(("a__b", "c")));
        assert_eq!(servers.split("a__c__d"), Some(("a", "c__d")));
        assert_eq!(servers.split("far__read"), None);
    });
}

#[test]
fn a_server_counts_as_proxied_only_if_its_proxy_runs_under_the_same_rules() {
    in_scratch_home(|home| {
        let is_proxied = |options: &[&str], running: &str| {
            let args = [&["proxy"], options, &["--", "x"]].concat();
            let config = json!({"mcpServers": {"notes": {"command": "sayso", "args": args}}});
            home.write(".claude.json", config.to_string());
            let servers = Agent::ClaudeCode.servers(&home.path("project/src"), &home.data());
            servers.is_proxied("notes", &[running.to_owned()])
        };
        let same_data = format!("--data-folder={}", home.data().display());
        assert!(is_proxied(&["--name=notes", &same_data], "notes"));
        assert!(is_proxied(&["--name", "notes"], "notes"));
        assert!(!is_proxied(&["--name=notes"], "another"));
        assert!(!is_proxied(
            &["--name=notes", "--data-folder=/other"],
            "notes"
        ));
        for policy in [
            &["--policy=p.yaml"][..],
            &["-p", "p.yaml"],
            &["-p=p.yaml"],
            &["-pp.yaml"],
        ] {
            assert!(
                !is_proxied(&[&["--name=notes"], policy].concat(), "notes"),
                "{policy:?}"
            );
        }
        // A project's config may replace the guarded entry, and so may one that cannot be read.
        for project_config in [r#"{"mcpServers": {"notes": {"command": "x"}}}"#, "{"] {
            home.write("project/.mcp.json", project_config);
            assert!(!is_proxied(&["--name=notes"], "notes"));
        }
    });
}
