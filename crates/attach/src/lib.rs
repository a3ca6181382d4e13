//! Reads the files that users attach into a form that a model takes. A file's type is detected from its content, since
//! names are often wrong.
#![warn(missing_docs)]
#![deny(clippy::indexing_slicing)]

mod content;
mod error;
mod limits;
mod office;
mod pdf;
mod picture;
mod text;

use std::panic::catch_unwind;

pub use content::Content;
pub use error::Error;
pub use limits::{MAX_FILE_BYTES, MAX_TEXT_BYTES};
pub use picture::media_type;

use error::Result;

/// Detects the type of a file and reads it. This can take seconds, so call it where blocking is allowed.
pub fn read(bytes: &[u8]) -> Result<Content> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Error::TooLarge);
    }
    // The parsers panic on some damaged files.
    catch_unwind(|| read_by_type(bytes)).unwrap_or(Err(Error::Damaged))
}

fn read_by_type(bytes: &[u8]) -> Result<Content> {
    if picture::is_image(bytes) {
        picture::read(bytes)
    } else if pdf::is_pdf(bytes) {
        pdf::read(bytes)
    } else if bytes.starts_with(office::ZIP_SIGNATURE) {
        office::read_zipped(bytes).map(Content::Text)
    } else if bytes.starts_with(office::COMPOUND_FILE_SIGNATURE) {
        office::read_compound(bytes).map(Content::Text)
    } else {
        text::read(bytes).map(Content::Text)
    }
}
