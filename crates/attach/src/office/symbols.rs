//! The Symbol and Wingdings fonts, which show other characters than those that a document stores.

/// What Symbol shows for the codes from 0x20 to 0x7E, and from 0xA0 to 0xE5.
const SYMBOL_LOW: &str = " !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼";
const SYMBOL_HIGH: &str = "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊〈®©™∑";
/// These fonts' characters are stored either as their codes, or as their codes plus this.
const PRIVATE_USE_OFFSET: u32 = 0xF000;

/// What `text` shows in `font`. A symbol that is not known becomes U+FFFD.
pub(super) fn decode(font: &str, text: &str) -> String {
    let is_symbol_font = font == "Symbol" || font.starts_with("Wingdings") || font == "Webdings";
    let shown = |character: char| {
        let code = u32::from(character);
        let code = match code.checked_sub(PRIVATE_USE_OFFSET).map(u8::try_from) {
            Some(Ok(code)) => code,
            _ if is_symbol_font && code <= 0xFF => code as u8,
            _ => return character,
        };
        lookup(font, code).unwrap_or(char::REPLACEMENT_CHARACTER)
    };
    text.chars().map(shown).collect()
}

/// Whether `character` is from the range that only a symbol font can show.
pub(super) fn is_private(character: char) -> bool {
    u32::from(character) >> 8 == PRIVATE_USE_OFFSET >> 8
}

fn lookup(font: &str, code: u8) -> Option<char> {
    match (font, code) {
        (_, b' ') => Some(' '),
        ("Symbol", 0x20..=0x7E) => SYMBOL_LOW.chars().nth(usize::from(code - 0x20)),
        ("Symbol", 0xA0..) => SYMBOL_HIGH.chars().nth(usize::from(code - 0xA0)),
        ("Wingdings", 0x4A) => Some('☺'),
        ("Wingdings", 0x6C | 0x9F | 0xA7) => Some('•'),
        ("Wingdings", 0x6F | 0x71 | 0x72 | 0xA8) => Some('☐'),
        ("Wingdings", 0x78 | 0xFD) => Some('☒'),
        ("Wingdings", 0xDF | 0xE7) => Some('←'),
        ("Wingdings", 0xE0 | 0xE8) => Some('→'),
        ("Wingdings", 0xFB) => Some('✗'),
        ("Wingdings", 0xFC) => Some('✓'),
        ("Wingdings", 0xFE) => Some('☑'),
        _ => None,
    }
}
