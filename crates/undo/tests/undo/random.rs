//! Random changes to random trees are undone exactly, and nothing else is touched.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{World, listing, set_mode};

#[rustfmt::skip]
const NAMES: [&[u8]; 10] = [
    b"a", b"b", b"a.b", b".env", b"two words ", b"-rf", b"line\nbreak", b"*?\\'\"", "日本語".as_bytes(), b"\xff\xfe",
];
/// The owner can always read, so that a test which does not run as root can list the tree.
const MODES: [u32; 8] = [0o500, 0o555, 0o700, 0o755, 0o777, 0o1777, 0o2750, 0o4755];
const TARGETS: [&str; 5] = ["a", "..", "../outside", "../outside/kept", "/nowhere"];

#[derive(Debug, Clone)]
enum Edit {
    Write(PathBuf, Vec<u8>),
    MakeFolder(PathBuf),
    Link(PathBuf, &'static str),
    Delete(PathBuf),
    Move(PathBuf, PathBuf),
    SetMode(PathBuf, u32),
}

fn edits(most: usize) -> impl Strategy<Value = Vec<Edit>> {
    let path = || {
        let name = prop_oneof![0..2usize, 0..NAMES.len()];
        let join = |names: Vec<usize>| {
            names
                .iter()
                .map(|at| OsStr::from_bytes(NAMES[*at]))
                .collect::<PathBuf>()
        };
        prop::collection::vec(name, 1..4).prop_map(join)
    };
    let bytes = prop_oneof![
        prop::collection::vec(0..2u8, 0..3),
        prop::collection::vec(any::<u8>(), 0..300)
    ];
    let edit = prop_oneof![
        4 => (path(), bytes).prop_map(|(path, bytes)| Edit::Write(path, bytes)),
        1 => path().prop_map(Edit::MakeFolder),
        1 => (path(), prop::sample::select(&TARGETS[..])).prop_map(|(path, to)| Edit::Link(path, to)),
        1 => path().prop_map(Edit::Delete),
        2 => (path(), path()).prop_map(|(from, to)| Edit::Move(from, to)),
        2 => (path(), prop::sample::select(&MODES[..])).prop_map(|(path, mode)| Edit::SetMode(path, mode)),
    ];
    prop::collection::vec(edit, 1..most)
}

fn is_real_folder(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_dir())
}

fn delete(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// Turns whatever is above `path` into folders, so that no edit follows a link.
fn make_way(root: &Path, path: &Path) -> Option<PathBuf> {
    let mut reached = root.to_owned();
    for name in path.parent()? {
        reached.push(name);
        if !is_real_folder(&reached) {
            delete(&reached);
            fs::create_dir(&reached).ok()?;
        }
    }
    Some(root.join(path))
}

/// An edit that the permissions or the tree do not allow is left undone, or half done.
fn apply(root: &Path, edit: &Edit) -> Option<()> {
    let cleared = |path: &Path| make_way(root, path).inspect(|path| delete(path));
    match edit {
        Edit::Write(path, bytes) => {
            let path = make_way(root, path)?;
            if !path.symlink_metadata().is_ok_and(|found| found.is_file()) {
                delete(&path);
            }
            (!path.is_symlink()).then(|| fs::write(path, bytes))?
        }
        Edit::MakeFolder(path) => fs::create_dir(cleared(path)?),
        Edit::Link(path, to) => symlink(to, cleared(path)?),
        Edit::Delete(path) => return cleared(path).map(drop),
        Edit::Move(from, to) => {
            let (from, to) = (make_way(root, from)?, make_way(root, to)?);
            fs::rename(from, to)
        }
        Edit::SetMode(path, mode) => set_mode(
            &make_way(root, path).filter(|path| !path.is_symlink())?,
            *mode,
        ),
    }
    .ok()
}

/// Says of each file whether it has been written, replaced or had its permissions set.
fn identities(root: &Path) -> BTreeMap<PathBuf, (u64, i64, i64)> {
    let files = listing(root)
        .into_iter()
        .filter(|(_, (kind, ..))| *kind != 'd');
    let identity = |path: PathBuf| {
        let found = root.join(&path).symlink_metadata().unwrap();
        (path, (found.ino(), found.ctime(), found.ctime_nsec()))
    };
    files.map(|(path, _)| identity(path)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(28),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn undo_restores_a_tree_exactly(tree in edits(30), calls in prop::collection::vec(edits(8), 1..4)) {
        let world = World::new();
        let edit = |edits: &[Edit]| edits.iter().for_each(|edit| _ = apply(&world.project, edit));
        world.write("../outside/kept", "not in the project");
        world.write(".git/HEAD", "ref: refs/heads/main");
        edit(&tree);
        let before = world.listing();
        let outside = identities(&world.at("../outside"));

        let ids = &["one", "two", "three"][..calls.len()];
        for (id, edits) in ids.iter().zip(&calls) {
            world.call(id, || edit(edits));
        }
        let after = world.listing();
        let mut unchanged = identities(&world.project);
        unchanged.retain(|path, _| before.get(path) == after.get(path));

        prop_assert_eq!(world.undo(ids), []);
        prop_assert_eq!(world.listing(), before);
        let now = identities(&world.project);
        prop_assert!(unchanged.iter().all(|(path, identity)| now[path] == *identity));
        prop_assert_eq!(identities(&world.at("../outside")), outside);

        prop_assert_eq!(world.undo(&["undo"]), []);
        prop_assert_eq!(world.listing(), after);
        world.shell("chmod -R u+w .");
    }
}
