//! Finds the data folder, keeps it private, and brings the database up to date.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sqlx::migrate::Migrator;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqliteConnection};

use crate::files::{
    DATABASE, DatabaseFile, LOCK_TIMEOUT, free_space, lock, private_file, private_folder,
};
use crate::journal::{self, Journal};
use crate::presence::Presence;
use crate::secrets::Keys;
use crate::store::Shared;
use crate::{Error, Result, Store};

const CONNECTIONS: u32 = 5;
const SEARCHES: usize = 2;
/// The start of the name of a copy that was made before a migration.
pub(crate) const BACKUP_PREFIX: &str = "before-migration-";
/// These migrations change no stored value, so they are made even on a disk that has no room for a backup. Pruning
/// would otherwise be out of reach just when it is needed.
const ONLY_ADD: [i64; 1] = [4];
/// After a large transaction, the write-ahead log is cut back to this many bytes.
pub(crate) const LOG_BYTES_KEPT: &str = "8388608";
static MIGRATOR: Migrator = sqlx::migrate!("../../migrations");

/// Says where the data and its master key are kept.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The data folder. It is created if it is missing.
    pub folder: PathBuf,
    /// Whether the master key may be kept in the OS keychain.
    pub keychain: bool,
}

impl Options {
    /// Reads `SAYSO_HOME` and `SAYSO_KEYCHAIN`.
    pub fn from_environment() -> Result<Self> {
        Ok(Self::from_environment_in(default_folder()?))
    }

    /// Reads `SAYSO_KEYCHAIN`, and uses `folder` whatever `SAYSO_HOME` says.
    pub fn from_environment_in(folder: PathBuf) -> Self {
        let keychain = std::env::var_os("SAYSO_KEYCHAIN").is_none_or(|value| value != "off");
        Self { folder, keychain }
    }

    /// Keeps everything, the master key too, in `folder`.
    pub fn in_folder(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            keychain: false,
        }
    }

    /// Whether Sayso has stored anything there yet.
    pub fn has_data(&self) -> bool {
        self.folder.join(DATABASE).exists()
    }
}

/// Returns the folder that `SAYSO_HOME` names, or else Sayso's folder in the platform's data folder.
pub fn default_folder() -> Result<PathBuf> {
    let chosen = std::env::var_os("SAYSO_HOME")
        .filter(|path| !path.is_empty())
        .map(PathBuf::from);
    let folder = chosen
        .or_else(|| Some(dirs::data_local_dir()?.join("sayso")))
        .ok_or(Error::NoFolder)?;
    std::path::absolute(&folder).map_err(Error::at(folder))
}

impl Store {
    /// Opens the data, creating it if necessary. A database of an older release is backed up and then migrated.
    pub async fn open(options: Options) -> Result<Self> {
        let Options { folder, keychain } = options;
        private_folder(&folder)?;
        private_folder(&folder.join("run"))?;
        private_folder(&folder.join(journal::FOLDER))?;
        let _starting = lock(&folder.join("run/start")).await?;
        let path = folder.join(DATABASE);
        // SQLite gives its log files the database's permissions. Opening a database that exists
        // would be harmful here: closing any handle on it drops this process's locks.
        if !path.exists() {
            private_file().open(&path).map_err(Error::at(&path))?;
        }
        repair_log_permissions(&path);
        let connect = SqliteConnectOptions::new()
            .filename(&path)
            .busy_timeout(LOCK_TIMEOUT)
            // A call must not run twice after a power cut, so its claim has to be on disk first.
            .synchronous(SqliteSynchronous::Full)
            .pragma("secure_delete", "on")
            .pragma("journal_size_limit", LOG_BYTES_KEPT)
            .disable_statement_logging();
        let pool = SqlitePoolOptions::new()
            .max_connections(CONNECTIONS)
            .test_before_acquire(false)
            .connect_with(connect)
            .await?;
        migrate(&mut *pool.acquire().await?, &folder).await?;
        let presence = Arc::new(Presence::enter(folder.join("run"))?);
        if presence.is_alone() {
            let _ = std::fs::remove_file(folder.join("run").join(journal::tally::FILE));
        }
        Ok(Self(Arc::new(Shared {
            keys: Keys::new(keychain, folder.clone(), pool.clone()),
            journal: Journal::new(&folder, DatabaseFile::at(path)?, Arc::clone(&presence)),
            searches: tokio::sync::Semaphore::new(SEARCHES),
            needs_scrub: false.into(),
            holds_renewed_at: Default::default(),
            pool,
            presence,
            folder,
        })))
    }
}

