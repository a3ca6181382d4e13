//! Each `Store` stands for a process, and dropping it for that process's death.
#![cfg(test)]
#![expect(
    clippy::disallowed_methods,
    reason = "these tests stand in for the gate"
)]

mod chain;
mod journal;
mod large_values;
mod records;

use sayso_policy::{Decision, Reason, Redactor, Source};
use sayso_store::{CallRecord, Decider, Options, Status, Store};
use serde_json::json;
use tempfile::TempDir;

async fn open(scratch: &TempDir) -> Store {
    Store::open(Options::in_folder(scratch.path()))
        .await
        .unwrap()
}

fn call(text: &str) -> CallRecord {
    let redactor = Redactor::default();
    let (decision, steps) = redactor.masked_decision(
        Decision::refusal(Source::Default, Reason::NotGated),
        Vec::new(),
        false,
    );
    let mut call = CallRecord::new("s".into(), "t".into(), decision, steps);
    call.arguments = redactor.masked(&json!({"text": text}));
    call
}

async fn add_ended(store: &Store, text: &str) -> String {
    let (mut ledger, mut call) = (store.ledger().await.unwrap(), call(text));
    (call.status, call.decider, call.finished_at) = (Status::Denied, Decider::User, Some(1));
    ledger.add(&call).await.unwrap();
    ledger.commit().await.unwrap();
    call.id
}

async fn status(store: &Store, id: &str) -> Option<Status> {
    store.call_record(id).await.unwrap().map(|call| call.status)
}

fn sql(scratch: &TempDir, statement: &str) -> rusqlite::Connection {
    let connection = rusqlite::Connection::open(scratch.path().join("sayso.db")).unwrap();
    connection.execute_batch(statement).unwrap();
    connection
}
