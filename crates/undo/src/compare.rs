//! Finds the differences between the trees that a snapshot has of its places before and after.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use foldhash::{HashMap, HashSet};

use crate::record::{Change, Place};
use crate::tree::{Tree, join};
use crate::version::{Version, is_well_before};
use crate::{Content, LeftOut, Omission, Record, State};

const MAX_LEFT_OUT: usize = 20;
const MAX_ORIGINS: usize = 8;

/// Fills in the changes of `record`, and what was left out.
pub(crate) fn compare(pairs: &[(&Tree, Tree)], record: &mut Record) {
    let mut changes: Vec<Change> = pairs
        .iter()
        .flat_map(|(before, after)| differences(before, after))
        .collect();
    // One place may be inside another.
    changes.sort_by(|a, b| a.path.cmp(&b.path));
    changes.dedup_by(|a, b| a.path == b.path);
    let deleted = drop_unsaved_folders(&mut changes);
    trace_origins(&mut changes, pairs);
    record.changes = changes;

    let mut all = Vec::new();
    for (before, after) in pairs {
        all.extend(left_out(before).filter(|one| one.why != Omission::Special));
        all.extend(
            left_out(after).filter(|one| matches!(one.why, Omission::Git | Omission::Rebuildable)),
        );
    }
    for one in &mut all {
        one.is_deleted = deleted.iter().any(|change| change.path == one.path);
    }
    record.more_left_out = LeftOut::keep_most_important(&mut all, MAX_LEFT_OUT);
    record.left_out = all;
}

fn differences(before: &Tree, after: &Tree) -> Vec<Change> {
    let missing = Version::default();
    let change = |path: &OsStr, old: &Version, new: &Version| Change {
        path: join(&before.root, path),
        before: old.clone(),
        after: new.clone(),
        seen: (before.listed_at, after.listed_at),
        ..Change::default()
    };
    let mut changes = Vec::new();
    let mut unmatched = before.index();
    // That a path was not seen does not mean that nothing was there.
    for entry in &after.entries {
        match unmatched.remove(entry.path.as_os_str()) {
            Some(old) if old.is_same(&entry.version) => {}
            Some(old) => changes.push(change(&entry.path, old, &entry.version)),
            None if is_among(&entry.path, &before.unlisted) => {}
            None => changes.push(change(&entry.path, &missing, &entry.version)),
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
    changes.extend(gone.map(|(path, old)| change(path, old, &missing)));
    changes
}

fn is_among(path: &OsStr, folders: &[OsString]) -> bool {
    folders
        .iter()
        .any(|folder| Path::new(path).starts_with(folder))
}

/// It is no change if a folder that can be rebuilt comes or goes, or if a `.git` comes, unless it was moved. Returns the
/// deletions that are dropped.
fn drop_unsaved_folders(changes: &mut Vec<Change>) -> Vec<Change> {
    let left: HashSet<_> = changes
        .iter()
        .filter_map(|change| change.before.unsaved_identity())
        .collect();
    let came: HashSet<_> = changes
        .iter()
        .filter_map(|change| change.after.unsaved_identity())
        .collect();
    let is_dropped = |change: &mut Change| match (&change.before.state, &change.after.state) {
        (State::Missing, State::Unsaved(Omission::Git | Omission::Rebuildable)) => change
            .after
            .unsaved_identity()
            .is_none_or(|one| !left.contains(&one)),
        (State::Unsaved(Omission::Rebuildable), State::Missing) => change
            .before
            .unsaved_identity()
            .is_none_or(|one| !came.contains(&one)),
        _ => false,
    };
    let dropped = changes.extract_if(.., is_dropped);
    dropped
        .filter(|change| change.after.state == State::Missing)
        .collect()
}

/// Notes where each new version has come from: from files that the snapshot has seen, or from outside it.
fn trace_origins(changes: &mut [Change], pairs: &[(&Tree, Tree)]) {
    let mut by_inode: HashMap<u64, Vec<Place>> = HashMap::default();
    let mut by_content: HashMap<Content, Vec<Place>> = HashMap::default();
    for Change { after, .. } in changes
        .iter()
        .filter(|change| change.after.stamp.inode != 0)
    {
        by_inode.entry(after.stamp.inode).or_default();
    }
    for Change { after, .. } in changes.iter().filter(|change| change.after.stamp.size > 0) {
        by_content.extend(after.state.content().map(|content| (content, Vec::new())));
    }
    for (before, _) in pairs.iter().filter(|_| !changes.is_empty()) {
        for entry in &before.entries {
            let same_content = entry
                .version
                .state
                .content()
                .and_then(|content| by_content.get_mut(&content));
            for places in [by_inode.get_mut(&entry.version.stamp.inode), same_content]
                .into_iter()
                .flatten()
            {
                places
                    .extend((places.len() < MAX_ORIGINS).then(|| Place(entry.under(&before.root))));
            }
        }
    }
    for change in changes {
        let Version { state, stamp } = &change.after;
        let same_file = by_inode.get(&stamp.inode).map_or(&[][..], Vec::as_slice);
        let is_older = stamp.created != 0 && is_well_before(stamp.created, change.seen.0);
        change.has_arrived =
            is_older && stamp.inode != 0 && same_file.is_empty() && !state.is_folder();
        let same_content = state.content().and_then(|content| by_content.get(&content));
        // The number of a deleted file is soon given to a new one.
        let origins = same_file
            .iter()
            .filter(|_| is_older)
            .chain(same_content.into_iter().flatten());
        let origins = origins.filter(|place| state.content().is_some() && place.0 != change.path);
        change.origins = origins.cloned().collect();
        change.origins.dedup();
    }
}

/// What a tree has no copy of.
fn left_out(tree: &Tree) -> impl Iterator<Item = LeftOut> {
    let entries = tree.entries.iter();
    let unsaved = entries.filter_map(|entry| Some((entry.version.state.omission()?, &entry.path)));
    let unlisted = tree
        .unlisted
        .iter()
        .map(|path| (Omission::Unreadable, path));
    unsaved.chain(unlisted).map(|(why, path)| LeftOut {
        why,
        path: join(&tree.root, path),
        is_deleted: false,
    })
}
