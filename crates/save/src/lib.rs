//! Writes a file whole or not at all, and leaves nothing behind if it cannot.
//!
//! On Linux a draft has no name until it is complete, so a kill or a full disk leaves no trace of it. Where the system or
//! the disk has no such files, a draft is a hidden file, and the next draft in that folder removes any that was left.
#![deny(missing_docs)]

mod attributes;
mod unnamed;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

pub use cap_std::fs::Dir;
use cap_std::fs::OpenOptions;

const PREFIX: &str = ".sayso-";
const SUFFIX: &str = ".tmp";

/// The new content of a file. Dropping it discards what was written.
pub struct Draft {
    file: File,
    folder: Dir,
    /// Its hidden name in `folder`, if it has one.
    name: Option<String>,
}

/// Opens the folder at `path`, for [`Draft::new`].
pub fn open_folder(path: &Path) -> io::Result<Dir> {
    let is_current = path.as_os_str().is_empty();
    let path = if is_current { Path::new(".") } else { path };
    Dir::open_ambient_dir(path, cap_std::ambient_authority())
}

/// Creates a folder that only the user can open, with any that are missing above it.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

impl Draft {
    /// Starts a file in `folder`, with the permissions that any new file gets there.
    pub fn new(folder: Dir) -> io::Result<Self> {
        remove_leftovers(&folder);
        Self::with_mode(folder, 0o666)
    }

    /// Starts a file in `folder` that only the user can read.
    pub fn private(folder: Dir) -> io::Result<Self> {
        remove_leftovers(&folder);
        Self::private_in_tidy(folder)
    }

    /// Like [`Self::private`], for a caller that writes many files in one folder, and calls [`remove_leftovers`] once.
    pub fn private_in_tidy(folder: Dir) -> io::Result<Self> {
        Self::with_mode(folder, 0o600)
    }

    fn with_mode(folder: Dir, mode: u32) -> io::Result<Self> {
        let (file, name) = match unnamed::create(&folder, mode) {
            Some(file) => (file, None),
            None => {
                let name = hidden_name();
                let mut options = OpenOptions::new();
                options.read(true).write(true).create_new(true);
                #[cfg(unix)]
                cap_std::fs::OpenOptionsExt::mode(&mut options, mode);
                (folder.open_with(&name, &options)?.into_std(), Some(name))
            }
        };
        // The lock tells a draft that is in use from a leftover.
        let _ = file.try_lock();
        Ok(Self { file, folder, name })
    }

    /// The draft's own file, for setting its permissions or times after the last write.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Gives the draft the permissions, the owner and the extended attributes of `original`. Call it after the last write.
    ///
    /// Returns false if the system allowed only the permissions, as it does for a file of another user.
    pub fn copy_attributes(&self, original: &File) -> io::Result<bool> {
        attributes::copy(original, &self.file)
    }

    /// Waits until what was written is on the disk. A full disk may show only now.
    pub fn sync(&self) -> io::Result<()> {
        self.file.sync_all()
    }

    /// Makes the draft the file `name` in its folder. Fails if there is such a file already.
    pub fn create(mut self, name: &OsStr) -> io::Result<()> {
        self.sync()?;
        match &self.name {
            None => unnamed::link(&self.file, &self.folder, name)?,
            // Not every disk has hard links, which would do this in one step.
            Some(_) if self.folder.symlink_metadata(name).is_ok() => {
                return Err(io::ErrorKind::AlreadyExists.into());
            }
            Some(own) => self.folder.rename(own, &self.folder, name)?,
        }
        self.name = None;
        self.sync_folder();
        Ok(())
    }

    /// Puts the draft in the place of the file `name` in its folder, which need not exist.
    ///
    /// A file can be renamed only once it has a name. For that instant it gets one in `staging`, if that folder is on
    /// the same disk, so that even a kill then leaves nothing beside the file.
    pub fn replace(mut self, name: &OsStr, staging: Option<&Dir>) -> io::Result<()> {
        self.sync()?;
        if let Some(own) = &self.name {
            self.folder.rename(own, &self.folder, name)?;
            self.name = None;
        } else {
            let own = hidden_name();
            let link = |folder: &Dir| unnamed::link(&self.file, folder, own.as_ref());
            staging.into_iter().for_each(remove_leftovers);
            let folder = match staging {
                Some(staging) if link(staging).is_ok() => staging,
                _ => link(&self.folder).map(|()| &self.folder)?,
            };
            let renamed = folder.rename(&own, &self.folder, name);
            renamed.inspect_err(|_| drop(folder.remove_file(&own)))?;
        }
        self.sync_folder();
        Ok(())
    }

    /// Makes the new name outlast a power cut. The file is in place by now, so a failure is not reported.
    fn sync_folder(&self) {
        let _ = self.folder.open(".").and_then(|folder| folder.sync_all());
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(name) = &self.name {
            let _ = self.folder.remove_file(name);
        }
    }
}

fn hidden_name() -> String {
    format!("{PREFIX}{}{SUFFIX}", uuid::Uuid::new_v4().simple())
}

fn is_hidden_name(name: &str) -> bool {
    let id = name
        .strip_prefix(PREFIX)
        .and_then(|rest| rest.strip_suffix(SUFFIX));
    id.is_some_and(|id| uuid::Uuid::try_parse(id).is_ok())
}

/// Removes the drafts of processes that were killed.
pub fn remove_leftovers(folder: &Dir) {
    for entry in folder.entries().into_iter().flatten().flatten() {
        let is_left = entry.file_name().to_str().is_some_and(is_hidden_name)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && entry
                .open()
                .is_ok_and(|file| file.into_std().try_lock().is_ok());
        if is_left {
            let _ = entry.remove_file();
        }
    }
}
