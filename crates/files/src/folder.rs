//! The served folder, and finding files inside it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use cap_std::fs::Dir;

/// The one folder that the server works in. It is held as a directory handle, which no path or link can lead out of.
pub struct Folder {
    pub(crate) dir: Dir,
    /// The folder's path as the user gave it.
    given_path: PathBuf,
    /// The folder's path with links resolved.
    real_path: PathBuf,
    /// A folder that searches skip, relative to this one.
    off_limits: Option<PathBuf>,
}

/// A file or a folder in a listing. A link counts as a file.
pub(crate) struct Entry {
    pub name: String,
    pub is_dir: bool,
}

impl Folder {
    /// Opens the folder at `path`. If `off_limits` lies inside it, searches do not enter that folder.
    pub fn open(path: &Path, off_limits: &Path) -> io::Result<Self> {
        let real_path = dunce::canonicalize(path)?;
        let dir = Dir::open_ambient_dir(&real_path, cap_std::ambient_authority())?;
        let off_limits = dunce::canonicalize(off_limits)
            .ok()
            .and_then(|inner| Some(inner.strip_prefix(&real_path).ok()?.to_owned()));
        Ok(Self {
            dir,
            given_path: path.to_owned(),
            real_path,
            off_limits,
        })
    }

    /// Turns a path from a tool call, which may be absolute or start with `~`, into one that is relative to the folder.
    pub(crate) fn relative_path(&self, path: &str) -> io::Result<PathBuf> {
        let path = expand_home(Path::new(path));
        let relative = if path.has_root() {
            path.strip_prefix(&self.given_path)
                .or_else(|_| path.strip_prefix(&self.real_path))
                .map_err(|_| self.outside_error())?
        } else {
            &path
        };
        if relative.as_os_str().is_empty() {
            return Ok(".".into());
        }
        Ok(relative.to_owned())
    }

    fn outside_error(&self) -> io::Error {
        let folder = self.given_path.display();
        io::Error::other(format!(
            "the path is outside {folder}, which is the only folder that this server can use"
        ))
    }

    pub(crate) fn is_off_limits(&self, path: &Path) -> bool {
        self.off_limits
            .as_ref()
            .is_some_and(|folder| path.starts_with(folder))
    }

    pub(crate) fn open_file(&self, path: &Path) -> io::Result<File> {
        // Opening a named pipe would wait for ever.
        if !self.dir.metadata(path)?.is_file() {
            return Err(io::Error::other("this is not a file"));
        }
        Ok(self.dir.open(path)?.into_std())
    }

    /// The full path of an existing file, with links resolved. It is the same however the file is named in a call.
    pub(crate) fn real_name(&self, path: &Path) -> io::Result<String> {
        let real = self.real_path.join(self.dir.canonicalize(path)?);
        Ok(real.to_string_lossy().into_owned())
    }

    /// The entries of a folder, sorted by name.
    pub(crate) fn entries(&self, path: &Path) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for entry in self.dir.read_dir(path)? {
            let entry = entry?;
            entries.push(Entry {
                name: entry.file_name().to_string_lossy().into_owned(),
                is_dir: entry.file_type()?.is_dir(),
            });
        }
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }
}

fn expand_home(path: &Path) -> PathBuf {
    if let Ok(rest) = path.strip_prefix("~")
        && let Some(home) = std::env::home_dir()
    {
        return home.join(rest);
    }
    path.to_owned()
}
