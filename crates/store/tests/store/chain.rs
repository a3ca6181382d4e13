use sayso_store::Flaw;
use sha2::{Digest, Sha256};

use crate::*;

/// These change after a call is chained, or mean nothing once it has ended.
const UNCOVERED: [&str; 4] = ["held", "output", "owner", "chained"];

async fn flaws(store: &Store) -> Vec<Flaw> {
    store.verify(None).await.unwrap().flaws
}

#[tokio::test]
async fn a_change_to_any_lasting_column_of_a_call_is_found() {
    let scratch = tempfile::tempdir().unwrap();
    let store = open(&scratch).await;
    let call_id = add_ended(&store, "a").await;
    assert_eq!(flaws(&store).await, []);
    let database = sql(&scratch, "CREATE TEMP TABLE sound AS SELECT * FROM calls");
    let columns: Vec<String> = database
        .prepare("SELECT name FROM pragma_table_info('calls')")
        .unwrap()
        .query_map((), |row| row.get(0))
        .unwrap()
        .map(Result::unwrap)
        .collect();
    assert!(columns.iter().any(|name| name == "confinement"));
    for column in columns {
        if UNCOVERED.contains(&column.as_str()) {
            continue;
        }
        let set = |value: &str| {
            let update = format!("UPDATE calls SET {column} = {value}");
            database.execute_batch(&update).unwrap();
        };
        set("77");
        let call_id = call_id.clone();
        let expected = match column.as_str() {
            "id" => Flaw::CallRemoved { call_id },
            _ => Flaw::CallAltered { call_id },
        };
        assert_eq!(flaws(&store).await.first(), Some(&expected), "{column}");
        set(&format!("(SELECT {column} FROM sound)"));
        assert_eq!(flaws(&store).await, [], "{column}");
    }
}

/// The digest that release 0.1 would give the last call.
fn digest_of_release_0_1(database: &rusqlite::Connection) -> String {
    let columns = "id, seq, client, chat_id, message_id, server, tool, kind, outside, arguments, proposed, status,
        source, rule, decision, steps, note, result, created_at, answered_at, started_at, finished_at";
    let mut hasher = Sha256::new();
    for column in columns.split(',') {
        let select = format!("SELECT CAST({column} AS TEXT) FROM calls ORDER BY seq DESC");
        let text: Option<String> = database.query_row(&select, (), |row| row.get(0)).unwrap();
        let length = text.as_ref().map_or(u64::MAX, |text| text.len() as u64);
        hasher.update(length.to_be_bytes());
        hasher.update(text.unwrap_or_default());
    }
    hex::encode(hasher.finalize())
}

#[tokio::test]
async fn old_calls_verify_beside_new_ones_and_a_new_one_cannot_pass_as_old() {
    let scratch = tempfile::tempdir().unwrap();
    let released = "../../tests/releases/format-3/data/sayso.db";
    std::fs::copy(released, scratch.path().join("sayso.db")).unwrap();
    let store = open(&scratch).await;
    let old = store.verify(None).await.unwrap();
    assert_eq!(old.flaws, []);
    let call_id = add_ended(&store, "new").await;
    assert_eq!(store.verify(Some(&old.head)).await.unwrap().flaws, []);

    let database = sql(
        &scratch,
        &format!("UPDATE calls SET project = '/elsewhere' WHERE id = '{call_id}'"),
    );
    let altered = Flaw::CallAltered {
        call_id: call_id.clone(),
    };
    assert_eq!(flaws(&store).await, [altered]);
    let exchange = "UPDATE chain SET body = ? WHERE subject = ?";
    database
        .execute(exchange, (digest_of_release_0_1(&database), call_id))
        .unwrap();
    let position = old.entries + 1;
    assert_eq!(flaws(&store).await, [Flaw::EntryAltered { position }]);
}
