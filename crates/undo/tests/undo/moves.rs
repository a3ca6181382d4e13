use sayso_undo::ChangeKind::Moved;
use sayso_undo::{Action, Skip};

use crate::support::{World, let_clock_tick, named};

#[test]
fn what_has_no_copy_is_renamed_back_with_its_folder() {
    let mut world = World::new();
    world.limit(|limits| limits.file_bytes = 10);
    for file in ["app/.git/HEAD", "app/node_modules/a", "app/main.js"] {
        world.write(file, "small");
    }
    world.write("app/video", "too large to be saved");
    let before = world.listing();
    let_clock_tick();
    world
        .snapshots
        .begin("tool", &[world.at("app"), world.at("second")], None, false);
    world.shell("mv app second");
    world.finish("tool");
    world.run("command", "mv second third");
    let after = world.listing();
    let moved = [
        "third/.git",
        "third/main.js",
        "third/node_modules",
        "third/video",
    ];
    assert_eq!(
        world.changes(&["tool", "command"]),
        named(moved.map(|path| (path, Moved)))
    );

    assert_eq!(world.undo(&["tool", "command"]), []);
    assert_eq!(world.listing(), before);
    let again = world
        .snapshots
        .plan(world.files(&["tool", "command"]), &[], false);
    assert!(
        again
            .steps
            .iter()
            .all(|step| step.action() == Action::Keep && step.skip.is_none())
    );
    assert_eq!(world.undo(&["undo"]), []);
    assert_eq!(world.listing(), after);
}

#[test]
fn what_has_no_copy_never_replaces_anything() {
    let world = World::new();
    world.write("app/.git/HEAD", "history");
    world.run("call", "mv app other");
    world.write("app/.git/HEAD", "another");
    let plan = world.undo_only(&["call"], &[], true);
    assert!(
        world
            .skipped(&plan)
            .contains(&("other/.git".to_owned(), Skip::NoCopy))
    );
    assert_eq!(
        [world.read("app/.git/HEAD"), world.read("other/.git/HEAD")],
        ["another", "history"]
    );
}

#[test]
fn a_file_from_outside_stays_after_further_moves() {
    let world = World::new();
    world.write("../download", "the only copy");
    let_clock_tick();
    if world
        .at("../download")
        .metadata()
        .unwrap()
        .created()
        .is_err()
    {
        return;
    }
    world.run("first", "mv ../download x");
    world.run("second", "mv x y");
    assert_eq!(
        world.undo(&["first", "second"]),
        named([("y", Skip::Arrived)])
    );
    assert_eq!(world.undo(&["second"]), []);
    assert_eq!(world.read("x"), "the only copy");
}

#[test]
fn a_file_that_was_edited_after_its_move_is_not_doubled() {
    let world = World::new();
    world.write("from", "old");
    world.run("call", "mv from to");
    world.write("to", "edited");
    assert_eq!(world.undo(&["call"]), named([("to", Skip::ChangedSince)]));
    assert!(!world.at("from").exists());
    world.undo_only(&["call"], &[], true);
    assert_eq!(world.read("from"), "old");
}
