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
fn a_word_document_is_marked_up_and_says_that_text_was_deleted() {
    let xml = concat!(
        r#"<w:p><w:pStyle w:val="Heading2"/><w:t>Fruit</w:t></w:p>"#,
        "<w:p><w:numPr/><w:t>Apples &amp; pears</w:t><w:del><w:t>plums</w:t></w:del></w:p>",
        "<w:tr><w:tc><w:p><w:t>Apple</w:t></w:p></w:tc><w:tc><w:p><w:t>42</w:t></w:p></w:tc></w:tr>",
    );
    assert_eq!(
        text_of(&zipped("word/document.xml", xml)),
        "## Fruit\n- Apples & pears\n| Apple | 42 |\n[Not read: 1 tracked deletion]"
    );
}

#[test]
fn what_word_stores_apart_from_the_text_is_put_in_its_place() {
    for (content, expected) in [
        (
            r#"<w:fldChar><w:ffData><w:checkBox><w:default w:val="0"/><w:checked/></w:checkBox></w:ffData></w:fldChar>"#,
            "☒",
        ),
        (
            r#"<w:fldChar><w:ffData><w:ddList><w:result w:val="1"/><w:listEntry w:val="No"/><w:listEntry w:val="Yes"/></w:ddList></w:ffData></w:fldChar>"#,
            "Yes",
        ),
        (
            "<w:ruby><w:rt><w:t>なし</w:t></w:rt><w:rubyBase><w:t>梨</w:t></w:rubyBase></w:ruby>",
            "梨(なし)",
        ),
        (
            "<w:t>1</w:t><m:oMath><m:f><m:num><m:t>3</m:t></m:num><m:den><m:t>4</m:t></m:den></m:f></m:oMath>",
            "1 3/4",
        ),
        (
            "<w:pict><w:txbxContent><w:p><w:t>Aside</w:t></w:p></w:txbxContent></w:pict>",
            "[Text box: Aside]",
        ),
        (
            r#"<w:sym w:font="Webdings" w:char="F021"/>"#,
            "\u{FFFD}\n[Not read: 1 unreadable character]",
        ),
        (
            "<w:drawing><a:graphicData><x:model3d/></a:graphicData></w:drawing>",
            "[Not read: 1 embedded object]",
        ),
        (
            "<m:oMath><m:r><m:t>6÷</m:t></m:r><m:f><m:num><m:t>3</m:t></m:num><m:den><m:t>4</m:t></m:den></m:f></m:oMath>",
            "6÷(3/4)",
        ),
        (
            r#"<w:rPr><w:position w:val="8"/></w:rPr><w:t>-3</w:t>"#,
            "⁻³",
        ),
        (
            r#"<w:footnoteReference w:customMarkFollows="1" w:id="7"/><w:t>*</w:t><w:footnoteReference w:id="8"/>"#,
            "[^A]*[^1]",
        ),
        ("<x:newElement><w:t>kept</w:t></x:newElement>", "kept"),
    ] {
        let xml = format!("<w:document><w:p><w:r>{content}</w:r></w:p></w:document>");
        assert_eq!(text_of(&zipped("word/document.xml", &xml)), expected);
    }
}

#[test]
fn a_field_gives_what_word_shows_for_it() {
    let mark = |kind| format!(r#"<w:fldChar w:fldCharType="{kind}"/>"#);
    let field = |instruction: &str, result: &str| {
        let [begin, separate, end] = ["begin", "separate", "end"].map(mark);
        format!("{begin}<w:instrText>{instruction}</w:instrText>{separate}<w:t>{result}</w:t>{end}")
    };
    let nested = format!(
        "IF </w:instrText>{}<w:instrText> = F Ms Mr",
        field("MERGEFIELD g", "F")
    );
    for (content, expected) in [
        (field(r"EQ \* jc2 \o\ad(\s\up 9(なし),梨)", ""), "梨(なし)"),
        (field(r"EQ \f(3,4)", ""), "3/4"),
        (field(r"eq \r(3,x)", ""), r"[Equation field: \r(3,x)]"),
        (field("MACROBUTTON NoMacro [Your name]", ""), "[Your name]"),
        (
            field(r#"HYPERLINK "https://a.example""#, "here"),
            "here <https://a.example>",
        ),
        (field(&nested, "Ms"), "Ms"),
        (mark("begin") + "</w:p><w:p><w:t>kept</w:t>", "kept"),
    ] {
        let xml = format!("<w:document><w:p>{content}</w:p></w:document>");
        assert_eq!(text_of(&zipped("word/document.xml", &xml)), expected);
    }
}

#[test]
fn a_tracked_deletion_of_a_paragraph_mark_joins_two_paragraphs() {
    let xml = "<w:p><w:pPr><w:numPr/><w:rPr><w:del/></w:rPr></w:pPr><w:t>one </w:t></w:p>\
               <w:p><w:pPr><w:numPr/></w:pPr><w:t>clause</w:t></w:p>";
    assert_eq!(
        text_of(&zipped("word/document.xml", xml)),
        "- one clause\n[Not read: 1 tracked deletion]"
    );
}

#[test]
fn xml_that_is_nested_without_end_is_damaged() {
    let xml = "<w:p>".repeat(100_000) + &"</w:p>".repeat(100_000);
    assert_eq!(
        read(&zipped("word/document.xml", &xml)).err(),
        Some(Error::Damaged)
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
