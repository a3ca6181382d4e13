//! Finds the command lines in a text, and has the shell parser read those that may hold a password.
//!
//! The text may be a command line, but also a log, a document or source code that quotes one. So a
//! line is first parsed whole. If that does not reach the program, it is parsed again from the
//! program's name. Only lines that name both a program and a password option are parsed at all.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;
use sayso_shell::{Script, WrittenWord};

use super::programs::{PROGRAMS, Password, Program, passwords};
use super::search::{MAX_SECRET_BYTES, Reach, Search, add_unparsed, as_text};

/// How far before a program's name its line may start.
const MAX_PREFIX_BYTES: usize = 1 << 10;
/// How much of one command line is parsed.
const MAX_LINE_BYTES: usize = 64 << 10;
/// How many levels of quoted scripts are read, as in `ssh host "sh -c '…'"`.
const MAX_DEPTH: usize = 4;
/// What follows a string in JSON or in source code.
const AFTER_STRING: [char; 4] = [',', ')', ']', '}'];

/// The cheap checks that select the text to parse.
struct Patterns {
    program: Regex,
    option: Regex,
}

static PATTERNS: LazyLock<Option<Patterns>> = LazyLock::new(|| {
    let any = |pattern: fn(&Program) -> String| {
        PROGRAMS.iter().map(pattern).collect::<Vec<_>>().join("|")
    };
    let programs = any(Program::name_pattern);
    let options = any(Program::option_pattern);
    Some(Patterns {
        program: Regex::new(&format!(r"(?-u)\b(?:{programs})\b")).ok()?,
        option: Regex::new(&format!(r#"(?-u)\s["'\\]*(?:{options})"#)).ok()?,
    })
});

pub(super) fn prepare() {
    LazyLock::force(&PATTERNS);
}

/// The places of the passwords in the options of each command line in `text`.
pub(super) fn find(text: &[u8], search: &Search) -> Vec<Range<usize>> {
    let Some(patterns) = PATTERNS.as_ref() else {
        return std::iter::once(0..text.len()).collect();
    };
    let finder = PasswordFinder {
        patterns,
        search,
        depth: 0,
    };
    finder.in_text(text)
}

#[derive(Clone, Copy)]
struct PasswordFinder<'a> {
    patterns: &'a Patterns,
    search: &'a Search,
    depth: usize,
}

/// What parsing one line found.
#[derive(Default)]
struct ParsedLine {
    passwords: Vec<Range<usize>>,
    /// The words that were read for certain, in the order of the text.
    words: Vec<Range<usize>>,
}

impl ParsedLine {
    fn has_word_at(&self, at: usize) -> bool {
        let before = self.words.partition_point(|word| word.start <= at);
        self.words[..before]
            .last()
            .is_some_and(|word| at < word.end)
    }
}

impl PasswordFinder<'_> {
    fn in_text(self, text: &[u8]) -> Vec<Range<usize>> {
        let mut places = Vec::new();
        let mut line = ParsedLine::default();
        let mut line_span = 0..0;
        let mut done = 0;
        for program in self.patterns.program.find_iter(text) {
            let at = program.start();
            if at >= line_span.end {
                let start = line_start(text, at).max(line_span.end);
                line_span = start..command_end(text, start, &[]).max(program.end());
                line = self.parse(text, line_span.clone());
                places.append(&mut line.passwords);
                let starts_line = text[..start].last().is_none_or(|byte| *byte == b'\n');
                if starts_line && line_span.len() == MAX_LINE_BYTES {
                    places.extend(self.in_rest_of_line(text, line_span.end));
                }
            }
            if at >= done && !line.has_word_at(at) {
                let before = &text[line_span.start.max(at.saturating_sub(MAX_PREFIX_BYTES))..at];
                done = command_end(text, at, &open_quotes(before));
                places.extend(self.parse(text, at..done).passwords);
            }
        }
        places
    }

    /// Reads the part of `text` at `span` as a command line.
    fn parse(self, text: &[u8], span: Range<usize>) -> ParsedLine {
        let bytes = &text[span.clone()];
        let mut parsed = ParsedLine::default();
        if !self.patterns.option.is_match(bytes) {
            // There is nothing in this line that a second reading could find.
            parsed.words.push(0..bytes.len());
        } else if self.search.take_budget(bytes.len()) {
            parsed = self.in_line(&as_text(bytes));
        } else {
            parsed.words.push(0..bytes.len());
            parsed.passwords = self.after_options(bytes);
        }
        for place in parsed.passwords.iter_mut().chain(&mut parsed.words) {
            // A place can include the quote that was added to make the line parse.
            *place =
                (span.start + place.start).min(span.end)..(span.start + place.end).min(span.end);
        }
        parsed.passwords.retain(|place| !place.is_empty());
        parsed
    }

    fn in_line(self, line: &str) -> ParsedLine {
        let closing_quote = missing_quote(line);
        let line = &format!("{line}{closing_quote}");
        // The body of a here-document is not part of the line, and its operator alone does not parse.
        let script = Script::parse(&line.replace("<<", "<_"));
        let mut parsed = ParsedLine::default();
        for command in &script.commands {
            let words = command.written_words(line);
            for password in passwords(&words) {
                if self.search.reach == Reach::Whole || is_safe_to_hide(&password, &script) {
                    parsed.passwords.push(password.place);
                }
            }
            for word in &words {
                parsed.passwords.extend(self.in_word(word, line));
            }
            if !script.has_errors && closing_quote.is_empty() {
                parsed.words.extend(words.into_iter().map(|word| word.span));
            }
        }
        parsed.words.sort_unstable_by_key(|word| word.start);
        parsed
    }

    /// The passwords in a word that is itself a script, such as the argument of `bash -c` or `ssh`.
    fn in_word(self, word: &WrittenWord, line: &str) -> Vec<Range<usize>> {
        // A word with spaces and no quotes is a substitution, whose commands the parser lists anyway.
        let has_quotes = word.text.len() < word.span.len();
        if !has_quotes || !word.text.contains(char::is_whitespace) {
            return Vec::new();
        }
        let bytes = word.text.as_bytes();
        let places = if self.depth < MAX_DEPTH {
            let depth = self.depth + 1;
            Self { depth, ..self }.in_text(bytes)
        } else {
            self.after_options(bytes)
        };
        // A shell joins `"a","b"` into one word, but in JSON a password ends with its string.
        let follows_string = |at: &usize| {
            let origin = word.origin(at - 1..at + 1);
            AFTER_STRING.contains(&char::from(bytes[*at]))
                && origin.is_some_and(|pair| {
                    matches!(line.as_bytes().get(pair), Some([_, b'"' | b'\'', _]))
                })
        };
        let in_line = |place: Range<usize>| {
            let end = (place.start + 1..place.end).find(follows_string);
            word.origin(place.start..end.unwrap_or(place.end))
        };
        places.into_iter().filter_map(in_line).collect()
    }

    /// What may be a password in the rest of a line that was too long to parse beyond `cut`.
    fn in_rest_of_line(self, text: &[u8], cut: usize) -> Vec<Range<usize>> {
        // The cut may have fallen inside an option or its password.
        let start = cut - MAX_SECRET_BYTES;
        let length = text[cut..]
            .iter()
            .take_while(|byte| **byte != b'\n')
            .count();
        let places = self.after_options(&text[start..cut + length]).into_iter();
        places
            .map(|place| start + place.start..start + place.end)
            .collect()
    }

    /// Whatever follows a password option, for text that is not parsed. None of it is hidden from an approver.
    fn after_options(self, line: &[u8]) -> Vec<Range<usize>> {
        let mut places = Vec::new();
        if self.search.reach == Reach::Inert {
            return places;
        }
        for option in self.patterns.option.find_iter(line) {
            add_unparsed(&mut places, option.end(), line.len());
        }
        places
    }
}

