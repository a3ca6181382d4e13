//! What the statements in a piece of SQL would do.
//!
//! Sayso does not know the database behind a tool. Where dialects read the text differently, as
//! with a backslash before a quote, every reading that parses counts.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use sqlparser::ast::{
    BinaryOperator, Expr, Ident, InTarget, ObjectName, Query, Select, SelectItem, SetExpr,
    Statement, TableFactor, UnaryOperator, Value, Visit, Visitor,
};
use sqlparser::dialect::{
    Dialect, GenericDialect, MsSqlDialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect,
};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, TokenWithSpan, Tokenizer};

use crate::Doubt;

const MAX_BYTES: usize = 1 << 20;
/// A chain of operators nests one level each, and the tree is freed by recursion.
const MAX_OPERATORS: usize = 2_000;
#[rustfmt::skip]
const QUERIES: &[&str] = &[
    "select", "with", "values", "table", "show", "explain", "describe", "desc",
];
#[rustfmt::skip]
const CHANGES: &[&str] = &[
    "insert", "update", "delete", "drop", "truncate", "alter", "create", "replace", "merge", "grant",
    "revoke", "exec", "execute", "call", "copy", "attach", "shutdown", "rename", "load",
];
const SCHEMA_CHANGES: &[&str] = &["create", "alter", "drop"];
const TRANSACTION_WORDS: &[&str] = &["begin", "start", "commit", "rollback", "end"];
#[rustfmt::skip]
const READING_PRAGMAS: &[&str] = &[
    "table_info", "table_xinfo", "table_list", "index_list", "index_info", "index_xinfo", "foreign_key_list",
    "foreign_key_check", "database_list", "collation_list", "function_list", "compile_options",
    "integrity_check", "quick_check",
];
/// Built-in functions that change something although a SELECT can call them.
#[rustfmt::skip]
const ACTING_FUNCTIONS: &[&str] = &[
    "nextval", "setval", "set_config", "lo_import", "lo_export", "lo_unlink", "lo_create", "lo_put",
    "lo_from_bytea", "dblink", "dblink_exec", "dblink_connect", "pg_terminate_backend", "pg_cancel_backend",
    "pg_reload_conf", "pg_rotate_logfile", "pg_switch_wal", "pg_promote", "pg_file_write", "pg_file_unlink",
    "pg_notify", "pg_advisory_lock", "pg_stat_reset", "query_to_xml", "pg_drop_replication_slot",
    "load_extension", "writefile", "edit", "sys_exec", "sys_eval", "get_lock", "xp_cmdshell", "openrowset",
    "openquery",
];

/// DuckDB reads a file that is named in a table's place.
#[rustfmt::skip]
const DATA_FILES: &[&str] = &[
    "csv", "tsv", "json", "jsonl", "ndjson", "parquet", "gz", "zst", "xlsx", "db", "duckdb",
];
#[rustfmt::skip]
const BARE_STATEMENTS: &[&str] = &[
    "delete", "shutdown", "exec", "execute", "reconfigure", "checkpoint", "commit", "rollback",
];
#[rustfmt::skip]
const PURE_FUNCTIONS: &[&str] = &[
    "count", "sum", "avg", "min", "max", "stddev", "variance", "median", "percentile_cont", "percentile_disc",
    "bool_and", "bool_or", "array_agg", "string_agg", "group_concat", "json_agg", "jsonb_agg", "row_number",
    "rank", "dense_rank", "ntile", "lag", "lead", "first_value", "last_value", "coalesce", "nullif", "ifnull",
    "isnull", "nvl", "if", "iif", "greatest", "least", "abs", "round", "floor", "ceil", "ceiling", "mod",
    "power", "sqrt", "exp", "ln", "log", "sign", "trunc", "random", "rand", "lower", "upper", "length", "len",
    "char_length", "trim", "ltrim", "rtrim", "left", "right", "lpad", "rpad", "substr", "substring",
    "replace", "concat", "concat_ws", "split_part", "strpos", "instr", "position", "reverse", "format",
    "printf", "md5", "regexp_replace", "regexp_matches", "now", "current_date", "current_time",
    "current_timestamp", "current_user", "current_database", "current_schema", "database", "version", "date",
    "time", "datetime", "strftime", "julianday", "date_trunc", "date_part", "date_add", "date_sub", "dateadd",
    "datediff", "date_format", "age", "year", "month", "day", "hour", "minute", "getdate", "to_char",
    "to_date", "to_timestamp", "typeof", "pg_typeof", "array", "array_length", "cardinality", "unnest",
    "generate_series", "any", "all", "json_extract", "json_each", "json_build_object", "jsonb_build_object",
    "json_array_length", "jsonb_array_length", "jsonb_array_elements", "jsonb_each", "to_json", "to_jsonb",
    "row_to_json", "pg_size_pretty", "pg_relation_size", "pg_total_relation_size", "pg_database_size",
    "obj_description", "col_description", "format_type", "pragma_table_info",
];

