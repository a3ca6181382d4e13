//! The grants that are proposed for a server's command line and variables.

use std::path::Path;

use sayso_confine::Grant::Network;
use sayso_confine::{Grants, propose};

use crate::home::{Home, grants, in_scratch_home, read, write};

/// `line` is split at spaces. Words before the program that have `=` are variables, as in a shell.
fn proposed_in(home: &Home, cwd: Option<&Path>, line: &str) -> Option<Grants> {
    let mut variables = Vec::new();
    let mut words = Vec::new();
    for word in line.split(' ') {
        match word.split_once('=') {
            Some((name, value)) if words.is_empty() => {
                variables.push((name.to_owned(), home.expand(value)));
            }
            _ => words.push(home.expand(word)),
        }
    }
    propose(&words, &variables, cwd)
}

fn proposed(home: &Home, line: &str) -> Option<Grants> {
    proposed_in(home, None, line)
}

#[test]
fn a_folder_that_is_named_is_proposed_for_writing() {
    in_scratch_home(|home| {
        home.folder("~/notes");
        for line in [
            "npx -y server ~/notes",
            "server --root=~/notes",
            "server file://~/notes",
            "DATA_DIR=~/notes server",
            "server --db-path ~/notes/new.db",
            "server sqlite:///~/notes/new.db",
        ] {
            assert_eq!(
                proposed(home, line),
                Some(grants([write("~/notes")])),
                "{line}"
            );
        }
    });
}

#[test]
fn a_read_only_server_is_proposed_only_reading() {
    in_scratch_home(|home| {
        home.folder("~/notes");
        for line in ["server --read-only ~/notes", "server ~/notes --readonly"] {
            assert_eq!(
                proposed(home, line),
                Some(grants([read("~/notes")])),
                "{line}"
            );
        }
    });
}

#[test]
fn the_root_and_search_paths_are_never_proposed() {
    in_scratch_home(|home| {
        home.folder("~/bin");
        for line in [
            "server-filesystem /",
            "PATH=~/bin LD_LIBRARY_PATH=~/bin server-memory",
            "GREETING=~/bin server-memory",
        ] {
            assert_eq!(proposed(home, line), Some(grants([])), "{line}");
        }
    });
}

#[test]
fn a_file_of_settings_is_proposed_by_itself_for_reading() {
    in_scratch_home(|home| {
        home.file("~/app/a.json", "");
        home.file("~/app/b.yaml", "");
        for (line, expected) in [
            (
                "server-memory --config ~/app/a.json",
                grants([read("~/app/a.json")]),
            ),
            ("server-memory ~/app/b.yaml", grants([read("~/app/b.yaml")])),
            ("server-memory ~/app/absent.yaml", grants([])),
        ] {
            assert_eq!(proposed(home, line), Some(expected), "{line}");
        }
    });
}

#[test]
fn a_script_or_a_virtual_environment_brings_its_project() {
    in_scratch_home(|home| {
        home.file("~/package.json", "");
        home.file("~/app/pyproject.toml", "");
        home.file("~/app/.venv/pyvenv.cfg", "");
        home.file("~/app/src/main.py", "");
        home.file("~/loose/main.js", "");
        home.file("~/lib/node_modules/server/main.js", "");
        for (line, expected) in [
            ("python ~/app/src/main.py", vec!["~/app"]),
            ("~/app/.venv/bin/server", vec!["~/app"]),
            ("node ~/loose/main.js", vec!["~/loose"]),
            ("node ~/lib/node_modules/server/main.js", vec![]),
        ] {
            let proposed = proposed(home, line).unwrap();
            assert_eq!(proposed.read, expected, "{line}");
            assert!(proposed.write.is_empty(), "{line}");
        }
    });
}

#[test]
fn a_relative_folder_is_resolved_only_if_the_working_folder_is_known() {
    in_scratch_home(|home| {
        home.folder("~/project/notes");
        let cwd = home.path("~/project");
        let resolved = grants([write("~/project/notes")]);
        for (cwd, line, expected) in [
            (
                None,
                "server-filesystem ./notes",
                grants([write("./notes")]),
            ),
            (Some(&*cwd), "server-filesystem ./notes", resolved.clone()),
            (Some(&*cwd), "server-filesystem --dir notes", resolved),
            (Some(&*cwd), "server-filesystem notes", grants([])),
        ] {
            assert_eq!(proposed_in(home, cwd, line), Some(expected), "{line}");
        }
    });
}

#[test]
fn a_git_server_gets_the_users_git_settings_if_there_are_any() {
    in_scratch_home(|home| {
        home.folder("~/project");
        let line = "uvx mcp-server-git --repository ~/project";
        assert_eq!(proposed(home, line), Some(grants([write("~/project")])));
        home.file("~/.gitconfig", "");
        assert_eq!(
            proposed(home, line),
            Some(grants([write("~/project"), read("~/.gitconfig")]))
        );
    });
}

#[test]
fn the_network_is_proposed_for_a_service_a_runner_that_fetches_or_an_unknown_server() {
    in_scratch_home(|home| {
        home.folder("~/notes");
        for (line, needs_network) in [
            ("npx -y server-memory", false),
            ("uv tool run mcp-server-time", false),
            ("npx -y weather ~/notes", false),
            ("npx -y weather", true),
            ("SEARCH_API_KEY=key npx -y server-memory", true),
            ("server-memory --host a.example", true),
            ("server-memory postgres://a.example/db", true),
            ("bunx server-memory", true),
            ("uv run mcp-server-time", true),
            ("env npx -y server-memory", true),
        ] {
            assert_eq!(
                proposed(home, line).unwrap().network,
                needs_network,
                "{line}"
            );
        }
        let wrapped = ["bash", "-c", "npx -y server-memory"].map(String::from);
        assert_eq!(propose(&wrapped, &[], None), Some(grants([Network])));
    });
}

#[test]
fn nothing_is_proposed_for_a_server_that_would_not_work_confined() {
    in_scratch_home(|home| {
        home.file("~/memory.json", "");
        for line in [
            "/usr/bin/docker run -i image",
            "npx @playwright/mcp",
            "node ~/node_modules/server-puppeteer/main.js",
            "MEMORY_FILE_PATH=~/memory.json npx server-memory",
        ] {
            assert_eq!(proposed(home, line), None, "{line}");
        }
        assert_eq!(propose(&[], &[], None), None);
        // A folder's name says nothing about the server.
        home.folder("~/docker");
        assert_eq!(
            proposed(home, "server ~/docker"),
            Some(grants([write("~/docker")]))
        );
    });
}
