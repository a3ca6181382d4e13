//! Carries out a plan. Each file changes in one step, so an undo that is interrupted can simply be run again.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use cap_fs_ext::DirExt;
use cap_std::fs::Dir;
use foldhash::HashSet;
use sayso_save::Draft;

use crate::handles::{Handles, Unreachable};
use crate::moves::keep_files_that_cannot_go_back;
use crate::objects::Objects;
use crate::plan::look_without_reading;
use crate::record::{Change, Place};
use crate::version::{Version, nanoseconds};
use crate::{Content, Plan, Record, Skip, Snapshots, State, Step};

/// While files are restored, their folder has at least these permissions.
pub(crate) const OWNER_ACCESS: u32 = 0o700;
/// A folder has these permissions until everything in it is back. Nobody would choose them, so a later undo knows it.
pub(crate) const UNFINISHED_FOLDER: u32 = 0o1700;

impl Snapshots {
    /// Restores the files as `plan` says, and notes in it what could not be done. What is replaced is first recorded
    /// under `id`, so this can be undone too. If that fails, no file is changed.
    pub fn restore(&self, id: &str, plan: &mut Plan) -> io::Result<()> {
        let _held = self.hold()?;
        // Two undos at once would each find the other's work halfway.
        let only_undo = self.open_own("restoring")?;
        only_undo.lock()?;
        let mut restorer = Restorer {
            objects: self.objects(),
            staging: self.staging(),
            handles: Handles::default(),
            tidied: HashSet::default(),
        };
        let steps = &mut plan.steps;
        for step in steps.iter_mut() {
            restorer.save_current(step)?;
        }
        self.note_growth(restorer.objects.added_bytes());
        let began = nanoseconds(SystemTime::now());
        self.write_record(&record_of(id, steps, began))?;
        let written = steps.iter().filter(|step| step.target.is_some());
        let written: Vec<Place> = written.map(|step| Place(step.file.path.clone())).collect();
        self.mark_overlaps(id, &written);

        let is_folder = |version: &Version| version.state.is_folder();
        // Files come back before any is removed, so that a moved file is in one of its two places at all times.
        restorer.each(steps.iter_mut(), |restorer, step, target| {
            if let Some(from) = &step.renamed_from {
                restorer.rename(from, &step.file.path)
            } else if is_folder(target) || is_folder(&step.current) {
                restorer.open_folder(step)
            } else if target.state != State::Missing {
                restorer.put_back(step, target, &step.current)
            } else {
                Ok(())
            }
        });
        keep_files_that_cannot_go_back(steps);
        restorer.each(steps.iter_mut().rev(), |restorer, step, target| {
            if is_folder(target) {
                restorer.close_folder(&step.file.path, target)
            } else if is_folder(&step.current) {
                restorer.remove_folder(step, target)
            } else if target.state == State::Missing && !step.is_renamed_back() {
                restorer.remove(step)
            } else {
                Ok(())
            }
        });
        // The first record stays good if there is no room for this one. It only lists some files that did not change.
        let _ = self.write_record(&record_of(id, steps, began));
        Ok(())
    }
}

fn record_of(id: &str, steps: &[Step], began: i64) -> Record {
    let change = |step: &Step| {
        Some(Change {
            path: step.file.path.clone(),
            before: step.current.clone(),
            after: step.target.clone()?,
            seen: (began, began),
            ..Change::default()
        })
    };
    Record {
        id: id.to_owned(),
        is_private: steps.iter().any(|step| step.file.is_private),
        changes: steps.iter().filter_map(change).collect(),
        ..Record::default()
    }
}

struct Restorer {
    objects: Objects,
    staging: Option<Dir>,
    handles: Handles,
    /// The folders that have been cleared of what an interrupted undo left.
    tidied: HashSet<PathBuf>,
}

