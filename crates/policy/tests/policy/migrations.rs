//! Scripts of several SQL statements: which are migrations, and which are stacked injections.

use sayso_policy::Safeguard;
use serde_json::json;

use crate::support::*;

fn safeguard(sql: &str) -> Option<Safeguard> {
    decide(
        &rules("default_action: allow"),
        "run_sql",
        json!({"query": sql}),
    )
    .safeguard
}

#[test]
fn a_migration_may_have_a_select_between_its_changes() {
    for sql in [
        "CREATE TABLE m (t timestamptz); SELECT create_hypertable('m', 't'); CREATE INDEX i ON m (t)",
        "SET search_path = a; ALTER TABLE m ADD b int; SELECT count(*) FROM m; UPDATE m SET b = 1 WHERE c",
        "SELECT create_hypertable('m', 't'); CREATE INDEX i ON m (t)",
        "ALTER TABLE m ADD b int; SELECT count(*) FROM m WHERE b IS NULL; CREATE INDEX i ON m (b)",
        "INSERT INTO m VALUES (7); SELECT setval('m_id', 7); INSERT INTO n VALUES (1)",
        "CREATE TABLE m (t ???); SELECT f('m'); CREATE INDEX i ON m (t)",
    ] {
        assert_eq!(safeguard(sql), None, "{sql}");
    }
}

#[test]
fn a_migration_that_loses_data_still_asks() {
    let sql = "CREATE TABLE n (a int); SELECT count(*) FROM m; DROP TABLE m";
    assert_eq!(safeguard(sql), Some(Safeguard::RiskySql));
}

#[test]
fn a_change_stacked_behind_a_query_is_an_injection() {
    for sql in [
        "SELECT * FROM users WHERE id = 1; CREATE TABLE x (a text); --'",
        "SET a = 1; SELECT * FROM users; DROP TABLE users",
        "CREATE TEMP TABLE r (a int); SELECT * FROM u WHERE n = ''; DELETE FROM u WHERE id > 0; --'",
        "CREATE TABLE r (a int); SELECT * FROM u WHERE n = ''; DROP TABLE u",
        "SELECT login('a'); DROP TABLE users; --')",
        "SELECT login('a'); CREATE ROLE x SUPERUSER",
        "SELECT login('a'); CREATE TABLE x (a text); COPY x FROM PROGRAM 'id'",
        "INSERT INTO log VALUES ('a'); SELECT 1; DELETE FROM users WHERE id = 1",
        "INSERT INTO log VALUES ('a'); CREATE TABLE x (a text); SELECT 1; DROP TABLE users",
    ] {
        assert_eq!(safeguard(sql), Some(Safeguard::SqlInjection), "{sql}");
    }
}
