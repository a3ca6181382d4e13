//! Moving and deleting. Neither replaces a file, and neither deletes what is inside a folder.

use std::io::{self, ErrorKind};
use std::path::{Component, Path};

use sayso_undo::{is_rebuild_marker, is_rebuilt_name};

use crate::folder::Folder;

/// Moves a file, a link or a folder, and creates the folders that its new path needs.
pub(crate) fn move_to(folder: &Folder, source: &Path, destination: &Path) -> io::Result<()> {
    let is_folder = folder.dir.symlink_metadata(source)?.is_dir();
    check_is_inner(source)?;
    check_is_inner(destination)?;
    if folder.dir.symlink_metadata(destination).is_ok()
        && !is_only_respelt(folder, source, destination)
    {
        return Err(io::Error::other(
            "something is at the destination already, so nothing was moved. Give the full new path, with a name that is free",
        ));
    }
    if is_folder && destination.starts_with(source) {
        return Err(io::Error::other("a folder cannot be moved into itself"));
    }
    if is_folder && is_rebuildable(folder, destination) && !is_rebuildable(folder, source) {
        return Err(io::Error::other(
            "the destination is a cache or a virtual environment, where files are neither saved nor protected, so nothing was moved",
        ));
    }
    if let Some(parent) = destination
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty())
    {
        folder.dir.create_dir_all(parent)?;
    }
    folder.dir.rename(source, &folder.dir, destination)
}

/// Deletes a file, a link or an empty folder.
pub(crate) fn delete(folder: &Folder, path: &Path) -> io::Result<()> {
    check_is_inner(path)?;
    if !folder.dir.symlink_metadata(path)?.is_dir() {
        return folder.dir.remove_file(path);
    }
    folder.dir.remove_dir(path).map_err(|error| match error.kind() {
        ErrorKind::DirectoryNotEmpty => {
            io::Error::other("the folder is not empty, so nothing was deleted. Move or delete what is in it first")
        }
        _ => error,
    })
}

fn check_is_inner(path: &Path) -> io::Result<()> {
    match path.components().next_back() {
        Some(Component::Normal(_)) => Ok(()),
        _ => Err(io::Error::other(
            "the path has to name a file or a folder inside the one that the user chose",
        )),
    }
}

/// Whether the destination is found only because the disk ignores letter case.
fn is_only_respelt(folder: &Folder, source: &Path, destination: &Path) -> bool {
    let lowered = |path: &Path| path.to_string_lossy().to_lowercase();
    let siblings =
        folder.entries(&Path::new(".").join(destination.parent().unwrap_or(destination)));
    lowered(source) == lowered(destination)
        && siblings.is_ok_and(|entries| {
            !entries
                .iter()
                .any(|entry| destination.ends_with(&entry.name))
        })
}

/// Whether `path` is a folder that undo leaves out and that commands may change freely, or is inside one.
fn is_rebuildable(folder: &Folder, path: &Path) -> bool {
    let real = path
        .ancestors()
        .find_map(|above| folder.dir.canonicalize(above).ok());
    let mut real_folders = real
        .iter()
        .flat_map(|real| real.ancestors())
        .filter(|above| above.file_name().is_some());
    let has_marker = |above: &Path| {
        let mut entries = folder.entries(above).into_iter().flatten();
        entries.any(|entry| is_rebuild_marker(entry.name.as_ref()))
    };
    path.iter().any(is_rebuilt_name)
        || real_folders.any(|above| above.iter().any(is_rebuilt_name) || has_marker(above))
}
