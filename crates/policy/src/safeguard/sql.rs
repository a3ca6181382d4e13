//! The safeguards that judge SQL.

use super::findings::Findings;
use crate::Hazard;
use crate::tool::arguments::Arguments;

/// Judges the SQL argument of a tool.
pub(super) fn check(text: &str, arguments: &Arguments<'_>, findings: &mut Findings<'_>) {
    let sql = arguments.sql(text);
    if sql.statements().any(|statement| statement.always_true > 0) {
        findings.add(Hazard::AlwaysTrue, text);
    }
    if sql.is_stacked() {
        findings.add(Hazard::Stacked, text);
    }
    check_losses(text, arguments, findings);
}

/// Looks only for statements that lose data. This also suits SQL that is given to a command-line client.
pub(super) fn check_losses(text: &str, arguments: &Arguments<'_>, findings: &mut Findings<'_>) {
    let sql = arguments.sql(text);
    if sql.statements().any(|statement| statement.drops) {
        findings.add(Hazard::Drops, text);
    }
    if sql.statements().any(|statement| statement.every_row) {
        findings.add(Hazard::EveryRow, text);
    }
    if sql.too_large() {
        findings.add(Hazard::UnreadableSql, text);
    }
}
