use std::fs;

use sayso_core::Obstacle;
use sayso_undo::ChangeKind::{Created, Deleted, Modified, Moved, Permissions};
use sayso_undo::{Omission, Skip, Timing};

use crate::support::{World, let_clock_tick, listing, named};

#[test]
fn lists_each_kind_of_change() {
    let world = World::new();
    world.shell("mkdir data old; for f in .env data/x gone mode same old/moved; do echo $f > $f; done; ln -s same link");
    world.run(
        "call",
        "echo new > .env; rm gone; chmod +x mode; touch same; mv old new; mkdir empty; echo 1 > data/y; ln -sf mode link",
    );
    let expected = [
        (".env", Modified),
        ("data/y", Created),
        ("empty", Created),
        ("gone", Deleted),
        ("link", Modified),
        ("mode", Permissions),
        ("new/moved", Moved),
    ];
    assert_eq!(world.changes(&["call"]), named(expected));
}

#[test]
fn notices_a_change_that_keeps_the_size_and_the_time() {
    let world = World::new();
    world.shell("echo a > file; touch -d 2020-01-01 file");
    let_clock_tick();
    world.run("call", "echo b > file; touch -d 2020-01-01 file");
    assert_eq!(world.changes(&["call"]), named([("file", Modified)]));
}

#[test]
fn leaves_out_git_and_what_can_be_rebuilt_and_says_so() {
    let world = World::new();
    let files = [
        ".git/HEAD",
        "lib/.git",
        "node_modules/a",
        "target/CACHEDIR.TAG",
        "env/pyvenv.cfg",
    ];
    files.iter().for_each(|file| world.write(file, "old"));
    assert!(world.begin("call").leaves_out);
    files.iter().for_each(|file| world.write(file, "new"));
    world.finish("call");

    let record = world.snapshots.record("call").unwrap().unwrap();
    let left_out: Vec<_> = record
        .left_out
        .iter()
        .map(|one| (world.name(&one.path), one.why))
        .collect();
    let expected = [
        (".git", Omission::Git),
        ("lib/.git", Omission::Git),
        ("env", Omission::Rebuildable),
        ("node_modules", Omission::Rebuildable),
        ("target", Omission::Rebuildable),
    ];
    assert_eq!(left_out, named(expected));
    assert!(!record.has_changes());
    assert!(!world.data.join("snapshots/objects").exists());
}

#[test]
fn a_marker_that_a_call_adds_or_removes_changes_nothing_for_that_call() {
    let world = World::new();
    world.write("src/main.c", "code");
    world.write("cache/CACHEDIR.TAG", "");
    world.write("cache/kept", "was never saved");
    world.run(
        "call",
        "touch src/CACHEDIR.TAG; rm src/main.c cache/CACHEDIR.TAG",
    );
    assert_eq!(world.undo(&["call"]), []);
    assert_eq!(world.read("src/main.c"), "code");
    assert_eq!(world.read("cache/kept"), "was never saved");
}

#[test]
fn what_was_not_saved_is_never_taken_for_new() {
    let world = World::new();
    world.write(".git/HEAD", "history");
    world.write("../report", "the only copy");
    let_clock_tick();
    if world.at(".git/HEAD").metadata().unwrap().created().is_err() {
        return;
    }
    world.run("call", "mv .git backup; mv ../report .");
    let expected = [
        (".git", Skip::NoCopy),
        ("backup", Skip::NotEmpty),
        ("backup/HEAD", Skip::Arrived),
        ("report", Skip::Arrived),
    ];
    assert_eq!(world.undo(&["call"]), named(expected));
    assert_eq!(world.read("backup/HEAD"), "history");
    assert_eq!(world.read("report"), "the only copy");
}

#[test]
fn a_place_can_be_a_file_that_does_not_exist_yet() {
    let world = World::new();
    world.write("other", "old");
    let places = [world.at("a/b/new"), world.at("a/c")];
    assert_eq!(
        world.snapshots.begin("call", &places, None, false).obstacle,
        None
    );
    world.write("a/b/new", "new");
    world.write("other", "by someone else");
    world.finish("call");
    assert_eq!(world.changes(&["call"]), named([("a/b/new", Created)]));
    assert_eq!(world.undo(&["call"]), []);
    assert!(!world.at("a").exists());
    assert_eq!(world.read("other"), "by someone else");
}

#[test]
fn refuses_a_home_a_root_git_and_its_own_data() {
    let world = World::new();
    std::os::unix::fs::symlink(&world.home, world.at("link")).unwrap();
    let cases = [
        (world.home.clone(), Obstacle::TooBroad),
        (world.home.parent().unwrap().to_owned(), Obstacle::TooBroad),
        (world.at(".."), Obstacle::TooBroad),
        ("/".into(), Obstacle::TooBroad),
        (world.at(".git/config"), Obstacle::NeverSaved),
        (world.at("link/data/sayso.db"), Obstacle::NeverSaved),
        ("relative".into(), Obstacle::UnknownPath),
        ("/No such folder/notes.txt".into(), Obstacle::UnknownPath),
    ];
    for (place, obstacle) in cases {
        let coverage = world.snapshots.check(std::slice::from_ref(&place));
        assert_eq!(coverage.obstacle, Some(obstacle), "{place:?}");
    }
}

#[test]
fn a_pipe_is_never_opened_and_cannot_be_undone() {
    let world = World::new();
    world.shell("mkfifo pipe");
    assert_eq!(world.begin("call").gap, None);
    assert_eq!(
        world.snapshots.survey(&[world.at("pipe")]).gap,
        Some(Obstacle::Unreadable)
    );
}

