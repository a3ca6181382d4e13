//! Detects a text file's encoding.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_2022_JP, ISO_8859_2, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250,
    WINDOWS_1252,
};

const SAMPLE_BYTES: usize = 1 << 20;
/// How much of a file is looked at to detect UTF-16.
const UTF16_SAMPLE_BYTES: usize = 4096;
/// The escape sequence with which ISO-2022-JP switches to kanji.
const ISO_2022_JP_ESCAPE: &[u8] = b"\x1b$B";
/// The pound and yen signs of Windows-1252.
const POUND: u8 = 0xA3;
const YEN: u8 = 0xA5;
const MICRO: u8 = 0xB5;
/// The currency signs, punctuation and degree sign of Windows-1252.
const WESTERN_SYMBOLS: &[u8] = b"\x80\x85\x91\x92\x93\x94\x96\x97\xA0\xA2\xA3\xA5\xB0";

/// Whether `text`, which was decoded from `bytes`, is text rather than binary data.
pub fn is_text(bytes: &[u8], encoding: &'static Encoding, text: &str) -> bool {
    let is_valid_utf8 = encoding == UTF_8 && str::from_utf8(bytes).is_ok();
    !has_many_nuls(text) && (is_valid_utf8 || !has_many_unprintables(text))
}

/// Whether over 4% of the bytes are NUL. Fixed-width exports have a few, and are still text.
fn has_many_nuls(text: &str) -> bool {
    text.matches('\0').count() * 25 > text.len()
}

/// Whether over 5% of the characters could not be decoded, or are control characters that text does not use.
fn has_many_unprintables(text: &str) -> bool {
    let is_unprintable = |c: &char| {
        *c == char::REPLACEMENT_CHARACTER || (c.is_control() && !c.is_whitespace() && *c != '\x1b')
    };
    text.chars().filter(is_unprintable).count() * 20 > text.chars().count()
}

/// Guesses the encoding of a file that has no byte-order mark.
pub fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    if let Some(encoding) = guess_utf16(bytes) {
        return encoding;
    }
    // A log may be ASCII for megabytes before anything shows its encoding.
    let plain_blocks = bytes
        .chunks(SAMPLE_BYTES / 2)
        .position(|block| !block.is_ascii());
    let bytes = &bytes[plain_blocks.unwrap_or(0) * (SAMPLE_BYTES / 2)..];
    let sample = bytes.get(..SAMPLE_BYTES).unwrap_or(bytes);
    if sample.is_ascii() && sample.windows(3).any(|three| three == ISO_2022_JP_ESCAPE) {
        return ISO_2022_JP;
    }
    if is_mostly_utf8(sample) {
        return UTF_8;
    }
    // The detector takes a pound sign for a Polish letter, and needs more Japanese than a short list has.
    if is_western_price_list(sample) || has_only_an_accent_or_two(sample) {
        return WINDOWS_1252;
    }
    if is_shift_jis_with_kana(sample) {
        return SHIFT_JIS;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == bytes.len());
    let guessed = detector.guess(None, Utf8Detection::Deny);
    // The pound sign's byte is Ł in the Central European encodings, but no Polish word has a digit after that letter.
    let has_pounds = sample
        .windows(2)
        .any(|two| matches!(two, [POUND, b'0'..=b'9']));
    if has_pounds && [WINDOWS_1250, ISO_8859_2].contains(&guessed) {
        WINDOWS_1252
    } else {
        guessed
    }
}

/// In UTF-16, each ASCII character has a zero byte, and those bytes are all at odd or all at even offsets.
fn guess_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if !bytes.len().is_multiple_of(2) {
        return None;
    }
    let sample = bytes.get(..UTF16_SAMPLE_BYTES).unwrap_or(bytes);
    let zeros_from = |first: usize| {
        sample
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    let even_zeros = zeros_from(0);
    let odd_zeros = zeros_from(1);
    let dominate =
        |zeros: usize, others: usize| zeros > (4 * others).max(1) && zeros * 40 >= sample.len();
    if dominate(odd_zeros, even_zeros) {
        Some(UTF_16LE)
    } else if dominate(even_zeros, odd_zeros) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// A stray byte, or a character that was cut off at the end, does not make UTF-8 another encoding.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut non_ascii_chars = 0;
    let mut invalid_sequences = 0;
    for chunk in bytes.utf8_chunks() {
        non_ascii_chars += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        if !chunk.invalid().is_empty() {
            invalid_sequences += 1;
        }
    }
    invalid_sequences * 4 <= non_ascii_chars
}

/// Whether the text has a price, and every byte outside ASCII is a symbol of Windows-1252 that stands alone.
fn is_western_price_list(bytes: &[u8]) -> bool {
    let has_price = bytes
        .windows(2)
        .any(|two| matches!(two, [POUND | YEN, b'0'..=b'9' | b' ' | b')']));
    let mut non_ascii_runs = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    has_price
        && non_ascii_runs.all(|run| matches!(run, [symbol] if WESTERN_SYMBOLS.contains(symbol)))
}

/// One or two lone bytes are too few to tell encodings apart, so the most common one is the best guess.
fn has_only_an_accent_or_two(bytes: &[u8]) -> bool {
    let runs: Vec<&[u8]> = bytes
        .split(u8::is_ascii)
        .filter(|run| !run.is_empty())
        .take(3)
        .collect();
    runs.len() < 3 && runs.iter().all(|run| matches!(run, [MICRO | 0xC0..]))
}

/// Whether the bytes are valid Shift_JIS, in which at least a fifth of the characters outside ASCII are kana.
fn is_shift_jis_with_kana(bytes: &[u8]) -> bool {
    let text = SHIFT_JIS
        .decode_without_bom_handling_and_without_replacement(bytes)
        .unwrap_or_default();
    let kana = text.chars().filter(|c| ('ぁ'..='ヶ').contains(c)).count();
    kana >= 2 && kana * 5 >= text.chars().filter(|c| !c.is_ascii()).count()
}
