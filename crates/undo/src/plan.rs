//! Compares changed files with the disk, and decides what undoing them would do. It changes nothing.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use serde::Serialize;
use ts_rs::TS;

use crate::handles::{Handles, Unreachable, is_missing};
use crate::moves::plan_moves;
use crate::record::Change;
use crate::restore::{OWNER_ACCESS, UNFINISHED_FOLDER};
use crate::version::{Version, is_well_before};
use crate::walk::{UNREAD, unread_version};
use crate::{ChangedFile, Content, Omission, Snapshots, State};

/// Why a file is not put back. It displays as a clause that follows "because".
#[derive(Debug, Clone, PartialEq, Eq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Skip {
    /// Someone else has changed it.
    #[error("it has changed since")]
    ChangedSince,
    /// The change was seen too late to say who made it.
    #[error("the call's end was not reported in time, so this change may not be the call's")]
    SeenLate,
    /// It came from outside the snapshot, so undoing would delete it and not move it back.
    #[error(
        "it was moved here from a place that Sayso does not save, so this may be its only copy"
    )]
    Arrived,
    /// The snapshot has no copy of it.
    #[error("Sayso has no copy of it")]
    NoCopy,
    /// What is there now could not be saved first.
    #[error("what is there now is too large or unreadable, so Sayso could not save it first")]
    CannotSave,
    /// It is a folder with files that stay.
    #[error("the folder holds other files")]
    NotEmpty,
    /// One of the folders above it is a file or a link now.
    #[error("a folder above it is now a file or a link")]
    Blocked,
    /// It was moved here, and cannot go back.
    #[error("it cannot be put back where it came from")]
    SourceStays,
    /// The system refused.
    #[error("it could not be written: {detail}")]
    Failed {
        /// The system's error.
        detail: String,
    },
}

impl Skip {
    /// Whether forcing the undo would put the file back.
    pub fn yields_to_force(&self) -> bool {
        matches!(self, Self::ChangedSince | Self::SeenLate | Self::Arrived)
    }
}

impl From<io::Error> for Skip {
    fn from(error: io::Error) -> Self {
        let detail = error.to_string();
        Self::Failed { detail }
    }
}

/// What an undo does at a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// It leaves it as it is.
    Keep,
    /// It puts back an earlier version.
    Restore,
    /// It removes what was created.
    Remove,
}

/// What an undo does with one file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Step {
    /// The file, with its changes.
    pub file: ChangedFile,
    /// Why it does not end as it was before the first change. Its later changes may still be undone.
    pub skip: Option<Skip>,
    pub(crate) current: Version,
    /// `None` if it stays as it is.
    pub(crate) target: Option<Version>,
    /// Where to fetch the target from, if there is no copy of it.
    pub(crate) renamed_from: Option<PathBuf>,
    /// Whether it is a folder that is in the plan only because a chosen file is in it.
    is_incidental: bool,
}

impl Step {
    /// What is done, or after [`Snapshots::restore`] what was done.
    pub fn action(&self) -> Action {
        match &self.target {
            None => Action::Keep,
            Some(target) if target.state == State::Missing => Action::Remove,
            Some(_) => Action::Restore,
        }
    }

    /// Whether the file had other names, which the restored file does not share.
    pub fn loses_hard_link(&self) -> bool {
        self.target.as_ref().is_some_and(|target| {
            let content = target.state.content();
            content.is_some() && content != self.current.state.content() && target.stamp.links > 1
        })
    }

    pub(crate) fn give_up(&mut self, why: Skip) {
        self.target = None;
        self.skip = Some(why).filter(|_| !self.is_incidental);
    }

    /// Whether it leaves its path by being renamed, in the step of the path that it came from.
    pub(crate) fn is_renamed_back(&self) -> bool {
        self.file.moved_from.is_some() && self.file.last().state.omission().is_some()
    }

    fn ends_as(&self) -> &State {
        &self.target.as_ref().unwrap_or(&self.current).state
    }
}

/// What an undo does, file by file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// In the order of their paths, so a folder comes before what is in it.
    pub steps: Vec<Step>,
}

impl Snapshots {
    /// Plans to undo the changes to `files`. If `only` has any paths, it leaves alone what is not at or below one. With
    /// `force`, it also restores a file that someone else may have changed.
    pub fn plan(&self, files: Vec<ChangedFile>, only: &[PathBuf], force: bool) -> Plan {
        let mut handles = Handles::default();
        let mut steps: Vec<Step> = Vec::new();
        let mut new_folders = HashSet::default();
        for (file, is_incidental) in choose(files, only) {
            let seen = self.look(&mut handles, &file);
            let mut step = Step {
                file,
                skip: None,
                current: Version::default(),
                target: None,
                renamed_from: None,
                is_incidental,
            };
            match seen {
                Ok(current) => {
                    step.current = current;
                    decide(&mut step, force);
                }
                Err(Unreachable::Missing) => decide(&mut step, force),
                Err(Unreachable::Blocked(at)) => {
                    decide(&mut step, force);
                    if step.target.is_some() && !new_folders.contains(&at) {
                        step.give_up(Skip::Blocked);
                    }
                }
                Err(Unreachable::Failed(error)) => step.give_up(error.into()),
            }
            if step.target.is_some() && step.ends_as().is_folder() {
                new_folders.insert(step.file.path.clone());
            }
            steps.push(step);
        }
        plan_moves(&mut steps, force);
        keep_folders_in_use(&mut steps);
        Plan { steps }
    }

