use std::time::Duration;

use sayso_core::Obstacle;
use sayso_undo::Skip;

use crate::support::{World, let_clock_tick, named};

/// Bytes that do not compress.
fn noise(seed: u8, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    blake3::Hasher::new()
        .update(&[seed])
        .finalize_xof()
        .fill(&mut bytes);
    bytes
}

#[test]
fn a_folder_past_a_limit_is_refused_before_any_copy_and_is_not_tried_again() {
    type Change = fn(&mut sayso_undo::Limits);
    let cases: [(Change, Obstacle); 3] = [
        (
            |limits| limits.files = 2,
            Obstacle::TooManyFiles { files: 2 },
        ),
        (
            |limits| limits.bytes = 1 << 20,
            Obstacle::TooManyBytes { mebibytes: 1 },
        ),
        (
            |limits| limits.time = Duration::ZERO,
            Obstacle::TooSlow { seconds: 0 },
        ),
    ];
    for (change, obstacle) in cases {
        let mut world = World::new();
        world.limit(change);
        world.shell("for f in a b c d; do head -c 300000 /dev/zero > $f; done");
        assert_eq!(world.begin("call").obstacle.as_ref(), Some(&obstacle));
        world.shell("rm a b c d");
        world.finish("call");
        assert!(!world.data.join("snapshots/objects").exists());
        let record = world.snapshots.record("call").unwrap().unwrap();
        assert_eq!(
            (record.has_changes(), record.obstacle.as_ref()),
            (false, Some(&obstacle))
        );
        // It would fit now, so this answer comes from the note.
        assert_eq!(world.begin("next").obstacle, Some(obstacle));
        world.limit(|limits| limits.bytes = 2 << 20);
        assert_eq!(world.begin("with-a-higher-limit").obstacle, None);
    }
}

#[test]
fn a_large_file_is_left_out_and_the_others_are_saved() {
    let mut world = World::new();
    world.limit(|limits| limits.file_bytes = 1 << 20);
    world.write("large", noise(0, 2 << 20));
    world.write("small", "old");
    assert_eq!(
        world.begin("call").gap,
        Some(Obstacle::LargeFile { mebibytes: 1 })
    );
    world.shell("echo more >> large");
    world.write("small", noise(1, 2 << 20));
    world.finish("call");
    assert_eq!(world.undo(&["call"]), named([("large", Skip::NoCopy)]));
    assert_eq!(world.read("small"), "old");
    assert_eq!(world.undo(&["undo"]), []);
    assert_eq!(std::fs::read(world.at("small")).unwrap(), noise(1, 2 << 20));
}

#[test]
fn what_a_call_deleted_comes_back_however_much_it_created() {
    let mut world = World::new();
    world.limit(|limits| limits.files = 10);
    world.shell("printf old > deleted; printf old > edited");
    world.run(
        "call",
        "rm deleted; printf new > edited; mkdir out; cd out; touch $(seq 50)",
    );
    assert!(
        world
            .snapshots
            .record("call")
            .unwrap()
            .unwrap()
            .misses_new_files
    );
    assert_eq!(world.undo(&["call"]), []);
    assert_eq!(
        [world.read("deleted"), world.read("edited")],
        ["old", "old"]
    );
}

#[test]
fn the_oldest_records_make_room() {
    let mut world = World::new();
    world.limit(|limits| limits.budget = 1 << 20);
    let ids = ["a", "b", "c", "d", "e", "f"];
    for (seed, id) in (0..).zip(ids) {
        world.call(id, || world.write("file", noise(seed, 300_000)));
        let_clock_tick();
    }
    assert!(world.snapshots.is_sweep_due());
    world.snapshots.sweep(&[]).unwrap();
    assert!(!world.snapshots.is_sweep_due());
    assert!(world.disk_use() <= 1 << 20);
    let mut kept = world.snapshots.recorded_ids();
    kept.sort();
    assert_eq!(kept, ["e", "f"]);
    assert_eq!(world.undo(&["e", "f"]), []);
    assert_eq!(std::fs::read(world.at("file")).unwrap(), noise(3, 300_000));
}

#[test]
fn nothing_is_left_of_a_folder_once_its_records_are_old_or_unwanted() {
    let mut world = World::new();
    world.write("untouched", "private");
    world.run("first", "echo 1 > file");
    world.run("second", "echo 2 > file");
    world.shell("touch ../data/snapshots/records/.tmpLeftByAKill");
    let_clock_tick();
    world.snapshots.sweep(&["first".to_owned()]).unwrap();
    assert_eq!(world.snapshots.recorded_ids(), ["second"]);
    assert_eq!(world.object_count(), 3);

    world.limit(|limits| limits.age = Duration::ZERO);
    world.snapshots.sweep(&[]).unwrap();
    assert_eq!(world.disk_use(), 0);
    assert!(
        !world
            .data
            .join("snapshots/records/.tmpLeftByAKill")
            .exists()
    );
}

#[test]
fn sweeps_never_take_what_a_snapshot_needs() {
    let world = World::new();
    (0..20).for_each(|number| world.write(&format!("{number}"), format!("file {number}")));
    let before = world.listing();
    std::thread::scope(|scope| {
        let calls = scope.spawn(|| {
            for round in 0..60 {
                let id = format!("call-{round}");
                world.call(&id, || std::fs::remove_dir_all(&world.project).unwrap());
                assert_eq!(world.undo(&[&id]), []);
                assert_eq!(world.listing(), before);
                // Every object is unused now, and the next snapshot finds some of them still there.
                std::fs::remove_dir_all(world.data.join("snapshots/records")).unwrap();
            }
        });
        while !calls.is_finished() {
            world.snapshots.sweep(&[]).unwrap();
        }
    });
}
