use std::time::Duration;

use sayso_chat::{Ending, Rest, Sayso};
use sayso_store::{Options, Store, Turn};

#[tokio::test]
async fn a_turn_whose_recovery_fails_is_not_left_without_a_driver() {
    let scratch = tempfile::tempdir().unwrap();
    let options = Options::in_folder(scratch.path());
    let dead = Store::open(options.clone()).await.unwrap();
    let mut chats = Vec::new();
    for title in ["stuck", "fine"] {
        let chat = dead
            .add_chat(title, false, &serde_json::json!({}))
            .await
            .unwrap();
        assert!(dead.open_turn(&chat.id, None, None).await.unwrap());
        chats.push(chat.id);
    }
    drop(dead);
    let other = rusqlite::Connection::open(scratch.path().join("sayso.db")).unwrap();
    let refuse = "CREATE TRIGGER refuse BEFORE UPDATE OF turn ON chats WHEN old.title = 'stuck'
                  BEGIN SELECT raise(FAIL, 'no room'); END";
    other.execute_batch(refuse).unwrap();

    let sayso = Sayso::open(options, false, |_| {}).await.unwrap();
    assert_eq!(sayso.chat(&chats[0]).await.unwrap().turn, Turn::Running);
    assert_eq!(sayso.chat(&chats[1]).await.unwrap().turn, Turn::Idle);
    other.execute_batch("DROP TRIGGER refuse").unwrap();
    let rest = tokio::time::timeout(Duration::from_secs(30), sayso.rest(&chats[0])).await;
    assert_eq!(rest.unwrap().unwrap(), Rest::Finished(Ending::Interrupted));
}
