//! Chooses the parser for an image or a document, and runs it in this process.

use std::panic::catch_unwind;

use crate::content::Converted;
use crate::error::{Error, Result};
use crate::{office, pdf, picture};

type Parser = fn(&[u8]) -> Result<Converted>;

/// Returns `None` for a file that can only be text.
pub(crate) fn for_file(bytes: &[u8]) -> Option<Parser> {
    if picture::is_image(bytes) {
        Some(picture::read)
    } else if pdf::is_pdf(bytes) {
        Some(pdf::read)
    } else if bytes.starts_with(office::ZIP_SIGNATURE) {
        Some(office::read_zipped)
    } else if bytes.starts_with(office::COMPOUND_FILE_SIGNATURE) {
        Some(office::read_compound)
    } else {
        None
    }
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Converted> {
    let parser = for_file(bytes).ok_or(Error::Unknown)?;
    // The parsers panic on some damaged files.
    catch_unwind(|| parser(bytes)).unwrap_or(Err(Error::Damaged))
}
