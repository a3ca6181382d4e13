//! Creates a server's private folders, and the mount points inside them for granted paths.
//!
//! The server may have left links in those folders, which bubblewrap would follow. So the mount points are created here,
//! through a directory handle that no path can lead out of.

use std::ffi::OsStr;
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use cap_std::ambient_authority;
use cap_std::fs::{Dir, OpenOptions};

use super::layout::{Layout, Mount};
use crate::git::GitSettings;

/// The rest of a larger blank file is a hole, which takes no space.
const MAX_BLANK_LINES: u64 = 64 * 1024;
/// This file lists the mount points of the last start, separated by NUL bytes.
const MOUNT_POINTS_FILE: &str = "mount-points";

struct MountPoint<'a> {
    /// Relative to the server's private folder.
    path: PathBuf,
    kind: EntryKind<'a>,
}

#[derive(Clone, Copy)]
enum EntryKind<'a> {
    Folder,
    File,
    Symlink { target: &'a Path },
}

pub(super) fn prepare(private_folder: &Path, layout: &Layout) -> io::Result<()> {
    for mount in layout.mounts.values() {
        if let Mount::Private(folder) = mount {
            std::fs::create_dir_all(folder)?;
        }
    }
    for mount in layout.mounts.values() {
        if let Mount::EmptyFile { file, mode, size } = mount
            && !file.exists()
        {
            let mut options = std::fs::File::options();
            let mut file = options.append(true).create(true).mode(*mode).open(file)?;
            file.write_all(&b"\n".repeat((*size).min(MAX_BLANK_LINES) as usize))?;
            file.set_len(*size)?;
        }
    }
    let private = Dir::open_ambient_dir(private_folder, ambient_authority())?;
    let needed: Vec<MountPoint<'_>> = layout
        .mounts
        .iter()
        .filter_map(|(path, mount)| mount_point_for(private_folder, layout, path, mount))
        .collect();

    let old_list = private.read(MOUNT_POINTS_FILE).unwrap_or_default();
    remove_stale(&private, &old_list, &needed);
    for mount_point in &needed {
        create_with_parents(&private, mount_point)?;
    }
    let paths: Vec<&[u8]> = needed
        .iter()
        .map(|mount_point| mount_point.path.as_os_str().as_bytes())
        .collect();
    let new_list = paths.join(&0);
    if new_list != old_list {
        private.write(MOUNT_POINTS_FILE, new_list)?;
    }
    Ok(())
}

/// Writes the files that git reads before `~/.gitconfig`, which is left to the user's grant or to the program.
pub(super) fn write_git_settings(private_folder: &Path, settings: &GitSettings) -> io::Result<()> {
    let home = Dir::open_ambient_dir(private_folder.join("home"), ambient_authority())?;
    let folder = Path::new(".config/git");
    for (name, text) in [
        ("config", &settings.config),
        ("ignore", &settings.ignore),
        ("attributes", &settings.attributes),
    ] {
        if text.is_empty() {
            continue;
        }
        home.create_dir_all(folder)?;
        // The program may have left a link or a named pipe in its place.
        let _ = home.remove_file(folder.join(name));
        home.open_with(
            folder.join(name),
            OpenOptions::new().write(true).create_new(true),
        )?
        .write_all(text.as_bytes())?;
    }
    Ok(())
}

/// Returns `None` unless `path` lies inside one of the private folders.
fn mount_point_for<'a>(
    private_folder: &Path,
    layout: &Layout,
    path: &Path,
    mount: &'a Mount,
) -> Option<MountPoint<'a>> {
    let (mounted_at, Mount::Private(folder)) = layout.enclosing_mount(path)? else {
        return None;
    };
    let folder = folder.strip_prefix(private_folder).ok()?;
    let kind = match mount {
        Mount::Symlink(target) => EntryKind::Symlink { target },
        _ if path.is_dir() => EntryKind::Folder,
        _ => EntryKind::File,
    };
    Some(MountPoint {
        path: folder.join(path.strip_prefix(mounted_at).ok()?),
        kind,
    })
}

/// Removes the mount points of the last start that are not needed now. To the server, one that was left behind would
/// look like a folder that is still granted, but empty.
fn remove_stale(private: &Dir, old_list: &[u8], needed: &[MountPoint<'_>]) {
    for old in old_list.split(|byte| *byte == 0).rev() {
        for path in Path::new(OsStr::from_bytes(old)).ancestors() {
            let is_private_root = path.iter().count() <= 1;
            if is_private_root
                || needed
                    .iter()
                    .any(|mount_point| mount_point.path.starts_with(path))
            {
                break;
            }
            remove_if_empty(private, path);
        }
    }
}

/// Removes a link, an empty file or an empty folder. Anything that has data in it stays.
fn remove_if_empty(private: &Dir, path: &Path) {
    let _ = match private.symlink_metadata(path) {
        Ok(found) if found.is_dir() => private.remove_dir(path),
        Ok(found) if found.is_symlink() || found.len() == 0 => private.remove_file(path),
        _ => Ok(()),
    };
}

fn create_with_parents(private: &Dir, mount_point: &MountPoint<'_>) -> io::Result<()> {
    let mut path = PathBuf::new();
    for part in &mount_point.path {
        path.push(part);
        let kind = if path == mount_point.path {
            mount_point.kind
        } else {
            EntryKind::Folder
        };
        if !exists_as(private, &path, kind) {
            remove_if_empty(private, &path);
            create(private, &path, kind)?;
        }
    }
    Ok(())
}

fn exists_as(private: &Dir, path: &Path, kind: EntryKind<'_>) -> bool {
    let Ok(found) = private.symlink_metadata(path) else {
        return false;
    };
    match kind {
        EntryKind::Folder => found.is_dir(),
        EntryKind::File => found.is_file(),
        EntryKind::Symlink { target } => private
            .read_link_contents(path)
            .is_ok_and(|actual| actual == target),
    }
}

fn create(private: &Dir, path: &Path, kind: EntryKind<'_>) -> io::Result<()> {
    let created = match kind {
        EntryKind::Folder => private.create_dir(path),
        EntryKind::File => private
            .open_with(path, OpenOptions::new().write(true).create_new(true))
            .map(drop),
        EntryKind::Symlink { target } => private.symlink_contents(target, path),
    };
    match created {
        // Another process may be starting the same server.
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        other => other,
    }
}
