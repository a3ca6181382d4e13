//! Extracts a PDF's text, and decides whether the file itself can be sent.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pdf_extract::{Document, PlainTextOutput, output_doc_page};

use crate::content::Content;
use crate::error::{Error, Result};
use crate::limits::check_text_size;

/// Every provider that takes PDFs takes one within these limits. Only the text of a larger one is sent.
const MAX_SENT_BYTES: usize = 10 << 20;
const MAX_SENT_PAGES: usize = 100;
const SIGNATURE: &[u8] = b"%PDF-";
/// PDF readers accept other bytes before the signature, up to this many.
const HEADER_BYTES: usize = 1024;

pub(crate) fn is_pdf(bytes: &[u8]) -> bool {
    if bytes.starts_with(SIGNATURE) {
        return true;
    }
    // A text file may only mention the signature, so a later one counts only in binary data that ends as a PDF does.
    let header = bytes.get(..HEADER_BYTES).unwrap_or(bytes);
    contains(header, SIGNATURE)
        && str::from_utf8(bytes).is_err()
        && bytes.trim_ascii_end().ends_with(b"%%EOF")
}

pub(crate) fn read(bytes: &[u8]) -> Result<Content> {
    let document = open(bytes)?;
    let pages = document.get_pages();
    if pages.is_empty() {
        return Err(Error::Damaged);
    }
    let mut text = String::new();
    let mut has_words = false;
    let mut has_unreadable_page = false;
    for number in pages.keys() {
        let mut page = String::new();
        let extract = || output_doc_page(&document, &mut PlainTextOutput::new(&mut page), *number);
        if matches!(catch_unwind(AssertUnwindSafe(extract)), Ok(Ok(()))) {
            text += &format!("[Page {number}]\n");
        } else {
            text += &format!("[Page {number}, which could not be read in full]\n");
            has_unreadable_page = true;
        }
        has_words |= page.contains(char::is_alphanumeric);
        text += page.replace('\0', "").trim();
        text += "\n\n";
        check_text_size(&text)?;
    }
    let text = text.trim_end().to_owned();
    // Providers refuse an encrypted PDF, even one that opens without a password.
    let can_send_file =
        bytes.len() <= MAX_SENT_BYTES && pages.len() <= MAX_SENT_PAGES && !document.was_encrypted();
    if can_send_file {
        Ok(Content::Pdf(if has_words { text } else { String::new() }))
    } else if has_words {
        Ok(Content::Text(text))
    } else if has_unreadable_page {
        Err(Error::Damaged)
    } else {
        Err(Error::Scanned)
    }
}

fn open(bytes: &[u8]) -> Result<Document> {
    match Document::load_mem(bytes) {
        // Loading has already decrypted a PDF that needs no password.
        Ok(document) if document.is_encrypted() => Err(Error::Locked),
        Ok(document) => Ok(document),
        Err(_) if contains(bytes, b"/Encrypt") => Err(Error::Locked),
        Err(_) => Err(Error::Damaged),
    }
}

fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}
