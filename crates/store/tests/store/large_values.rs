use sayso_store::{Flaw, HistoryFilter, NewMessage, Speaker, now};
use serde_json::Value;

use crate::*;

/// A text in which no part repeats, with escapes and characters of several bytes.
fn long_text(name: &str, lines: usize) -> String {
    (0..lines)
        .map(|at| format!("{name} \"{at}\" 行\\\n"))
        .collect()
}

fn count(scratch: &TempDir, query: &str) -> usize {
    let number: i64 = sql(scratch, "")
        .query_row(query, (), |row| row.get(0))
        .unwrap();
    number.try_into().unwrap()
}

async fn add_with_result(store: &Store, argument: &str, result: &Value) -> String {
    let (mut ledger, mut call) = (store.ledger().await.unwrap(), call(argument));
    ledger.add(&call).await.unwrap();
    (call.status, call.finished_at) = (Status::Succeeded, Some(1));
    call.result = Some(Redactor::default().masked(result));
    ledger.save(&call).await.unwrap();
    ledger.commit().await.unwrap();
    call.id
}

#[tokio::test]
async fn a_long_text_is_stored_once_and_comes_back_whole_everywhere() {
    // The second is stored in parts, as soon as its call ends.
    for lines in [500, 40_000] {
        let scratch = tempfile::tempdir().unwrap();
        let store = open(&scratch).await;
        let (argument, text) = (long_text("argument", 300), long_text("line", lines));
        let result =
            json!({"content": [{"text": text}, {"text": ""}], "structuredContent": {"text": text}});
        let mut ids = Vec::new();
        for _ in 0..2 {
            ids.push(add_with_result(&store, &argument, &result).await);
        }
        assert_eq!(store.verify(None).await.unwrap().flaws, []);
        let stored = "SELECT sum(octet_length(text)) FROM large_values
                      WHERE id IN (SELECT value_id FROM pieces WHERE field = 'result')";
        assert_eq!(count(&scratch, stored) + 2, json!(text).to_string().len());
        assert!(count(&scratch, "SELECT max(length(result)) FROM calls") < 100);

        // The last of these spans the end of a stored string.
        let last_line = format!("\\\"{}\\\" 行\\\\\\n\"}},{{", lines - 1);
        for sought in ["", "ARGUMENT \\\"299", &last_line] {
            let filter = HistoryFilter {
                text: Some(sought.to_owned()),
                ..HistoryFilter::default()
            };
            let mut calls = store.calls_after(&filter, 0, 9).await.unwrap();
            assert_eq!(calls.len(), 2, "{sought}");
            calls.extend(store.call_record(&ids[0]).await.unwrap());
            for call in calls {
                assert!(
                    call.arguments["text"] == argument && call.result.as_deref() == Some(&result)
                );
            }
            store.index_calls().await.unwrap();
        }

        sql(
            &scratch,
            "UPDATE large_values SET text = text || 'x' WHERE id = 1",
        );
        let altered: Vec<_> = ids
            .into_iter()
            .map(|call_id| Flaw::CallAltered { call_id })
            .collect();
        assert_eq!(store.verify(None).await.unwrap().flaws, altered);
    }
}

#[tokio::test]
async fn a_shared_text_stays_until_the_last_that_holds_it_is_gone() {
    let scratch = tempfile::tempdir().unwrap();
    let store = open(&scratch).await;
    let text = long_text("shared", 500);
    let message = NewMessage {
        role: Speaker::User,
        parts: json!([{"text": text}]),
        details: json!({}),
        text: String::new(),
        whole: true,
    };
    let chat = store.add_chat("", false, &json!({})).await.unwrap().id;
    store.open_turn(&chat, None, Some(&message)).await.unwrap();
    store.close_turn(&chat, &json!(null)).await.unwrap();
    add_ended(&store, &text).await;
    store.chain_calls().await.unwrap();
    assert_eq!(count(&scratch, "SELECT count(*) FROM large_values"), 1);

    assert_eq!(store.prune(now()).await.unwrap(), 1);
    let head = store.chat(&chat).await.unwrap().unwrap().head;
    assert_eq!(
        store.messages(&chat, head, 9).await.unwrap()[0].parts,
        message.parts
    );
    assert!(store.remove_chat(&chat).await.unwrap());
    let left = "SELECT (SELECT count(*) FROM large_values) + (SELECT count(*) FROM pieces)";
    assert_eq!(count(&scratch, left), 0);
}
