use std::collections::BTreeMap;
use std::fs::{read, read_dir, read_to_string};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use sayso_apps::{
    APPS, App, EntryFault, Error, GuardOptions, GuardPlan, GuardReport, app_servers, config_files,
    guard, guard_file, read_config_at, toggle_guards,
};
use sayso_core::app_files;
use serde_json::{Value, json};

use crate::home::{Home, in_scratch_home};
use crate::import::entries;

const ONE_SERVER: &str =
    r#"{"mcpServers": {"notes": {"command": "npx", "args": ["-y", "notes"]}}}"#;

/// Configs in the layouts that are hardest to edit. Each has a local server and a remote one.
const LAYOUTS: [(&str, &str); 6] = [
    (
        "compact.json",
        r#"{"mcpServers":{"a":{"args":["-y"],"command":"npx"},"b":{"headers":{"X-Key":"planted"},"url":"https://a.example/"}}}"#,
    ),
    (
        "windows.json",
        "\u{FEFF}{\r\n\t// kept\r\n\t\"servers\": {\r\n\t\t\"a\": {\r\n\t\t\t\"command\": \"npx\",\r\n\t\t\t\"args\": [\r\n\t\t\t\t\"-y\",\r\n\t\t\t],\r\n\t\t},\r\n\t\t\"b\": {\r\n\t\t\t\"type\": \"http\",\r\n\t\t\t\"url\": \"https://a.example/?key=planted\"\r\n\t\t}\r\n\t}\r\n}",
    ),
    (
        "one-list.json",
        r#"{"mcp": {"a": {"type": "local", "command": ["npx", "-y"]}, /* kept */ "b": {"type": "remote", "url": "https://a.example/"}}}"#,
    ),
    (
        "nested.json",
        r#"{"context_servers": {"a": {"command": {"path": "npx", "args": ["-y"]}}, "b": {"url": "https://a.example/"}}}"#,
    ),
    (
        "tables.toml",
        "[mcp_servers.a]\ncommand = 'npx' # kept\n\n[mcp_servers.b]\nurl = \"https://a.example/\"\n\n[mcp_servers.b.http_headers]\nX-Key = \"planted\"\n\n[mcp_servers.a.env]\nA = \"b\"\n",
    ),
    (
        "blocks.yaml",
        "model: m # 私の\nextensions:\n  a:\n    args:\n    - -y # kept\n    cmd: npx\n  b:\n    type: streamable_http\n    uri: https://a.example/\n    headers:\n      X-Key: planted\n",
    ),
];

pub fn app(id: &str) -> &'static App {
    APPS.iter().find(|app| app.id == id).unwrap()
}

pub fn options(change: impl FnOnce(&mut GuardOptions)) -> GuardOptions {
    let mut options = GuardOptions::default();
    change(&mut options);
    options
}

pub fn undo() -> GuardOptions {
    options(|options| options.undo = true)
}

pub fn read_json(path: &Path) -> Value {
    sayso_apps::read_json(&read(path).unwrap()).unwrap()
}

#[track_caller]
fn change(home: &Home, path: &Path, options: &GuardOptions) -> GuardReport {
    let report = guard_file(path, options, &home.data());
    assert!(report.is_complete(), "{report:#?}");
    report
}

fn guarded(home: &Home, path: &Path) -> Vec<bool> {
    let servers = app_servers(path, &home.data()).unwrap();
    servers.iter().map(|server| server.guarded).collect()
}

/// Returns what each server runs or connects to, and its variables or headers, whether or not it is guarded.
fn meaning(path: &Path) -> Vec<(String, Vec<String>)> {
    let servers = read_config_at(&read(path).unwrap(), Some(path)).unwrap();
    let drafts = servers.into_iter().map(|server| server.draft.unwrap());
    drafts
        .map(|draft| (draft.server.transport.summary(), entries(&draft)))
        .collect()
}

#[test]
fn guarding_keeps_the_meaning_and_undoing_restores_every_byte() {
    in_scratch_home(|home| {
        for (name, config) in LAYOUTS {
            let path = home.write(name, config);
            let original_meaning = meaning(&path);
            change(home, &path, &GuardOptions::default());
            let text = read_to_string(&path).unwrap();
            assert_eq!(guarded(home, &path), [true, true], "{text}");
            assert_eq!(meaning(&path), original_meaning, "{text}");
            assert_eq!(text.contains("kept"), config.contains("kept"), "{text}");
            if config.contains('\r') {
                assert_eq!(text.matches('\n').count(), text.matches("\r\n").count());
            }

            let again = change(home, &path, &GuardOptions::default());
            assert_eq!(again.configs[0].backup, None);
            change(home, &path, &undo());
            assert_eq!(read_to_string(&path).unwrap(), config);
        }
    });
}

