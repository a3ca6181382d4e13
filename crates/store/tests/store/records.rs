use sayso_policy::Scope;
use sayso_store::{
    Collection, Error, Flaw, HistoryFilter, NewMessage, RememberedApproval, Secret, Speaker,
};

use crate::*;

#[tokio::test]
async fn a_ledger_keeps_nothing_unless_it_is_committed() {
    let scratch = tempfile::tempdir().unwrap();
    let (store, lost) = (open(&scratch).await, call("a"));
    store.ledger().await.unwrap().add(&lost).await.unwrap();
    let kept = add_ended(&store, "b").await;
    assert_eq!(status(&store, &lost.id).await, None);
    assert_eq!(
        store.call_record(&kept).await.unwrap().unwrap().decider,
        Decider::User
    );
}

#[tokio::test]
async fn a_row_that_does_not_parse_is_reported_as_damage() {
    let scratch = tempfile::tempdir().unwrap();
    let store = open(&scratch).await;
    for column in ["kind", "status", "source", "decision", "steps", "held"] {
        let id = add_ended(&store, "a").await;
        sql(
            &scratch,
            &format!("UPDATE calls SET {column} = '[1]' WHERE id = '{id}'"),
        );
        assert!(
            matches!(store.call_record(&id).await, Err(Error::Damaged(_))),
            "{column}"
        );
    }
}

#[tokio::test]
async fn a_search_finds_the_same_with_and_without_the_index_and_the_chain_shows_an_edit() {
    let scratch = tempfile::tempdir().unwrap();
    let store = open(&scratch).await;
    let id = add_ended(&store, "議事録 Draft").await;
    add_ended(&store, "other").await;
    let filter = HistoryFilter {
        text: Some("録 dr".into()),
        source: Some("user".into()),
        ..HistoryFilter::default()
    };
    for indexed in [2, 0] {
        let found = store.calls_before(&filter, None, 9).await.unwrap();
        assert_eq!(found.iter().map(|call| &call.id).collect::<Vec<_>>(), [&id]);
        assert_eq!(store.index_calls().await.unwrap(), indexed);
    }
    assert_eq!(store.verify(None).await.unwrap().flaws, []);
    sql(
        &scratch,
        &format!("UPDATE calls SET tool = 'x' WHERE id = '{id}'"),
    );
    assert_eq!(
        store.verify(None).await.unwrap().flaws,
        [Flaw::CallAltered { call_id: id }]
    );
}

#[tokio::test]
async fn approvals_are_revoked_by_instance_or_by_server_and_each_is_on_record() {
    let scratch = tempfile::tempdir().unwrap();
    let store = open(&scratch).await;
    let mut ledger = store.ledger().await.unwrap();
    for (server, instance) in [("s", "old"), ("s", "new"), ("other", "old")] {
        ledger
            .remember(&RememberedApproval::new(
                server.into(),
                instance.into(),
                Scope::Tool,
            ))
            .await
            .unwrap();
    }
    ledger.commit().await.unwrap();
    let left = async || {
        let approvals = store.remembered_approvals(None).await.unwrap();
        approvals
            .iter()
            .map(|one| format!("{} {}", one.server, one.instance))
            .collect::<Vec<_>>()
    };
    store.revoke_for_server("s", Some("old")).await.unwrap();
    assert_eq!(left().await, ["s new", "other old"]);
    store.revoke_for_server("s", None).await.unwrap();
    assert_eq!(left().await, ["other old"]);
    assert_eq!(store.changes_on_record(9).await.unwrap().len(), 5);
}

#[tokio::test]
async fn a_secret_opens_only_in_its_own_record_and_digests_only_with_this_datas_key() {
    let (scratch, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let store = open(&scratch).await;
    store
        .add_record(Collection::Servers, "a", &(), Some(&Secret::new("key")))
        .await
        .unwrap();
    assert_eq!(
        store.secret(Collection::Servers, "a").await.unwrap(),
        Some(Secret::new("key"))
    );
    sql(&scratch, "UPDATE records SET name = 'b'");
    assert!(matches!(
        store.secret(Collection::Servers, "b").await,
        Err(Error::Sealed(_))
    ));
    let digest = store.keyed_digest("1234").await.unwrap();
    assert_eq!(
        open(&scratch).await.keyed_digest("1234").await.unwrap(),
        digest
    );
    assert_ne!(
        open(&elsewhere).await.keyed_digest("1234").await.unwrap(),
        digest
    );
}

#[tokio::test]
async fn a_turn_is_adopted_only_once_its_process_has_died_and_only_by_one() {
    let scratch = tempfile::tempdir().unwrap();
    let (first, second, third) = (
        open(&scratch).await,
        open(&scratch).await,
        open(&scratch).await,
    );
    let chat = first.add_chat("", false, &json!({})).await.unwrap().id;
    assert!(first.open_turn(&chat, None, None).await.unwrap());
    assert!(!second.open_turn(&chat, None, None).await.unwrap());
    assert_eq!(second.adopt_turns().await.unwrap(), [""; 0]);
    drop(first);
    assert_eq!(second.adopt_turns().await.unwrap(), [chat]);
    assert_eq!(third.adopt_turns().await.unwrap(), [""; 0]);
}

#[tokio::test]
async fn a_search_ignores_letter_case_in_every_script_and_has_no_wildcards() {
    let scratch = tempfile::tempdir().unwrap();
    let store = open(&scratch).await;
    let texts = [
        ("Рахунок", "рАХУН"),
        ("ΟΔΌΣ", "δός"),
        ("İstanbul", "istan"),
        ("École", "éC"),
        ("a[*?]b", "[*?]"),
    ];
    for (text, _) in texts {
        add_ended(&store, text).await;
        store.add_chat(text, false, &json!({})).await.unwrap();
    }
    for _ in 0..2 {
        for (text, sought) in texts {
            let filter = HistoryFilter {
                text: Some(sought.into()),
                ..HistoryFilter::default()
            };
            let calls = store.calls_before(&filter, None, 9).await.unwrap();
            assert_eq!(
                calls
                    .iter()
                    .map(|call| &call.arguments["text"])
                    .collect::<Vec<_>>(),
                [text]
            );
            let chats = store.search_chats(sought).await.unwrap();
            assert_eq!(
                chats.iter().map(|chat| &chat.title).collect::<Vec<_>>(),
                [text]
            );
        }
        store.index_calls().await.unwrap();
    }
}

#[tokio::test]
async fn the_other_chats_are_still_found_after_each_deletion() {
    let scratch = tempfile::tempdir().unwrap();
    let store = open(&scratch).await;
    let mut chats = Vec::new();
    for name in ["first", "second", "third"] {
        let letter = |at: u32| char::from_u32(0x4E00 + at * at % 19_997).unwrap();
        let message = NewMessage {
            role: Speaker::User,
            parts: json!([]),
            details: json!({}),
            text: name.chars().chain((0..9000).map(letter)).collect(),
            whole: true,
        };
        let chat = store.add_chat("", false, &json!({})).await.unwrap().id;
        store.open_turn(&chat, None, Some(&message)).await.unwrap();
        store.close_turn(&chat, &json!(null)).await.unwrap();
        chats.push(chat);
    }
    for chat in &chats[..2] {
        assert!(store.remove_chat(chat).await.unwrap());
        assert_eq!(
            store.search_chats("third").await.unwrap()[0].chat_id,
            chats[2]
        );
        sql(
            &scratch,
            "INSERT INTO message_search (message_search, rank) VALUES ('integrity-check', 1)",
        );
    }
}
