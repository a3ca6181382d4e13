use std::time::Duration;

use sayso_apps::Agent;
use sayso_gate::Gate;
use sayso_hook::{Error, Options};
use sayso_policy::Policy;
use sayso_store::{CallRecord, HistoryFilter, Status, Store};
use serde_json::{Value, json};

use crate::home::{Home, in_scratch_home};

/// A scratch home, and a store that stands for another process of Sayso's, such as the window.
pub struct World<'a> {
    pub home: &'a Home,
    pub store: Store,
    pub gate: Gate,
}

/// Runs `test` under a version 2 policy with this YAML as its body.
pub fn with_rules(yaml: &str, test: impl AsyncFnOnce(&World<'_>)) {
    in_scratch_home(|home| {
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let store = Store::open(sayso_store::Options::in_folder(home.data()))
                .await
                .unwrap();
            let gate = Gate::new(store.clone());
            let policy = Policy::parse(format!("version: 2\n{yaml}").as_bytes()).unwrap();
            gate.save_policy(policy.document().clone(), None)
                .await
                .unwrap();
            test(&World { home, store, gate }).await;
        });
    });
}

pub fn call(tool: &str, input: Value) -> Value {
    json!({"tool_name": tool, "tool_input": input})
}

/// A call of the agent's own shell tool.
pub fn shell(agent: Agent, command: &str) -> Value {
    let tool = if agent == Agent::Gemini {
        "run_shell_command"
    } else {
        "Bash"
    };
    call(tool, json!({"command": command}))
}

/// Returns `event` with the members of `more` added or replaced.
pub fn with(mut event: Value, more: Value) -> Value {
    event
        .as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    event
}

/// Returns the decision in a reply of any agent's form, or `none` if the hook printed nothing.
pub fn decision_in(reply: &Option<Value>) -> &str {
    let Some(reply) = reply else { return "none" };
    let pointers = [
        "/hookSpecificOutput/permissionDecision",
        "/hookSpecificOutput/decision/behavior",
        "/decision",
    ];
    pointers
        .iter()
        .find_map(|pointer| reply.pointer(pointer)?.as_str())
        .unwrap()
}

impl World<'_> {
    pub fn options(&self, agent: Agent) -> Options {
        Options::new(agent, sayso_store::Options::in_folder(self.home.data()))
    }

    /// Fills in what `event` leaves out: it comes before a call, in one session, in the project's folder.
    pub fn input(&self, agent: Agent, event: Value) -> Vec<u8> {
        let name = if agent == Agent::Gemini {
            "BeforeTool"
        } else {
            "PreToolUse"
        };
        let defaults =
            json!({"session_id": "s1", "cwd": self.home.path("project"), "hook_event_name": name});
        with(defaults, event).to_string().into_bytes()
    }

    pub async fn send_bytes(&self, agent: Agent, input: &[u8]) -> Result<Option<Value>, Error> {
        sayso_hook::run(self.options(agent), input, std::future::pending()).await
    }

    pub async fn send(&self, agent: Agent, event: Value) -> Option<Value> {
        self.send_bytes(agent, &self.input(agent, event))
            .await
            .unwrap()
    }

    pub async fn decision(&self, agent: Agent, event: Value) -> String {
        decision_in(&self.send(agent, event).await).to_owned()
    }

    /// Returns every recorded call, oldest first.
    pub async fn history(&self) -> Vec<CallRecord> {
        self.store
            .calls_after(&HistoryFilter::default(), 0, 100)
            .await
            .unwrap()
    }

    pub async fn last_call(&self) -> CallRecord {
        self.history().await.pop().unwrap()
    }

    pub async fn statuses(&self) -> Vec<Status> {
        self.history()
            .await
            .iter()
            .map(|call| call.status)
            .collect()
    }

    /// Waits until a call needs an answer, and returns its id.
    pub async fn question(&self) -> String {
        loop {
            if let Some(approval) = self.gate.approvals(false).await.unwrap().pop() {
                return approval.call_id;
            }
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    }
}
