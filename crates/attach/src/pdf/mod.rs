//! Extracts a PDF's text, and decides whether the file itself can be sent.
//!
//! hayro interprets each page, and `glyphs` collects what it draws. `spans` joins the glyphs into words, `lines` puts
//! those in reading order, and `tables` finds the columns.

mod annotations;
mod glyphs;
mod lines;
mod page;
mod spans;
mod tables;

use std::panic::{AssertUnwindSafe, catch_unwind};

use hayro_interpret::InterpreterCache;
use hayro_interpret::hayro_syntax::object::Dict;
use hayro_interpret::hayro_syntax::{LoadPdfError, Pdf};

use crate::content::{Content, Converted};
use crate::error::{Error, Result};
use crate::limits::check_text_size;
use crate::omission::{OmissionKind, Omissions};
use page::PageReader;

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
    find_last(header, SIGNATURE).is_some()
        && str::from_utf8(bytes).is_err()
        && bytes.trim_ascii_end().ends_with(b"%%EOF")
}

pub(crate) fn read(bytes: &[u8]) -> Result<Converted> {
    let pdf = open(bytes)?;
    let pages = pdf.pages();
    let mut reader = PageReader::new(InterpreterCache::new());
    let mut text = String::new();
    for (index, page) in pages.iter().enumerate() {
        let content = catch_unwind(AssertUnwindSafe(|| reader.read(page)))
            .unwrap_or_else(|_| reader.omissions.note(OmissionKind::DamagedPage, 1));
        text += &format!("[Page {}]\n{content}\n\n", index + 1);
        check_text_size(&text)?;
    }
    let mut text = text.trim_end().to_owned();
    let mut omissions = reader.omissions;
    note_what_no_page_has(&pdf, &mut text, &mut omissions);
    // Providers refuse an encrypted PDF, even one that opens without a password.
    let can_send_file = bytes.len() <= MAX_SENT_BYTES
        && pages.len() <= MAX_SENT_PAGES
        && find_last(bytes, b"/Encrypt").is_none();
    let is_damaged = omissions
        .0
        .iter()
        .any(|omission| omission.kind == OmissionKind::DamagedPage);
    match (reader.has_words, can_send_file) {
        (true, true) => Ok(Converted::new(Content::Pdf(text), omissions)),
        (true, false) => Ok(Converted::new(Content::Text(text), omissions)),
        (false, _) if is_damaged => Err(Error::Damaged),
        (false, true) => Ok(Converted::new(
            Content::Pdf(String::new()),
            Omissions::default(),
        )),
        (false, false) => Err(Error::Scanned),
    }
}

fn open(bytes: &[u8]) -> Result<Pdf> {
    // The parser would silently rebuild a file that was cut short from the objects that are left.
    let end = find_last(bytes, b"%%EOF").or_else(|| find_last(bytes, b"startxref"));
    if end <= find_last(bytes, b" 0 obj") {
        return Err(Error::Damaged);
    }
    match Pdf::new(bytes.to_vec()) {
        Ok(pdf) if !pdf.pages().is_empty() => Ok(pdf),
        Err(LoadPdfError::Decryption(_)) => Err(Error::Locked),
        _ => Err(Error::Damaged),
    }
}

fn note_what_no_page_has(pdf: &Pdf, text: &mut String, omissions: &mut Omissions) {
    let catalog: Dict<'_> = pdf.xref().get(pdf.xref().root_id()).unwrap_or_default();
    let stated_pages = catalog
        .get::<Dict<'_>>("Pages")
        .and_then(|pages| pages.get::<usize>("Count"));
    let missing_pages = stated_pages.unwrap_or(0).saturating_sub(pdf.pages().len());
    omissions.append(text, OmissionKind::DamagedPage, missing_pages);
    // The pages of a portfolio or of a dynamic XFA form only say that another viewer is needed.
    if catalog.contains_key("Collection") || catalog.get("NeedsRendering") == Some(true) {
        omissions.append(text, OmissionKind::Object, 1);
    }
}

fn find_last(bytes: &[u8], part: &[u8]) -> Option<usize> {
    bytes.windows(part.len()).rposition(|window| window == part)
}
