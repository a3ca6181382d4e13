use std::path::Path;

use sayso_apps::{EntryFault, Importable, ServerDraft, Transport, read_config_at};
use serde_json::{Value, json};

use crate::home::in_scratch_home;

fn import(config: &Value, path: Option<&Path>) -> Vec<Importable> {
    read_config_at(config.to_string().as_bytes(), path).unwrap()
}

fn import_entry(list: &str, entry: Value) -> Importable {
    import(&json!({list: {"a": entry}}), None).remove(0)
}

/// Returns a draft's variables or headers as `name=value`.
pub fn entries(draft: &ServerDraft) -> Vec<String> {
    let pairs = draft.entries.iter();
    pairs
        .map(|(name, value)| format!("{name}={}", value.as_ref().unwrap().expose()))
        .collect()
}

#[test]
fn each_apps_variables_are_translated() {
    for (list, entry, wanted) in [
        (
            "mcpServers",
            json!({"command": "x", "env": {"A": "$KEY"}}),
            "A=${KEY}",
        ),
        (
            "mcpServers",
            json!({"command": "x", "env": {"A": "pa$WORD"}}),
            "A=pa$WORD",
        ),
        (
            "mcpServers",
            json!({"command": "x", "env": {"A": 1, "B": null}}),
            "A=1",
        ),
        (
            "mcpServers",
            json!({"url": "https://a.example", "headers": {"A": "Bearer $KEY"}}),
            "A=Bearer ${KEY}",
        ),
        (
            "mcp",
            json!({"type": "local", "command": ["x"], "environment": {"A": "{env:KEY}"}}),
            "A=${env:KEY}",
        ),
        (
            "mcp_servers",
            json!({"command": "x", "env_vars": ["A"]}),
            "A=${A:-}",
        ),
        (
            "mcp_servers",
            json!({"url": "https://a.example", "env_http_headers": {"A": "KEY"}}),
            "A=${KEY}",
        ),
        (
            "mcp_servers",
            json!({"url": "https://a.example", "bearer_token_env_var": "KEY"}),
            "Authorization=Bearer ${KEY}",
        ),
        (
            "extensions",
            json!({"uri": "https://a.example", "envs": {"KEY": "k"}, "headers": {"A": "v1/$KEY"}}),
            "A=v1/k",
        ),
    ] {
        let draft = import_entry(list, entry.clone()).draft.unwrap();
        assert_eq!(entries(&draft), [wanted], "{entry}");
    }
}

#[test]
fn a_bad_entry_is_reported_and_does_not_stop_the_others() {
    let unsupported = |found: &str| EntryFault::Unsupported {
        found: found.into(),
    };
    for (entry, wanted) in [
        (json!({"args": ["-y"]}), EntryFault::NoCommand),
        (
            json!({"command": "x", "args": "-y"}),
            EntryFault::WrongType { key: "args".into() },
        ),
        (
            json!({"command": "x", "envFile": ".env"}),
            unsupported("envFile"),
        ),
        (
            json!({"command": "x", "args": ["a${input:token}b"]}),
            unsupported("${input:token}"),
        ),
        (
            json!({"type": "ws", "url": "wss://a.example"}),
            EntryFault::Transport { found: "ws".into() },
        ),
        (
            json!({"url": "ftp://a.example"}),
            EntryFault::Url {
                found: "ftp://a.example".into(),
            },
        ),
        (json!({"type": "builtin"}), EntryFault::BuiltIn),
    ] {
        let servers = import(
            &json!({"mcpServers": {"bad": entry, "good": {"command": "x"}}}),
            None,
        );
        assert_eq!(servers[0].draft, Err(wanted));
        assert!(servers[1].draft.is_ok());
    }
}

#[test]
fn a_setting_is_kept_or_named() {
    let entry = json!({
        "type": "http", "url": "https://a.example", "description": "Notes", "timeout": 90_000,
        "oauth": {"clientId": "mine", "callbackPort": 8080, "scope": "a b", "authServerMetadataUrl": "https://b.example"},
        "autoApprove": ["x"], "alwaysAllow": [], "excludeTools": ["wipe"],
    });
    let imported = import_entry("mcpServers", entry);
    assert_eq!(
        imported.not_kept,
        ["oauth.authServerMetadataUrl", "autoApprove"]
    );
    let server = imported.draft.unwrap().server;
    assert_eq!(server.oauth.client_id.as_deref(), Some("mine"));
    assert_eq!(
        server.callback.as_deref(),
        Some("http://localhost:8080/callback")
    );
    assert_eq!(server.scopes, ["a", "b"]);
    assert_eq!(server.timeout_seconds, Some(90));
    assert!(server.uses("read") && !server.uses("wipe"));
}

