//! One word of a command, without its quotes and escapes.

use globset::{Glob, GlobMatcher};

/// Stands for a part of a word that is only known when the command runs.
pub const UNKNOWN: char = '\u{FFFC}';
const MAX_ALTERNATIVES: usize = 256;
/// No file's name is longer than this.
const MAX_NAME_BYTES: usize = 255;

/// One word of a command, as the program receives it apart from its wildcards.
#[derive(Debug, Default, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Word {
    /// The text without quotes or escapes. [`UNKNOWN`] stands for each part that cannot be known.
    pub text: String,
    /// Whether it has a wildcard outside quotes.
    pub is_glob: bool,
}

impl Word {
    /// A word that has no wildcards.
    pub fn plain(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            is_glob: false,
        }
    }

    /// The globs that a search's patterns for file names stand for, such as `*.env` and `*.pem` for
    /// `*.{env,pem}`. A pattern that starts with `!` only excludes files, so it gives none.
    pub fn from_name_patterns<'a>(patterns: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        let glob = |text: &str| Self {
            text: text.to_owned(),
            is_glob: true,
        };
        let mut globs = Vec::new();
        for pattern in patterns
            .into_iter()
            .filter(|pattern| !pattern.starts_with('!'))
        {
            match glob(pattern).expand_braces() {
                Some(more) if globs.len() + more.len() <= MAX_ALTERNATIVES => globs.extend(more),
                // Patterns that are too many to check are taken to match hidden files too.
                _ => {
                    globs.push(Self::any_hidden_name());
                    break;
                }
            }
        }
        globs
    }

    /// The glob `.*`, which stands in for patterns that cannot be checked.
    pub(crate) fn any_hidden_name() -> Self {
        Self {
            text: ".*".to_owned(),
            is_glob: true,
        }
    }

    /// A word with other text, whose wildcards count if this word's do.
    pub fn with_text(&self, text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            is_glob: self.is_glob,
        }
    }

    /// Whether it starts with a dash and is more than that.
    pub fn is_option(&self) -> bool {
        self.text.len() > 1 && self.text.starts_with('-')
    }

    /// Whether its text is one of `texts`.
    pub fn is_one_of(&self, texts: &[&str]) -> bool {
        texts.contains(&self.text.as_str())
    }

    /// Whether `part` of this word is a wildcard that matches `name`. As in a shell, only a
    /// wildcard that starts with a dot matches a hidden name.
    pub fn glob_matches(&self, part: &str, name: &str) -> bool {
        self.glob_matches_any(part, [name])
    }

    /// Like [`Self::glob_matches`], for any of several names.
    pub fn glob_matches_any<'a>(
        &self,
        part: &str,
        names: impl IntoIterator<Item = &'a str>,
    ) -> bool {
        let mut visible = names
            .into_iter()
            .filter(|name| part.starts_with('.') || !name.starts_with('.'))
            .peekable();
        visible.peek().is_some()
            && self
                .matcher(part)
                .is_some_and(|matcher| visible.any(|name| matcher.is_match(name)))
    }

    /// Compiles `part` of this word, if it has a wildcard. The matcher's wildcards also match a leading dot.
    pub fn matcher(&self, part: &str) -> Option<GlobMatcher> {
        if !self.is_glob || part.len() > MAX_NAME_BYTES || !part.contains(['*', '?', '[']) {
            return None;
        }
        Some(Glob::new(part).ok()?.compile_matcher())
    }

    pub(crate) fn has_drive(&self) -> bool {
        matches!(
            self.text.as_bytes(),
            [letter, b':'] | [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic()
        )
    }

    /// Where `path` leads when this word is the working folder.
    pub(crate) fn join(&self, path: &Self) -> Self {
        let is_absolute = path.has_drive()
            || path.text.starts_with(['/', '~', UNKNOWN])
            || path.text.starts_with("\\\\")
            || path.text.to_ascii_lowercase().starts_with("file:/");
        if is_absolute {
            return path.clone();
        }
        Self {
            text: format!("{}/{}", self.text, path.text),
            is_glob: self.is_glob || path.is_glob,
        }
    }

    /// Turns `a{b,c}` into `ab` and `ac`. Returns `None` if that gives too many words.
    pub fn expand_braces(self) -> Option<Vec<Self>> {
        let mut done = Vec::new();
        let mut todo = vec![self];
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

/// Removes backslash escapes. Inside double quotes, a backslash escapes only a few characters.
pub(crate) fn unescape(text: &str, quoted: bool) -> String {
    let mut out = String::with_capacity(text.len());
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        let escaped = if c == '\\' { chars.next() } else { None };
        match escaped {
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

/// Decodes the text inside `$'...'`.
pub(crate) fn unescape_ansi_c(mut text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some((before, rest)) = text.split_once('\\') {
        out += before;
        let Some(mark) = rest.chars().next() else {
            return out;
        };
        let (skip, max_digits, radix) = match mark {
            'x' => (1, 2, 16),
            'u' => (1, 4, 16),
            'U' => (1, 8, 16),
            '0'..='7' => (0, 3, 8),
            _ => (mark.len_utf8(), 0, 10),
        };
        let digits = rest[skip..]
            .chars()
            .take(max_digits)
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
