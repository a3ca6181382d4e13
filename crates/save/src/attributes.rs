//! Copies what a file has besides its content.

use std::fs::File;
use std::io;

/// Returns whether the owner and the extended attributes, which include access control lists, could be copied too.
#[cfg(unix)]
pub(crate) fn copy(original: &File, draft: &File) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, fchown};

    let (wanted, own) = (original.metadata()?, draft.metadata()?);
    let has_owner = (own.uid(), own.gid()) == (wanted.uid(), wanted.gid())
        || fchown(draft, Some(wanted.uid()), Some(wanted.gid())).is_ok();
    let has_attributes = copy_extended(original, draft).is_ok();
    // Changing the owner clears some of the permissions, so they come last.
    if draft.metadata()?.permissions() != wanted.permissions() {
        draft.set_permissions(wanted.permissions())?;
    }
    Ok(has_owner && has_attributes)
}

#[cfg(unix)]
fn copy_extended(original: &File, draft: &File) -> io::Result<()> {
    use xattr::FileExt;

    // A disk that has no extended attributes refuses to list them.
    let names = |file: &File| file.list_xattr().into_iter().flatten();
    // The draft may have inherited some from its folder.
    for name in names(original).chain(names(draft)) {
        match original.get_xattr(&name)? {
            same if same == draft.get_xattr(&name)? => {}
            Some(value) => draft.set_xattr(&name, &value)?,
            None => draft.remove_xattr(&name)?,
        }
    }
    Ok(())
}

#[cfg(not(unix))]
pub(crate) fn copy(original: &File, draft: &File) -> io::Result<bool> {
    draft.set_permissions(original.metadata()?.permissions())?;
    Ok(true)
}
