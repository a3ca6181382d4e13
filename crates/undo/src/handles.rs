//! Reaches files through handles on their folders, without following a symbolic link anywhere on the way.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Component, Path, PathBuf};

use cap_fs_ext::{DirExt, FollowSymlinks, OpenOptionsFollowExt, OpenOptionsSyncExt};
use cap_std::fs::{Dir, OpenOptions};

/// Opens folders, and keeps the last one for the next file in it.
#[derive(Default)]
pub(crate) struct Handles {
    last: Option<(PathBuf, Dir)>,
}

/// Why a file's folder could not be opened.
pub(crate) enum Unreachable {
    /// A folder on the way does not exist.
    Missing,
    /// This path on the way is a file or a link.
    Blocked(PathBuf),
    Failed(io::Error),
}

impl From<Unreachable> for io::Error {
    fn from(why: Unreachable) -> Self {
        match why {
            Unreachable::Missing => io::ErrorKind::NotFound.into(),
            Unreachable::Blocked(_) => io::ErrorKind::NotADirectory.into(),
            Unreachable::Failed(error) => error,
        }
    }
}

impl Handles {
    /// Returns the folder that holds `path`, and the name in it.
    pub fn locate<'a>(&mut self, path: &'a Path) -> Result<(&Dir, &'a OsStr), Unreachable> {
        self.open(path, false)
    }

    /// Like [`Self::locate`], but creates the folders that are missing.
    pub fn make_way<'a>(&mut self, path: &'a Path) -> io::Result<(&Dir, &'a OsStr)> {
        Ok(self.open(path, true)?)
    }

    fn open<'a>(
        &mut self,
        path: &'a Path,
        creates: bool,
    ) -> Result<(&Dir, &'a OsStr), Unreachable> {
        let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(Unreachable::Failed(io::ErrorKind::InvalidFilename.into()));
        };
        let last = match self.last.take() {
            Some(last) if last.0.as_os_str() == parent.as_os_str() => last,
            _ => (parent.to_owned(), open_folder(parent, creates)?),
        };
        Ok((&self.last.insert(last).1, name))
    }

    /// Opens a regular file for reading. If a pipe has taken its place, this does not wait for a writer.
    pub fn open_file(&mut self, path: &Path) -> io::Result<File> {
        let (folder, name) = self.locate(path)?;
        let mut options = OpenOptions::new();
        options.read(true).follow(FollowSymlinks::No).nonblock(true);
        let file = folder.open_with(name, &options)?.into_std();
        if !file.metadata()?.is_file() {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        Ok(file)
    }
}

fn open_folder(path: &Path, creates: bool) -> Result<Dir, Unreachable> {
    let is_root = |part: &Component<'_>| matches!(part, Component::Prefix(_) | Component::RootDir);
    let mut reached: PathBuf = path.components().take_while(is_root).collect();
    let mut folder = Dir::open_ambient_dir(&reached, cap_std::ambient_authority())
        .map_err(Unreachable::Failed)?;
    for name in path.components().skip_while(is_root) {
        reached.push(name);
        let mut opened = folder.open_dir_nofollow(name);
        if creates && opened.as_ref().is_err_and(is_missing) {
            opened = folder
                .create_dir(name)
                .and_then(|()| folder.open_dir_nofollow(name));
        }
        folder = match opened {
            Ok(next) => next,
            Err(error) if is_missing(&error) => return Err(Unreachable::Missing),
            Err(error) => {
                return Err(match folder.symlink_metadata(name) {
                    Ok(found) if !found.is_dir() => Unreachable::Blocked(reached),
                    _ => Unreachable::Failed(error),
                });
            }
        };
    }
    Ok(folder)
}

pub(crate) fn is_missing(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::NotFound
}
