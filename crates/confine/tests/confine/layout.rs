//! The namespaces, file system and variables that bubblewrap is told to give a server.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use sayso_confine::{Error, Grant, Sandbox};

use crate::bubblewrap::{Invocation, program, sandbox};
use crate::home::{Home, grants, in_scratch_home, read, write};

fn shell_in(home: &Home, sandbox: &Sandbox) -> Invocation {
    Invocation::of(home, sandbox, &program(home, "/bin/sh", &[]))
}

#[test]
fn with_no_grants_a_server_gets_the_system_and_folders_of_its_own() {
    in_scratch_home(|home| {
        let invocation = shell_in(home, &sandbox(home, []));
        for option in [
            "--unshare-all",
            "--unshare-user",
            "--cap-drop ALL",
            "--new-session",
            "--die-with-parent",
            "--proc /proc",
            "--dev /dev",
            "--ro-bind /usr /usr",
            "--bind PRIVATE/tmp /tmp",
            "--bind PRIVATE/home ~",
            "--remount-ro /",
            "--chdir ~",
            "--setenv HOME ~",
        ] {
            assert!(invocation.has(option), "{option}: {invocation:#?}");
        }
        assert_eq!(invocation.mounts_in_home(), [""; 0]);
        assert!(!invocation.has("--share-net"));
        assert!(shell_in(home, &sandbox(home, [Grant::Network])).has("--share-net"));
    });
}

#[test]
fn granted_folders_keep_their_paths_and_the_wider_grant_wins() {
    in_scratch_home(|home| {
        home.folder("~/notes/inner");
        home.folder("~/shelf/drafts");
        let granted = [
            read("~/notes/inner"),
            write("~/notes"),
            read("~/shelf"),
            write("~/shelf/drafts"),
        ];
        assert_eq!(
            shell_in(home, &sandbox(home, granted)).mounts_in_home(),
            [
                "--bind ~/notes ~/notes",
                "--ro-bind ~/shelf ~/shelf",
                "--bind ~/shelf/drafts ~/shelf/drafts",
            ]
        );
    });
}

#[test]
fn a_grant_through_a_link_mounts_the_real_folder_and_keeps_the_link() {
    in_scratch_home(|home| {
        let real = home.folder("~/disk/notes");
        home.link("~/notes", "~/disk/notes");
        let sandbox = sandbox(home, [write("~/notes")]);
        assert_eq!(
            shell_in(home, &sandbox).mounts_in_home(),
            ["--bind ~/disk/notes ~/disk/notes"]
        );
        assert_eq!(
            sandbox
                .private_folder()
                .join("home/notes")
                .read_link()
                .unwrap(),
            real
        );
    });
}

#[test]
fn the_data_folder_and_protected_files_are_pinned_inside_a_granted_folder() {
    in_scratch_home(|home| {
        let data = home.folder("~/project/a/data");
        let mut sandbox = Sandbox::new(grants([write("~/project")]), &data, "server", "");
        sandbox.protected = vec![
            home.file("~/project/rules/policy.yaml", ""),
            home.file("~/elsewhere/policy.yaml", ""),
        ];
        assert_eq!(
            shell_in(home, &sandbox).mounts_in_home(),
            [
                "--bind ~/project ~/project",
                "--bind ~/project/a ~/project/a",
                "--tmpfs ~/project/a/data",
                "--remount-ro ~/project/a/data",
                "--bind ~/project/rules ~/project/rules",
                "--ro-bind ~/project/rules/policy.yaml ~/project/rules/policy.yaml",
            ]
        );
    });
}

#[test]
fn a_server_that_is_granted_the_real_home_gets_its_private_one_elsewhere() {
    in_scratch_home(|home| {
        let invocation = shell_in(home, &sandbox(home, [read("~")]));
        for option in [
            "--ro-bind ~ ~",
            "--tmpfs ~/data",
            "--bind PRIVATE/home /.sayso/home",
            "--setenv HOME /.sayso/home",
        ] {
            assert!(invocation.has(option), "{option}: {invocation:#?}");
        }
    });
}

#[test]
fn a_grant_that_cannot_be_honoured_is_named() {
    in_scratch_home(|home| {
        home.folder("~/data/inner");
        home.folder("~/private");
        home.link("~/notes/docs", "~/private");
        home.link("~/loop", "~/loop");
        let error = |path: &str| {
            let mut sandbox = sandbox(home, [write("~/notes")]);
            sandbox.grants.read.push(path.to_owned());
            sandbox.command(&program(home, "/bin/sh", &[])).unwrap_err()
        };
        for path in ["/", "/proc", "/dev/null", "~/data", "~/data/inner"] {
            assert_eq!(
                error(path),
                Error::NotGrantable {
                    path: path.to_owned()
                }
            );
        }
        for path in ["~/absent", "~/loop"] {
            assert_eq!(
                error(path),
                Error::Missing {
                    path: path.to_owned()
                }
            );
        }
        assert_eq!(
            error("~/notes/docs"),
            Error::Link {
                path: "~/notes/docs".to_owned()
            }
        );
    });
}

