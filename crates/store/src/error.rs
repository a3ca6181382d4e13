//! What can go wrong with the data. Each message says what the user can do about it.

use std::io::ErrorKind;
use std::path::PathBuf;

use rusqlite::ffi::{
    SQLITE_BUSY, SQLITE_CANTOPEN, SQLITE_CORRUPT, SQLITE_FULL, SQLITE_IOERR_SHMSIZE, SQLITE_LOCKED,
    SQLITE_NOTADB, SQLITE_READONLY,
};

/// The result of an operation on the store.
pub type Result<T> = std::result::Result<T, Error>;

/// Why the data could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The database has a migration that this release does not know.
    #[error(
        "the data was written by a newer version of Sayso. Update Sayso to open it. Nothing was changed"
    )]
    Newer,
    /// The database is corrupt, or a stored value does not parse.
    #[error(
        "the database is damaged ({0}). Restore sayso.db from a backup, or move it out of the data folder to start with no data"
    )]
    Damaged(String),
    /// The disk or the user's quota has no room.
    #[error("the disk is full. Free some space and try again")]
    Full,
    /// Another process held a lock for longer than a write waits.
    #[error("another program is keeping the database locked. Close that program and try again")]
    Locked,
    /// Permissions or a read-only disk prevent writing.
    #[error(
        "the database cannot be written to. Check the permissions of Sayso's data folder, and that its disk is not read-only"
    )]
    ReadOnly,
    /// A file in the data folder could not be used.
    #[error("cannot use {}: {cause}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// The system's error.
        cause: std::io::Error,
    },
    /// The database that this process opened is no longer at its path.
    #[error(
        "the data in {} was removed, moved or replaced while Sayso was using it. Start Sayso again",
        .0.display()
    )]
    Removed(PathBuf),
    /// The platform has no data folder for this user, and `SAYSO_HOME` is not set.
    #[error(
        "Sayso cannot find a place for this user's data. Set SAYSO_HOME to the folder that it should use"
    )]
    NoFolder,
    /// A secret could not be encrypted or decrypted.
    #[error(
        "a stored secret cannot be decrypted ({0}). Unlock the system's keychain, or enter the secret again"
    )]
    Sealed(String),
    /// SQLite failed for any other reason.
    #[error("the database reported an error: {0}")]
    Database(String),
}

impl Error {
    /// Returns a function that turns an I/O error on `path` into the matching variant.
    pub(crate) fn at(path: impl Into<PathBuf>) -> impl FnOnce(std::io::Error) -> Self {
        |cause| match cause.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Self::Full,
            ErrorKind::ReadOnlyFilesystem => Self::ReadOnly,
            _ => Self::File {
                path: path.into(),
                cause,
            },
        }
    }

    fn of_sqlite(code: Option<i32>, message: String) -> Self {
        // The low byte is SQLite's primary result code.
        match code.map(|code| code & 0xFF) {
            Some(SQLITE_BUSY | SQLITE_LOCKED) => Self::Locked,
            Some(SQLITE_READONLY | SQLITE_CANTOPEN) => Self::ReadOnly,
            Some(SQLITE_CORRUPT | SQLITE_NOTADB) => Self::Damaged(message),
            Some(SQLITE_FULL) => Self::Full,
            // There is no room for the index of the write-ahead log.
            _ if code == Some(SQLITE_IOERR_SHMSIZE) => Self::Full,
            _ => Self::Database(message),
        }
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        if let sqlx::Error::ColumnDecode { source, .. } | sqlx::Error::Decode(source) = &error {
            return Self::Damaged(format!("a stored value cannot be read: {source}"));
        }
        Self::of_sqlite(
            error
                .as_database_error()
                .and_then(|error| error.code()?.parse().ok()),
            error.to_string(),
        )
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::of_sqlite(
            error.sqlite_error().map(|error| error.extended_code),
            error.to_string(),
        )
    }
}

impl From<sqlx::migrate::MigrateError> for Error {
    fn from(error: sqlx::migrate::MigrateError) -> Self {
        use sqlx::migrate::MigrateError;
        match error {
            MigrateError::VersionMissing(_) => Self::Newer,
            MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
            other => Self::Damaged(other.to_string()),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(format!("a stored value cannot be read: {error}"))
    }
}
