//! How much of the disk the data folder takes.

use std::path::Path;

use serde::Serialize;
use ts_rs::TS;

use crate::files::DATABASE;
use crate::open::BACKUP_PREFIX;
use crate::{Error, Result, Store};

/// The folder in which `sayso-undo` keeps its files.
const SNAPSHOTS: &str = "snapshots";
/// The snapshots are many small files, so their budget counts whole blocks.
const BLOCK_BYTES: u64 = 4096;

/// The space that the data folder takes, in bytes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct DiskUse {
    /// The database, with its write-ahead log.
    pub database: u64,
    /// The part of `database` that holds nothing, and is filled before the file grows.
    pub unused: u64,
    /// The copies of the database that were made before migrations.
    pub backups: u64,
    /// Everything else, such as logs and the private folders of confined servers.
    pub other: u64,
    /// The copies of files that are kept for undo.
    pub snapshots: u64,
}

pub(crate) struct DatabaseSpace {
    pub bytes: u64,
    pub unused_bytes: u64,
    /// Whether the file shrinks as soon as something is deleted.
    pub can_shrink: bool,
}

impl Store {
    pub(crate) async fn database_space(&self) -> Result<DatabaseSpace> {
        let query = "SELECT page_count * page_size, freelist_count * page_size, auto_vacuum
                     FROM pragma_page_count, pragma_page_size, pragma_freelist_count, pragma_auto_vacuum";
        let (bytes, unused_bytes, can_shrink) =
            sqlx::query_as(query).fetch_one(self.pool()).await?;
        Ok(DatabaseSpace {
            bytes,
            unused_bytes,
            can_shrink,
        })
    }

    /// Measures the data folder. Links in it are not followed.
    pub async fn disk_use(&self) -> Result<DiskUse> {
        let mut disk_use = DiskUse {
            unused: self.database_space().await?.unused_bytes,
            ..DiskUse::default()
        };
        let folder = self.folder().to_owned();
        let measure = move || {
            for entry in folder.read_dir().map_err(Error::at(&folder))?.flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                let total = if name.starts_with(DATABASE) {
                    &mut disk_use.database
                } else if is_backup(&name) {
                    &mut disk_use.backups
                } else if name == SNAPSHOTS {
                    &mut disk_use.snapshots
                } else {
                    &mut disk_use.other
                };
                let unit = if name == SNAPSHOTS { BLOCK_BYTES } else { 1 };
                *total += size_of_tree(&entry.path(), unit);
            }
            Ok(disk_use)
        };
        let measured = tokio::task::spawn_blocking(measure).await;
        measured.map_err(|error| Error::Database(error.to_string()))?
    }

    /// Deletes the copies of the database that were made before migrations.
    pub fn remove_backups(&self) -> Result<()> {
        let folder = self.folder();
        for entry in folder.read_dir().map_err(Error::at(folder))?.flatten() {
            if is_backup(&entry.file_name().to_string_lossy()) {
                std::fs::remove_file(entry.path()).map_err(Error::at(entry.path()))?;
            }
        }
        Ok(())
    }
}

fn is_backup(name: &str) -> bool {
    name.starts_with(BACKUP_PREFIX) && name.ends_with(".db")
}

/// Each file is rounded up to a multiple of `unit`.
fn size_of_tree(root: &Path, unit: u64) -> u64 {
    let mut total = 0;
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        match path.symlink_metadata() {
            Ok(found) if found.is_dir() => {
                let entries = path.read_dir().into_iter().flatten().flatten();
                pending.extend(entries.map(|entry| entry.path()));
            }
            Ok(found) => total += found.len().next_multiple_of(unit),
            Err(_) => {}
        }
    }
    total
}