async fn migrate(connection: &mut SqliteConnection, folder: &Path) -> Result<()> {
    let has_table = "SELECT count(*) FROM sqlite_schema WHERE name = '_sqlx_migrations'";
    let stored: Option<i64> = match sqlx::query_scalar(has_table)
        .fetch_one(&mut *connection)
        .await?
    {
        0i64 => None,
        _ => {
            sqlx::query_scalar("SELECT max(version) FROM _sqlx_migrations")
                .fetch_one(&mut *connection)
                .await?
        }
    };
    let newest = MIGRATOR.iter().map(|migration| migration.version).max();
    if stored == newest {
        return Ok(());
    }
    if stored > newest {
        return Err(Error::Newer);
    }
    // The backup keeps this name until a migration succeeds, so that failed tries do not pile up copies.
    let mut backup = stored.map(|version| folder.join(format!("{BACKUP_PREFIX}{version}.db")));
    if let Some(path) = &backup
        && !is_current(path, folder)
    {
        let mut pending = MIGRATOR.iter().map(|migration| migration.version);
        let is_optional =
            pending.all(|version| Some(version) <= stored || ONLY_ADD.contains(&version));
        let copied = if is_optional && !has_room_for_backup(folder) {
            Err(Error::Full)
        } else {
            back_up(connection, path).await
        };
        match copied {
            Err(Error::Full) if is_optional => backup = None,
            copied => copied?,
        }
    }
    if stored.is_none() {
        // This makes the file shrink when something is deleted. It can only be chosen while there is no table.
        sqlx::query("PRAGMA auto_vacuum = FULL")
            .execute(&mut *connection)
            .await?;
    }
    sqlx::query("PRAGMA journal_mode = WAL")
        .execute(&mut *connection)
        .await?;
    MIGRATOR.run_direct(None, connection, false).await?;
    if let Some((backup, version)) = backup.zip(stored) {
        let kept = folder.join(format!("{BACKUP_PREFIX}{version}-{}.db", crate::now()));
        std::fs::rename(&backup, kept).map_err(Error::at(backup))?;
    }
    Ok(())
}

/// Whether a copy of the database would take at most half of the free space.
fn has_room_for_backup(folder: &Path) -> bool {
    let size = folder
        .join(DATABASE)
        .metadata()
        .map_or(0, |file| file.len());
    free_space(folder).is_none_or(|room| room / 2 >= size)
}

/// Whether nothing was written to the database since the backup.
fn is_current(backup: &Path, folder: &Path) -> bool {
    let written = |path: &Path| {
        path.metadata()
            .ok()
            .filter(|file| file.len() > 0)?
            .modified()
            .ok()
    };
    let database = folder.join(DATABASE);
    written(backup) > written(&database).max(written(&database.with_extension("db-wal")))
}

/// Copies the database. The copy gets its name only once it is complete, and is removed if it fails.
async fn back_up(connection: &mut SqliteConnection, backup: &Path) -> Result<()> {
    let part = backup.with_file_name("backup.part");
    let copy = async {
        let file = private_file()
            .truncate(true)
            .open(&part)
            .map_err(Error::at(&part))?;
        sqlx::query("VACUUM INTO ?")
            .bind(part.to_string_lossy())
            .execute(connection)
            .await?;
        file.sync_all()
            .and_then(|()| std::fs::rename(&part, backup))
            .map_err(Error::at(backup))
    };
    copy.await
        .inspect_err(|_| drop(std::fs::remove_file(&part)))
}

/// Makes SQLite's log files writable again. If they were created while the database was read-only, they would keep it
/// read-only for ever.
fn repair_log_permissions(database: &Path) {
    let Ok(wanted) = database.metadata().map(|file| file.permissions()) else {
        return;
    };
    if wanted.readonly() {
        return;
    }
    for log in ["db-wal", "db-shm"].map(|extension| database.with_extension(extension)) {
        if log
            .metadata()
            .is_ok_and(|file| file.permissions().readonly())
        {
            let _ = std::fs::set_permissions(log, wanted.clone());
        }
    }
}