    /// What is at a file's path now.
    fn look(&self, handles: &mut Handles, file: &ChangedFile) -> Result<Version, Unreachable> {
        let mut now = look_without_reading(handles, &file.path)?;
        if now.state != UNREAD || now.stamp.size > self.limits.bytes {
            return Ok(now);
        }
        let is_untouched = |change: &&Change| {
            change.after.stamp == now.stamp
                && change.after.state.content().is_some()
                && is_well_before(now.stamp.changed, change.seen.1)
        };
        if let Some(change) = file.changes.iter().rfind(is_untouched) {
            return Ok(change.after.clone());
        }
        let read = handles.open_file(&file.path);
        now.state = match read.and_then(|read| Content::of(read.take(now.stamp.size + 1))) {
            Ok((content, _)) => State::File {
                content,
                mode: now.stamp.mode,
            },
            Err(_) => file.last().without_access(&now.stamp),
        };
        Ok(now)
    }
}

pub(crate) fn look_without_reading(
    handles: &mut Handles,
    path: &Path,
) -> Result<Version, Unreachable> {
    let (folder, name) = handles.locate(path)?;
    match folder.symlink_metadata(name) {
        Err(error) if is_missing(&error) => Ok(Version::default()),
        found => found
            .and_then(|found| unread_version(&found, || folder.read_link_contents(name)))
            .map_err(Unreachable::Failed),
    }
}

/// Returns the files at or below `only`, both ends of a move among them, and the folders that came or went above them.
/// Each comes with whether it is only such a folder.
fn choose(files: Vec<ChangedFile>, only: &[PathBuf]) -> Vec<(ChangedFile, bool)> {
    let is_named = |path: &Path| only.is_empty() || only.iter().any(|one| path.starts_with(one));
    let mut chosen: HashSet<PathBuf> = HashSet::default();
    for file in &files {
        let ends = [&file.path].into_iter().chain(&file.moved_from);
        if ends.clone().any(|path| is_named(path)) {
            chosen.extend(ends.cloned());
        }
    }
    let above: HashSet<&Path> = chosen.iter().flat_map(|path| path.ancestors()).collect();
    let wanted = |file: ChangedFile| {
        let is_chosen = chosen.contains(&file.path);
        let is_on_the_way = above.contains(file.path.as_path())
            && file.before().is_folder() != file.after().is_folder();
        (is_chosen || is_on_the_way).then_some((file, !is_chosen))
    };
    files.into_iter().filter_map(wanted).collect()
}

/// Goes back through the file's changes, for as long as each finds it as that change left it.
fn decide(step: &mut Step, force: bool) {
    let Step { file, current, .. } = &*step;
    let mut reached = current;
    let mut why = Skip::ChangedSince;
    for change in file.changes.iter().rev() {
        if !is_as_left(reached, change) {
            continue;
        } else if change.before.state.omission().is_some() {
            why = Skip::NoCopy;
        } else if change.is_late && !force {
            why = Skip::SeenLate;
        } else if change.has_arrived && !force {
            why = Skip::Arrived;
        } else {
            reached = &change.before;
        }
    }
    let first = file.first();
    if first.state.omission().is_some() {
        why = Skip::NoCopy;
    } else if force {
        reached = first;
    }
    let skip = (!reached.is_same(first)).then_some(why);
    let target = (!reached.is_same(current)).then(|| reached.clone());
    let is_unsaved = current
        .state
        .omission()
        .is_some_and(|why| why != Omission::Special);
    match skip {
        _ if target.is_some() && is_unsaved => step.give_up(Skip::CannotSave),
        Some(why) => {
            step.give_up(why);
            step.target = target;
        }
        None => step.target = target,
    }
}

/// Whether `now` is what `change` left, or what an undo of it leaves if it is interrupted.
fn is_as_left(now: &Version, change: &Change) -> bool {
    let is_halfway = match (&change.before.state, &now.state, &change.after.state) {
        (_, State::Folder { mode }, State::Folder { mode: left }) => *mode == left | OWNER_ACCESS,
        (State::Folder { .. }, State::Folder { mode }, _) => mode & 0o1777 == UNFINISHED_FOLDER,
        (State::Missing, ..) => false,
        (before, State::Missing, after) => before.is_folder() != after.is_folder(),
        _ => false,
    };
    is_halfway || now.is_same(&change.after)
}

/// A folder is removed only if everything in it is.
fn keep_folders_in_use(steps: &mut [Step]) {
    let mut removed_from: HashMap<PathBuf, usize> = HashMap::default();
    for step in steps.iter_mut().rev() {
        let path = step.file.path.clone();
        if step.current.state.is_folder() && !step.ends_as().is_folder() {
            let removed = removed_from.get(&path).copied().unwrap_or(0);
            if path
                .read_dir()
                .is_ok_and(|mut entries| entries.nth(removed).is_some())
            {
                step.give_up(Skip::NotEmpty);
            }
        }
        if step.action() == Action::Remove
            && let Some(parent) = path.parent()
        {
            *removed_from.entry(parent.to_owned()).or_default() += 1;
        }
    }
}
