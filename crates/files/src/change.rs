//! Writing and editing a file, in the encoding and with the line endings that it has.

use std::io::{self, Read};
use std::path::Path;

use sayso_core::{Text, TextFormat};

use crate::folder::Folder;
use crate::lookalike;
use crate::reader::{SURVEYED_BYTES, Survey, not_text, version_of};
use crate::seen::Seen;

/// Creates or replaces a file. Returns how many bytes it wrote, and what else the model should know.
pub(crate) fn write(
    folder: &Folder,
    seen: &mut Seen,
    path: &Path,
    content: &str,
) -> io::Result<(usize, Option<String>)> {
    if folder.dir.symlink_metadata(path).is_err() {
        let hint = lookalike::hint(folder, path);
        folder.create(path, content.as_bytes())?;
        seen.note(folder.real_name(path)?, version_of(content.as_bytes()));
        return Ok((content.len(), hint));
    }
    let name = folder.real_name(path)?;
    let Survey {
        format, version, ..
    } = Survey::of(folder.open_file(path)?)?;
    if seen.is_outdated(&name, &version) {
        return Err(io::Error::other(
            "the file has changed since you last read or wrote it, so nothing was written. Read the file again, all of it in \
             one call, and keep those changes in what you write. Or change one passage with edit_file",
        ));
    }
    let bytes = match format {
        Some(format) => encode(format, &format.adapt(content))?,
        None => content.as_bytes().to_vec(),
    };
    folder.replace(path, &bytes)?;
    seen.note(name, version_of(&bytes));
    Ok((bytes.len(), None))
}

pub(crate) fn edit(
    folder: &Folder,
    seen: &mut Seen,
    path: &Path,
    old: &str,
    new: &str,
) -> io::Result<()> {
    let file = folder.open_file(path)?;
    if file.metadata()?.len() > SURVEYED_BYTES {
        return Err(io::Error::other(
            "the file is over 64 MiB, which is too large to edit",
        ));
    }
    let mut before = Vec::new();
    file.take(SURVEYED_BYTES + 1).read_to_end(&mut before)?;
    let format = TextFormat::of(&before).ok_or_else(not_text)?;
    let mut text = Text::decode_as(&before, format).ok_or_else(|| {
        io::Error::other(format!(
            "some of the file's bytes are not valid {}, and an edit would damage them, so nothing was changed",
            format.encoding().name()
        ))
    })?;
    text.replace(old, new).map_err(|count| match count {
        0 => io::Error::other("old_text is not in the file, so nothing was changed. Read the file, and copy the passage exactly"),
        _ => io::Error::other(format!(
            "old_text appears {count} times in the file, so nothing was changed. Include more of the text around it"
        )),
    })?;
    let after = encode(format, &text.content)?;
    folder.replace(path, &after)?;
    // An edit keeps what someone else has saved, but the model has still not seen that.
    let name = folder.real_name(path)?;
    if !seen.is_outdated(&name, &version_of(&before)) {
        seen.note(name, version_of(&after));
    }
    Ok(())
}

fn encode(format: TextFormat, content: &str) -> io::Result<Vec<u8>> {
    format.encode(content).map_err(|missing| {
        io::Error::other(format!(
            "the file is in the encoding {}, which has no character {missing}, so nothing was changed. Use another \
             character, or write a new file, which will be in UTF-8",
            format.encoding().name()
        ))
    })
}
