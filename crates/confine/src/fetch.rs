//! A package's download, from its scratch folder to where its server finds it.

use std::fs::File;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::carry_over::Installation;
use crate::error::Result;

const SCRATCH_PREFIX: &str = "fetching-";

/// A package that is being fetched into a scratch folder. Dropping it without [`Fetch::keep`] deletes the download.
pub struct Fetch {
    scratch: TempDir,
    destination: PathBuf,
    earlier: Option<Installation>,
    /// A shared lock on the private folder, which tells [`sweep`] that the scratch folder is in use.
    _in_use: File,
}

impl Fetch {
    pub(crate) fn new(
        private_folder: &Path,
        destination: PathBuf,
        earlier: Option<Installation>,
    ) -> Result<Self> {
        std::fs::create_dir_all(private_folder)?;
        let in_use = File::open(private_folder)?;
        in_use.lock_shared()?;
        let fetch = Self {
            scratch: TempDir::with_prefix_in(SCRATCH_PREFIX, private_folder)?,
            destination,
            earlier,
            _in_use: in_use,
        };
        std::fs::create_dir(fetch.download_folder())?;
        Ok(fetch)
    }

    /// Moves the download to where the server will find it, with any data that the package kept in its own folder
    /// before it was confined.
    pub fn keep(self) -> Result<()> {
        if let Some(earlier) = &self.earlier {
            earlier.copy_into(&self.download_folder())?;
        }
        match std::fs::rename(self.download_folder(), &self.destination) {
            // Another process has fetched the same package in the meantime.
            Err(_) if has_entries(&self.destination) => Ok(()),
            renamed => Ok(renamed?),
        }
    }

    pub(crate) fn scratch_folder(&self) -> &Path {
        self.scratch.path()
    }

    pub(crate) fn download_folder(&self) -> PathBuf {
        self.scratch.path().join("packages")
    }
}

/// Deletes the scratch folders that interrupted downloads have left in any of the private folders in `all`.
pub(crate) fn sweep(all: &Path) {
    for private_folder in entries(all).filter(|path| path.is_dir()) {
        let is_scratch = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default();
            name.to_string_lossy().starts_with(SCRATCH_PREFIX)
        };
        let scratch: Vec<PathBuf> = entries(&private_folder).filter(is_scratch).collect();
        if !scratch.is_empty()
            && let Ok(folder) = File::open(&private_folder)
            && folder.try_lock().is_ok()
        {
            for path in scratch {
                // The next start tries again.
                let _ = std::fs::remove_dir_all(path);
            }
        }
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path())
}

pub(crate) fn has_entries(folder: &Path) -> bool {
    entries(folder).next().is_some()
}
