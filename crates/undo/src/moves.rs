//! Recognises moves among the changes, and keeps an undo from doing only half of one.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};

use crate::version::{Identity, Version};
use crate::{ChangeKind, ChangedFile, Content, Skip, State, Step};

#[derive(PartialEq, Eq, Hash)]
enum Likeness {
    SameFile(Content, u64),
    SameContent(Content),
    Unsaved(Identity),
}

/// Pairs each created file with a deleted one that had its content. The very same file comes first, and is the only
/// match for an empty one and for one that is not saved.
pub(crate) fn pair_moves(files: &mut [ChangedFile]) {
    pair_by(files, |version| match version.state.content() {
        Some(content) => {
            (version.stamp.inode != 0).then_some(Likeness::SameFile(content, version.stamp.inode))
        }
        None => version.unsaved_identity().map(Likeness::Unsaved),
    });
    pair_by(files, |version| {
        let content = version.state.content().filter(|_| version.stamp.size > 0);
        content.map(Likeness::SameContent)
    });
}

fn pair_by(files: &mut [ChangedFile], key: impl Fn(&Version) -> Option<Likeness>) {
    let mut deleted: HashMap<Likeness, Vec<&mut ChangedFile>> = HashMap::default();
    let mut created = Vec::new();
    for file in files.iter_mut().rev().filter(|file| !file.is_implied) {
        match (file.kind(), key(file.first()), key(file.last())) {
            (ChangeKind::Deleted, Some(key), _) => deleted.entry(key).or_default().push(file),
            (ChangeKind::Created, _, Some(key)) => created.push((key, file)),
            _ => {}
        }
    }
    for (key, file) in created.into_iter().rev() {
        if let Some(source) = deleted.get_mut(&key).and_then(Vec::pop) {
            source.is_implied = true;
            file.moved_from = Some(source.path.clone());
            file.is_private |= source.is_private;
        }
    }
}

/// A file that came from outside the snapshots is still its only copy after later calls have moved it on.
pub(crate) fn follow_arrivals(files: &mut [ChangedFile]) {
    let identity = |version: &Version| (version.stamp.inode, version.stamp.created);
    let changes = files.iter().flat_map(|file| &file.changes);
    let arrivals: HashSet<(u64, i64)> = changes
        .filter(|one| one.has_arrived)
        .map(|one| identity(&one.after))
        .collect();
    for change in files.iter_mut().flat_map(|file| &mut file.changes) {
        let is_newly_here = identity(&change.before) != identity(&change.after);
        change.has_arrived |= is_newly_here && arrivals.contains(&identity(&change.after));
    }
}

/// The positions of the two ends of each move: where the file was, and where it went.
fn ends_of_moves(steps: &[Step]) -> Vec<(usize, usize)> {
    let position = |path: &PathBuf| steps.binary_search_by(|step| step.file.path.cmp(path)).ok();
    let ends = |(to, step): (usize, &Step)| Some((position(step.file.moved_from.as_ref()?)?, to));
    steps.iter().enumerate().filter_map(ends).collect()
}

/// Settles both ends of each move together. What has no copy, such as a `.git` or a large file, is renamed back.
pub(crate) fn plan_moves(steps: &mut [Step], force: bool) {
    for (from, to) in ends_of_moves(steps) {
        let Ok([source, moved]) = steps.get_disjoint_mut([from, to]) else {
            continue;
        };
        if let Some(why) = moved.file.last().state.omission() {
            let wanted = moved.file.last().unsaved_identity();
            let is_at = |step: &Step| step.current.stamp.identity_as(why) == wanted;
            let is_empty = |step: &Step| step.current.state == State::Missing;
            let is_late = moved.file.changes.iter().any(|change| change.is_late);
            if is_at(moved) && is_empty(source) && is_late && !force {
                moved.give_up(Skip::SeenLate);
            } else if is_at(moved) && is_empty(source) {
                moved.current = moved.file.last().clone();
                source.renamed_from = Some(moved.file.path.clone());
                (source.target, moved.target) =
                    (Some(source.file.first().clone()), Some(Version::default()));
                (source.skip, moved.skip) = (None, None);
            } else if is_at(source) && is_empty(moved) {
                (source.target, moved.target, source.skip, moved.skip) = (None, None, None, None);
            } else {
                moved.give_up(Skip::NoCopy);
            }
        }
        if moved.skip.is_some() {
            // Bringing the old path back would leave two files.
            (source.target, source.skip) = (None, None);
        }
    }
    keep_files_that_cannot_go_back(steps);
}

/// A moved file is removed only if it also comes back where it was.
pub(crate) fn keep_files_that_cannot_go_back(steps: &mut [Step]) {
    for (from, to) in ends_of_moves(steps) {
        if let Ok([source, moved]) = steps.get_disjoint_mut([from, to])
            && source.skip.is_some()
            && moved.target.is_some()
        {
            moved.give_up(Skip::SourceStays);
        }
    }
}
