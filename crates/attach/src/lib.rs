//! Reads the files that users attach into a form that a model takes. A file's type is detected from its content, since
//! names are often wrong. What a file shows and its text cannot have is reported as an [`Omission`].
#![warn(missing_docs)]
#![deny(clippy::indexing_slicing)]

mod content;
mod error;
mod limits;
mod markup;
mod office;
mod omission;
mod parser;
mod pdf;
mod picture;
mod text;
mod worker;

pub use content::{Content, Converted};
pub use error::Error;
pub use limits::{MAX_FILE_BYTES, MAX_TEXT_BYTES};
pub use omission::{Omission, OmissionKind};
pub use picture::media_type;
pub use worker::use_worker_process;

use error::Result;

/// Detects the type of a file and reads it. This can take seconds, so call it where blocking is allowed.
///
/// Images and documents are parsed in another process if the program has called [`use_worker_process`].
pub fn convert(bytes: &[u8]) -> Result<Converted> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Error::TooLarge);
    }
    if parser::for_file(bytes).is_none() {
        text::read(bytes)
    } else if worker::is_available() {
        worker::parse(bytes)
    } else {
        parser::parse(bytes)
    }
}

/// Like [`convert`], but gives only the content.
pub fn read(bytes: &[u8]) -> Result<Content> {
    Ok(convert(bytes)?.content)
}
