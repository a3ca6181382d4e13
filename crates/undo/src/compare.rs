//! Finds the differences between two trees of one place.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use foldhash::HashSet;

use crate::record::Change;
use crate::tree::{Tree, join};
use crate::version::{Version, is_well_before};
use crate::{LeftOut, Omission, State};

/// `saved_inodes` are those of every file that the snapshot saved, in this place or another.
pub(crate) fn compare(before: &Tree, after: &Tree, saved_inodes: &HashSet<u64>) -> Vec<Change> {
    let missing = Version::default();
    let mut pairs: Vec<(&OsStr, &Version, &Version)> = Vec::new();
    let mut unmatched = before.index();
    // That a path was not seen does not mean that nothing was there.
    for entry in &after.entries {
        match unmatched.remove(entry.path.as_os_str()) {
            Some(old) if old.is_same(&entry.version) => {}
            Some(old) => pairs.push((&entry.path, old, &entry.version)),
            None if is_among(&entry.path, &before.unlisted) => {}
            None => pairs.push((&entry.path, &missing, &entry.version)),
        }
    }
    let mut unseen = after.unlisted.clone();
    let mounted = after.entries.iter().filter(|entry| {
        let omission = entry.version.state.omission();
        matches!(omission, Some(Omission::OtherDisk | Omission::OwnData))
    });
    unseen.extend(mounted.map(|entry| entry.path.clone()));
    let gone = unmatched
        .into_iter()
        .filter(|(path, _)| !is_among(path, &unseen));
    pairs.extend(gone.map(|(path, old)| (path, old, &missing)));

    let change = |(path, old, new): (&OsStr, &Version, &Version)| {
        let is_older =
            new.stamp.created != 0 && is_well_before(new.stamp.created, before.listed_at);
        let is_unsaved_file =
            new.stamp.inode != old.stamp.inode && !saved_inodes.contains(&new.stamp.inode);
        Change {
            path: join(&before.root, path),
            before: old.clone(),
            after: new.clone(),
            seen: (before.listed_at, after.listed_at),
            has_arrived: !new.state.is_folder() && is_older && is_unsaved_file,
            ..Change::default()
        }
    };
    let pairs = pairs.into_iter();
    pairs
        .filter(|(_, old, new)| is_worth_listing(&old.state, &new.state))
        .map(change)
        .collect()
}

/// A folder that can be rebuilt comes and goes unlisted. So does a new `.git`, but the loss of one is listed.
fn is_worth_listing(before: &State, after: &State) -> bool {
    !matches!(
        (before, after),
        (
            State::Missing,
            State::Unsaved(Omission::Git | Omission::Rebuildable)
        ) | (State::Unsaved(Omission::Rebuildable), State::Missing)
    )
}

fn is_among(path: &OsStr, folders: &[OsString]) -> bool {
    folders
        .iter()
        .any(|folder| Path::new(path).starts_with(folder))
}

/// What a tree does not have a copy of. Only `is_wanted` omissions are listed.
pub(crate) fn left_out(tree: &Tree, is_wanted: impl Fn(Omission) -> bool) -> Vec<LeftOut> {
    let entries = tree.entries.iter();
    let unsaved = entries.filter_map(|entry| Some((entry.version.state.omission()?, &entry.path)));
    let unlisted = tree
        .unlisted
        .iter()
        .map(|path| (Omission::Unreadable, path));
    let wanted = unsaved.chain(unlisted).filter(|(why, _)| is_wanted(*why));
    wanted
        .map(|(why, path)| LeftOut {
            why,
            path: join(&tree.root, path),
        })
        .collect()
}