#[test]
fn undoing_works_without_a_backup() {
    in_scratch_home(|home| {
        for (name, config) in LAYOUTS {
            let path = home.write(name, config);
            let original_meaning = meaning(&path);
            let report = change(home, &path, &GuardOptions::default());
            std::fs::remove_file(report.configs[0].backup.as_ref().unwrap()).unwrap();
            change(home, &path, &undo());
            let text = read_to_string(&path).unwrap();
            assert!(!text.to_lowercase().contains("sayso"), "{text}");
            assert_eq!(meaning(&path), original_meaning, "{text}");
        }
    });
}

#[test]
fn every_config_in_the_table_is_found_as_its_apps() {
    in_scratch_home(|home| {
        let mut wanted = Vec::new();
        for app in app_files::ALL {
            let of_user = app.user_configs.iter().map(|path| path.resolve().unwrap());
            let of_project = app
                .project_configs
                .iter()
                .map(|path| home.path("project").join(path));
            for path in of_user.chain(of_project) {
                wanted.push((app.name.to_owned(), home.write(path, "")));
            }
        }
        // On Linux, two of the table's folders are the same.
        wanted.dedup();
        let found: Vec<_> = config_files()
            .into_iter()
            .map(|file| (file.app, file.path))
            .collect();
        assert_eq!(found, wanted);
    });
}

#[test]
fn the_projects_that_an_agent_lists_are_searched_too() {
    in_scratch_home(|home| {
        let elsewhere = home.write("other/.cursor/mcp.json", ONE_SERVER);
        let is_found = || config_files().iter().any(|file| file.path == elsewhere);
        assert!(!is_found());
        home.write(
            ".codex/config.toml",
            format!("[projects.{:?}]", home.path("other")),
        );
        assert!(is_found());
    });
}

#[test]
fn a_dry_run_reports_the_change_and_writes_nothing() {
    in_scratch_home(|home| {
        let path = home.write(".gemini/settings.json", ONE_SERVER);
        let report = guard(
            app("gemini"),
            &options(|options| options.dry_run = true),
            &home.data(),
        )
        .unwrap();
        let (_, notes) = report.servers().next().unwrap();
        assert!(notes.needed_change && report.hook.as_ref().unwrap().needed_change);
        assert_eq!(notes.server.after[1..3], ["proxy", "--name=notes"]);
        assert_eq!(read_to_string(path).unwrap(), ONE_SERVER);
        assert_eq!(read_dir(home.path(".gemini")).unwrap().count(), 1);
    });
}

#[test]
fn choosing_servers_leaves_the_others_and_the_hook_alone() {
    in_scratch_home(|home| {
        let path = home.write(
            ".claude.json",
            r#"{"mcpServers": {"a": {"command": "x"}, "b": {"command": "x"}}}"#,
        );
        let chosen = options(|options| options.servers = vec!["b".into(), "typo".into()]);
        let report = guard(app("claude-code"), &chosen, &home.data()).unwrap();
        assert_eq!(guarded(home, &path), [false, true]);
        assert!(report.hook.is_none());
        assert_eq!(report.unknown_server.as_deref(), Some("typo"));
    });
}

#[test]
fn a_broken_config_does_not_stop_the_next_one() {
    in_scratch_home(|home| {
        let missing = guard(app("cursor"), &GuardOptions::default(), &home.data());
        assert!(matches!(missing, Err(Error::NoConfig("Cursor"))));
        home.write(".cursor/mcp.json", "{");
        let path = home.write("project/.cursor/mcp.json", ONE_SERVER);
        let report = guard(app("cursor"), &GuardOptions::default(), &home.data()).unwrap();
        assert!(!report.is_complete());
        assert!(matches!(report.configs[0].error, Some(Error::Import(_))));
        assert_eq!(guarded(home, &path), [true]);
    });
}

#[test]
fn an_entry_that_cannot_be_changed_safely_is_left_as_it_is() {
    in_scratch_home(|home| {
        let aliased = "extensions:\n  a: &shared\n    cmd: x\n    type: stdio\n  b: *shared\n";
        let with_helper =
            r#"{"mcpServers": {"a": {"url": "https://a.example", "headersHelper": "x"}}}"#;
        for (name, config, wanted) in [
            ("aliased.yaml", aliased, EntryFault::Layout),
            (
                "array.json",
                r#"{"mcpServers": [{"name": "a", "command": "x"}]}"#,
                EntryFault::Layout,
            ),
            (
                "helper.json",
                with_helper,
                EntryFault::Unsupported {
                    found: "headersHelper".into(),
                },
            ),
            (
                "own.yaml",
                "extensions:\n  a:\n    type: builtin\n",
                EntryFault::BuiltIn,
            ),
        ] {
            let path = home.write(name, config);
            let report = guard_file(&path, &GuardOptions::default(), &home.data());
            assert_eq!(
                report.is_complete(),
                wanted == EntryFault::BuiltIn,
                "{name}"
            );
            assert_eq!(report.configs[0].servers[0].server.obstacle, Some(wanted));
            assert_eq!(read_to_string(path).unwrap(), config);
        }
    });
}

