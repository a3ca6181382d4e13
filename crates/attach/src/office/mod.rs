//! Word, Excel and PowerPoint files, in the two containers that they come in.

mod biff;
mod cell_format;
mod chart;
mod csv;
mod drawing;
mod fields;
mod math;
mod numbering;
mod numerals;
mod package;
mod sheet_extras;
mod sheets;
mod slides;
mod styles;
mod symbols;
mod word;
mod xls;
mod xml;

use crate::content::{Content, Converted};
use crate::error::{Error, Result};
use crate::limits::check_text_size;
use crate::omission::{OmissionKind, Omissions};
use package::Package;

pub(crate) const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
pub(crate) const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";
const SECTOR_BYTES: usize = 512;
const DIRECTORY_ENTRY_BYTES: usize = 128;

/// Reads a `.docx`, an `.xlsx` or a `.pptx` file.
pub(crate) fn read_zipped(bytes: &[u8]) -> Result<Converted> {
    let mut package = Package::open(bytes)?;
    let main = package.main_part()?;
    let text = match main.root.name() {
        "workbook" => sheets::read_xlsx(bytes, &mut package, &main)?,
        "presentation" => slides::read(&mut package, &main)?,
        _ if main.name.starts_with("word/") || main.root.name() == "document" => {
            word::read(&mut package, &main)?
        }
        _ => return Err(Error::Unknown),
    };
    finish(&text, package.omissions)
}

/// Reads an OLE compound file. That is the container of the older formats, and of the newer ones when they have a
/// password.
pub(crate) fn read_compound(bytes: &[u8]) -> Result<Converted> {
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
        let mut omissions = Omissions::default();
        let text = xls::read(bytes, &mut omissions)?;
        finish(&text, omissions)
    } else if bytes.len().is_multiple_of(SECTOR_BYTES) {
        Err(Error::Unknown)
    } else {
        // An intact compound file consists of whole sectors.
        Err(Error::Damaged)
    }
}

fn finish(text: &str, mut omissions: Omissions) -> Result<Converted> {
    let mut text = text.trim_start_matches('\n').trim_end().to_owned();
    let unknown = text.matches(char::REPLACEMENT_CHARACTER).count();
    omissions.append(&mut text, OmissionKind::Character, unknown);
    check_text_size(&text)?;
    Ok(Converted::new(Content::Text(text), omissions))
}
