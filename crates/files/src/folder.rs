//! The one folder, and reading and writing inside it.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use cap_std::fs::{Dir, OpenOptions};

use crate::Text;

pub(crate) const MAX_FILE_BYTES: u64 = 8 << 20;

pub struct Folder {
    pub(crate) dir: Dir,
    /// As given, and with links followed.
    roots: [PathBuf; 2],
    /// Relative to the folder.
    pub(crate) off_limits: Option<PathBuf>,
}

impl Folder {
    /// `off_limits` is a folder that a search must not enter, should it lie inside this one.
    pub fn open(path: &Path, off_limits: &Path) -> io::Result<Self> {
        let real = dunce::canonicalize(path)?;
        let dir = Dir::open_ambient_dir(&real, cap_std::ambient_authority())?;
        let off_limits = dunce::canonicalize(off_limits)
            .ok()
            .and_then(|inner| Some(inner.strip_prefix(&real).ok()?.to_owned()));
        Ok(Self {
            dir,
            roots: [path.to_owned(), real],
            off_limits,
        })
    }

    /// `path` relative to the folder.
    pub(crate) fn inside(&self, path: &str) -> io::Result<PathBuf> {
        let home = || Some(std::env::home_dir()?.join(Path::new(path).strip_prefix("~").ok()?));
        let path = home().unwrap_or_else(|| path.into());
        let relative = match path.has_root() {
            true => self
                .roots
                .iter()
                .find_map(|root| path.strip_prefix(root).ok()),
            false => Some(path.as_path()),
        };
        let outside = || {
            io::Error::other(format!(
                "the path is outside {}, the only folder in reach",
                self.roots[0].display()
            ))
        };
        Ok(relative
            .map(|path| {
                if path.as_os_str().is_empty() {
                    Path::new(".")
                } else {
                    path
                }
            })
            .ok_or_else(outside)?
            .to_owned())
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

    /// Writes beside the file and then renames, so that a crash leaves the old content or the new.
    pub(crate) fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let (path, permissions) = match self.dir.symlink_metadata(path) {
            Ok(_) => (
                self.dir.canonicalize(path)?,
                Some(self.dir.metadata(path)?.permissions()),
            ),
            Err(_) => (path.to_owned(), None),
        };
        if permissions
            .as_ref()
            .is_some_and(|permissions| permissions.readonly())
        {
            return Err(io::Error::other("the file is read-only"));
        }
        if let Some(parent) = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
        {
            self.dir.create_dir_all(parent)?;
        }
        let draft = path.with_file_name(format!(".sayso-{}.tmp", uuid::Uuid::new_v4().simple()));
        let mut file = self
            .dir
            .open_with(&draft, OpenOptions::new().write(true).create_new(true))?;
        let written = permissions.map_or(Ok(()), |permissions| file.set_permissions(permissions));
        let written = written
            .and_then(|()| file.write_all(bytes))
            .and_then(|()| file.sync_all());
        drop(file);
        written
            .and_then(|()| self.dir.rename(&draft, &self.dir, &path))
            .inspect_err(|_| drop(self.dir.remove_file(&draft)))
    }

    /// Names, each with whether it is a folder, in order. A link counts as a file.
    pub(crate) fn entries(&self, path: &Path) -> io::Result<Vec<(String, bool)>> {
        let entry = |entry: io::Result<cap_std::fs::DirEntry>| {
            let entry = entry?;
            Ok((
                entry.file_name().to_string_lossy().into_owned(),
                entry.file_type()?.is_dir(),
            ))
        };
        let mut entries = self
            .dir
            .read_dir(path)?
            .map(entry)
            .collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        Ok(entries)
    }
}
