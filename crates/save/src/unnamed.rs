//! Files that have no name until they are given one. Only Linux has them.

use std::ffi::OsStr;
use std::fs::File;
use std::io;

use cap_std::fs::Dir;

#[cfg(target_os = "linux")]
fn own_path(file: &File) -> std::path::PathBuf {
    use std::os::fd::AsRawFd;
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// Returns `None` if the folder's disk has no such files, or if one could not be given a name later.
#[cfg(target_os = "linux")]
pub(crate) fn create(folder: &Dir, mode: u32) -> Option<File> {
    use rustix::fs::{Mode, OFlags, openat};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = File::from(openat(folder, ".", flags, Mode::from_raw_mode(mode)).ok()?);
    own_path(&file).exists().then_some(file)
}

#[cfg(target_os = "linux")]
pub(crate) fn link(file: &File, folder: &Dir, name: &OsStr) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    // Unlike the methods of `Dir`, this call would follow a path out of the folder.
    if std::path::Path::new(name).file_name() != Some(name) {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    Ok(linkat(
        CWD,
        own_path(file),
        folder,
        name,
        AtFlags::SYMLINK_FOLLOW,
    )?)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn create(_: &Dir, _: u32) -> Option<File> {
    None
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn link(_: &File, _: &Dir, _: &OsStr) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
