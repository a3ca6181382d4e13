//! The mounts that make up a server's file system, and the rules for adding to them.
//!
//! Everything keeps its own path, so that a path means the same in a call and in a rule. A server may have planted
//! anything in a folder that it can change, so nothing that is found there decides what else it sees.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::resolve::{Resolved, resolve};
use crate::error::{Error, Result};
use crate::paths::{contains_home, is_root};

const KERNEL_FOLDERS: [&str; 3] = ["/proc", "/sys", "/dev"];

/// What the server finds at a path.
#[derive(PartialEq)]
pub(super) enum Mount {
    /// The real file or folder, which it cannot change.
    ReadOnly,
    /// The real file or folder, which it can change.
    Writable,
    /// This folder of the server's own, instead of the real one.
    Private(PathBuf),
    /// An empty, read-only folder that covers the real one.
    Hidden { is_readable: bool },
    /// This blank file in the private folder, which has these permissions and this size, covers the real one.
    EmptyFile { file: PathBuf, mode: u32, size: u64 },
    /// A symbolic link with this target.
    Symlink(PathBuf),
    /// A folder that only has to exist.
    EmptyFolder,
}

/// The usual location of the home or the temporary folder, where a private folder can take its place.
pub(super) struct Replaceable {
    path: PathBuf,
    resolved: Resolved,
}

pub(super) struct Layout {
    /// Sorted by path, so a folder is mounted before what is inside it.
    pub mounts: BTreeMap<PathBuf, Mount>,
    /// The real paths that the server can change, on this start or any other.
    server_writable: Vec<PathBuf>,
    /// The real path of Sayso's data folder.
    data_folder: PathBuf,
}

impl Layout {
    pub fn new(server_writable: Vec<PathBuf>, data_folder: PathBuf) -> Self {
        Self {
            mounts: BTreeMap::new(),
            server_writable,
            data_folder,
        }
    }

    /// Mounts a granted file or folder. `path` is the grant as the user wrote it.
    pub fn add_grant(&mut self, path: &str, resolved: Resolved, mount: Mount) -> Result<()> {
        if self.has_untrusted_link(&resolved) {
            return Err(Error::Link {
                path: path.to_owned(),
            });
        }
        let real = &resolved.real;
        if is_root(real)
            || real.starts_with(&self.data_folder)
            || KERNEL_FOLDERS.iter().any(|folder| real.starts_with(folder))
        {
            return Err(Error::NotGrantable {
                path: path.to_owned(),
            });
        }
        self.add_links(&resolved);
        // A grant adds nothing if a wider write grant covers it.
        let is_covered = self
            .server_writable
            .iter()
            .any(|folder| real.starts_with(folder) && (real != folder || mount == Mount::ReadOnly));
        if !is_covered {
            self.mounts.insert(resolved.real, mount);
        }
        Ok(())
    }

    /// Returns `None` if `path` is missing, is the root, or has been granted.
    pub fn replaceable(&self, path: &Path) -> Option<Replaceable> {
        let resolved = resolve(path).ok()?;
        if is_root(&resolved.real) || self.is_visible(&resolved.real) {
            return None;
        }
        Some(Replaceable {
            path: path.to_owned(),
            resolved,
        })
    }

    /// Mounts the private folder `name` in its usual location, or under `/.sayso` if that is not available. Returns the
    /// path at which the server finds it.
    pub fn add_private(
        &mut self,
        usual: Option<Replaceable>,
        private_folder: &Path,
        name: &str,
    ) -> PathBuf {
        let mount = Mount::Private(private_folder.join(name));
        if let Some(Replaceable { path, resolved }) = usual
            && !self.mounts.contains_key(&resolved.real)
        {
            self.add_links(&resolved);
            self.mounts.insert(resolved.real, mount);
            return path;
        }
        let fallback = Path::new("/.sayso").join(name);
        self.mounts.insert(fallback.clone(), mount);
        fallback
    }