impl Restorer {
    fn each<'a>(
        &mut self,
        steps: impl Iterator<Item = &'a mut Step>,
        work: impl Fn(&mut Self, &Step, &Version) -> Result<(), Skip>,
    ) {
        for step in steps {
            let Some(target) = &step.target else { continue };
            let mut done = work(self, step, target);
            if matches!(done, Err(Skip::Failed { .. }))
                && let Some((folder, mode)) = self.unlock_folder_of(&step.file.path)
            {
                done = work(self, step, target).and(self.set_mode(folder, mode));
            }
            if let Err(why) = done {
                step.give_up(why);
            }
        }
    }

    /// A file can be edited in a read-only folder, but not replaced. Returns such a folder and the permissions that it had.
    fn unlock_folder_of<'a>(&mut self, path: &'a Path) -> Option<(&'a Path, u32)> {
        let folder = path.parent()?;
        match look_without_reading(&mut self.handles, folder).ok()?.state {
            State::Folder { mode } if mode & OWNER_ACCESS != OWNER_ACCESS => {
                self.set_mode(folder, mode | OWNER_ACCESS).ok()?;
                Some((folder, mode))
            }
            _ => None,
        }
    }

    fn save_current(&mut self, step: &mut Step) -> io::Result<()> {
        let (Some(target), Some(content)) = (&step.target, step.current.state.content()) else {
            return Ok(());
        };
        if target.state.content() == Some(content) {
            return Ok(());
        }
        if !self.objects.renew(content) {
            let Ok(mut file) = self.handles.open_file(&step.file.path) else {
                step.give_up(Skip::CannotSave);
                return Ok(());
            };
            if self.objects.put(&mut file, step.current.stamp.size)?.0 != content {
                step.give_up(Skip::ChangedSince);
                return Ok(());
            }
        }
        self.objects.sync(content)
    }

    /// Fails if the file is no longer as the plan saw it. Its other names may have been restored meanwhile.
    fn check(&mut self, path: &Path, expected: &Version) -> Result<(), Skip> {
        let now = match look_without_reading(&mut self.handles, path) {
            Err(Unreachable::Missing) => Version::default(),
            Err(Unreachable::Blocked(_)) => return Err(Skip::Blocked),
            seen => seen.map_err(io::Error::from)?,
        };
        if now.stamp.seems_same_content(&expected.stamp) {
            Ok(())
        } else {
            Err(Skip::ChangedSince)
        }
    }

    /// Makes sure that there is a folder which can be written to.
    fn open_folder(&mut self, step: &Step) -> Result<(), Skip> {
        let path = &step.file.path;
        match step.current.state {
            State::Folder { mode } if mode & OWNER_ACCESS == OWNER_ACCESS => return Ok(()),
            State::Folder { mode } => return self.set_mode(path, mode | OWNER_ACCESS),
            State::Missing => {}
            _ => self.remove(step)?,
        }
        #[cfg_attr(not(unix), expect(unused_mut))]
        let mut builder = cap_std::fs::DirBuilder::new();
        #[cfg(unix)]
        cap_std::fs::DirBuilderExt::mode(&mut builder, UNFINISHED_FOLDER);
        let (folder, name) = self.handles.make_way(path)?;
        Ok(folder.create_dir_with(name, &builder)?)
    }

    fn close_folder(&mut self, path: &Path, target: &Version) -> Result<(), Skip> {
        let (folder, name) = self.handles.locate(path).map_err(io::Error::from)?;
        let opened = folder.open_dir_nofollow(name)?.open(".");
        let keeps_owner = opened.is_ok_and(|opened| set_owner(&opened.into_std(), target));
        self.set_mode(path, mode_for(target, keeps_owner))
    }

    fn remove_folder(&mut self, step: &Step, target: &Version) -> Result<(), Skip> {
        let path = &step.file.path;
        // The file is written first, so that a full disk does not leave the path empty.
        let draft = match target.state {
            State::File { content, .. } => Some(self.draft(path, content, target, true)?),
            _ => None,
        };
        let (folder, name) = self.handles.locate(path).map_err(io::Error::from)?;
        if let Err(error) = folder.remove_dir(name) {
            self.set_mode(path, step.current.stamp.mode)?;
            return Err(match error.kind() {
                io::ErrorKind::DirectoryNotEmpty => Skip::NotEmpty,
                _ => error.into(),
            });
        }
        match draft {
            Some(draft) => Ok(draft.create(name)?),
            None if target.state == State::Missing => Ok(()),
            None => self.put_back(step, target, &Version::default()),
        }
    }

    fn remove(&mut self, step: &Step) -> Result<(), Skip> {
        self.check(&step.file.path, &step.current)?;
        let (folder, name) = self
            .handles
            .locate(&step.file.path)
            .map_err(io::Error::from)?;
        Ok(folder.remove_file_or_symlink(name)?)
    }

    fn rename(&mut self, from: &Path, to: &Path) -> Result<(), Skip> {
        self.check(to, &Version::default())?;
        let mut other = Handles::default();
        let (old_folder, old_name) = other.locate(from).map_err(io::Error::from)?;
        let (folder, name) = self.handles.make_way(to)?;
        Ok(old_folder.rename(old_name, folder, name)?)
    }

    /// Puts a file or a link in the place of `current`, which is not a folder.
    fn put_back(&mut self, step: &Step, target: &Version, current: &Version) -> Result<(), Skip> {
        let path = &step.file.path;
        let is_new = current.state == State::Missing;
        match &target.state {
            State::File { content, mode } if current.state.content() == Some(*content) => {
                self.check(path, current)?;
                self.set_mode(path, *mode)
            }
            State::File { content, .. } => {
                let draft = self.draft(path, *content, target, is_new)?;
                draft.sync()?;
                self.check(path, current)?;
                let name = path.file_name().unwrap_or_default();
                if is_new {
                    Ok(draft.create(name)?)
                } else {
                    Ok(draft.replace(name, self.staging.as_ref())?)
                }
            }
            State::Link { target } => {
                self.check(path, current)?;
                let (folder, name) = self.handles.make_way(path)?;
                Ok(put_link(folder, name, target, is_new)?)
            }
            _ => Err(Skip::NoCopy),
        }
    }

    fn draft(
        &mut self,
        path: &Path,
        content: Content,
        target: &Version,
        is_new: bool,
    ) -> io::Result<Draft> {
        let folder = self.handles.make_way(path)?.0.try_clone()?;
        if self.tidied.insert(path.parent().unwrap_or(path).to_owned()) {
            sayso_save::remove_leftovers(&folder);
        }
        let mut draft = Draft::private_in_tidy(folder)?;
        self.objects.copy(content, &mut draft, u64::MAX)?;
        if is_new {
            // A file that replaces another gets a new time instead, so that build tools notice it.
            let modified = Duration::from_nanos(target.stamp.modified.unsigned_abs());
            draft.file().set_modified(UNIX_EPOCH + modified)?;
        } else if let Ok(current) = self.handles.open_file(path) {
            draft.copy_attributes(&current)?;
        }
        let keeps_owner = set_owner(draft.file(), target);
        let own = cap_std::fs::Metadata::from_file(draft.file())?;
        let permissions = permissions(&own, mode_for(target, keeps_owner));
        draft
            .file()
            .set_permissions(permissions.into_std(draft.file())?)?;
        Ok(draft)
    }

    fn set_mode(&mut self, path: &Path, mode: u32) -> Result<(), Skip> {
        let (folder, name) = self.handles.locate(path).map_err(io::Error::from)?;
        let found = folder.symlink_metadata(name)?;
        if found.is_symlink() {
            return Err(Skip::ChangedSince);
        }
        Ok(folder.set_permissions(name, permissions(&found, mode))?)
    }
}

