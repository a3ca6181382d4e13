//! Writes a file atomically, so that a failure or a full disk leaves the old file as it was.

use std::fs::File;
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use sayso_save::{Draft, open_folder};

use crate::error::{Error, Result};

/// A file that is being written to replace another. Dropping it before [`Self::finish`] removes what was written.
pub struct Replacement {
    path: PathBuf,
    output: Output,
}

enum Output {
    Draft(BufWriter<Draft>),
    /// The path itself, as a pipe has to be written.
    Direct(BufWriter<File>),
}

impl Replacement {
    /// Starts writing a replacement for `path`, which need not exist yet.
    pub fn of(path: &Path) -> Result<Self> {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let output = match draft_beside(&path).map_err(Error::at(&path))? {
            Some(draft) => Output::Draft(BufWriter::new(draft)),
            None => Output::Direct(BufWriter::new(
                File::create(&path).map_err(Error::at(&path))?,
            )),
        };
        Ok(Self { path, output })
    }

    /// Appends `text` to the new file.
    pub fn write(&mut self, text: &str) -> Result<()> {
        self.write_bytes(text.as_bytes())
    }

    /// Appends `bytes` to the new file.
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.output {
            Output::Draft(draft) => draft.write_all(bytes),
            Output::Direct(file) => file.write_all(bytes),
        }
        .map_err(|cause| Error::at(&self.path)(cause))
    }

    /// Flushes what was written to the disk, and puts it in the old file's place.
    pub fn finish(self) -> Result<()> {
        let finish = || match self.output {
            Output::Direct(mut file) => file.flush(),
            Output::Draft(draft) => {
                let draft = draft.into_inner()?;
                let _ = File::open(&self.path).and_then(|old| draft.copy_attributes(&old));
                draft.replace(self.path.file_name().unwrap_or_default(), None)
            }
        };
        finish().map_err(Error::at(&self.path))
    }
}

/// Returns `None` if `path` has to be written directly.
fn draft_beside(path: &Path) -> std::io::Result<Option<Draft>> {
    let old = path.metadata().ok();
    let is_replaceable = old.is_none_or(|old| old.is_file() && !old.permissions().readonly());
    let Some(folder) = path.parent().filter(|_| is_replaceable) else {
        return Ok(None);
    };
    match open_folder(folder).and_then(Draft::private) {
        // A folder that takes no new file may still let the existing one be written.
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Ok(None),
        draft => draft.map(Some),
    }
}
