//! The served folder, and reading and writing inside it.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use cap_std::fs::{Dir, File, OpenOptions, Permissions};
use sayso_core::Text;

const MAX_FILE_BYTES: u64 = 8 << 20;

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

    pub(crate) fn read(&self, path: &Path) -> io::Result<Text> {
        // Opening a named pipe would wait for ever.
        if !self.dir.metadata(path)?.is_file() {
            return Err(io::Error::other("this is not a file"));
        }
        let mut bytes = Vec::new();
        self.dir
            .open(path)?
            .take(MAX_FILE_BYTES + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(io::Error::other("the file is over 8 MiB"));
        }
        Text::decode(&bytes).ok_or_else(|| io::Error::other("the file is not UTF-8 or UTF-16 text"))
    }

    /// Writes a temporary file and then renames it, so that a crash leaves either the old content or the new.
    pub(crate) fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut path = path.to_owned();
        let mut permissions = None;
        // An existing file keeps its permissions, and a link keeps pointing to the file that is replaced.
        if self.dir.symlink_metadata(&path).is_ok() {
            path = self.dir.canonicalize(&path)?;
            permissions = Some(self.dir.metadata(&path)?.permissions());
        }
        if permissions.as_ref().is_some_and(Permissions::readonly) {
            return Err(io::Error::other("the file is read-only"));
        }
        if let Some(parent) = path.parent()
            && !parent.as_os_str().is_empty()
        {
            self.dir.create_dir_all(parent)?;
        }
        let temporary =
            path.with_file_name(format!(".sayso-{}.tmp", uuid::Uuid::new_v4().simple()));
        let file = self
            .dir
            .open_with(&temporary, OpenOptions::new().write(true).create_new(true))?;
        let outcome = write_and_close(file, permissions, bytes)
            .and_then(|()| self.dir.rename(&temporary, &self.dir, &path));
        if outcome.is_err() {
            let _ = self.dir.remove_file(&temporary);
        }
        outcome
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

fn write_and_close(
    mut file: File,
    permissions: Option<Permissions>,
    bytes: &[u8],
) -> io::Result<()> {
    if let Some(permissions) = permissions {
        file.set_permissions(permissions)?;
    }
    file.write_all(bytes)?;
    file.sync_all()
}
