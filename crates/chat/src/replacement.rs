//! Writes a file for the user, so that a failure or a full disk leaves the one that was there.

use std::fs::File;
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use crate::error::{Error, Result};

/// Dropping it before [`Self::finish`] removes what was written.
pub struct Replacement {
    path: PathBuf,
    file: BufWriter<File>,
    /// `None` where the path is written to directly, as a pipe has to be.
    part: Option<TempPath>,
}

impl Replacement {
    pub fn of(path: &Path) -> Result<Self> {
        let (path, old) = (
            path.canonicalize().unwrap_or_else(|_| path.to_owned()),
            path.metadata().ok(),
        );
        let beside = path.parent().filter(|_| {
            old.as_ref()
                .is_none_or(|old| old.is_file() && !old.permissions().readonly())
        });
        let (file, part) =
            match beside.map(|folder| Builder::new().prefix(".sayso-").tempfile_in(folder)) {
                Some(Ok(part)) => {
                    let _ = old.map(|old| part.as_file().set_permissions(old.permissions()));
                    let (file, part) = part.into_parts();
                    (file, Some(part))
                }
                // A folder that takes no new file may still let this one be written.
                Some(Err(cause)) if cause.kind() != ErrorKind::PermissionDenied => {
                    return Err(Error::at(&path)(cause));
                }
                _ => (File::create(&path).map_err(Error::at(&path))?, None),
            };
        Ok(Self {
            path,
            file: BufWriter::new(file),
            part,
        })
    }

    pub fn write(&mut self, text: &str) -> Result<()> {
        self.file
            .write_all(text.as_bytes())
            .map_err(|cause| Error::at(&self.path)(cause))
    }

    pub fn finish(mut self) -> Result<()> {
        self.file.flush().map_err(Error::at(&self.path))?;
        let Some(part) = self.part else { return Ok(()) };
        let whole = self.file.get_ref().sync_all();
        whole
            .and_then(|()| part.persist(&self.path).map_err(|failed| failed.error))
            .map_err(Error::at(&self.path))
    }
}
