//! Reads the text of a PDF or an Office file, as it is read when it is attached to a chat.

use std::fs::File;
use std::io::{self, Read, Seek};

use sayso_attach::{Content, Error, MAX_FILE_BYTES};

use crate::reader::not_text;

/// How a PDF, a zipped Office file and an older Office file start.
const SIGNATURES: [&[u8]; 3] = [b"%PDF-", b"PK\x03\x04", b"\xD0\xCF\x11\xE0"];

pub(crate) fn is_document(mut file: &File) -> io::Result<bool> {
    let mut start = Vec::new();
    file.take(8).read_to_end(&mut start)?;
    file.rewind()?;
    Ok(SIGNATURES
        .iter()
        .any(|signature| start.starts_with(signature)))
}

/// The text says where it leaves something out, such as an image.
pub(crate) fn text_of(file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    match sayso_attach::read(&bytes) {
        Ok(Content::Pdf(text)) if text.trim().is_empty() => Err(is_scan()),
        Ok(Content::Text(text) | Content::Pdf(text)) => Ok(text),
        Ok(_) | Err(Error::Unknown) => Err(not_text()),
        Err(Error::Scanned) => Err(is_scan()),
        Err(Error::Locked) => Err(io::Error::other("the file is locked with a password")),
        Err(error) => Err(io::Error::other(format!("the file {error}"))),
    }
}

fn is_scan() -> io::Error {
    io::Error::other("the file is a scan with no text. The user can attach it to the chat instead")
}
