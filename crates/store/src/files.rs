//! Files in the data folder, which only the user can read.

use std::fs::{DirBuilder, File, Metadata, OpenOptions, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::{Error, Result};

pub(crate) const DATABASE: &str = "sayso.db";
/// How long a write waits for another process to let go of the database.
pub(crate) const LOCK_TIMEOUT: Duration = Duration::from_secs(10);

/// The database file that this process opened.
///
/// On Unix an open file keeps working after it has been removed or replaced. A process would then
/// follow rules that nobody can change, and write a record that nobody can read.
pub(crate) struct DatabaseFile {
    pub path: PathBuf,
    id: FileId,
}

/// A device and an inode.
type FileId = (u64, u64);

impl DatabaseFile {
    pub fn at(path: PathBuf) -> Result<Self> {
        let id = file_id(&path.metadata().map_err(Error::at(&path))?);
        Ok(Self { path, id })
    }

    /// Fails unless the path still leads to the same file. It costs one `stat`.
    pub fn check_present(&self) -> Result<()> {
        match self.path.metadata() {
            Ok(found) if file_id(&found) == self.id => Ok(()),
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::at(&self.path)(cause)),
            _ => {
                let folder = self.path.parent().unwrap_or(&self.path);
                Err(Error::Removed(folder.to_owned()))
            }
        }
    }
}

#[cfg(unix)]
fn file_id(file: &Metadata) -> FileId {
    use std::os::unix::fs::MetadataExt;
    (file.dev(), file.ino())
}

/// Windows does not let anyone remove or replace a database that SQLite has open.
#[cfg(not(unix))]
fn file_id(_: &Metadata) -> FileId {
    (0, 0)
}

/// The bytes that the user can still write to the disk that holds `folder`, where that can be found out.
pub(crate) fn free_space(folder: &Path) -> Option<u64> {
    #[cfg(unix)]
    if let Ok(disk) = rustix::fs::statvfs(folder) {
        return Some(disk.f_bavail.saturating_mul(disk.f_frsize));
    }
    #[cfg(not(unix))]
    let _ = folder;
    None
}

/// Creates a folder if it is missing, and takes away any access that other users have to it.
pub(crate) fn private_folder(path: &Path) -> Result<()> {
    DirBuilder::new()
        .recursive(true)
        .create(path)
        .map_err(Error::at(path))?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let mode = path
            .metadata()
            .map_err(Error::at(path))?
            .permissions()
            .mode();
        if mode & 0o077 != 0 {
            std::fs::set_permissions(path, PermissionsExt::from_mode(mode & 0o700))
                .map_err(Error::at(path))?;
        }
    }
    Ok(())
}

/// Options that open a file for writing. If it is missing, it is created so that only the user can read it.
pub(crate) fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.create(true).truncate(false).write(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

/// Waits for a lock that other processes respect, and holds it until the file is dropped.
pub(crate) async fn lock(path: &Path) -> Result<File> {
    let file = private_file().open(path).map_err(Error::at(path))?;
    if file.try_lock().is_ok() {
        return Ok(file);
    }
    let locked = tokio::task::spawn_blocking(move || file.lock().map(|()| file)).await;
    locked
        .unwrap_or_else(|error| Err(std::io::Error::other(error)))
        .map_err(Error::at(path))
}

/// Like [`lock`], but gives up after [`LOCK_TIMEOUT`], because the holder may have been suspended.
pub(crate) async fn lock_with_timeout(path: &Path) -> Result<File> {
    let file = private_file().open(path).map_err(Error::at(path))?;
    let began = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(cause)) => return Err(Error::at(path)(cause)),
            Err(TryLockError::WouldBlock) if began.elapsed() > LOCK_TIMEOUT => {
                return Err(Error::Locked);
            }
            Err(TryLockError::WouldBlock) => tokio::time::sleep(Duration::from_millis(2)).await,
        }
    }
}
