//! Text files, in the encodings that people have.

use encoding_rs::{Encoding, ISO_2022_JP, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1252};
use sayso_attach::{Content, Error, MAX_FILE_BYTES, MAX_TEXT_BYTES, read};

const JAPANESE: &str = "品名,数量\r\nりんご,42\r\nみかん,7\r\n";

pub fn text_of(bytes: &[u8]) -> String {
    match read(bytes).unwrap() {
        Content::Text(text) => text,
        _ => panic!("it was not read as text"),
    }
}

#[test]
fn the_encodings_that_spreadsheets_save_are_recognised() {
    let cases: [(&'static Encoding, &str); 8] = [
        (UTF_8, JAPANESE),
        (SHIFT_JIS, JAPANESE),
        (SHIFT_JIS, "名前,値段\nりんご,100"),
        (ISO_2022_JP, JAPANESE),
        (
            WINDOWS_1252,
            "Name;Straße;Preis\r\nMüller;Café an der Brücke;5 €\r\n",
        ),
        (
            WINDOWS_1252,
            &"01/02/2026,Corner Stores,£12.50\n".repeat(100),
        ),
        (WINDOWS_1252, "Café Nero,£3.20\nCorner Stores,£4.00\n"),
        (
            WINDOWS_1250,
            "miasto,ile\nŁódź,12\nBiałystok,7\nWłocławek,3\n",
        ),
    ];
    for (encoding, text) in cases {
        let (bytes, ..) = encoding.encode(text);
        assert_eq!(text_of(&bytes), text, "{}", encoding.name());
    }
}

#[test]
fn unicode_is_read_with_or_without_a_byte_order_mark() {
    for written in [JAPANESE.to_owned(), format!("\u{FEFF}{JAPANESE}")] {
        let little: Vec<u8> = written.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = written.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [little, big, written.into_bytes()] {
            assert_eq!(text_of(&bytes), JAPANESE);
        }
    }
}

#[test]
fn a_stray_nul_is_dropped_and_binary_data_is_refused() {
    let export = "name,city\nJosé\0,Zürich\nRenée,Köln\n\n";
    assert_eq!(text_of(export.as_bytes()), export.replace('\0', ""));
    assert_eq!(read(&[1, 2, 0, 255, 0, 0, 7]).err(), Some(Error::Unknown));
}

#[test]
fn text_that_starts_like_another_format_is_text() {
    for text in [
        "GIF89a is a format",
        "BMW sells cars",
        "A PDF starts with %PDF- and ends with %%EOF",
    ] {
        assert_eq!(text_of(text.as_bytes()), text);
    }
}

#[test]
fn a_file_or_a_text_over_its_limit_is_refused() {
    assert_eq!(text_of(&vec![b'a'; MAX_TEXT_BYTES]).len(), MAX_TEXT_BYTES);
    for size in [MAX_TEXT_BYTES + 1, MAX_FILE_BYTES + 1] {
        assert_eq!(read(&vec![b'a'; size]).err(), Some(Error::TooLarge));
    }
}