    /// Lets the server read a part of the system or of its own program.
    ///
    /// Returns the resolved path only if its content can be trusted to decide what else is exposed. That is not so if
    /// the server could have changed the path or the file.
    pub fn expose(&mut self, path: &Path) -> Option<Resolved> {
        let resolved = resolve(path).ok()?;
        let real = &resolved.real;
        if self.has_untrusted_link(&resolved)
            || real.starts_with(&self.data_folder)
            || contains_home(real)
        {
            return None;
        }
        self.add_links(&resolved);
        if self.is_server_writable(real) {
            return None;
        }
        if !self.is_visible(real) {
            self.mounts.entry(real.clone()).or_insert(Mount::ReadOnly);
        }
        Some(resolved)
    }

    /// Covers `path` with `mount`, if the server would otherwise see it.
    pub fn protect(&mut self, path: &Path, resolved: Resolved, mount: Mount) -> Result<()> {
        if self.has_untrusted_link(&resolved) {
            return Err(Error::Link {
                path: path.to_string_lossy().into_owned(),
            });
        }
        self.cover(&resolved.real, mount, true);
        Ok(())
    }

    /// Like [`Self::protect`], for a path that has no link in it. It never makes anything writable that was not, so
    /// cover a folder before what is inside it.
    pub fn cover(&mut self, real: &Path, mount: Mount, is_pinned: bool) {
        let hides = !matches!(mount, Mount::ReadOnly | Mount::Writable);
        if hides {
            // A private folder inside it is the program's own, and hides the real one already.
            let is_private = |mount: &Mount| matches!(mount, Mount::Private(_));
            self.mounts
                .retain(|path, inner| path == real || !path.starts_with(real) || is_private(inner));
        }
        if !self.is_visible(real) {
            return;
        }
        // The server could rename a folder above the path and put another in its place. A mount point cannot be renamed,
        // so each of those folders is made one.
        for folder in real.ancestors().skip(1).filter(|_| is_pinned) {
            if self.is_writable(folder) {
                self.mounts.insert(folder.to_owned(), Mount::Writable);
            }
        }
        if hides || self.is_writable(real) {
            self.mounts.insert(real.to_owned(), mount);
        }
    }

    fn is_writable(&self, path: &Path) -> bool {
        matches!(self.nearest_mount(path), Some((_, Mount::Writable)))
    }

    /// Makes sure that `cwd` exists for the server, and returns its real path. Returns `None` if it cannot be used.
    pub fn add_working_folder(&mut self, cwd: &Path) -> Option<PathBuf> {
        let real = resolve(cwd).ok()?.real;
        if is_root(&real) || real.starts_with(&self.data_folder) {
            return None;
        }
        self.mounts
            .entry(real.clone())
            .or_insert(Mount::EmptyFolder);
        Some(real)
    }

    /// The mount that `path` lies inside, with its own path.
    pub fn enclosing_mount<'a>(&'a self, path: &'a Path) -> Option<(&'a Path, &'a Mount)> {
        self.nearest_mount(path.parent()?)
    }

    /// The mount at `path` or the closest above it. Links and empty folders are not mounts in this sense.
    fn nearest_mount<'a>(&'a self, path: &'a Path) -> Option<(&'a Path, &'a Mount)> {
        path.ancestors()
            .filter_map(|folder| Some((folder, self.mounts.get(folder)?)))
            .find(|(_, mount)| !matches!(mount, Mount::Symlink(_) | Mount::EmptyFolder))
    }

    /// Recreates the links that led to a path, so that the path works for the server as it was written.
    fn add_links(&mut self, resolved: &Resolved) {
        for link in &resolved.links {
            self.mounts
                .entry(link.path.clone())
                .or_insert_with(|| Mount::Symlink(link.target.clone()));
        }
    }

    fn is_server_writable(&self, path: &Path) -> bool {
        self.server_writable
            .iter()
            .any(|folder| path.starts_with(folder))
    }

    /// Whether the path goes through a link that the server could have planted or changed.
    fn has_untrusted_link(&self, resolved: &Resolved) -> bool {
        resolved
            .links
            .iter()
            .any(|link| self.is_server_writable(&link.path))
    }

    /// Whether the server sees the real file or folder at `path`.
    fn is_visible(&self, path: &Path) -> bool {
        matches!(
            self.nearest_mount(path),
            Some((_, Mount::ReadOnly | Mount::Writable))
        )
    }
}
