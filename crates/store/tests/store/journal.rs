use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use sayso_store::Preconditions;

use crate::*;

async fn proxy(scratch: &TempDir) -> Store {
    let store = open(scratch).await;
    store.keep_journal().await.unwrap();
    store
}

async fn start(store: &Store) -> String {
    let call = call("a");
    assert!(
        store
            .journal_start(&call, Preconditions::default())
            .await
            .unwrap()
    );
    call.id
}

fn files(scratch: &TempDir) -> usize {
    scratch.path().join("journal").read_dir().unwrap().count()
}

#[tokio::test]
async fn a_call_counts_once_whether_it_is_in_a_journal_in_the_database_or_in_both() {
    let scratch = tempfile::tempdir().unwrap();
    let (proxy, other) = (proxy(&scratch).await, open(&scratch).await);
    let id = start(&proxy).await;
    let count = async || other.runs("s", "t", 0).await.unwrap().len();
    assert_eq!((status(&other, &id).await, count().await), (None, 1));
    assert_eq!(other.orphaned_calls().await.unwrap(), [""; 0]);
    assert_eq!(
        (status(&other, &id).await, count().await),
        (Some(Status::Running), 1)
    );
    proxy.write_outcomes().await.unwrap();
    assert_eq!(count().await, 1);
    assert!(other.runs("s", "other", 0).await.unwrap().is_empty());
}

#[tokio::test]
async fn what_a_dead_process_left_is_taken_in_and_its_files_go() {
    let scratch = tempfile::tempdir().unwrap();
    let id = start(&proxy(&scratch).await).await;
    assert_eq!(open(&scratch).await.orphaned_calls().await.unwrap(), [id]);
    assert_eq!(files(&scratch), 0);
}

#[tokio::test]
async fn an_outcome_that_a_locked_database_does_not_take_outlives_its_process() {
    let scratch = tempfile::tempdir().unwrap();
    let proxy = proxy(&scratch).await;
    let id = start(&proxy).await;
    let lock = sql(&scratch, "BEGIN IMMEDIATE");
    proxy.journal_end(
        &id,
        Status::Running,
        Status::Succeeded,
        Some(&Redactor::default().masked(&json!(7))),
    );
    let spilled = async {
        while files(&scratch) < 2 {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::select! { _ = proxy.write_outcomes() => panic!("it did not wait"), () = spilled => {} }
    drop((proxy, lock));
    let next = open(&scratch).await;
    assert_eq!(next.orphaned_calls().await.unwrap(), [""; 0]);
    let call = next.call_record(&id).await.unwrap().unwrap();
    assert_eq!(
        (call.status, call.result.as_deref()),
        (Status::Succeeded, Some(&json!(7)))
    );
}

#[tokio::test]
async fn a_delayed_end_holds_only_from_the_state_that_it_was_made_in() {
    let scratch = tempfile::tempdir().unwrap();
    let proxy = proxy(&scratch).await;
    let id = start(&proxy).await;
    proxy.journal_end(&id, Status::Running, Status::Failed, None);
    proxy.journal_end(&id, Status::Running, Status::Succeeded, None);
    proxy.write_outcomes().await.unwrap();
    assert_eq!(status(&proxy, &id).await, Some(Status::Failed));
}

#[tokio::test]
async fn nothing_starts_on_a_precondition_that_no_longer_holds() {
    let scratch = tempfile::tempdir().unwrap();
    let proxy = proxy(&scratch).await;
    proxy.save_policy("{}", None, |_| json!({})).await.unwrap();
    let (mut stale, mut revoked) = (Preconditions::default(), Preconditions::default());
    (stale.revision, revoked.remembered) = (Some(0), Some("gone"));
    for preconditions in [stale, revoked] {
        assert!(
            !proxy
                .journal_start(&call("a"), preconditions)
                .await
                .unwrap()
        );
    }
    assert!(proxy.runs("s", "t", 0).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_call_that_had_to_wait_for_the_database_starts_only_if_its_recheck_passes() {
    let scratch = tempfile::tempdir().unwrap();
    let store = open(&scratch).await;
    let proxy = proxy(&scratch).await;
    let waiting = call("a");
    let mut changed = Preconditions::default();
    changed.recheck = Some(&|| false);
    assert!(proxy.journal_start(&call("a"), changed).await.unwrap());

    // A process that keeps no journal files has to wait for the write lock.
    let lock = sql(&scratch, "BEGIN IMMEDIATE");
    let is_locked = AtomicBool::new(true);
    let is_unchanged = || is_locked.load(Relaxed);
    changed.recheck = Some(&is_unchanged);
    let change_and_unlock = async {
        is_locked.store(false, Relaxed);
        drop(lock);
    };
    let (started, ()) =
        tokio::join!(biased; store.journal_start(&waiting, changed), change_and_unlock);
    assert!(!started.unwrap());
    assert_eq!(status(&store, &waiting.id).await, None);
}
