//! `npx` and `uvx` fetch a package in one sandbox, and run it offline in another.

use std::fs;

use sayso_confine::Grant;

use crate::bubblewrap::{Invocation, program, sandbox};
use crate::home::{in_scratch_home, write};

#[test]
fn the_fetching_command_names_the_same_package_and_does_not_run_it() {
    in_scratch_home(|home| {
        let sandbox = sandbox(home, []);
        for (line, expected) in [
            (
                "npx -y pkg@2 --port 1",
                "-y --package pkg@2 --yes --call true",
            ),
            (
                "npx --loglevel warn -- pkg",
                "--loglevel warn --package pkg --yes --call true",
            ),
            ("npx -p pkg program", "-p pkg --yes --call true"),
            (
                "npx --package=pkg program",
                "--package=pkg --yes --call true",
            ),
            ("uvx pkg --repository x", "--from pkg python -c "),
            (
                "uvx --python 3.12 --from pkg program",
                "--python 3.12 --from pkg python -c ",
            ),
            ("uv tool run pkg", "tool run --from pkg python -c "),
        ] {
            let program = program(home, &format!("~/bin/{line}"), &[]);
            let (command, _fetch) = sandbox.fetch(&program).unwrap().unwrap();
            assert_eq!(
                Invocation::read(home, &sandbox, command).args.join(" "),
                expected
            );
        }
    });
}

#[test]
fn nothing_is_fetched_for_another_program_a_local_package_or_a_server_with_the_network() {
    in_scratch_home(|home| {
        home.file("~/app/node_modules/.bin/installed", "");
        let offline = sandbox(home, []);
        for line in [
            "node pkg",
            "uv run pkg",
            "npx",
            "npx -y",
            "npx ./pkg",
            "uvx --from ~/app pkg",
            "npx installed",
        ] {
            let mut program = program(home, &format!("~/bin/{line}"), &[]);
            program.cwd = home.path("~/app");
            assert!(offline.fetch(&program).unwrap().is_none(), "{line}");
        }
        let online = sandbox(home, [Grant::Network]);
        assert!(
            online
                .fetch(&program(home, "~/bin/npx pkg", &[]))
                .unwrap()
                .is_none()
        );
    });
}

#[test]
fn fetching_has_the_network_but_no_folder_secret_or_private_home_of_the_servers() {
    in_scratch_home(|home| {
        home.folder("~/notes");
        let sandbox = sandbox(home, [write("~/notes")]);
        let variables = [("TOKEN", "hunter2"), ("npm_config_registry", "mirror")];
        let program = program(home, "~/bin/npx pkg ~/notes", &variables);

        let (command, _fetch) = sandbox.fetch(&program).unwrap().unwrap();
        let fetching = Invocation::read(home, &sandbox, command);
        assert!(fetching.has("--share-net"));
        assert!(fetching.has("--setenv npm_config_registry mirror"));
        assert!(fetching.has("--setenv npm_config_offline false"));
        for absent in ["hunter2", "~/notes", "PRIVATE/home", "PRIVATE/tmp"] {
            assert!(!fetching.mentions(absent), "{absent}: {fetching:#?}");
        }

        let running = Invocation::of(home, &sandbox, &program);
        assert!(!running.has("--share-net"));
        assert!(running.has("--setenv npm_config_offline true"));
        assert!(running.has("--setenv TOKEN hunter2"));
    });
}

#[test]
fn a_package_is_fetched_until_a_fetch_is_kept_and_again_for_another_version() {
    in_scratch_home(|home| {
        let sandbox = sandbox(home, []);
        let fetch = |line| {
            let needed = sandbox.fetch(&program(home, line, &[])).unwrap();
            needed.map(|(_, fetch)| fetch)
        };
        let private_entries = || sandbox.private_folder().read_dir().unwrap();

        drop(fetch("~/bin/uvx pkg@1").unwrap());
        assert_eq!(private_entries().count(), 0);

        let pending = fetch("~/bin/uvx pkg@1").unwrap();
        let scratch = private_entries().next().unwrap().unwrap().path();
        fs::write(scratch.join("packages/wheel"), "").unwrap();
        pending.keep().unwrap();
        assert!(fetch("~/bin/uvx pkg@1 --other-option").is_none());
        assert!(fetch("~/bin/uvx pkg@2").is_some());
    });
}
