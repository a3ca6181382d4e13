use std::fs;

use sayso_undo::{Action, Skip};

use crate::support::{World, listing, named};

#[test]
fn a_file_that_has_changed_since_is_skipped_unless_forced_and_then_it_is_saved() {
    let world = World::new();
    world.shell("printf old > a; printf old > b");
    world.run("call", "printf new > a; printf new > b; printf new > c");
    world.shell("printf mine > b; printf mine > c");
    let expected = named([("b", Skip::ChangedSince), ("c", Skip::ChangedSince)]);
    assert_eq!(world.undo(&["call"]), expected);
    assert_eq!(
        [world.read("a"), world.read("b"), world.read("c")],
        ["old", "mine", "mine"]
    );

    assert_eq!(world.skipped(&world.undo_only(&["call"], &[], true)), []);
    assert_eq!(world.read("b"), "old");
    assert!(!world.at("c").exists());
    assert_eq!(world.undo(&["undo"]), []);
    assert_eq!(
        [world.read("a"), world.read("b"), world.read("c")],
        ["old", "mine", "mine"]
    );
}

#[test]
fn a_file_that_changes_after_the_plan_is_left_alone() {
    let world = World::new();
    world.write("a", "old");
    world.run("call", "printf new > a; printf new > b");
    let mut plan = world.snapshots.plan(world.files(&["call"]), &[], false);
    world.shell("printf mine > a; printf mine > b");
    world.snapshots.restore("undo", &mut plan).unwrap();
    assert_eq!(
        world.skipped(&plan),
        named([("a", Skip::ChangedSince), ("b", Skip::ChangedSince)])
    );
    assert_eq!([world.read("a"), world.read("b")], ["mine", "mine"]);
}

#[test]
fn undoing_twice_does_nothing_the_second_time() {
    let world = World::new();
    world.write("a", "0");
    world.run("first", "echo 1 > a; mkdir d; echo 1 > d/b");
    world.run("second", "echo 2 > a");
    assert_eq!(world.undo(&["first", "second"]), []);
    let again = world.undo_only(&["first", "second"], &[], false);
    assert!(
        again
            .steps
            .iter()
            .all(|step| step.action() == Action::Keep && step.skip.is_none())
    );
}

#[test]
fn one_file_comes_back_with_its_folders_and_the_other_end_of_its_move() {
    let world = World::new();
    world.shell(
        "mkdir -m 750 old; echo a > old/a; echo b > old/b; touch -d 2020-01-01T00:00Z old/a",
    );
    world.run("call", "mv old new");
    assert_eq!(
        world.skipped(&world.undo_only(&["call"], &["new/a"], false)),
        []
    );
    let listing = world.listing();
    let names: Vec<_> = listing.keys().filter_map(|path| path.to_str()).collect();
    assert_eq!(names, ["", "new", "new/b", "old", "old/a"]);
    assert_eq!(listing[std::path::Path::new("old")].1, 0o750);
    let modified = world.at("old/a").metadata().unwrap().modified().unwrap();
    assert_eq!(
        modified,
        std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_577_836_800)
    );

    world.undo_only(&["call"], &["old/b"], false);
    assert!(!world.at("new").exists());
}

#[test]
fn a_moved_file_stays_if_its_old_place_is_taken() {
    let world = World::new();
    world.write("from", "the document");
    world.run("call", "mv from to");
    world.write("from", "another");
    assert_eq!(
        world.undo(&["call"]),
        named([("from", Skip::ChangedSince), ("to", Skip::SourceStays)])
    );
    assert_eq!(world.read("to"), "the document");
}

#[test]
fn a_new_folder_stays_if_someone_has_put_a_file_in_it() {
    let world = World::new();
    world.run("call", "mkdir -p out/deep; echo 1 > out/deep/made");
    world.write("out/mine", "mine");
    let plan = world.undo_only(&["call"], &[], true);
    assert_eq!(world.skipped(&plan), named([("out", Skip::NotEmpty)]));
    assert_eq!(world.read("out/mine"), "mine");
    assert!(!world.at("out/deep").exists());
}