#[derive(Debug, Default)]
pub(crate) struct Sql {
    /// The statements under each reading.
    readings: Vec<Vec<Summary>>,
    /// No dialect parses it, so the readings only go by keywords.
    unparsed: bool,
}

#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Summary {
    pub query: bool,
    /// Changes data, structure or rights.
    pub changes: bool,
    /// Has some effect, if only a lock or a setting.
    pub acts: bool,
    /// How many of its ORs are always true.
    pub always_true: isize,
    pub drops: bool,
    pub every_row: bool,
    /// Calls a function that is not known to only compute, or reads a file.
    calls_unknown: bool,
    /// Begins or ends a transaction.
    controls_transaction: bool,
    /// Starts with `CREATE`, `ALTER` or `DROP`.
    changes_schema: bool,
    /// Creates a table, an index or the like, or alters a table without dropping anything.
    adds_to_schema: bool,
    /// Is a `SELECT` that has no table and only calls functions for their effect.
    is_procedure_call: bool,
}

impl Sql {
    pub fn parse(text: &str) -> Self {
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
                ..Self::parse(&opened.replace("*/", " ").replace('!', " "))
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
        let (mut parsed, mut guessed) = (Vec::new(), Vec::new());
        for dialect in dialects {
            let mut tokens = Vec::new();
            let whole = Tokenizer::new(dialect, text)
                .tokenize_with_location_into_buf(&mut tokens)
                .is_ok();
            let by_keywords = by_keywords(&tokens);
            let statements = (whole && is_shallow(&tokens)).then(|| {
                Parser::new(dialect)
                    .with_tokens_with_locations(tokens)
                    .parse_statements()
                    .ok()
            });
            match statements.flatten() {
                // The parser stops without an error at a stray `END`.
                Some(statements) if statements.len() >= by_keywords.len() => {
                    parsed.push(statements.iter().map(summarise).collect());
                }
                _ if whole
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
                return false;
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

/// Whether an argument that may or may not be SQL is.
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

/// `DROP TABLE books`, but not `truncate text`.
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

/// A rough reading of text that does not parse.
fn by_keywords(tokens: &[TokenWithSpan]) -> Vec<Summary> {
    let summary = |statement: &[TokenWithSpan]| {
        let solid = statement
            .iter()
            .filter(|token| !matches!(token.token, Token::Whitespace(_)));
        let words: Vec<String> = solid
            .map(|token| token.token.to_string().to_lowercase())
            .collect();
        let first = words.iter().find(|word| *word != "(")?.as_str();
        let reading_pragma = first == "pragma"
            && words
                .get(1)
                .is_some_and(|name| READING_PRAGMAS.contains(&name.as_str()));
        let query = QUERIES.contains(&first) || reading_pragma;
        let tautology = |w: &[String]| w[0] == "or" && w[2] == "=" && w[1] == w[3] && w[1] != "?";
        Some(Summary {
            query,
            changes: CHANGES.contains(&first),
            acts: !query,
            changes_schema: SCHEMA_CHANGES.contains(&first),
            controls_transaction: TRANSACTION_WORDS.contains(&first),
            always_true: words.windows(4).any(tautology).into(),
            drops: ["drop", "truncate"].contains(&first)
                || (first == "alter" && words.iter().any(|word| word == "drop")),
            every_row: ["delete", "update"].contains(&first)
                && !words.iter().any(|word| word == "where"),
            ..Summary::default()
        })
    };
    tokens
        .split(|token| token.token == Token::SemiColon)
        .filter_map(summary)
        .collect()
}

fn summarise(statement: &Statement) -> Summary {
    let first = first_word(statement);
    let mut summary = Summary {
        query: QUERIES.contains(&first.as_str()),
        controls_transaction: TRANSACTION_WORDS.contains(&first.as_str()),
        changes_schema: SCHEMA_CHANGES.contains(&first.as_str()),
        ..Summary::default()
    };
    let _ = statement.visit(&mut summary);
    summary.adds_to_schema = !summary.drops
        && matches!(
            statement,
            Statement::CreateTable { .. }
                | Statement::CreateIndex { .. }
                | Statement::CreateView { .. }
                | Statement::CreateSchema { .. }
                | Statement::CreateSequence { .. }
                | Statement::CreateType { .. }
                | Statement::AlterTable { .. }
        );
    summary.is_procedure_call = summary.calls_unknown && only_calls_functions(statement);
    summary
}

fn only_calls_functions(statement: &Statement) -> bool {
    let Statement::Query(query) = statement else {
        return false;
    };
    let SetExpr::Select(select) = &*query.body else {
        return false;
    };
    let is_call = |item: &SelectItem| matches!(item, SelectItem::UnnamedExpr(Expr::Function(_)));
    select.from.is_empty() && select.selection.is_none() && select.projection.iter().all(is_call)
}

fn first_word(statement: &Statement) -> String {
    match statement {
        Statement::Query(_) => "select".to_owned(),
        Statement::Insert(_) => "insert".to_owned(),
        Statement::Pragma {
            name, is_eq: false, ..
        } if READING_PRAGMAS.contains(&name.to_string().to_lowercase().as_str()) => {
            "show".to_owned()
        }
        other => other
            .to_string()
            .split_whitespace()
            .next()
            .unwrap_or("")
            .to_lowercase(),
    }
}

impl Summary {
    fn calls(&mut self, function: &str) {
        let name = function
            .rsplit('.')
            .next()
            .unwrap_or(function)
            .trim_matches(['"', '`'])
            .to_lowercase();
        self.acts |= ACTING_FUNCTIONS.contains(&name.as_str());
        let is_built_in = function
            .rsplit_once('.')
            .is_none_or(|(schema, _)| schema == "pg_catalog");
        self.calls_unknown |= !(is_built_in && PURE_FUNCTIONS.contains(&name.as_str()));
    }

    /// SQL Server needs no semicolon, so what looks like an alias may be a further statement.
    fn names(&mut self, alias: &Ident) {
        self.acts |= alias.quote_style.is_none()
            && BARE_STATEMENTS.contains(&alias.value.to_lowercase().as_str());
    }
}

impl Visitor for Summary {
    type Break = ();

    fn pre_visit_statement(&mut self, statement: &Statement) -> ControlFlow<()> {
        let first = first_word(statement);
        self.acts |= !QUERIES.contains(&first.as_str());
        self.changes |= CHANGES.contains(&first.as_str());
        self.drops |= ["drop", "truncate"].contains(&first.as_str());
        let unfiltered = |filter: &Option<Expr>| filter.as_ref().is_none_or(is_always_true);
        match statement {
            Statement::Delete(delete) => self.every_row |= unfiltered(&delete.selection),
            Statement::Update(update) => self.every_row |= unfiltered(&update.selection),
            Statement::AlterTable(alter) => {
                self.drops |= alter
                    .operations
                    .iter()
                    .any(|op| op.to_string().starts_with("DROP"))
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<()> {
        self.acts |= !query.locks.is_empty();
        self.query &= !matches!(
            *query.body,
            SetExpr::Insert(_) | SetExpr::Update(_) | SetExpr::Delete(_)
        );
        ControlFlow::Continue(())
    }

    fn pre_visit_select(&mut self, select: &Select) -> ControlFlow<()> {
        self.acts |= select.into.is_some();
        self.changes |= select.into.is_some();
        // One in the select list filters no rows. It is counted with the other expressions, so it is taken off here.
        for item in &select.projection {
            if let SelectItem::ExprWithAlias { alias, .. } = item {
                self.names(alias);
            }
            if let SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } = item {
                self.always_true -= isize::from(is_always_true_or(expr));
            }
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_table_factor(&mut self, table: &TableFactor) -> ControlFlow<()> {
        if let TableFactor::Table {
            alias: Some(alias), ..
        }
        | TableFactor::Derived {
            alias: Some(alias), ..
        } = table
        {
            self.names(&alias.name);
        }
        if let TableFactor::Table {
            name,
            args: Some(_),
            ..
        }
        | TableFactor::Function { name, .. } = table
        {
            self.calls(&name.to_string());
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_relation(&mut self, name: &ObjectName) -> ControlFlow<()> {
        let name = name.to_string().to_lowercase();
        let extension = name.trim_end_matches(['"', '`']).rsplit_once('.');
        self.calls_unknown |= name.contains(['\'', '/', '\\', '*', '?'])
            || extension.is_some_and(|(_, extension)| DATA_FILES.contains(&extension));
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expr: &Expr) -> ControlFlow<()> {
        // Oracle's way to advance a sequence.
        self.acts |= matches!(expr, Expr::CompoundIdentifier(parts)
            if parts.last().is_some_and(|last| last.value.eq_ignore_ascii_case("nextval")));
        if let Expr::Function(function) = expr {
            self.calls(&function.name.to_string());
        }
        self.always_true += isize::from(is_always_true_or(expr));
        ControlFlow::Continue(())
    }
}

fn is_always_true_or(expr: &Expr) -> bool {
    matches!(expr, Expr::BinaryOp { left, op: BinaryOperator::Or, right } if is_always_true(left) || is_always_true(right))
}

fn is_always_true(expr: &Expr) -> bool {
    truth(expr, 32) == Some(true)
}

/// The value of a condition that does not depend on any row.
fn truth(expr: &Expr, depth: u8) -> Option<bool> {
    let inner = |expr: &Expr| truth(expr, depth.checked_sub(1)?);
    match expr {
        Expr::Nested(expr) | Expr::IsTrue(expr) => inner(expr),
        Expr::UnaryOp {
            op: UnaryOperator::Not,
            expr,
        } => inner(expr).map(|holds| !holds),
        Expr::BinaryOp {
            left,
            op: BinaryOperator::And,
            right,
        } => Some(inner(right)? && inner(left)?),
        Expr::BinaryOp { left, op, right } => {
            let order = order(left, right)?;
            match op {
                BinaryOperator::Eq | BinaryOperator::Spaceship => Some(order.is_eq()),
                BinaryOperator::NotEq => Some(order.is_ne()),
                BinaryOperator::Gt => Some(order.is_gt()),
                BinaryOperator::GtEq => Some(order.is_ge()),
                BinaryOperator::Lt => Some(order.is_lt()),
                BinaryOperator::LtEq => Some(order.is_le()),
                _ => None,
            }
        }
        Expr::Like {
            negated: false,
            expr,
            pattern,
            ..
        } => {
            let (text, pattern) = (constant(expr)?, constant(pattern)?);
            (text == pattern || pattern == "%").then_some(true)
        }
        Expr::In {
            negated: false,
            expr,
            target: InTarget::List(list),
            ..
        } => list
            .iter()
            .any(|item| order(expr, item) == Some(Ordering::Equal))
            .then_some(true),
        Expr::Between {
            negated: false,
            expr,
            low,
            high,
        } => Some(order(expr, low)?.is_ge() && order(expr, high)?.is_le()),
        Expr::IsNotNull(expr) => constant(expr).map(|_| true),
        Expr::Value(_) => constant(expr)?
            .parse::<f64>()
            .ok()
            .map(|number| number != 0.0),
        _ => None,
    }
}

fn order(left: &Expr, right: &Expr) -> Option<Ordering> {
    if matches!(left, Expr::Identifier(_) | Expr::CompoundIdentifier(_)) && left == right {
        return Some(Ordering::Equal);
    }
    let (left, right) = (constant(left)?, constant(right)?);
    match (left.parse::<f64>(), right.parse::<f64>()) {
        (Ok(left), Ok(right)) => left.partial_cmp(&right),
        _ => Some(left.cmp(&right)),
    }
}

fn constant(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Nested(expr) => constant(expr),
        Expr::Value(value) => match &value.value {
            Value::Number(number, _) => Some(number.clone()),
            Value::Boolean(flag) => Some(u8::from(*flag).to_string()),
            other => other.clone().into_string(),
        },
        _ => None,
    }
}