#[test]
fn an_edit_between_two_calls_belongs_to_neither() {
    let world = World::new();
    world.write("file", "1");
    world.run("first", "printf 2 > file");
    world.write("file", "mine");
    world.write("notes", "mine too");
    world.run("second", "printf 3 > file");
    let files = world.files(&["first", "second"]);
    assert_eq!(files.len(), 1);
    assert_eq!(files[0].runs().len(), 2);

    assert_eq!(
        world.undo(&["first", "second"]),
        named([("file", Skip::ChangedSince)])
    );
    assert_eq!(world.read("file"), "mine");
    assert_eq!(world.read("notes"), "mine too");
}

#[test]
fn calls_that_overlap_are_marked_only_where_they_share_a_place() {
    let world = World::new();
    world.write("shared", "old");
    let before = world.listing();
    world.begin("command");
    world
        .snapshots
        .begin("edit", &[world.at("shared")], None, false);
    world.shell("echo 1 > shared");
    world.finish("edit");
    world.shell("echo 2 > shared; echo 2 > own");
    world.finish("command");
    world.run("later", "echo 3 > own");

    let marks = |id| {
        world
            .files(&[id])
            .iter()
            .map(|file| file.may_be_anothers())
            .collect::<Vec<_>>()
    };
    assert_eq!(marks("command"), [false, true]);
    assert_eq!(marks("edit"), [true]);
    assert_eq!(marks("later"), [false]);
    assert_eq!(world.undo(&["command", "edit", "later"]), []);
    assert_eq!(world.listing(), before);
}

#[test]
fn a_change_that_was_seen_late_is_undone_only_by_force() {
    let world = World::new();
    world.write("file", "old");
    world.begin("call");
    world.write("file", "by the call, or by anyone since");
    world.snapshots.finish("call", Timing::Late).unwrap();
    assert_eq!(world.undo(&["call"]), named([("file", Skip::SeenLate)]));
    world.undo_only(&["call"], &[], true);
    assert_eq!(world.read("file"), "old");
}

#[test]
fn a_second_snapshot_under_one_id_adds_to_its_record() {
    let world = World::new();
    world.run("call", "echo 1 > first");
    world.run("call", "echo 2 > second");
    assert_eq!(
        world.changes(&["call"]),
        named([("first", Created), ("second", Created)])
    );
}

#[test]
fn copies_are_shared_compressed_and_private() {
    let world = World::new();
    let text = "the same line again\n".repeat(100_000);
    world.write("one", &text);
    world.write("two", &text);
    world.run("call", "rm one");
    assert_eq!(world.object_count(), 1);
    assert!(world.disk_use() < 100_000);
    for (path, (_, mode, _)) in listing(&world.data.join("snapshots")) {
        assert_eq!(mode & 0o077, 0, "{path:?}");
    }
}

#[test]
fn reads_a_record_of_the_first_format() {
    let world = World::new();
    world.run("earlier", "printf old > file");
    world.write("file", "new");
    let version = |text: &str| {
        let stamp = r#"{"inode":1,"size":3,"modified":1,"changed":1,"created":1,"mode":420,"links":1,"owner":[0,0]}"#;
        let content = blake3::hash(text.as_bytes());
        format!(r#"{{"state":{{"file":{{"content":"{content}","mode":420}}}},"stamp":{stamp}}}"#)
    };
    let json = format!(
        r#"{{"is_private":true,"places":[{:?}],"changes":[{{"path":{:?},"before":{},"after":{},"seen":[1,2]}}]}}"#,
        world.project,
        world.at("file"),
        version("old"),
        version("new"),
    );
    let stored = zstd::encode_all(json.as_bytes(), 1).unwrap();
    fs::write(world.data.join("snapshots/records/call"), stored).unwrap();
    world.shell("chmod 644 file");
    assert!(world.files(&["call"])[0].is_private);
    assert_eq!(world.undo(&["call"]), []);
    assert_eq!(world.read("file"), "old");
}

#[test]
fn a_path_also_stands_for_the_other_unicode_forms_of_its_names() {
    let world = World::new();
    let on_disk = "re\u{301}sume\u{301}/\u{304b}\u{3099}.md";
    world.write(on_disk, "old");
    let given = world.at("r\u{e9}sum\u{e9}/\u{304c}.md");
    world.snapshots.begin("call", &[given], None, false);
    world.write(on_disk, "");
    world.finish("call");
    assert_eq!(world.undo(&["call"]), []);
    assert_eq!(world.read(on_disk), "old");
}

#[test]
fn a_look_at_the_changes_so_far_leaves_the_snapshot_open() {
    let world = World::new();
    world.begin("call");
    world.write("temporary", "1");
    world.snapshots.finish("call", Timing::SoFar).unwrap();
    assert_eq!(
        world.undo(&["call"]),
        named([("temporary", Skip::SeenLate)])
    );
    world.shell("rm temporary; echo 2 > result");
    world.finish("call");
    assert_eq!(world.changes(&["call"]), named([("result", Created)]));
}

#[test]
fn says_that_a_folder_which_can_be_rebuilt_was_deleted() {
    let world = World::new();
    world.write("tool/pyvenv.cfg", "");
    world.write("node_modules/a", "");
    world.run("call", "rm -r tool");
    let left_out = world.snapshots.record("call").unwrap().unwrap().left_out;
    let listed: Vec<_> = left_out
        .iter()
        .map(|one| (world.name(&one.path), one.is_deleted))
        .collect();
    assert_eq!(listed, named([("tool", true), ("node_modules", false)]));
}
