//! What a piece of SQL does to which tables, for callers that describe it and do not judge it.

use std::ops::ControlFlow;

use sqlparser::ast::{
    FromTable, ObjectName, ObjectType, Query, Statement, TableFactor, TableObject, TableWithJoins,
    Visit, Visitor,
};

use super::Sql;
use super::constants::is_always_true;
use super::summary::summarise;

/// The operations in a piece of SQL.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SqlOutline {
    /// The operations in their order, including those inside a `WITH`. If dialects read the text differently, this
    /// has the operations of every reading.
    pub operations: Vec<SqlOperation>,
    /// Whether the text parses, and means the same in every dialect that might run it.
    pub is_certain: bool,
    /// Whether it drops or truncates something. This is known even for text that does not parse.
    pub drops: bool,
}

/// One thing that a statement does.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SqlOperation {
    /// What is done.
    pub action: SqlAction,
    /// The tables or other objects that it is done to. This is empty if that is not certain.
    pub objects: Vec<String>,
}

/// What a statement does to its objects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SqlAction {
    /// A query that is known to only read.
    Read,
    /// An `INSERT` that leaves existing rows alone.
    Insert,
    /// A `MERGE`, a `REPLACE`, or an `INSERT` that may overwrite rows.
    Upsert,
    /// An `UPDATE` with a `WHERE`.
    Update,
    /// An `UPDATE` of every row.
    UpdateAll,
    /// A `DELETE` with a `WHERE`.
    Delete,
    /// A `DELETE` of every row, or a `TRUNCATE`.
    DeleteAll,
    /// `CREATE TABLE`.
    CreateTable,
    /// `ALTER TABLE`.
    AlterTable,
    /// `DROP TABLE`.
    DropTable,
    /// A `DROP` of something else, such as a view or a database.
    Drop,
    /// Any other statement, apart from `BEGIN` and `COMMIT`.
    Other,
}

impl SqlOutline {
    /// Reads `text` as the safeguards do.
    pub fn of(text: &str) -> Self {
        let mut readings: Vec<Vec<SqlOperation>> = Vec::new();
        let sql = Sql::parse_and_visit(text, &mut |statements| {
            readings.push(statements.iter().flat_map(operations).collect());
        });
        let has_guesses = readings.len() != sql.readings.len();
        readings.dedup();
        let drops = sql.statements().any(|statement| statement.drops);
        Self {
            is_certain: !sql.unparsed && !has_guesses && readings.len() == 1,
            operations: readings.concat(),
            drops,
        }
    }
}

fn operations(statement: &Statement) -> Vec<SqlOperation> {
    let mut found = Collector::default();
    let _ = statement.visit(&mut found);
    if !matches!(statement, Statement::Query(_)) {
        // A statement inside `EXPLAIN`, `PREPARE` or a trigger may run now, later or never.
        if let [outer, inner @ ..] = found.operations.as_mut_slice()
            && outer.action == SqlAction::Other
        {
            inner
                .iter_mut()
                .for_each(|operation| operation.objects.clear());
        }
        return found.operations;
    }
    let summary = summarise(statement);
    let only_reads = !summary.acts && !summary.calls_unknown;
    if only_reads {
        let mut objects = found.tables;
        objects.retain(|table| !found.temporary_names.contains(table));
        let action = SqlAction::Read;
        return vec![SqlOperation { action, objects }];
    }
    // `SELECT … INTO` and an unknown function do something that no inner statement accounts for.
    if found.operations.is_empty() || found.selects_into {
        found.add(SqlAction::Other, Vec::new());
    }
    found.operations
}

#[derive(Default)]
struct Collector {
    operations: Vec<SqlOperation>,
    tables: Vec<String>,
    /// The names that a `WITH` defines.
    temporary_names: Vec<String>,
    selects_into: bool,
}

impl Collector {
    fn add(&mut self, action: SqlAction, objects: Vec<String>) {
        self.operations.push(SqlOperation { action, objects });
    }
}

impl Visitor for Collector {
    type Break = ();

