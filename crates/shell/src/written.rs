//! Words as they are written in a line, for callers that need to point at a part of one.

use std::ops::Range;

use crate::command::Command;

/// A word without its quotes and escapes, which remembers where each of its bytes stands in the line.
///
/// Unlike in a [`Word`](crate::Word), variables and substitutions are left as they are written.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct WrittenWord {
    /// The text without quotes or escapes.
    pub text: String,
    /// The bytes of the line that it takes up, including its quotes.
    pub span: Range<usize>,
    /// For each byte of `text`, its position in the line.
    origins: Vec<usize>,
    /// The positions in `text` of each `$` and backquote that a shell would act on.
    expansions: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Quote {
    None,
    Single,
    Double,
    /// `$'…'`, in which a backslash can escape a quote.
    AnsiC,
}

impl WrittenWord {
    /// Removes the quotes and escapes from the part of `line` at `span`.
    pub fn new(line: &str, span: Range<usize>) -> Self {
        let written = line.get(span.clone()).unwrap_or_default();
        let mut chars = written.char_indices().peekable();
        let mut quote = Quote::None;
        let mut word = Self {
            span,
            ..Self::default()
        };
        while let Some((at, c)) = chars.next() {
            let next = chars.peek().map(|(_, next)| *next);
            match (quote, c, next) {
                (Quote::None, '\'', _) => quote = Quote::Single,
                (Quote::None, '"', _) => quote = Quote::Double,
                (Quote::None, '$', Some('\'')) => {
                    chars.next();
                    quote = Quote::AnsiC;
                }
                (Quote::Single | Quote::AnsiC, '\'', _) | (Quote::Double, '"', _) => {
                    quote = Quote::None;
                }
                (Quote::None | Quote::Double, '\\', Some('\n')) => {
                    chars.next();
                }
                (Quote::None, '\\', Some(escaped))
                | (Quote::Double, '\\', Some(escaped @ ('$' | '`' | '"' | '\\')))
                | (Quote::AnsiC, '\\', Some(escaped @ ('\'' | '\\'))) => {
                    chars.next();
                    word.push(escaped, at + 1);
                }
                (Quote::None | Quote::Double, '$' | '`', _) => {
                    word.expansions.push(word.text.len());
                    word.push(c, at);
                }
                _ => word.push(c, at),
            }
        }
        word
    }

    fn push(&mut self, c: char, at: usize) {
        let start = self.span.start + at;
        self.text.push(c);
        self.origins.extend(start..start + c.len_utf8());
    }

    /// Where a part of [`Self::text`] stands in the line. Returns `None` if the part is empty or out of range.
    pub fn origin(&self, part: Range<usize>) -> Option<Range<usize>> {
        let origins = self.origins.get(part)?;
        Some(*origins.first()?..origins.last()? + 1)
    }

    /// Whether a variable or a substitution starts at this position in [`Self::text`].
    pub fn expands_at(&self, at: usize) -> bool {
        self.expansions.binary_search(&at).is_ok()
    }
}

impl Command {
    /// Its program and arguments as they are written in `line`, which is the text that was parsed.
    ///
    /// This is empty for a command that was found inside another one. Its words are among those of the outer command.
    pub fn written_words(&self, line: &str) -> Vec<WrittenWord> {
        let spans = self.word_spans.iter().cloned();
        spans.map(|span| WrittenWord::new(line, span)).collect()
    }
}
