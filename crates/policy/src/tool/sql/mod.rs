//! What the statements in a piece of SQL would do.
//!
//! Sayso does not know the database behind a tool. Where dialects read the text differently, as
//! with a backslash before a quote, every reading that parses counts.

mod constants;
pub(crate) mod outline;
mod summary;

use sqlparser::ast::Statement;
use sqlparser::dialect::{
    Dialect, GenericDialect, MsSqlDialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect,
};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, TokenWithSpan, Tokenizer};

use crate::Doubt;
use summary::{Summary, by_keywords, summarise};

const MAX_BYTES: usize = 1 << 20;
/// A chain of operators nests one level each, and the tree is freed by recursion.
const MAX_OPERATORS: usize = 2_000;

/// A piece of SQL, as each dialect would read it.
#[derive(Debug, Default)]
pub(crate) struct Sql {
    /// The statements under each reading.
    readings: Vec<Vec<Summary>>,
    /// No dialect parses it, so the readings only go by keywords.
    unparsed: bool,
}

impl Sql {
    pub fn parse(text: &str) -> Self {
        Self::parse_and_visit(text, &mut |_| {})
    }

    /// Also hands `visit` the statements of each reading that parses.
    fn parse_and_visit(text: &str, visit: &mut dyn FnMut(&[Statement])) -> Self {
        if text.len() > MAX_BYTES {
            return Self {
                readings: Vec::new(),
                unparsed: true,
            };
        }
        // MySQL runs what is inside `/*! ... */`.
        if text.contains("/*!") || text.contains("/*M!") {
            let opened = text
                .replace("/*M!", "/*!")
                .split("/*!")
                .map(|part| part.trim_start_matches(char::is_numeric))
                .collect::<Vec<_>>()
                .join(" ");
            return Self {
                unparsed: true,
                ..Self::parse_and_visit(&opened.replace("*/", " ").replace('!', " "), visit)
            };
        }
        let dialects: [&dyn Dialect; 5] = [
            &GenericDialect {},
            &PostgreSqlDialect {},
            &MySqlDialect {},
            &SQLiteDialect {},
            &MsSqlDialect {},
        ];
        let ambiguous =
            text.contains(['\\', '#', '$', '[', '`']) || text.contains("/*") || text.contains("--");
        let mut parsed = Vec::new();
        let mut guessed = Vec::new();
        for dialect in dialects {
            let mut tokens = Vec::new();
            let is_tokenized = Tokenizer::new(dialect, text)
                .tokenize_with_location_into_buf(&mut tokens)
                .is_ok();
            let by_keywords = by_keywords(&tokens);
            let mut statements = None;
            if is_tokenized && is_shallow(&tokens) {
                let mut parser = Parser::new(dialect).with_tokens_with_locations(tokens);
                statements = parser.parse_statements().ok();
            }
            match statements {
                // The parser stops without an error at a stray `END`.
                Some(statements) if statements.len() >= by_keywords.len() => {
                    visit(&statements);
                    parsed.push(statements.iter().map(summarise).collect());
                }
                _ if is_tokenized
                    && by_keywords
                        .iter()
                        .all(|statement| statement.query && !statement.acts)
                    && is_pragma(text) =>
                {
                    parsed.push(by_keywords);
                }
                _ => guessed.push(by_keywords),
            }
            if !ambiguous && !parsed.is_empty() {
                break;
            }
        }
        let unparsed = parsed.is_empty();
        // A dialect that sees more statements than those that parsed may run them before it fails.
        let most = parsed.iter().map(Vec::len).max().unwrap_or(0);
        parsed.extend(guessed.into_iter().filter(|reading| {
            reading.len() > most && (unparsed || reading.iter().any(|s| s.changes))
        }));
        Self {
            readings: parsed,
            unparsed,
        }
    }

    pub fn statements(&self) -> impl Iterator<Item = &Summary> {
        self.readings.iter().flatten()
    }

    pub fn too_large(&self) -> bool {
        self.unparsed && self.readings.is_empty()
    }