#[test]
fn a_program_brings_its_interpreter_and_libraries_but_not_what_lies_beside_them() {
    in_scratch_home(|home| {
        let node = home.file("~/node/bin/node", "");
        fs::set_permissions(node, PermissionsExt::from_mode(0o755)).unwrap();
        home.folder("~/node/lib");
        home.folder("~/node/share");
        home.file("~/app/package.json", "");
        home.file("~/app/.env", "");
        home.folder("~/app/node_modules");
        home.file("~/app/main.js", "#!/usr/bin/env -S node\n");
        let program = program(home, "~/app/main.js", &[("PATH", "~/node/bin")]);
        assert_eq!(
            Invocation::of(home, &sandbox(home, []), &program).mounts_in_home(),
            [
                "--ro-bind ~/app/main.js ~/app/main.js",
                "--ro-bind ~/app/node_modules ~/app/node_modules",
                "--ro-bind ~/app/package.json ~/app/package.json",
                "--ro-bind ~/node/bin ~/node/bin",
                "--ro-bind ~/node/bin/node ~/node/bin/node",
                "--ro-bind ~/node/lib ~/node/lib",
            ]
        );
    });
}

#[test]
fn a_virtual_environment_brings_the_python_that_it_was_made_from() {
    in_scratch_home(|home| {
        home.file("~/python/bin/python3", "");
        home.folder("~/python/lib");
        home.file("~/venv/pyvenv.cfg", "home = ~/python/bin\n");
        home.file("~/venv/bin/server", "");
        let invocation = Invocation::of(
            home,
            &sandbox(home, []),
            &program(home, "~/venv/bin/server", &[]),
        );
        assert!(
            invocation.has("--ro-bind ~/python/lib ~/python/lib"),
            "{invocation:#?}"
        );
    });
}

#[test]
fn nothing_that_a_server_could_have_planted_decides_what_it_sees() {
    in_scratch_home(|home| {
        home.file("~/private/secret", "");
        home.file("~/project/server", "#!~/private/secret\n");
        home.link("~/project/main.js", "~/private/secret");
        home.link("~/project/node_modules", "~/private");
        let program = program(home, "~/project/server ~/project/main.js", &[]);
        let invocation = Invocation::of(home, &sandbox(home, [write("~/project")]), &program);
        assert_eq!(invocation.mounts_in_home(), ["--bind ~/project ~/project"]);
    });
}

#[test]
fn a_mount_point_replaces_a_planted_link_and_goes_with_its_grant() {
    in_scratch_home(|home| {
        home.folder("~/work/deep");
        let outside = home.folder("~/outside");
        let granted = sandbox(home, [read("~/work/deep")]);
        let private_home = granted.private_folder().join("home");
        fs::create_dir_all(&private_home).unwrap();
        fs::write(private_home.join("memory"), "kept").unwrap();
        std::os::unix::fs::symlink(&outside, private_home.join("work")).unwrap();

        shell_in(home, &granted);
        assert!(private_home.join("work/deep").is_dir());
        assert_eq!(outside.read_dir().unwrap().count(), 0);

        shell_in(home, &sandbox(home, []));
        assert!(!private_home.join("work").exists());
        assert_eq!(
            fs::read_to_string(private_home.join("memory")).unwrap(),
            "kept"
        );
    });
}

#[test]
fn variables_stay_off_the_command_line_and_those_of_the_desktop_are_dropped() {
    in_scratch_home(|home| {
        let variables = [
            ("TOKEN", "hunter2"),
            ("ODD", "a\0--share-net"),
            ("DISPLAY", "dropped"),
            ("SSH_AUTH_SOCK", "dropped"),
            ("XDG_RUNTIME_DIR", "dropped"),
            ("SAYSO_HOME", "dropped"),
        ];
        let sandbox = sandbox(home, []);
        let command = sandbox
            .command(&program(home, "/bin/sh -c :", &variables))
            .unwrap();
        assert!(!format!("{command:?}").contains("hunter2"));
        let invocation = Invocation::read(home, &sandbox, command);
        assert_eq!(invocation.args, ["-c", ":"]);
        assert!(invocation.has("--setenv TOKEN hunter2"));
        assert!(invocation.has("--setenv ODD a--share-net"));
        assert!(!invocation.mentions("dropped"));
    });
}

#[test]
fn a_private_folder_belongs_to_one_name_and_variety_and_is_kept_when_retired() {
    in_scratch_home(|home| {
        let data = home.folder("~/data");
        let named = |name, variety| Sandbox::new(grants([]), &data, name, variety);
        let sandbox = named("../a", "1");
        let private = sandbox.private_folder();
        assert_eq!(private.parent().unwrap(), data.join("confined"));
        assert_eq!(named("../a", "1").private_folder(), private);
        assert_ne!(named("../a", "2").private_folder(), private);
        assert_ne!(named("a", "1").private_folder(), private);

        sandbox.retire().unwrap();
        shell_in(home, &sandbox);
        sandbox.retire().unwrap();
        assert!(!private.exists());
        assert_eq!(data.join("confined").read_dir().unwrap().count(), 1);
    });
}