#[test]
fn nothing_is_restored_through_a_link() {
    let world = World::new();
    world.shell(
        "mkdir dir ../elsewhere; echo old > dir/edited; echo old > dir/deleted; echo old > file",
    );
    world.run(
        "call",
        "echo new > dir/edited; rm dir/deleted; echo new > dir/created; echo new > file",
    );
    world.shell("mv dir/* file ../elsewhere; rmdir dir; ln -s ../elsewhere dir; ln -s ../elsewhere/file file");
    let elsewhere = listing(&world.at("../elsewhere"));
    let plan = world.undo_only(&["call"], &[], true);
    assert_eq!(
        world.skipped(&plan),
        named([
            ("dir/deleted", Skip::Blocked),
            ("dir/edited", Skip::Blocked)
        ])
    );
    assert_eq!(listing(&world.at("../elsewhere")), elsewhere);
    assert!(!world.at("file").is_symlink());
}

#[test]
fn a_deleted_project_comes_back() {
    let world = World::new();
    world.write("src/main.c", "code");
    let before = world.listing();
    world.call("call", || fs::remove_dir_all(&world.project).unwrap());
    assert_eq!(world.undo(&["call"]), []);
    assert_eq!(world.listing(), before);
}

#[test]
fn permissions_come_back_even_from_none_at_all() {
    let world = World::new();
    world.shell("mkdir dir; echo text > dir/file; echo text > file; ln file link");
    let before = world.listing();
    world.run("call", "chmod 000 file dir");
    let plan = world.undo_only(&["call"], &[], false);
    assert_eq!(world.skipped(&plan), []);
    assert!(!plan.steps.iter().any(|step| step.loses_hard_link()));
    assert_eq!(world.listing(), before);
}

#[test]
fn says_when_a_hard_link_is_not_restored() {
    let world = World::new();
    world.shell("printf old > a; ln a b; printf old > alone");
    world.run("call", "printf new > a; printf new > alone");
    let plan = world.undo_only(&["call"], &[], false);
    let lost = plan.steps.iter().filter(|step| step.loses_hard_link());
    assert_eq!(
        lost.map(|step| world.name(&step.file.path))
            .collect::<Vec<_>>(),
        ["a", "b"]
    );
    assert_eq!([world.read("a"), world.read("b")], ["old", "old"]);
}

#[test]
fn a_damaged_copy_is_never_written_out() {
    let world = World::new();
    world.write("file", "old");
    world.run("call", "printf new > file");
    let hash = blake3::hash(b"old").to_hex();
    let object = world
        .data
        .join(format!("snapshots/objects/{hash:.2}/{hash}"));
    for stored in [
        zstd::encode_all(&b"other"[..], 1).unwrap(),
        b"noise".to_vec(),
        Vec::new(),
    ] {
        fs::write(&object, stored).unwrap();
        let detail = "the saved copy is missing or damaged".to_owned();
        assert_eq!(
            world.undo(&["call"]),
            named([("file", Skip::Failed { detail })])
        );
        assert_eq!(world.read("file"), "new");
    }
    fs::write(&object, "noise").unwrap();
    world.write("twin", "old");
    crate::support::let_clock_tick();
    world.run("spoilt", "true");
    world.undo(&["call"]);
    world.run("later", "rm twin");
    assert_eq!(world.undo(&["later"]), []);
}

#[test]
fn an_undo_that_stopped_halfway_can_be_finished() {
    let halfway = [
        "rm was-folder",
        "rm was-folder; mkdir -m 1700 was-folder",
        "rm was-file/inner; rmdir was-file",
        "chmod u+w locked",
    ];
    for line in halfway {
        let world = World::new();
        world.shell("mkdir was-folder; echo 1 > was-folder/inner; echo 2 > was-file");
        let before = world.listing();
        world.run(
            "call",
            "rm -r was-*; echo 3 > was-folder; mkdir was-file locked; echo 4 > was-file/inner; touch locked/x; chmod 555 locked",
        );
        world.shell(line);
        assert_eq!(world.undo(&["call"]), [], "{line}");
        assert_eq!(world.listing(), before, "{line}");
    }
}

#[test]
fn a_folder_that_someone_has_made_again_keeps_its_permissions() {
    let world = World::new();
    world.shell("mkdir -m 755 d; echo 1 > d/a");
    world.run("call", "rm -r d");
    world.shell("mkdir -m 700 d");
    assert_eq!(world.undo(&["call"]), named([("d", Skip::ChangedSince)]));
    assert_eq!(world.listing()[std::path::Path::new("d")].1, 0o700);
    assert_eq!(world.read("d/a"), "1\n");
}
