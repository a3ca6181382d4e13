//! The folder of snapshots: its layout, its limits and its lock.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sayso_save::create_private_folder;
use tempfile::NamedTempFile;

use crate::handles::is_missing;
use crate::objects::Objects;

/// The bytes of files, by their hash.
pub(crate) const OBJECTS: &str = "objects";
/// The latest tree of each folder, so that its unchanged files are not read again.
pub(crate) const TREES: &str = "trees";
/// The folders that were past a limit a short while ago.
pub(crate) const REFUSED: &str = "refused";
/// A folder for each snapshot that has begun and is not finished.
pub(crate) const OPEN: &str = "open";
/// What changed under each id.
pub(crate) const RECORDS: &str = "records";
/// Files that are about to be renamed.
const STAGING: &str = "staging";
const BLOCK_BYTES: u64 = 4096;

/// How much is saved, and for how long.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How many files and folders one place may have.
    pub files: u32,
    /// How many bytes one place may hold.
    pub bytes: u64,
    /// A larger file is left out.
    pub file_bytes: u64,
    /// How long one snapshot may take.
    pub time: Duration,
    /// How much of the disk all snapshots may take. The oldest make room.
    pub budget: u64,
    /// How long a record is kept.
    pub age: Duration,
}

impl Limits {
    /// The usual limits for this budget and age. A place may take half the budget, so that two versions of it fit.
    pub fn new(budget: u64, age: Duration) -> Self {
        let bytes = (budget / 2).min(1 << 30);
        Self {
            files: 100_000,
            bytes,
            file_bytes: bytes.min(100 << 20),
            time: Duration::from_secs(5),
            budget,
            age,
        }
    }
}

/// A handle on the snapshots in one data folder. Making one touches nothing on the disk.
#[derive(Debug, Clone)]
pub struct Snapshots {
    pub(crate) data_folder: PathBuf,
    pub(crate) home: Option<PathBuf>,
    pub(crate) limits: Limits,
}

impl Snapshots {
    /// Neither `data_folder` nor the whole of `home` is ever saved.
    pub fn new(data_folder: &Path, home: Option<&Path>, limits: Limits) -> Self {
        Self {
            data_folder: data_folder.to_owned(),
            home: home.map(Path::to_owned),
            limits,
        }
    }

    pub(crate) fn path(&self, part: &str) -> PathBuf {
        self.data_folder.join("snapshots").join(part)
    }

    /// The file or folder of `id` in `part`.
    pub(crate) fn path_of(&self, part: &str, id: &str) -> io::Result<PathBuf> {
        if !is_id(id) {
            return Err(io::ErrorKind::InvalidFilename.into());
        }
        Ok(self.path(part).join(id))
    }

    /// The file in `part` that is about the folder `place`.
    pub(crate) fn path_for(&self, part: &str, place: &Path) -> PathBuf {
        let hash = blake3::hash(place.as_os_str().as_encoded_bytes());
        self.path(part).join(hash.to_hex().as_str())
    }

    pub(crate) fn objects(&self) -> Objects {
        Objects::new(self.path(OBJECTS))
    }

    /// A folder on the snapshots' disk, for files that are about to be renamed.
    pub(crate) fn staging(&self) -> Option<sayso_save::Dir> {
        let folder = self.path(STAGING);
        create_private_folder(&folder).ok()?;
        sayso_save::open_folder(&folder).ok()
    }

    pub(crate) fn ids_in(&self, part: &str) -> Vec<String> {
        let entries = self.path(part).read_dir().into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        names.filter(|name| is_id(name)).collect()
    }

    /// Keeps a sweep from removing anything until the file is dropped.
    pub(crate) fn hold(&self) -> io::Result<File> {
        let lock = self.open_own("lock")?;
        lock.lock_shared()?;
        Ok(lock)
    }

    /// Opens one of the small files that keep track of the folder. It is created if it is missing.
    pub(crate) fn open_own(&self, name: &str) -> io::Result<File> {
        let mut options = File::options();
        options.create(true).read(true).append(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        match options.open(self.path(name)) {
            // A data folder that was removed is not made again.
            Err(error) if is_missing(&error) && self.data_folder.is_dir() => {
                create_private_folder(&self.path(""))?;
                options.open(self.path(name))
            }
            opened => opened,
        }
    }
}

fn is_id(name: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    !name.is_empty() && name.chars().all(is_plain)
}

/// Starts a file that only the user can read. If a kill leaves it behind, a sweep removes it.
pub(crate) fn temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    match NamedTempFile::new_in(folder) {
        Err(error) if is_missing(&error) => {
            create_private_folder(folder)?;
            NamedTempFile::new_in(folder)
        }
        made => made,
    }
}

/// Creates or replaces one of the snapshots' own files in one step.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<File> {
    let mut draft = temporary_file(path.parent().unwrap_or(path))?;
    draft.write_all(bytes)?;
    Ok(draft.persist(path)?)
}

/// How much of the disk a file of this length takes.
pub(crate) fn with_block(length: u64) -> u64 {
    length.next_multiple_of(BLOCK_BYTES)
}

pub(crate) fn real_path(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
