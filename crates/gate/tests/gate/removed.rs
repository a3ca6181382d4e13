//! The data disappears while a process has it open, which only Unix allows.
#![cfg(unix)]

use std::fs;
use std::path::Path;

use sayso_gate::{Context, Error, Proposal, Refusal, Route};
use sayso_policy::Policy;
use serde_json::json;

use crate::support::*;

fn remove_folder(data: &Path) {
    fs::remove_dir_all(data).unwrap();
}

fn move_folder(data: &Path) {
    fs::rename(data, data.with_file_name("moved")).unwrap();
}

fn remove_database(data: &Path) {
    fs::remove_file(data.join("sayso.db")).unwrap();
}

fn replace_folder(data: &Path) {
    move_folder(data);
    for folder in ["run", "journal"] {
        fs::create_dir_all(data.join(folder)).unwrap();
    }
    fs::write(data.join("sayso.db"), "").unwrap();
}

fn is_removal(error: &Error) -> bool {
    matches!(error, Error::Store(sayso_store::Error::Removed(_)))
}

#[tokio::test]
async fn no_call_and_no_further_round_starts_once_the_data_is_removed_moved_or_replaced() {
    let proposal = || Proposal {
        target: target(),
        arguments: json!({}),
    };
    for change in [remove_folder, move_folder, remove_database, replace_folder] {
        let scratch = tempfile::tempdir().unwrap();
        let data = scratch.path().join("data");
        let (store, stored) = open(&data).await;
        set_rules(&stored, "default_action: allow").await;
        store.keep_journal().await.unwrap();
        let under = |yaml: &str| stored.under(Policy::parse(yaml.as_bytes()).unwrap(), None);
        let plain = under("default_action: allow");
        let limited = under("version: 2\nrules: [{action: allow, limit: {calls: 9, per: 1h}}]");
        let mut receipts = Vec::new();
        for gate in [&stored, &plain, &limited] {
            let permit = enter(gate, target(), json!({})).await.unwrap();
            receipts.push(permit.into_receipt());
        }

        change(&data);
        for gate in [&stored, &plain, &limited] {
            let entered = gate.enter(proposal(), Context::default()).await;
            assert!(is_removal(&entered.err().unwrap()));
        }
        let read = plain.record_read("c", "s", json!("note://a")).await;
        assert!(is_removal(&read.err().unwrap()));
        let by_agent = plain.route_call(proposal(), Context::default(), "t", |_| Route::Run);
        assert!(is_removal(&by_agent.await.err().unwrap()));
        for receipt in receipts {
            let stopped = receipt.next_round(&target(), &[]).await.err().unwrap();
            assert!(matches!(&stopped.refusal, Refusal::Failed(error) if is_removal(error)));
        }
        store.until_removed().await;
    }
}
