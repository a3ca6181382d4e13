//! Decodes a text file.

use encoding_rs::Encoding;
use sayso_core::{guess_encoding, is_text};

use crate::content::{Content, Converted};
use crate::error::{Error, Result};
use crate::limits::{MAX_TEXT_BYTES, check_text_size};
use crate::omission::{OmissionKind, Omissions};

pub(crate) fn read(bytes: &[u8]) -> Result<Converted> {
    let (encoding, bom_length) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let body = bytes.get(bom_length..).unwrap_or_default();
    // UTF-16 takes at most twice as many bytes as UTF-8, so this is enough to find out that a text is over the limit.
    let body = body.get(..2 * MAX_TEXT_BYTES + 2).unwrap_or(body);
    let (text, had_errors) = encoding.decode_without_bom_handling(body);
    if !is_text(body, encoding, &text) {
        return Err(Error::Unknown);
    }
    check_text_size(&text)?;
    let mut text = text.replace('\0', "");
    let mut omissions = Omissions::default();
    if had_errors {
        let count = text.matches(char::REPLACEMENT_CHARACTER).count();
        omissions.append(&mut text, OmissionKind::Character, count);
    }
    Ok(Converted::new(Content::Text(text), omissions))
}
