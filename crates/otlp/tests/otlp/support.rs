use std::collections::BTreeMap;

use sayso_gate::{Context, Entered, Gate, Outcome, Proposal, Target};
use sayso_otlp::{Error, Sender, Sent};
use sayso_policy::{Collector, Policy};
use sayso_store::{Cursor, Options, Store};
use serde_json::{Value, json};

use crate::receiver::Receiver;

/// A data folder and a collector. Every tool but `delete` is allowed.
pub struct World {
    pub store: Store,
    pub gate: Gate,
    pub receiver: Receiver,
    scratch: tempfile::TempDir,
}

impl World {
    /// The chain starts with this many calls.
    pub async fn with_calls(count: usize) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let options = Options::in_folder(scratch.path());
        let store = Store::open(options).await.unwrap();
        let yaml = b"default_action: allow\nrules: [{name: keep, tool: delete, action: deny}]";
        let world = Self {
            gate: Gate::with_policy(store.clone(), Policy::parse(yaml).unwrap(), None),
            store,
            receiver: Receiver::start().await,
            scratch,
        };
        for _ in 0..count {
            world.call("read", json!({})).await;
        }
        world
    }

    /// Makes a call, ends it and chains it.
    pub async fn call(&self, tool: &str, arguments: Value) {
        let target = Target {
            server: "notes".into(),
            tool: tool.into(),
            ..Target::default()
        };
        let context = Context {
            client: "editor".into(),
            ..Context::default()
        };
        let entered = self.gate.enter(Proposal { target, arguments }, context);
        if let Entered::Running(permit) = entered.await.unwrap() {
            let outcome = Outcome::Result(json!({"text": "planted-result"}));
            self.gate.finish_later(permit.into_receipt(), outcome);
        }
        self.store.write_outcomes().await.unwrap();
        self.store.chain_calls().await.unwrap();
    }

    pub fn sender(&self, with_arguments: bool) -> Sender {
        let collector = Collector::new(self.receiver.url.clone(), with_arguments, BTreeMap::new());
        Sender::new(self.store.clone(), &collector).unwrap()
    }

    /// Sends all that is left, without arguments.
    pub async fn send(&self) -> Result<Sent, Error> {
        drain(self.sender(false)).await
    }

    pub async fn cursor(&self) -> Cursor {
        let address = sayso_otlp::address(&self.receiver.url).unwrap();
        self.store.cursor(&address).await.unwrap()
    }

    pub fn sql(&self, statement: &str) {
        let connection = rusqlite::Connection::open(self.scratch.path().join("sayso.db")).unwrap();
        connection.execute_batch(statement).unwrap();
    }
}

pub async fn drain(mut sender: Sender) -> Result<Sent, Error> {
    while sender.step().await? > 0 {}
    Ok(sender.sent().clone())
}
