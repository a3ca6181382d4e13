//! The size limits that apply to every kind of file.

use crate::error::{Error, Result};

/// The size of the largest file that is read.
pub const MAX_FILE_BYTES: usize = 32 << 20;
/// The most text, in bytes of UTF-8, that one file may give.
pub const MAX_TEXT_BYTES: usize = 1 << 20;

pub(crate) fn check_text_size(text: &str) -> Result<()> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(Error::TooLarge);
    }
    Ok(())
}
