//! One word of a command, with its quotes and escapes taken off.

/// Stands for a part of a word that is only known when the command runs.
pub const UNKNOWN: char = '\u{FFFC}';
const MAX_ALTERNATIVES: usize = 256;

#[derive(Debug, Default, Clone, PartialEq)]
pub struct Word {
    pub text: String,
    /// Has a wildcard outside quotes.
    pub glob: bool,
}

impl Word {
    pub fn plain(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            glob: false,
        }
    }

    pub fn with_text(&self, text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            glob: self.glob,
        }
    }

    pub fn is_option(&self) -> bool {
        self.text.len() > 1 && self.text.starts_with('-')
    }

    /// Whether, as a path, it does not start from the working folder.
    pub(crate) fn is_rooted(&self) -> bool {
        let has_drive = matches!(
            self.text.as_bytes(),
            [letter, b':'] | [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic()
        );
        has_drive
            || self.text.starts_with(['/', '~', UNKNOWN])
            || self.text.starts_with("\\\\")
            || self.text.to_ascii_lowercase().starts_with("file:/")
    }

    /// Whether `part` of this word is a wildcard that takes in `name`.
    pub fn fits(&self, part: &str, name: &str) -> bool {
        let wild = self.glob && part.len() < 256 && part.contains(['*', '?', '[']);
        wild && (part.starts_with('.') || !name.starts_with('.'))
            && globset::Glob::new(part).is_ok_and(|glob| glob.compile_matcher().is_match(name))
    }

    /// `a{b,c}` as `ab` and `ac`, or `None` if that gives too many words.
    pub fn alternatives(self) -> Option<Vec<Self>> {
        let (mut done, mut todo) = (Vec::new(), vec![self]);
        while let Some(word) = todo.pop() {
            let group = word
                .text
                .match_indices('}')
                .take(MAX_ALTERNATIVES)
                .find_map(|(close, _)| {
                    let open = word.text[..close].rfind('{')?;
                    word.text[open..close]
                        .contains(',')
                        .then_some((open, close))
                });
            match group {
                Some((open, close)) => {
                    let (before, after) = (&word.text[..open], &word.text[close + 1..]);
                    let choices = word.text[open + 1..close]
                        .rsplit(',')
                        .take(MAX_ALTERNATIVES + 1);
                    todo.extend(
                        choices.map(|choice| word.with_text(format!("{before}{choice}{after}"))),
                    );
                }
                None => done.push(word),
            }
            if done.len() + todo.len() > MAX_ALTERNATIVES {
                return None;
            }
        }
        Some(done)
    }
}

/// Whether `word` is in the space-separated `list`.
pub(crate) fn listed(list: &str, word: &str) -> bool {
    list.contains(word) && list.split_ascii_whitespace().any(|entry| entry == word)
}

/// Takes backslashes off. Inside double quotes they only count before a few characters.
pub(super) fn unescape(text: &str, quoted: bool) -> String {
    let mut out = String::with_capacity(text.len());
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => out.push(c),
            Some('\n') => {}
            Some(next) if quoted && !matches!(next, '$' | '`' | '"' | '\\') => {
                out.extend([c, next])
            }
            Some(next) => out.push(next),
        }
    }
    out
}

/// The inside of `$'...'`.
pub(super) fn ansi_c(mut text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some((before, rest)) = text.split_once('\\') {
        out += before;
        let Some(mark) = rest.chars().next() else {
            return out;
        };
        let (skip, most, radix) = match mark {
            'x' => (1, 2, 16),
            'u' => (1, 4, 16),
            'U' => (1, 8, 16),
            '0'..='7' => (0, 3, 8),
            _ => (mark.len_utf8(), 0, 10),
        };
        let digits = rest[skip..]
            .chars()
            .take(most)
            .take_while(|c| c.is_digit(radix))
            .count();
        let coded = u32::from_str_radix(&rest[skip..skip + digits], radix)
            .ok()
            .and_then(char::from_u32);
        out.push(coded.unwrap_or(match mark {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            other => other,
        }));
        text = &rest[skip + digits..];
    }
    out + text
}