    /// `sql: read_only` for each reading of the text.
    pub fn each_only_reads(&self) -> Result<impl Iterator<Item = bool>, Doubt> {
        let reads = |reading: &Vec<Summary>| {
            !reading.is_empty() && reading.iter().all(|s| s.query && !s.acts)
        };
        if self.unparsed {
            Err(Doubt::Unparsable)
        } else {
            Ok(self.readings.iter().map(reads))
        }
    }

    /// Stricter than `sql: read_only`, which trusts a function that it does not know.
    pub fn is_known_to_only_read(&self) -> bool {
        self.each_only_reads()
            .is_ok_and(|mut readings| readings.all(|reads| reads))
            && self.statements().all(|statement| !statement.calls_unknown)
    }

    /// Whether a changing statement is stacked behind a query, as an injection would put it.
    pub fn is_stacked(&self) -> bool {
        self.readings.iter().any(|reading| is_stacked(reading))
    }
}

fn is_stacked(statements: &[Summary]) -> bool {
    // To read and then write is what one whole transaction is for.
    if let [first, inside @ .., last] = statements
        && first.controls_transaction
        && last.controls_transaction
        && inside
            .iter()
            .all(|statement| !statement.controls_transaction)
    {
        return false;
    }
    let mut has_changed = false;
    let only_adds_to_schema = statements
        .iter()
        .all(|statement| !statement.changes || statement.adds_to_schema);
    for (at, statement) in statements.iter().enumerate() {
        if statement.changes {
            // A text that changes the schema before it reads anything is a migration.
            if statement.changes_schema && !has_changed {
                return changes_data_after_lookup(statements);
            }
            has_changed = true;
        } else if statement.query {
            // `SELECT create_hypertable(…)` and `SELECT setval(…)` are steps of a script, and not queries.
            let is_step = statement.is_procedure_call && (has_changed || only_adds_to_schema);
            if !is_step {
                return statements[at..].iter().any(|later| later.changes);
            }
        }
    }
    false
}

/// Even in a migration, a query with a `WHERE` that is followed by a change to data looks like an injection.
fn changes_data_after_lookup(statements: &[Summary]) -> bool {
    let is_lookup =
        |statement: &Summary| statement.query && !statement.changes && statement.has_filter;
    let mut from_lookup = statements
        .iter()
        .skip_while(|statement| !is_lookup(statement));
    from_lookup.any(|later| later.changes && !later.adds_to_schema)
}

/// Whether the value of an argument that may hold anything looks like SQL.
pub(crate) fn looks_like_sql(text: &str) -> bool {
    let first = text
        .split(|c: char| !c.is_ascii_alphabetic())
        .find(|word| !word.is_empty())
        .unwrap_or("")
        .to_lowercase();
    let opens = [
        "select", "with", "insert", "update", "delete", "drop", "truncate", "alter", "create",
        "begin", "pragma",
    ]
    .contains(&first.as_str())
        || text.trim_start().starts_with(['-', '/']);
    opens && (text.contains(';') || first == "select" || !Sql::parse(text).unparsed)
}

/// Whether a text is a whole statement that changes something, as `DROP TABLE books` is and `truncate text` is not.
pub(crate) fn is_whole_change(text: &str) -> bool {
    text.split_whitespace().count() > 2
        && looks_like_sql(text)
        && Sql::parse(text)
            .statements()
            .any(|statement| statement.changes)
}

fn is_pragma(text: &str) -> bool {
    text.split(';').map(str::trim).all(|part| {
        part.is_empty()
            || part
                .get(..6)
                .is_some_and(|s| s.eq_ignore_ascii_case("pragma"))
    })
}

/// Whether each statement has few enough operators to be parsed without overflowing the stack.
fn is_shallow(tokens: &[TokenWithSpan]) -> bool {
    tokens
        .split(|token| token.token == Token::SemiColon)
        .all(|statement| {
            let nests = |token: &&TokenWithSpan| match &token.token {
                Token::Word(word) => {
                    word.keyword != sqlparser::keywords::Keyword::NoKeyword
                        && word.keyword != sqlparser::keywords::Keyword::NULL
                }
                Token::Whitespace(_)
                | Token::Comma
                | Token::LParen
                | Token::RParen
                | Token::Number(..) => false,
                token => !matches!(token, Token::SingleQuotedString(_)),
            };
            statement.iter().filter(nests).count() <= MAX_OPERATORS
        })
}
