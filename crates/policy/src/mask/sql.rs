//! Finds the passwords in SQL statements such as `CREATE USER`, with sqlparser's tokenizer.
//!
//! A statement is read from its first word, so it is found in any text: in a query, in the argument
//! of `psql -c`, in a here-document or in a log.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;
use sayso_shell::WrittenWord;
use sqlparser::dialect::{Dialect, MySqlDialect, PostgreSqlDialect};
use sqlparser::tokenizer::{Location, Token, Tokenizer};

use super::search::{Search, add_unparsed, as_text};

/// How much of one statement is read.
const MAX_STATEMENT_BYTES: usize = 8 << 10;
/// The start of a statement that can set a password.
const STATEMENT: &str = r"(?i-u)\b(?:(?:create|alter)(?:\s+(?:or\s+replace\s+)?(?:user|role|group|login|server|master|database\s+link)\b|\s*(?:/\*|--))|set\s+password\b|change\s+(?:master|replication)\b|grant\s)";
/// A word that a password may follow.
const KEYWORD: &str = r#"(?i-u)\bidentified(?:\s+(?:by|with|via)\b|\s*(?:/\*|--|#))|password\s*(?:[=('"$#]|[en]'|u&'|/\*|--|for\b)"#;
/// After `IDENTIFIED`, each of these is followed by a password or its hash.
const BEFORE_PASSWORD: [&str; 5] = ["by", "as", "using", "replace", "values"];
/// After `IDENTIFIED BY`, these are part of the syntax.
const NOT_PASSWORDS: [&str; 3] = ["password", "random", "values"];
/// How a shell writes a single quote inside single quotes.
const SHELL_QUOTES: [&str; 2] = [r"'\''", r#"'"'"'"#];

/// The cheap checks that select the text to tokenize.
struct Patterns {
    statement: Regex,
    keyword: Regex,
}

static PATTERNS: LazyLock<Option<Patterns>> = LazyLock::new(|| {
    Some(Patterns {
        statement: Regex::new(STATEMENT).ok()?,
        keyword: Regex::new(KEYWORD).ok()?,
    })
});

pub(super) fn prepare() {
    LazyLock::force(&PATTERNS);
}

/// The places of the passwords in each statement in `text`, without their quotes.
pub(super) fn find(text: &[u8], search: &Search) -> Vec<Range<usize>> {
    let Some(patterns) = PATTERNS.as_ref() else {
        return std::iter::once(0..text.len()).collect();
    };
    let mut places = Vec::new();
    let mut keywords = patterns.keyword.find_iter(text).peekable();
    for start in patterns
        .statement
        .find_iter(text)
        .map(|found| found.start())
    {
        while keywords.next_if(|found| found.start() < start).is_some() {}
        let Some(keyword) = keywords.peek().map(|found| found.range()) else {
            break;
        };
        let limit = text.len().min(start + MAX_STATEMENT_BYTES);
        if keyword.end > limit {
            continue;
        }
        match read_statement(&text[start..limit], keyword.end - start, search) {
            Some(found) => places.extend(found.iter().map(|at| start + at.start..start + at.end)),
            None => {
                // With no budget left to find where a password ends, all that it could be is masked.
                while let Some(keyword) = keywords.next_if(|found| found.end() <= limit) {
                    add_unparsed(&mut places, keyword.end(), text.len());
                }
            }
        }
    }
    places
}

/// The passwords in the statement that `text` starts with. Returns `None` if the budget is used up.
fn read_statement(text: &[u8], keyword_end: usize, search: &Search) -> Option<Vec<Range<usize>>> {
    if !search.take_budget(keyword_end) {
        return None;
    }
    // The next semicolon usually ends the statement, unless it is in a string or a comment.
    if let Some(length) = text[keyword_end..].iter().position(|byte| *byte == b';') {
        search.take_budget(length);
        let statement = Statement::in_any_quoting(&as_text(&text[..=keyword_end + length]));
        if statement.is_complete {
            return Some(statement.passwords);
        }
    }
    search.take_budget(text.len());
    Some(Statement::in_any_quoting(&as_text(text)).passwords)
}

#[derive(Default)]
struct Statement {
    passwords: Vec<Range<usize>>,
    /// Whether its closing semicolon was reached.
    is_complete: bool,
}

impl Statement {
    /// Reads a statement that may stand inside a shell's single quotes.
    fn in_any_quoting(text: &str) -> Self {
        let from_quote = text.find('\'').map_or("", |at| &text[at..]);
        if !SHELL_QUOTES
            .iter()
            .any(|quote| from_quote.starts_with(quote))
        {
            return Self::in_any_dialect(text);
        }
        let quoted = format!("'{text}");
        let word = WrittenWord::new(&quoted, 0..quoted.len());
        let mut statement = Self::in_any_dialect(&word.text);
        let origins = statement
            .passwords
            .into_iter()
            .filter_map(|at| word.origin(at));
        statement.passwords = origins.map(|at| at.start - 1..at.end - 1).collect();
        statement
    }

    /// Dialects disagree on where strings and comments end, and the database is not known, so each reading counts.
    fn in_any_dialect(text: &str) -> Self {
        let mut statement = Self::read(text, &PostgreSqlDialect {});
        if text.contains(['\\', '#', '`', '$']) || text.contains("/*") {
            let other = Self::read(text, &MySqlDialect {});
            statement.passwords.extend(other.passwords);
            statement.is_complete &= other.is_complete;
        }
        statement
    }

    fn read(text: &str, dialect: &dyn Dialect) -> Self {
        let mut tokens = Vec::new();
        // The text after a statement need not be SQL, so the tokens before an error count.
        let has_error = Tokenizer::new(dialect, text)
            .tokenize_with_location_into_buf(&mut tokens)
            .is_err();
        let mut statement = Self::default();
        let mut clause = Clause::default();
        let mut offsets = Offsets::new(text);
        let mut end = 0;
        for token in &tokens {
            let start = end;
            end = offsets.advance_to(token.span.end);
            match &token.token {
                Token::Whitespace(_) => {}
                Token::SemiColon => {
                    statement.is_complete = true;
                    return statement;
                }
                token => {
                    if clause.expects_password {
                        let place = clause.password(token, text, start..end);
                        statement
                            .passwords
                            .extend(place.filter(|at| !at.is_empty()));
                    }
                    clause.advance(token);
                }
            }
        }
        // A password whose quote is never closed runs to the end of its line.
        let rest = &text[end..];
        if has_error && clause.expects_password && text[..end].ends_with([' ', '\n', '\t', '=']) {
            let line = rest.lines().next().unwrap_or_default();
            if let Some(quote) = line.find(['\'', '"']) {
                statement.passwords.push(end + quote + 1..end + line.len());
            }
        }
        statement
    }
}

/// What the tokens so far say about the next one.
#[derive(Default)]
struct Clause {
    expects_password: bool,
    /// The last word, in lower case.
    last_word: String,
    /// The word `IDENTIFIED` as it was written, once it has come.
    identified: Option<String>,
    /// Whether this is `SET PASSWORD`, in which the account comes between the keyword and the `=`.
    sets_password: bool,
}

impl Clause {
    fn advance(&mut self, token: &Token) {
        match token {
            Token::Word(word) if word.quote_style.is_none() => {
                let lower = word.value.to_ascii_lowercase();
                if lower == "identified" {
                    self.identified = Some(word.value.clone());
                }
                self.sets_password |= self.last_word == "set" && lower == "password";
                self.expects_password = lower.ends_with("password")
                    || (self.identified.is_some() && BEFORE_PASSWORD.contains(&lower.as_str()));
                self.last_word = lower;
            }
            Token::Eq => self.expects_password |= self.sets_password,
            Token::LParen => {}
            _ => self.expects_password = false,
        }
    }

    /// The password in `token`, which takes up `span` of `text`.
    fn password(&self, token: &Token, text: &str, span: Range<usize>) -> Option<Range<usize>> {
        let written = &text[span.clone()];
        match token {
            Token::DollarQuotedString(string) => {
                let delimiter = string.tag.as_ref().map_or(0, String::len) + 2;
                Some(span.start + delimiter..span.end.checked_sub(delimiter)?)
            }
            _ if written.ends_with(['\'', '"']) => {
                Some(span.start + written.find(['\'', '"'])? + 1..span.end - 1)
            }
            // Oracle takes a password without quotes. Capitals or a semicolon tell that from a sentence.
            Token::Word(_) | Token::Number(..) if self.last_word == "by" => {
                let rest = &text[span.start..];
                let ends = |c: char| c.is_whitespace() || matches!(c, ';' | '"' | '\'');
                let (password, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
                let is_sql =
                    after.starts_with(';') || self.identified.as_deref() == Some("IDENTIFIED");
                let is_syntax = NOT_PASSWORDS
                    .iter()
                    .any(|word| word.eq_ignore_ascii_case(written));
                if !is_sql || is_syntax {
                    return None;
                }
                Some(span.start..span.start + password.len())
            }
            _ => None,
        }
    }
}

/// Turns the tokenizer's lines and columns into byte offsets, in one pass over the text.
struct Offsets<'a> {
    chars: std::str::Chars<'a>,
    location: Location,
    offset: usize,
}

impl<'a> Offsets<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            chars: text.chars(),
            location: Location::new(1, 1),
            offset: 0,
        }
    }

    fn advance_to(&mut self, target: Location) -> usize {
        while self.location < target
            && let Some(c) = self.chars.next()
        {
            self.offset += c.len_utf8();
            self.location = match c {
                '\n' => Location::new(self.location.line + 1, 1),
                _ => Location::new(self.location.line, self.location.column + 1),
            };
        }
        self.offset
    }
}