/// The quote that a line needs at its end to parse, if it was cut short or has an apostrophe.
fn missing_quote(line: &str) -> &'static str {
    let closes = |quote: &&str| shell_words::split(&format!("{line}{quote}")).is_ok();
    ["", "\"", "'"].into_iter().find(closes).unwrap_or("")
}

/// Whether a password can be hidden from an approver, because it cannot be a command or another program's options.
fn is_safe_to_hide(password: &Password<'_>, script: &Script) -> bool {
    // In `sudo -u mysql cp -pr a b`, the `r` is an option of `cp`.
    let may_be_options = password.text.chars().all(|c| c.is_ascii_alphabetic());
    let is_run = || {
        let mut commands = script.commands.iter();
        commands.any(|command| command.program().starts_with(password.program))
    };
    !password.is_whole_word && (!may_be_options || is_run())
}

/// The start of the line that `at` is in, or `at` itself if that is too far back.
fn line_start(text: &[u8], at: usize) -> usize {
    let earliest = at.saturating_sub(MAX_PREFIX_BYTES);
    match text[earliest..at].iter().rposition(|byte| *byte == b'\n') {
        Some(line_break) => earliest + line_break + 1,
        None if earliest == 0 => 0,
        None => at,
    }
}

/// The kinds of quote that `before` may have left open.
fn open_quotes(before: &[u8]) -> Vec<u8> {
    let is_open = |quote: &u8| before.iter().filter(|byte| *byte == quote).count() % 2 == 1;
    b"\"'`".iter().copied().filter(is_open).collect()
}

/// Where the text to parse from `start` ends: at a line break that is neither quoted nor escaped,
/// or at the end of a string in one of the `enclosing` quotes.
fn command_end(text: &[u8], start: usize, enclosing: &[u8]) -> usize {
    let text = &text[..text.len().min(start + MAX_LINE_BYTES)];
    let can_follow_string = |byte: &u8| {
        byte.is_ascii_whitespace()
            || b";.".contains(byte)
            || AFTER_STRING.contains(&char::from(*byte))
    };
    let mut open: Option<(u8, usize)> = None;
    let mut at = start;
    while let Some(&byte) = text.get(at) {
        match (open, byte) {
            (Some((quote, _)), _) if byte == quote => open = None,
            (Some((b'\'', _)), _) => {}
            (_, b'\\') => at += 1,
            (Some(_), _) => {}
            (None, b'\n') => return at,
            (None, _)
                if enclosing.contains(&byte) && text.get(at + 1).is_none_or(can_follow_string) =>
            {
                return at;
            }
            (None, b'"' | b'\'') => open = Some((byte, at)),
            (None, _) => {}
        }
        at += 1;
    }
    // A quote that is never closed is an apostrophe, or the text was cut, so it does not continue the line.
    let Some((_, opened)) = open else {
        return text.len();
    };
    let line_break = text[opened..].iter().position(|byte| *byte == b'\n');
    line_break.map_or(text.len(), |length| opened + length)
}
