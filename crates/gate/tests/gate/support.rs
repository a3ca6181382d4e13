use std::path::Path;
use std::sync::Arc;

use sayso_gate::{Approval, Claimed, Context, Entered, Gate, Permit, Proposal, Target};
use sayso_policy::{Correction, Policy, Tool, ToolSpec};
use sayso_store::{NewMessage, Options, Speaker, Store};
use serde_json::{Value, json};

/// Each store stands for a process.
pub async fn open(folder: &Path) -> (Store, Gate) {
    let store = Store::open(Options::in_folder(folder)).await.unwrap();
    (store.clone(), Gate::new(store))
}

pub async fn set_rules(gate: &Gate, yaml: &str) {
    let policy = Policy::parse(format!("version: 2\n{yaml}").as_bytes()).unwrap();
    gate.save_policy(policy.document().clone(), None)
        .await
        .unwrap();
}

pub fn target() -> Target {
    let tool = Tool::new(
        ToolSpec {
            name: "t".into(),
            ..ToolSpec::default()
        },
        &Correction::default(),
        false,
    );
    Target {
        server: "s".into(),
        tool: "t".into(),
        definition: Some(Arc::new(tool)),
        ..Target::default()
    }
}

pub fn on_another_instance() -> Target {
    Target {
        fingerprint: ".another".into(),
        ..target()
    }
}

pub async fn is_permitted(gate: &Gate, id: &str, target: &Target) -> bool {
    matches!(
        gate.claim(id, target, &[]).await.unwrap(),
        Claimed::Permit(_)
    )
}

pub struct World {
    pub store: Store,
    pub gate: Gate,
    pub chat: String,
    pub scratch: tempfile::TempDir,
}

impl World {
    pub async fn new(rules: &str) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let (store, gate) = open(scratch.path()).await;
        set_rules(&gate, rules).await;
        let chat = store.add_chat("", false, &json!({})).await.unwrap().id;
        Self {
            store,
            gate,
            chat,
            scratch,
        }
    }

    /// A model's call. Returns its id.
    pub async fn in_chat(&self, arguments: Value) -> String {
        let context = Context {
            chat_id: Some(self.chat.clone()),
            ..Context::default()
        };
        let decided = self
            .gate
            .decide(
                Proposal {
                    target: target(),
                    arguments,
                },
                context,
            )
            .await
            .unwrap();
        let id = decided.call_id().to_owned();
        let reply = NewMessage {
            role: Speaker::Assistant,
            parts: json!([]),
            details: json!({}),
            text: String::new(),
            whole: true,
        };
        self.gate
            .record_reply(&self.chat, None, &reply, vec![decided])
            .await
            .unwrap();
        id
    }

    /// A proxy's call. The error is the id of one that did not start at once.
    pub async fn enter(&self, arguments: Value) -> Result<Permit, String> {
        enter(&self.gate, target(), arguments).await
    }

    pub async fn claim(&self, id: &str) -> Option<Permit> {
        match self.gate.claim(id, &target(), &[]).await.unwrap() {
            Claimed::Permit(permit) => Some(*permit),
            Claimed::Refused => None,
        }
    }

    pub async fn shown(&self, id: &str) -> Approval {
        let waiting = self.gate.approvals(false).await.unwrap();
        waiting
            .into_iter()
            .find(|one| one.call_id == id)
            .expect("it waits")
    }

    pub async fn approve(&self, id: &str) {
        self.gate.answer(id, None).approve().await.unwrap();
    }

    /// The call as history and exports have it.
    pub async fn history(&self, id: &str) -> String {
        self.store.write_outcomes().await.unwrap();
        let steps = self.gate.call_record(id).await.unwrap().steps;
        json!([self.gate.call(id).await.unwrap(), steps]).to_string()
    }
}

pub fn sql(world: &World, statement: &str) -> rusqlite::Connection {
    let connection = rusqlite::Connection::open(world.scratch.path().join("sayso.db")).unwrap();
    connection.execute_batch(statement).unwrap();
    connection
}

pub async fn enter(gate: &Gate, target: Target, arguments: Value) -> Result<Permit, String> {
    match gate
        .enter(Proposal { target, arguments }, Context::default())
        .await
        .unwrap()
    {
        Entered::Running(permit) => Ok(*permit),
        Entered::Recorded { call_id, .. } => Err(call_id),
    }
}
