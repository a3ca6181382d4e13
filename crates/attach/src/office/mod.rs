//! Tells Word and Excel files apart, in the two containers that they come in.

mod sheets;
mod word;

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use crate::error::{Error, Result};


pub(crate) const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
pub(crate) const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";
/// The limit on all of an archive's XML. A small archive can unpack to gigabytes.
const MAX_UNPACKED_BYTES: u64 = 64 << 20;
const SECTOR_BYTES: usize = 512;
const DIRECTORY_ENTRY_BYTES: usize = 128;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Reads a `.docx` or an `.xlsx` file.
pub(crate) fn read_zipped(bytes: &[u8]) -> Result<String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| Error::Damaged)?;
    let has_entry = |name: &str| archive.index_for_name(name).is_some();
    let word_body = ["word/document.xml", "word/document2.xml"]
        .into_iter()
        .find(|name| has_entry(name));
    if word_body.is_none() && !has_entry("xl/workbook.xml") {
        return Err(Error::Unknown);
    }
    check_unpacked_size(&mut archive)?;
    match word_body {
        Some(body) => read_word(&mut archive, body),
        None => sheets::read_xlsx(bytes),
    }
}

/// Unpacks every entry to count its bytes, since the sizes that an archive states may be false. Media are never read, so
/// they do not count.
fn check_unpacked_size(archive: &mut Archive<'_>) -> Result<()> {
    let mut bytes_left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|_| Error::Damaged)?;
        let is_media = entry.name_raw().windows(7).any(|part| part == b"/media/");
        if !is_media {
            let size = io::copy(&mut entry.take(bytes_left + 1), &mut io::sink())
                .map_err(|_| Error::Damaged)?;
            bytes_left = bytes_left.checked_sub(size).ok_or(Error::TooLarge)?;
        }
    }
    Ok(())
}

fn read_word(archive: &mut Archive<'_>, body: &str) -> Result<String> {
    let mut text = String::new();
    for name in [body, "word/footnotes.xml", "word/endnotes.xml"] {
        if let Ok(entry) = archive.by_name(name) {
            let xml = io::read_to_string(entry).map_err(|_| Error::Damaged)?;
            word::append_text(&xml, &mut text)?;
        }
    }
    Ok(text.trim_end().to_owned())
}

/// Reads an OLE compound file. That is the container of the older formats, and of the newer ones when they have a
/// password.
pub(crate) fn read_compound(bytes: &[u8]) -> Result<String> {
    let has_stream = |name: &str| {
        let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        // Each entry of the file's directory starts with a stream's name.
        bytes
            .chunks(DIRECTORY_ENTRY_BYTES)
            .any(|entry| entry.starts_with(&name))
    };
    if has_stream("EncryptedPackage") {
        Err(Error::Locked)
    } else if has_stream("Workbook") {
        sheets::read_xls(bytes)
    } else if bytes.len().is_multiple_of(SECTOR_BYTES) {
        Err(Error::Unknown)
    } else {
        // An intact compound file consists of whole sectors.
        Err(Error::Damaged)
    }
}
