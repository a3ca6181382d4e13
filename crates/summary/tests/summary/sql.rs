use sayso_summary::Loss;
use serde_json::json;

use crate::{assert_falls_back, loss, others, sentence};

#[test]
fn sql_is_described_by_its_operations_and_tables() {
    #[rustfmt::skip]
    let cases = [
        ("SELECT count(*) FROM orders o JOIN users u ON u.id = o.user", "Read rows from orders and users", None),
        ("WITH late AS (SELECT * FROM orders) SELECT * FROM late", "Read rows from orders", None),
        ("INSERT INTO orders VALUES (1) ON CONFLICT DO NOTHING", "Insert rows into orders", None),
        ("INSERT OR REPLACE INTO orders VALUES (1)", "Insert or change rows in orders", Some(Loss::ChangesRows)),
        ("UPDATE orders SET paid = 1 WHERE id = 2", "Update rows in orders", Some(Loss::ChangesRows)),
        ("UPDATE orders SET paid = 1", "Update every row in orders", Some(Loss::ChangesRows)),
        ("DELETE FROM orders WHERE id = 2", "Delete rows from orders", Some(Loss::DeletesRows)),
        ("delete from \"shop\".\"orders\" where 1 = 1", "Delete every row from shop.orders", Some(Loss::DeletesRows)),
        ("TRUNCATE orders", "Delete every row from orders", Some(Loss::DeletesRows)),
        ("DROP TABLE orders", "Drop the table orders", Some(Loss::DropsData)),
        ("DROP VIEW late", "Drop late from the database", Some(Loss::DropsData)),
        ("ALTER TABLE orders DROP COLUMN note", "Change the structure of orders", Some(Loss::DropsData)),
        ("CREATE TABLE t (a int); CREATE INDEX i ON t (a)", "Create the table t, and run other SQL", None),
    ];
    for (sql, expected, expected_loss) in cases {
        assert_eq!(sentence("execute_sql", json!({"query": sql})), expected);
        assert_eq!(
            loss("execute_sql", json!({"query": sql})),
            expected_loss,
            "{sql}"
        );
        assert_eq!(others("execute_sql", json!({"query": sql})), ["query"]);
    }
}

#[test]
fn a_change_is_named_wherever_it_stands() {
    let many_reads = "SELECT * FROM a; ".repeat(200);
    for (sql, expected) in [
        (
            format!("{many_reads} DELETE FROM b WHERE id = 1"),
            "Read rows from a, and delete rows from b",
        ),
        (
            "WITH gone AS (DELETE FROM b WHERE id = 1 RETURNING *) SELECT * FROM gone".into(),
            "Delete rows from b",
        ),
        (
            "BEGIN; DELETE FROM b WHERE id = 1; COMMIT".into(),
            "Delete rows from b",
        ),
    ] {
        assert_eq!(sentence("read_query", json!({"query": sql})), expected);
        assert_eq!(
            loss("read_query", json!({"query": sql})),
            Some(Loss::DeletesRows)
        );
    }
}

#[test]
fn sql_that_is_not_understood_for_certain_is_quoted() {
    for (sql, expected_loss) in [
        ("SELECT purge_all() FROM orders", None),
        ("SELECT * INTO copy FROM orders", None),
        ("EXPLAIN DELETE FROM orders", Some(Loss::DeletesRows)),
        (
            "DELETE o FROM users u JOIN orders o ON o.user = u.id",
            Some(Loss::DeletesRows),
        ),
        (
            r"SELECT 'a\'; DROP TABLE orders; --' FROM t",
            Some(Loss::DropsData),
        ),
        ("DELETE FROM orders WHERE (id", Some(Loss::Unchecked)),
    ] {
        assert_eq!(
            sentence("query", json!({"sql": sql})),
            format!("Run the SQL “{sql}”")
        );
        assert_eq!(loss("query", json!({"sql": sql})), expected_loss, "{sql}");
    }
    let huge = format!("SELECT {}1", "1 + ".repeat(100_000));
    assert_eq!(
        sentence("query", json!({"sql": huge})),
        "Run 400008 characters of SQL"
    );
    assert_eq!(loss("query", json!({"sql": huge})), Some(Loss::Unchecked));
}

#[test]
fn a_tool_that_may_not_run_its_sql_is_not_said_to() {
    assert_falls_back("explain_query", json!({"sql": "DELETE FROM orders"}));
    assert_falls_back(
        "execute_sql",
        json!({"sql": "DELETE FROM orders", "dry_run": true}),
    );
    assert_falls_back(
        "execute_sql",
        json!({"sql": "SELECT 1", "query": "DELETE FROM orders"}),
    );
    assert_falls_back("query", json!({"query": "how to delete a branch"}));
    assert_eq!(
        loss("query", json!({"query": "how to delete a branch"})),
        None
    );
}
