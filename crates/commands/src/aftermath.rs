//! Looks at a command's folders again when it has ended, for what the sandbox could not prevent.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use sayso_confine::expand_home;
use sayso_policy::CommandAccess;
use walkdir::WalkDir;

use crate::listing::changed_at;
use crate::prepare::{Prepared, survey};
use crate::survey::Survey;
use crate::{Error, explain};

const MAX_STRAY_FILES: usize = 8;
const MAX_HOME_ENTRIES: usize = 1000;
/// Go keeps its cache in a folder that is not hidden.
const VISIBLE_CACHE: &str = "go";

/// What was found after a command had ended.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Aftermath {
    /// The protected files and folders that it created.
    pub created: Vec<PathBuf>,
    /// The files that it put in its private home folder, as if that were the user's.
    pub stray: Vec<PathBuf>,
    /// The ports of this computer that it seems to have tried, each written as a grant.
    pub refused: Vec<String>,
    /// What the model should know about how confinement affected it.
    pub notes: Vec<String>,
}

impl Prepared {
    /// Looks at the folders again, once none of the command's processes is left. This blocks.
    pub fn finish(self, output: &str, has_failed: bool) -> Aftermath {
        let mut found = Aftermath {
            notes: explain::notes(&self, output, has_failed),
            stray: self.stray_files().unwrap_or_default(),
            ..Aftermath::default()
        };
        if has_failed && !self.sandbox.grants.network {
            found.refused = explain::ports_tried(output, &self.hosts());
        }
        if !self.job.fence.only_reads
            && let Err(error) = self.check_folders(&mut found)
        {
            found.notes.push(format!(
                "Sayso could not check for new protected files, because {error}. Tell the user."
            ));
        }
        found
    }

    /// The paths at which the command has written files that are not hidden to its private home folder.
    fn stray_files(&self) -> Option<Vec<PathBuf>> {
        let home = expand_home("~");
        let private = self.sandbox.private_copy(&home)?;
        let is_visible = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() != 1 || !(name.starts_with('.') || name == VISIBLE_CACHE)
        };
        // The mount point of a granted file is an empty file.
        let is_new = |found: std::fs::Metadata| {
            found.is_file() && found.len() > 0 && changed_at(&found) >= self.started_at
        };
        let entries = WalkDir::new(&private)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(is_visible);
        let new = entries
            .flatten()
            .take(MAX_HOME_ENTRIES)
            .filter(|entry| entry.metadata().is_ok_and(is_new));
        let paths =
            new.filter_map(|entry| Some(home.join(entry.path().strip_prefix(&private).ok()?)));
        Some(paths.take(MAX_STRAY_FILES).collect())
    }

    fn check_folders(&self, found: &mut Aftermath) -> Result<(), Error> {
        let look = || survey(&self.writable, &self.job, Some(&self.before));
        let mut after = look()?;
        // A folder with a marker is not looked into, so removing one may bring another to light.
        while let markers @ [_, ..] = after.markers_added_since(&self.before).as_slice() {
            for marker in markers {
                remove(marker)?;
                found.notes.push(format!(
                    "Sayso removed {marker:?}, because undo would stop saving the files beside it. Put a cache or a virtual environment in a new folder."
                ));
            }
            after = look()?;
        }
        if self.job.fence.access != CommandAccess::Confined {
            return Ok(());
        }
        found.created = after.protected_since(&self.before);
        match &self.git {
            Some(git) => found.created.retain(|path| !git.may_create(path)),
            None => found.notes.extend(restore_links(&self.before)),
        }
        let controls = self.absent_controls.iter();
        found.created.extend(
            controls
                .filter(|path| path.symlink_metadata().is_ok())
                .cloned(),
        );
        Ok(())
    }
}

/// The time that the file system gives a change that is made now. Its clock may lag behind the system's.
pub(crate) fn file_system_time(folder: &Path) -> Option<SystemTime> {
    changed_at(&tempfile::tempfile_in(folder).ok()?.metadata().ok()?)
}

/// Makes again the restricted links that the command has deleted, since a link itself cannot be covered.
fn restore_links(before: &Survey) -> Vec<String> {
    let mut notes = Vec::new();
    for one in &before.restricted {
        let is_in_real_folder =
            |folder: &Path| folder.canonicalize().is_ok_and(|real| real == folder);
        if let Some(target) = &one.link
            && one.path.parent().is_some_and(is_in_real_folder)
            && link(target, &one.path).is_ok()
        {
            notes.push(format!(
                "Sayso put the link {:?} back, because it is protected.",
                one.path
            ));
        }
    }
    notes
}

/// Fails if something is at `path`.
#[cfg(unix)]
fn link(target: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, path)
}

/// Commands are confined only on Linux.
#[cfg(not(unix))]
fn link(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Removes a marker, also if the command has made its folder read-only.
fn remove(marker: &Path) -> io::Result<()> {
    #[cfg(unix)]
    if let Some(folder) = marker.parent() {
        use std::os::unix::fs::PermissionsExt;
        let mode = folder.metadata()?.permissions().mode();
        std::fs::set_permissions(folder, PermissionsExt::from_mode(mode | 0o700))?;
    }
    std::fs::remove_file(marker).or_else(|_| std::fs::remove_dir_all(marker))
}