#[test]
fn a_secret_stays_off_the_command_line_and_out_of_a_repository() {
    in_scratch_home(|home| {
        home.write("project/.git/HEAD", "");
        let entry = json!({
            "url": "https://me:planted@a.example/mcp?key=planted", "headers": {"X-Key": "planted"},
            "oauth": {"clientId": "mine", "clientSecret": "planted", "scopes": ["a"]},
        });
        let path = home.write(
            "project/.mcp.json",
            json!({"mcpServers": {"a": entry}}).to_string(),
        );
        std::fs::set_permissions(&path, PermissionsExt::from_mode(0o600)).unwrap();
        let report = change(home, &path, &GuardOptions::default());
        assert!(!format!("{report:?}").contains("planted"), "{report:?}");
        assert_eq!(
            report.configs[0].servers[0].server.not_kept,
            ["oauth.scopes"]
        );
        let args = read_json(&path)["mcpServers"]["a"]["args"].to_string();
        assert!(
            args.contains("--url=https://a.example/mcp") && !args.contains("planted"),
            "{args}"
        );

        let backup = report.configs[0].backup.as_ref().unwrap();
        assert!(backup.starts_with(home.data()));
        for file in [backup, &path] {
            assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        }
    });
}

#[test]
fn undoing_keeps_what_the_app_has_changed_since() {
    in_scratch_home(|home| {
        let mut config = json!({"mcpServers": {"a": {"type": "sse", "url": "https://a.example/", "oauth": {"scopes": ["a"]}}}});
        let path = home.write("mine.json", config.to_string());
        change(home, &path, &GuardOptions::default());
        let mut rewritten = read_json(&path);
        for root in [&mut rewritten, &mut config] {
            root["theme"] = "dark".into();
            root["mcpServers"]["a"]["disabled"] = true.into();
        }
        home.write(&path, format!("{rewritten:#}"));
        change(home, &path, &undo());
        assert_eq!(read_json(&path), config);
    });
}

#[test]
fn a_question_ends_before_the_app_stops_waiting() {
    in_scratch_home(|home| {
        let path = home.write("mine.toml", "[mcp_servers.a]\ncommand = 'x'\ntool_timeout_sec = 60\n[mcp_servers.b]\ncommand = 'x'\ntool_timeout_sec = 900");
        let [short, long] = app_servers(&path, &home.data())
            .unwrap()
            .try_into()
            .unwrap();
        assert_eq!(short.after[4..], ["--ask-timeout=60", "--", "x"]);
        assert_eq!(long.after[4..], ["--", "x"]);
    });
}

#[test]
fn confining_writes_the_proposed_grants_into_the_command_line() {
    in_scratch_home(|home| {
        let config = r#"{"servers": {"a": {"command": "mcp-server-filesystem", "args": ["${workspaceFolder}"]}, "b": {"command": "docker"}}}"#;
        let path = home.write("mine.json", config);
        let report = change(home, &path, &options(|options| options.confine = true));
        let [confined, unconfined] = app_servers(&path, &home.data())
            .unwrap()
            .try_into()
            .unwrap();
        assert_eq!(confined.before, report.configs[0].servers[0].server.after);
        assert_eq!(confined.grants.unwrap().write, ["${workspaceFolder}"]);
        assert!(unconfined.guarded && unconfined.grants.is_none());
        change(home, &path, &undo());
        assert_eq!(read_to_string(path).unwrap(), config);
    });
}

#[test]
fn nothing_is_written_if_the_config_has_changed_since_it_was_shown() {
    in_scratch_home(|home| {
        let path = home.write("config/mine.json", ONE_SERVER);
        let id = app_servers(&path, &home.data()).unwrap().remove(0).id;
        let mut plan = GuardPlan::open(&path, &home.data()).unwrap();
        plan.toggle(&id, None).unwrap();
        let edited = ONE_SERVER.replace("npx", "uvx");
        home.write(&path, &edited);

        assert!(matches!(plan.write(), Err(Error::ChangedAgain)));
        let toggled = toggle_guards(&path, &[id], &BTreeMap::new(), &home.data());
        assert!(matches!(toggled, Err(Error::ChangedAgain)));
        assert_eq!(read_to_string(path).unwrap(), edited);
        assert_eq!(read_dir(home.path("config")).unwrap().count(), 1);
    });
}

#[test]
fn changes_in_quick_succession_each_keep_their_backup() {
    in_scratch_home(|home| {
        let path = home.write("config/mine.json", ONE_SERVER);
        for _ in 0..50 {
            GuardPlan::open(&path, &home.data())
                .unwrap()
                .write()
                .unwrap();
        }
        assert_eq!(read_dir(home.path("config")).unwrap().count(), 51);
    });
}
