//! PDF, Word and Excel files.

use std::io::{Cursor, Write};
use std::path::Path;

use sayso_attach::{Content, Error, read};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::text::text_of;

/// One of the documents that the end-to-end tests use too.
fn document(name: &str) -> Vec<u8> {
    // Cargo runs tests in the package's folder. A path that was compiled in would break when checkouts share a build.
    let folder = Path::new("../../tests/documents");
    std::fs::read(folder.join(name)).unwrap()
}

fn zipped(name: &str, content: &str) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file(name, SimpleFileOptions::default())
        .unwrap();
    archive.write_all(content.as_bytes()).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_pdf_is_passed_on_as_a_file_unless_it_is_encrypted() {
    let report = read(&document("report.pdf"));
    assert!(
        matches!(report, Ok(Content::Pdf(text)) if text.starts_with("[Page 1]\nHarvest report"))
    );
    let scan = read(&document("scan.pdf"));
    assert!(matches!(scan, Ok(Content::Pdf(text)) if text.is_empty()));
    assert!(text_of(&document("restricted.pdf")).contains("Harvest report"));
    assert_eq!(read(&document("locked.pdf")).err(), Some(Error::Locked));
}

#[test]
fn a_word_document_is_marked_up_and_loses_its_deleted_text() {
    let xml = concat!(
        r#"<w:p><w:pStyle w:val="Heading2"/><w:t>Fruit</w:t></w:p>"#,
        "<w:p><w:numPr/><w:t>Apples &amp; pears</w:t><w:del><w:t>plums</w:t></w:del></w:p>",
        "<w:tr><w:tc><w:p><w:t>Apple</w:t></w:p></w:tc><w:tc><w:p><w:t>42</w:t></w:p></w:tc></w:tr>",
    );
    assert_eq!(
        text_of(&zipped("word/document.xml", xml)),
        "## Fruit\n- Apples & pears\n| Apple | 42 |"
    );
}

#[test]
fn a_workbook_becomes_csv() {
    for name in ["stock.xlsx", "stock.xls"] {
        let text = text_of(&document(name));
        assert!(text.starts_with("[Sheet "), "{text}");
        assert!(
            text.contains("\nApple,2026-09-14,0.3,\"sweet, crisp\""),
            "{text}"
        );
    }
}

#[test]
fn a_document_that_is_cut_short_is_damaged() {
    for name in ["report.pdf", "report.docx", "stock.xlsx", "stock.xls"] {
        assert_eq!(
            read(&document(name)[..1500]).err(),
            Some(Error::Damaged),
            "{name}"
        );
    }
}

#[test]
fn another_kind_of_archive_is_unknown() {
    assert_eq!(
        read(&zipped("notes.txt", "tea")).err(),
        Some(Error::Unknown)
    );
}
