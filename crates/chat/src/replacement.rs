//! Writes a file atomically, so that a failure or a full disk leaves the old file as it was.

use std::fs::File;
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

use crate::error::{Error, Result};

/// A file that is being written to replace another. Dropping it before [`Self::finish`] removes what was written.
pub struct Replacement {
    path: PathBuf,
    file: BufWriter<File>,
    /// `None` where the path is written to directly, as a pipe has to be.
    temporary: Option<TempPath>,
}

impl Replacement {
    /// Starts writing a replacement for `path`, which need not exist yet.
    pub fn of(path: &Path) -> Result<Self> {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let (file, temporary) = match temporary_beside(&path).map_err(Error::at(&path))? {
            Some(temporary) => {
                let (file, temporary) = temporary.into_parts();
                (file, Some(temporary))
            }
            None => (File::create(&path).map_err(Error::at(&path))?, None),
        };
        Ok(Self {
            path,
            file: BufWriter::new(file),
            temporary,
        })
    }

    /// Appends `text` to the new file.
    pub fn write(&mut self, text: &str) -> Result<()> {
        self.file
            .write_all(text.as_bytes())
            .map_err(|cause| Error::at(&self.path)(cause))
    }

    /// Flushes what was written to the disk, and puts it in the old file's place.
    pub fn finish(mut self) -> Result<()> {
        self.file.flush().map_err(Error::at(&self.path))?;
        let Some(temporary) = self.temporary else {
            return Ok(());
        };
        self.file
            .get_ref()
            .sync_all()
            .map_err(Error::at(&self.path))?;
        temporary
            .persist(&self.path)
            .map_err(|failed| Error::at(&self.path)(failed.error))
    }
}

/// A temporary file in the folder of `path`, with its permissions. `None` if `path` has to be written directly.
fn temporary_beside(path: &Path) -> std::io::Result<Option<NamedTempFile>> {
    let old = path.metadata().ok();
    let is_replaceable = old
        .as_ref()
        .is_none_or(|old| old.is_file() && !old.permissions().readonly());
    if !is_replaceable {
        return Ok(None);
    }
    let Some(folder) = path.parent() else {
        return Ok(None);
    };
    let temporary = match Builder::new().prefix(".sayso-").tempfile_in(folder) {
        Ok(temporary) => temporary,
        // A folder that takes no new file may still let the existing one be written.
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => return Ok(None),
        Err(cause) => return Err(cause),
    };
    if let Some(old) = old {
        let _ = temporary.as_file().set_permissions(old.permissions());
    }
    Ok(Some(temporary))
}
