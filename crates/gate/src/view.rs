//! Calls and remembered approvals as people and programs see them.

use sayso_core::{Confinement, Masked};
use sayso_policy::{Decision, Kind, Scope};
use sayso_store::{CallRecord, RememberedApproval, Status, rfc3339};
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::agent_run::{IN_PROJECT, IN_RUN};
use crate::shown::{digest, shown_arguments};

/// A row of history. Secrets in it are masked.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Call {
    pub call_id: String,
    /// Its place in the record.
    pub seq: i64,
    /// When it was proposed, in RFC 3339.
    pub time: String,
    pub client: String,
    pub chat_id: Option<String>,
    /// Absent once the chat is deleted.
    pub chat_title: Option<String>,
    pub message_id: Option<i64>,
    /// The working folder of the coding agent whose hook made it.
    pub project: Option<String>,
    pub confinement: Option<Confinement>,
    pub server: String,
    pub tool: String,
    pub kind: Kind,
    /// Null where a rule keeps them out of history, or they were not JSON.
    pub arguments: Value,
    /// What the model gave, if a person edited the arguments.
    pub proposed: Option<Value>,
    pub status: Status,
    /// Who or what had the last word: `user`, or the policy's source.
    #[ts(type = "Source | \"user\"")]
    pub source: String,
    pub rule: Option<String>,
    /// What the policy said, before any person answered.
    pub decision: Decision,
    pub reason: String,
    /// What the person who denied it said.
    pub note: Option<String>,
    /// Whether it reached its server.
    pub sent: bool,
    pub duration_ms: Option<i64>,
    pub result: Option<Value>,
}

impl From<CallRecord> for Call {
    fn from(call: CallRecord) -> Self {
        let decision = call.decision.into_inner();
        let duration_ms = match (call.started_at, call.finished_at) {
            (Some(start), Some(end)) if call.status != Status::OutcomeUnknown => Some(end - start),
            _ => None,
        };
        Self {
            call_id: call.id,
            seq: call.seq,
            time: rfc3339(call.created_at),
            client: call.client,
            chat_id: call.chat_id,
            chat_title: call.chat_title,
            message_id: call.message_id,
            project: call.project,
            confinement: call.confinement,
            server: call.server,
            tool: call.tool,
            kind: call.kind,
            arguments: call.arguments.into_inner(),
            proposed: call.proposed.map(Masked::into_inner),
            status: call.status,
            source: call.decider.to_string(),
            rule: decision.rule.clone(),
            reason: decision.reason(),
            decision,
            note: call.note.map(Masked::into_inner),
            sent: call.started_at.is_some(),
            duration_ms,
            result: call.result.map(Masked::into_inner),
        }
    }
}

/// A call that waits for a person.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Approval {
    pub chat_id: Option<String>,
    pub call_id: String,
    pub server: String,
    pub tool: String,
    /// Exactly what will be sent, but for masked secrets.
    pub arguments: Value,
    pub reason: String,
    /// Whether anything in `arguments` is masked.
    pub masked: bool,
    pub kind: Kind,
    /// It is known to change nothing.
    pub read_only: bool,
    pub decision: Decision,
    pub client: String,
    pub project: Option<String>,
    pub confinement: Option<Confinement>,
    pub chat_title: Option<String>,
    pub time: String,
    /// When the app that made the call may give up on it, where that is known.
    pub answer_by: Option<String>,
    /// Names all this. An answer that carries it is refused if the call has changed since.
    pub digest: String,
}

impl Approval {
    /// `None` unless the call is pending. With `reveal`, nothing is masked.
    pub fn waiting(call: &CallRecord, reveal: bool) -> Option<Self> {
        if call.status != Status::Pending {
            return None;
        }
        let held = call.held.as_ref()?;
        let arguments = if reveal {
            held.arguments.clone()
        } else {
            shown_arguments(held)
        };
        Some(Self {
            chat_id: call.chat_id.clone(),
            call_id: call.id.clone(),
            server: call.server.clone(),
            tool: call.tool.clone(),
            masked: arguments != held.arguments,
            arguments,
            reason: held.decision.reason(),
            kind: call.kind,
            read_only: held.read_only,
            decision: held.decision.clone(),
            client: call.client.clone(),
            project: call.project.clone(),
            confinement: call.confinement,
            chat_title: call.chat_title.clone(),
            time: rfc3339(call.created_at),
            answer_by: held.answer_by.map(rfc3339),
            digest: digest(call, held),
        })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Remembered {
    pub id: String,
    pub server: String,
    pub tool: Option<String>,
    pub scope: Scope,
    /// For an exact scope, masked.
    pub arguments: Option<Value>,
    pub chat_id: Option<String>,
    /// It holds only for one run of a coding agent, or only in this project.
    pub one_run: bool,
    pub project: Option<String>,
    pub until: Option<String>,
    pub most_uses: Option<u32>,
    pub uses: u32,
    pub last_used: Option<String>,
}

impl From<RememberedApproval> for Remembered {
    fn from(approval: RememberedApproval) -> Self {
        Self {
            one_run: approval.instance.starts_with(IN_RUN),
            project: approval
                .instance
                .strip_prefix(IN_PROJECT)
                .map(str::to_owned),
            id: approval.id,
            server: approval.server,
            tool: approval.tool,
            scope: approval.scope,
            arguments: approval.example.map(Masked::into_inner),
            chat_id: approval.chat_id,
            until: approval.expires_at.map(rfc3339),
            most_uses: approval.most_uses,
            uses: approval.uses,
            last_used: approval.last_used_at.map(rfc3339),
        }
    }
}
