//! Splits text into words, and lists synonyms and stop words.

/// Each line is a group of synonyms. Phrases are written with hyphens. Most descriptions are in English, so a Japanese
/// word or a phrase in a query leads to the English words of its group.
const SYNONYMS: &str = include_str!("synonyms.txt");
/// These words are too common to tell tools apart.
const STOP_WORDS: [&str; 64] = [
    "a", "an", "the", "of", "to", "in", "on", "at", "by", "for", "from", "with", "into", "about",
    "and", "or", "but", "is", "are", "was", "were", "be", "been", "it", "its", "this", "that",
    "these", "those", "i", "me", "my", "we", "our", "you", "your", "please", "want", "need", "can",
    "could", "would", "should", "do", "does", "did", "has", "have", "what", "which", "who", "how",
    "when", "where", "there", "some", "any", "tool", "tools", "use", "using", "so", "as", "if",
];

pub(crate) fn is_stop_word(word: &str) -> bool {
    STOP_WORDS.contains(&word)
}

pub(crate) fn synonym_groups() -> impl Iterator<Item = impl Iterator<Item = &'static str>> {
    SYNONYMS.lines().map(|line| line.split(' '))
}

/// The runs of ASCII letters and digits, which are also split at the capitals of `camelCase`.
pub(crate) fn split(text: &str) -> impl Iterator<Item = &str> {
    let bytes = text.as_bytes();
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + bytes[end..].iter().position(u8::is_ascii_alphanumeric)?;
        end = start + 1;
        loop {
            match bytes.get(end) {
                Some(b'a'..=b'z') => end += 1,
                Some(b'A'..=b'Z') if bytes[end - 1].is_ascii_lowercase() => break,
                Some(b'A'..=b'Z' | b'0'..=b'9') => end += 1,
                _ => break,
            }
        }
        Some(&text[start..end])
    })
}

/// The pairs of adjacent characters in text that is not ASCII, by which scripts without spaces are matched. A character
/// that stands alone is returned by itself. Hiragana is left out, because it is mostly endings and particles.
pub(crate) fn bigrams(text: &str) -> Vec<String> {
    let is_separator = |c: char| c.is_ascii() || !c.is_alphanumeric() || ('ぁ'..='ゖ').contains(&c);
    let mut bigrams = Vec::new();
    for run in text.split(is_separator) {
        let letters: Vec<char> = run.chars().collect();
        if letters.len() == 1 {
            bigrams.push(run.to_owned());
        } else {
            bigrams.extend(letters.windows(2).map(String::from_iter));
        }
    }
    bigrams
}
