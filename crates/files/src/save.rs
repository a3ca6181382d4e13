//! Saves a file as an editor does: only its content changes.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use cap_std::fs::{Dir, OpenOptions};
use sayso_save::Draft;

use crate::folder::Folder;

impl Folder {
    /// Creates a file, and the folders that it needs.
    pub(crate) fn create(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        if let Some(parent) = path.parent()
            && !parent.as_os_str().is_empty()
        {
            self.dir.create_dir_all(parent)?;
        }
        let (folder, name) = self.folder_and_name(path)?;
        let mut draft = Draft::new(folder)?;
        draft.write_all(bytes)?;
        draft.create(name)
    }

    /// Gives an existing file new content. A link keeps pointing to it.
    ///
    /// A new file takes its place, so that a crash leaves either the old content or the new. Where that would lose
    /// something, such as the file's other names or its owner, the file itself is written instead.
    pub(crate) fn replace(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let path = self.dir.canonicalize(path)?;
        if self.dir.metadata(&path)?.permissions().readonly() {
            return Err(io::Error::other("the file is read-only"));
        }
        let options = OpenOptions::new().read(true).write(true).clone();
        let original = self.dir.open_with(&path, &options)?.into_std();
        if has_other_names(&original)? {
            return overwrite(original, bytes);
        }
        let swap = || {
            let (folder, name) = self.folder_and_name(&path)?;
            let mut draft = Draft::private(folder)?;
            draft.write_all(bytes)?;
            if !draft.copy_attributes(&original)? {
                return Err(ErrorKind::PermissionDenied.into());
            }
            draft.replace(name, None)
        };
        match swap().map_err(|error: io::Error| (error.kind(), error)) {
            // The folder may take no new file, and the file may be a mount point.
            Err((ErrorKind::PermissionDenied | ErrorKind::ResourceBusy, _)) => {
                overwrite(original, bytes)
            }
            swapped => swapped.map_err(|(_, error)| error),
        }
    }

    fn folder_and_name<'a>(&self, path: &'a Path) -> io::Result<(Dir, &'a std::ffi::OsStr)> {
        let name = path.file_name().ok_or(ErrorKind::InvalidFilename)?;
        let parent = Path::new(".").join(path.parent().unwrap_or(path));
        Ok((self.dir.open_dir(parent)?, name))
    }
}

#[cfg(unix)]
fn has_other_names(file: &File) -> io::Result<bool> {
    Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 1)
}

#[cfg(not(unix))]
fn has_other_names(_: &File) -> io::Result<bool> {
    Ok(false)
}

/// Writes into the file itself. What makes it longer is written first, so that a full disk leaves the old content whole.
fn overwrite(mut file: File, bytes: &[u8]) -> io::Result<()> {
    let old_length = file.seek(SeekFrom::End(0))?;
    let shared = usize::try_from(old_length).map_or(bytes.len(), |old| old.min(bytes.len()));
    let (start, added) = bytes.split_at(shared);
    if let Err(error) = file.write_all(added).and_then(|()| file.sync_data()) {
        file.set_len(old_length)?;
        return Err(error);
    }
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
