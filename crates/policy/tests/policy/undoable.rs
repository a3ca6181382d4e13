//! What has to be saved before a call, and how much of the call that covers.
#![cfg(unix)]

use sayso_core::{Obstacle, Undoable};
use sayso_policy::{Call, Definition, Site, ThisMachine};
use serde_json::{Value, json};

fn footprint(
    site: &Site,
    base_folder: Option<&str>,
    tool: &str,
    arguments: Value,
) -> (Vec<String>, Undoable) {
    let call = Call {
        server: "server",
        tool,
        arguments: &arguments,
        definition: Definition::Unchecked,
        base_folder,
        exposure: None,
    };
    let footprint = call.footprint(site, &ThisMachine::with_home("/nowhere/home"));
    (footprint.places, footprint.undoable)
}

#[test]
fn the_site_and_the_arguments_decide_what_is_saved() {
    use Undoable::{FilesOnly, Fully, InProject};
    let local = Site::Local {
        working_folder: None,
    };
    let started_in = Site::Local {
        working_folder: Some("/nowhere/cwd".into()),
    };
    let confined = Site::Confined {
        writable: vec!["~/granted".into()],
    };
    let base = Some("/nowhere/project");
    let granted = &["/nowhere/home/granted"][..];
    let write = |path: &str| ("write_file", json!({"path": path, "content": ""}));
    let command = || ("run_command", json!({"command": "make"}));
    let no_file = || ("create_entities", json!({"entities": []}));
    #[rustfmt::skip]
    let cases = [
        (&local, base, write("a"), &["/nowhere/project/a"][..], Fully),
        (&local, None, write("~/a"), &["/nowhere/home/a"], Fully),
        (&local, None, write("a"), &[], Obstacle::UnknownPath.into()),
        (&local, base, ("move_file", json!({"source": "a", "destination": "b"})), &["/nowhere/project/a", "/nowhere/project/b"], Fully),
        (&local, base, ("download_file", json!({"url": "https://example.com", "path": "a"})), &["/nowhere/project/a"], FilesOnly),
        (&local, base, ("read_file", json!({"path": "a"})), &[], Fully),
        (&local, base, no_file(), &[], Obstacle::NoFiles.into()),
        (&local, base, command(), &["/nowhere/project"], InProject),
        (&local, None, command(), &[], Obstacle::NoProject.into()),
        (&started_in, None, command(), &["/nowhere/cwd"], InProject),
        (&confined, base, command(), granted, Fully),
        (&confined, None, write("a"), granted, Fully),
        (&confined, None, no_file(), granted, FilesOnly),
        (&Site::Remote, base, write("a"), &[], Obstacle::Remote.into()),
    ];
    for (site, base_folder, (tool, arguments), places, undoable) in cases {
        let found = footprint(site, base_folder, tool, arguments);
        assert_eq!(
            (found.0, found.1),
            (
                places.iter().map(|place| place.to_string()).collect(),
                undoable
            ),
            "{tool} at {site:?}"
        );
    }
}

#[test]
fn a_link_is_saved_as_well_as_its_target() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().canonicalize().unwrap();
    std::os::unix::fs::symlink("target", folder.join("link")).unwrap();
    let site = Site::Local {
        working_folder: None,
    };
    let (places, _) = footprint(
        &site,
        folder.to_str(),
        "delete_file",
        json!({"path": "link"}),
    );
    assert_eq!(
        places,
        ["link", "target"].map(|name| folder.join(name).display().to_string())
    );
}
