//! What one SQL statement would do, from its syntax tree or else from its keywords.

use std::ops::ControlFlow;

use sqlparser::ast::{
    Expr, Ident, ObjectName, Query, Select, SelectItem, SetExpr, Statement, TableFactor, Visit,
    Visitor,
};
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::constants::{is_always_true, is_always_true_or};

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
/// Statements of SQL Server that can be a single word, and so parse as an alias.
#[rustfmt::skip]
const BARE_STATEMENTS: &[&str] = &[
    "delete", "shutdown", "exec", "execute", "reconfigure", "checkpoint", "commit", "rollback",
];
/// Built-in functions that only compute a value.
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

/// What one statement would do.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Summary {
    /// Starts as a query does, such as with `SELECT` or `SHOW`.
    pub query: bool,
    /// Changes data, structure or rights.
    pub changes: bool,
    /// Has some effect, if only a lock or a setting.
    pub acts: bool,
    /// How many of its ORs are always true.
    pub always_true: isize,
    /// Drops or truncates something.
    pub drops: bool,
    /// Updates or deletes without an effective `WHERE`.
    pub every_row: bool,
    /// Calls a function that is not known to only compute, or reads a file.
    pub calls_unknown: bool,
    /// Begins or ends a transaction.
    pub controls_transaction: bool,
    /// Starts with `CREATE`, `ALTER` or `DROP`.
    pub changes_schema: bool,
    /// Creates a table, an index or the like, or alters a table without dropping anything.
    pub adds_to_schema: bool,
    /// Is a `SELECT` that has no table and only calls functions for their effect.
    pub is_procedure_call: bool,
    /// Has a `WHERE`, which is where a program puts the values that it is given.
    pub has_filter: bool,
}

/// A rough reading of text that does not parse.
pub(super) fn by_keywords(tokens: &[TokenWithSpan]) -> Vec<Summary> {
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
            has_filter: words.iter().any(|word| word == "where"),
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

pub(super) fn summarise(statement: &Statement) -> Summary {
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
    summary.has_filter = summary.query && statement.to_string().contains(" WHERE ");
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
    fn add_call(&mut self, function: &str) {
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
    fn add_alias(&mut self, alias: &Ident) {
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
        // An always-true OR in the select list filters no rows. `pre_visit_expr` counts it, so it is subtracted here.
        for item in &select.projection {
            if let SelectItem::ExprWithAlias { alias, .. } = item {
                self.add_alias(alias);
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
            self.add_alias(&alias.name);
        }
        if let TableFactor::Table {
            name,
            args: Some(_),
            ..
        }
        | TableFactor::Function { name, .. } = table
        {
            self.add_call(&name.to_string());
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
            self.add_call(&function.name.to_string());
        }
        self.always_true += isize::from(is_always_true_or(expr));
        ControlFlow::Continue(())
    }
}
