//! Tools that run SQL.

use sayso_core::Kind;
use sayso_policy::{SqlAction, SqlOutline};

use crate::clause::fits;
use crate::draft::{Argument, Draft, words_of};
use crate::{Clause, Loss, Phrase, Term, TermForm};

/// Longer SQL is not parsed.
const MAX_BYTES: usize = 32 << 10;
const MAX_QUOTED_CHARS: usize = 120;
const SQL: &[&str] = &[
    "sql",
    "query",
    "statement",
    "stmt",
    "sql_query",
    "queries",
    "statements",
];
/// A tool whose name has only these words runs the SQL that it is given. `explain_query` and `save_query` do not.
#[rustfmt::skip]
const RUNNING_WORDS: &[&str] = &[
    "run", "execute", "exec", "apply", "read", "write", "select", "create", "query", "sql", "statement", "migration",
    "table", "raw", "readonly", "db", "database", "sqlite", "postgres", "postgresql", "pg", "mysql", "mariadb",
    "mssql", "duckdb", "bigquery", "snowflake", "clickhouse",
];
/// An argument with one of these words in its name says where the SQL runs, or with which values.
#[rustfmt::skip]
const OPTIONS: &[&str] = &[
    "database", "db", "schema", "project", "branch", "connection", "name", "params", "parameters", "values", "args",
    "limit", "max", "timeout", "format", "description",
];

pub(crate) fn write(draft: &mut Draft<'_>) -> Option<Vec<Clause>> {
    let runs_sql = draft.tool_only_says(RUNNING_WORDS);
    if draft.kind != Kind::Database && !runs_sql {
        return None;
    }
    let texts: Vec<Argument<'_>> = draft.all(SQL).take(2).collect();
    let text = match texts.as_slice() {
        [] => return None,
        [only] if only.value.is_string() => only.value.as_str()?,
        _ => {
            draft.add_loss((draft.kind == Kind::Database).then_some(Loss::Unchecked));
            return None;
        }
    };
    let outline = outline_of(text);
    let is_certain = outline.as_ref().is_some_and(|outline| outline.is_certain);
    // Without the kind, only the text itself says that a query is SQL.
    if draft.kind != Kind::Database && !is_certain {
        return None;
    }
    draft.add_loss(loss_of(text, outline.as_ref()));
    if !runs_sql {
        return None;
    }
    draft.accept_words(OPTIONS);
    let argument = draft.take(SQL)?;
    if let Some(clauses) = outline.as_ref().and_then(clauses) {
        return Some(clauses);
    }
    let clause = if fits(text, MAX_QUOTED_CHARS) && !text.contains('\n') {
        Clause::new(
            Phrase::RunSql,
            [draft.show(argument, Term::whole(TermForm::Text, text))],
        )
    } else {
        Clause::new(Phrase::RunLongSql, [Term::length_of(text)])
    };
    Some(vec![clause])
}

fn outline_of(text: &str) -> Option<SqlOutline> {
    (text.len() <= MAX_BYTES).then(|| SqlOutline::of(text))
}

/// What a piece of SQL destroys.
pub(crate) fn loss(text: &str) -> Option<Loss> {
    loss_of(text, outline_of(text).as_ref())
}

fn loss_of(text: &str, outline: Option<&SqlOutline>) -> Option<Loss> {
    let Some(outline) = outline else {
        return Some(Loss::Unchecked);
    };
    let has = |actions: &[SqlAction]| {
        outline
            .operations
            .iter()
            .any(|operation| actions.contains(&operation.action))
    };
    if has(&[SqlAction::DropTable, SqlAction::Drop]) {
        Some(Loss::DropsData)
    } else if has(&[SqlAction::Delete, SqlAction::DeleteAll]) {
        Some(Loss::DeletesRows)
    } else if outline.drops {
        Some(Loss::DropsData)
    } else if has(&[SqlAction::Update, SqlAction::UpdateAll, SqlAction::Upsert]) {
        Some(Loss::ChangesRows)
    } else if (!outline.is_certain || has(&[SqlAction::Other])) && mentions_loss(text) {
        Some(Loss::Unchecked)
    } else {
        None
    }
}

/// Whether text that was not fully understood, such as a `DO` block, has a word that destroys data.
fn mentions_loss(text: &str) -> bool {
    const KEYWORDS: [&str; 6] = ["delete", "update", "drop", "truncate", "replace", "merge"];
    let mut words = text
        .split(|c: char| !c.is_ascii_alphabetic())
        .flat_map(words_of);
    words.any(|word| KEYWORDS.contains(&word.as_str()))
}

/// One clause for each sort of operation, so that a change cannot get lost among many other statements.
fn clauses(outline: &SqlOutline) -> Option<Vec<Clause>> {
    if !outline.is_certain {
        return None;
    }
    let mut groups: Vec<(Phrase, Vec<&str>)> = Vec::new();
    let mut has_other = false;
    for operation in &outline.operations {
        let Some(phrase) = phrase_of(operation.action) else {
            has_other = true;
            continue;
        };
        if operation.objects.is_empty() {
            return None;
        }
        if !groups.iter().any(|(known, _)| *known == phrase) {
            groups.push((phrase, Vec::new()));
        }
        let (_, objects) = groups.iter_mut().find(|(known, _)| *known == phrase)?;
        for object in &operation.objects {
            if !objects.contains(&object.as_str()) {
                objects.push(object);
            }
        }
    }
    if groups.is_empty() {
        return None;
    }
    let clause = |(phrase, objects): (Phrase, Vec<&str>)| {
        let phrase = match phrase {
            Phrase::CreateTable if objects.len() > 1 => Phrase::CreateTables,
            Phrase::DropTable if objects.len() > 1 => Phrase::DropTables,
            other => other,
        };
        Clause::new(phrase, [Term::list(TermForm::Name, objects)])
    };
    let other = has_other.then(|| Clause::new(Phrase::RunOtherSql, []));
    Some(groups.into_iter().map(clause).chain(other).collect())
}

fn phrase_of(action: SqlAction) -> Option<Phrase> {
    Some(match action {
        SqlAction::Read => Phrase::ReadRows,
        SqlAction::Insert => Phrase::InsertRows,
        SqlAction::Upsert => Phrase::UpsertRows,
        SqlAction::Update => Phrase::UpdateRows,
        SqlAction::UpdateAll => Phrase::UpdateAllRows,
        SqlAction::Delete => Phrase::DeleteRows,
        SqlAction::DeleteAll => Phrase::DeleteAllRows,
        SqlAction::CreateTable => Phrase::CreateTable,
        SqlAction::AlterTable => Phrase::AlterTable,
        SqlAction::DropTable => Phrase::DropTable,
        SqlAction::Drop => Phrase::DropObject,
        _ => return None,
    })
}