/// A program must not come back with the rights of another user than it had.
fn mode_for(target: &Version, keeps_owner: bool) -> u32 {
    match target.state {
        State::File { mode, .. } if !keeps_owner => mode & !0o6000,
        State::File { mode, .. } | State::Folder { mode } => mode,
        _ => target.stamp.mode,
    }
}

/// Returns whether the file has the owner and the group of `target` now.
#[cfg(unix)]
fn set_owner(file: &File, target: &Version) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let (user, group) = target.stamp.owner;
    let is_right = file
        .metadata()
        .is_ok_and(|own| (own.uid(), own.gid()) == (user, group));
    is_right || fchown(file, Some(user), Some(group)).is_ok()
}

#[cfg(not(unix))]
fn set_owner(_: &File, _: &Version) -> bool {
    true
}

fn permissions(found: &cap_std::fs::Metadata, mode: u32) -> cap_std::fs::Permissions {
    let mut permissions = found.permissions();
    #[cfg(unix)]
    cap_std::fs::PermissionsExt::set_mode(&mut permissions, mode);
    #[cfg(not(unix))]
    permissions.set_readonly(mode & 0o200 == 0);
    permissions
}

fn put_link(folder: &Dir, name: &OsStr, target: &Path, is_new: bool) -> io::Result<()> {
    #[cfg(unix)]
    let make = |name: &OsStr| folder.symlink_contents(target, name);
    #[cfg(not(unix))]
    let make = |name: &OsStr| DirExt::symlink(folder, target, name);
    if is_new {
        return make(name);
    }
    // The name is the same each time, so that the next attempt removes what a kill has left.
    let hash = blake3::hash(name.as_encoded_bytes());
    let hidden = format!(".sayso-link-{:.16}.tmp", hash.to_hex());
    let _ = folder.remove_file_or_symlink(&hidden);
    make(hidden.as_ref())?;
    let renamed = folder.rename(&hidden, folder, name);
    renamed.inspect_err(|_| drop(folder.remove_file_or_symlink(&hidden)))
}