#[test]
fn a_callback_port_gives_the_address_that_the_app_registered() {
    for (list, wanted) in [
        ("mcp_servers", "http://127.0.0.1:8080/callback"),
        ("mcp", "http://127.0.0.1:8080/mcp/oauth/callback"),
    ] {
        let entry = json!({"url": "https://a.example", "oauth": {"callbackPort": 8080}});
        let server = import_entry(list, entry).draft.unwrap().server;
        assert_eq!(server.callback.as_deref(), Some(wanted));
    }
}

#[test]
fn a_server_that_the_app_has_switched_off_stays_off() {
    let config = json!({
        "mcp": {"allowed": ["on", "disabled", "excluded"], "excluded": ["excluded"]},
        "mcpServers": {
            "on": {"command": "x"}, "disabled": {"command": "x", "disabled": true},
            "excluded": {"command": "x"}, "unlisted": {"command": "x"},
        },
    });
    let enabled: Vec<bool> = import(&config, None)
        .into_iter()
        .map(|server| server.draft.unwrap().server.enabled)
        .collect();
    assert_eq!(enabled, [true, false, false, false]);
}

#[test]
fn opencode_settings_that_restrict_a_servers_tools_are_named() {
    let entry = json!({"type": "local", "command": ["x"]});
    let config = json!({
        "mcp": {"notes": entry, "bank": entry, "maps": entry},
        "tools": {"note*": false, "maps_*": true, "write": false},
        "permission": {"bank_pay": "deny", "bank_look": "allow", "bash": "ask"},
    });
    let not_kept: Vec<String> = import(&config, None)
        .iter()
        .map(|server| server.not_kept.join(" "))
        .collect();
    assert_eq!(not_kept, ["tools.note*", "permission.bank_pay", ""]);
}

#[test]
fn a_name_that_several_projects_use_is_imported_once() {
    let config = json!({
        "mcpServers": {"user": {"command": "x"}},
        "projects": {
            "/a": {"mcpServers": {"same": {"command": "x"}}, "disabledMcpServers": ["user"]},
            "/b": {"mcpServers": {"same": {"command": "x"}}},
            "/c": {"mcpServers": {"same": {"command": "y"}}},
        },
    });
    let [user, same, different] = import(&config, None).try_into().unwrap();
    assert_eq!(user.not_kept, ["projects./a.disabledMcpServers"]);
    assert_eq!(same.not_kept, ["projects./b"]);
    assert_eq!(different.draft, Err(EntryFault::Taken));
}

#[test]
fn a_projects_server_starts_in_that_project() {
    in_scratch_home(|_| {
        let config = json!({"servers": {"a": {"command": "x", "args": ["${workspaceFolder}/b"], "cwd": "c"}}});
        for path in [
            "/p/.vscode/mcp.json",
            "/p/opencode.json",
            "/p/.opencode/opencode.json",
        ] {
            let draft = import(&config, Some(Path::new(path)))
                .remove(0)
                .draft
                .unwrap();
            let wanted = Transport::Stdio {
                command: "x".into(),
                args: vec!["/p/b".into()],
                cwd: Some("/p/c".into()),
            };
            assert_eq!(draft.server.transport, wanted, "{path}");
        }
    });
}

#[test]
fn a_guarded_server_is_imported_without_its_proxy_but_still_confined() {
    let args = [
        "proxy",
        "--name=a",
        "--policy",
        "p.yaml",
        "--may-read=notes",
        "--",
        "npx -y",
        "notes",
    ];
    let imported = import_entry("mcpServers", json!({"command": "/bin/sayso", "args": args}));
    assert_eq!(imported.not_kept, ["--policy"]);
    let server = imported.draft.unwrap().server;
    assert_eq!(server.transport.summary(), "npx -y notes");
    assert_eq!(server.confined.unwrap().read, ["~/notes"]);
}