    fn pre_visit_statement(&mut self, statement: &Statement) -> ControlFlow<()> {
        match statement {
            Statement::Query(_) | Statement::Commit { .. } | Statement::StartTransaction { .. } => {
            }
            Statement::Insert(insert) => {
                let may_overwrite = insert.replace_into
                    || insert.overwrite
                    || insert
                        .or
                        .is_some_and(|or| or.to_string().contains("REPLACE"))
                    || insert
                        .on
                        .as_ref()
                        .is_some_and(|on| !on.to_string().ends_with("DO NOTHING"));
                let action = if may_overwrite {
                    SqlAction::Upsert
                } else {
                    SqlAction::Insert
                };
                match &insert.table {
                    TableObject::TableName(table) => self.add(action, vec![name(table)]),
                    _ => self.add(action, Vec::new()),
                }
            }
            Statement::Merge(merge) => self.add(SqlAction::Upsert, table_name(&merge.table)),
            Statement::Update(update) => {
                let is_unfiltered = update.selection.as_ref().is_none_or(is_always_true);
                // Beside a `FROM`, the updated name may be an alias, and a join may choose the rows.
                let tables = if update.from.is_some() {
                    Vec::new()
                } else {
                    single_table(&update.table)
                };
                let is_all = is_unfiltered && update.limit.is_none() && !tables.is_empty();
                self.add(
                    if is_all {
                        SqlAction::UpdateAll
                    } else {
                        SqlAction::Update
                    },
                    tables,
                );
            }
            Statement::Delete(delete) => {
                let (FromTable::WithFromKeyword(from) | FromTable::WithoutKeyword(from)) =
                    &delete.from;
                let tables = match from.as_slice() {
                    [table] if delete.tables.is_empty() && delete.using.is_none() => {
                        single_table(table)
                    }
                    _ => Vec::new(),
                };
                let is_unfiltered = delete.selection.as_ref().is_none_or(is_always_true);
                let is_all = is_unfiltered && delete.limit.is_none() && !tables.is_empty();
                self.add(
                    if is_all {
                        SqlAction::DeleteAll
                    } else {
                        SqlAction::Delete
                    },
                    tables,
                );
            }
            Statement::Truncate(truncate) => {
                let tables = truncate.table_names.iter().map(|table| name(&table.name));
                let is_all = truncate.partitions.is_none();
                self.add(
                    if is_all {
                        SqlAction::DeleteAll
                    } else {
                        SqlAction::Delete
                    },
                    tables.collect(),
                );
            }
            Statement::CreateTable(create) if create.or_replace => {
                self.add(SqlAction::DropTable, vec![name(&create.name)]);
                self.add(SqlAction::CreateTable, vec![name(&create.name)]);
            }
            Statement::CreateTable(create) => {
                self.add(SqlAction::CreateTable, vec![name(&create.name)])
            }
            Statement::AlterTable(alter) => {
                self.add(SqlAction::AlterTable, vec![name(&alter.name)])
            }
            Statement::Drop {
                object_type, names, ..
            } => {
                let is_table = *object_type == ObjectType::Table;
                let action = if is_table {
                    SqlAction::DropTable
                } else {
                    SqlAction::Drop
                };
                self.add(action, names.iter().map(name).collect());
            }
            _ => self.add(SqlAction::Other, Vec::new()),
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<()> {
        let defined = query.with.iter().flat_map(|with| &with.cte_tables);
        self.temporary_names
            .extend(defined.map(|cte| cte.alias.name.value.clone()));
        self.selects_into |= query
            .body
            .as_select()
            .is_some_and(|select| select.into.is_some());
        ControlFlow::Continue(())
    }

    fn pre_visit_relation(&mut self, relation: &ObjectName) -> ControlFlow<()> {
        self.tables.push(name(relation));
        ControlFlow::Continue(())
    }
}

/// A name without the quotes, which differ between dialects.
fn name(object: &ObjectName) -> String {
    let parts = object.0.iter().map(|part| match part.as_ident() {
        Some(ident) => ident.value.clone(),
        None => part.to_string(),
    });
    parts.collect::<Vec<_>>().join(".")
}

fn table_name(table: &TableFactor) -> Vec<String> {
    match table {
        TableFactor::Table { name: table, .. } => vec![name(table)],
        _ => Vec::new(),
    }
}

/// With a join, any of the tables may be the one that changes.
fn single_table(table: &TableWithJoins) -> Vec<String> {
    if table.joins.is_empty() {
        table_name(&table.relation)
    } else {
        Vec::new()
    }
}
