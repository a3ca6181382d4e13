//! Calls and remembered approvals as people and programs see them.

use sayso_core::{Confinement, Masked, Undoable, visible};
use sayso_policy::{Decision, Kind, Scope};
use sayso_store::{CallRecord, RememberedApproval, Status, rfc3339};
use sayso_summary::{Summary, one_line};
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::agent_run::{is_for_one_run, project_in};
use crate::shown::{digest, shown_arguments};

const ESCALATION_WARNING: &str = "Warning: Outside the agent's sandbox, this call has full access to your files and the network.";

/// A row of history. Secrets in it are masked.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Call {
    /// The id by which commands and events name the call.
    pub call_id: String,
    /// Its place in the record.
    pub seq: i64,
    /// When it was proposed, in RFC 3339.
    pub time: String,
    /// `chat`, `tour`, or the name of the app or agent that made it.
    pub client: String,
    /// The chat that made it, which may have been deleted since.
    pub chat_id: Option<String>,
    /// That chat's title, for as long as the chat exists.
    pub chat_title: Option<String>,
    /// The model's reply that made it.
    pub message_id: Option<i64>,
    /// The working folder of the coding agent whose hook made it.
    pub project: Option<String>,
    /// Tells one run of that agent from its others. Release 0.1.1 and earlier did not record it.
    pub run_id: Option<String>,
    /// How its server was confined, if it was.
    pub confinement: Option<Confinement>,
    /// The name that rules know its server by.
    pub server: String,
    /// The tool's name on that server.
    pub tool: String,
    /// What the tool does, such as reading or writing.
    pub kind: Kind,
    /// The arguments. They are null if a rule keeps them out of history, or they were not JSON.
    pub arguments: Value,
    /// What the model gave, if a person edited the arguments.
    pub proposed: Option<Value>,
    /// Where the call is in its life.
    pub status: Status,
    /// Who or what had the last word: `user`, or the policy's source.
    #[ts(type = "Source | \"user\"")]
    pub source: String,
    /// The name of the rule that matched.
    pub rule: Option<String>,
    /// What the policy said, before any person answered.
    pub decision: Decision,
    /// The decision's reasons as English sentences.
    pub reason: String,
    /// What the person who denied it said.
    pub note: Option<String>,
    /// Whether it reached its server.
    pub sent: bool,
    /// The time from sending it to its outcome, if that is known.
    pub duration_ms: Option<i64>,
    /// The server's result, unless a rule keeps it out of history.
    pub result: Option<Value>,
    /// The call as one English sentence, written from `arguments`.
    pub summary: String,
    /// The summary in a form that can be translated.
    pub summary_parts: Summary,
    /// Whether a coding agent asked to run it outside its own sandbox.
    pub escalated: bool,
}

impl From<CallRecord> for Call {
    fn from(call: CallRecord) -> Self {
        Self::without_summary(call).with_summary()
    }
}

impl Call {
    /// Writes the summary. The arguments must not have been shortened.
    #[must_use]
    pub fn with_summary(mut self) -> Self {
        self.summary_parts = Summary::of(&self.tool, self.kind, &self.arguments);
        self.summary = self.summary_parts.to_string();
        self
    }

    /// A call that nobody will be shown, with an empty summary. This spares parsing its command line or its SQL.
    pub fn without_summary(call: CallRecord) -> Self {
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
            run_id: call.run_id,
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
            escalated: decision.is_escalated(),
            decision,
            note: call.note.map(Masked::into_inner),
            sent: call.started_at.is_some(),
            duration_ms,
            result: call.result.map(Masked::into_inner),
            summary: String::new(),
            summary_parts: Summary::default(),
        }
    }
}

/// A call that waits for a person.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Approval {
    /// The chat whose model made the call, if one did.
    pub chat_id: Option<String>,
    /// The id by which to answer it.
    pub call_id: String,
    /// The name that rules know its server by.
    pub server: String,
    /// The tool's name on that server.
    pub tool: String,
    /// Exactly what will be sent, except that secrets may be masked.
    pub arguments: Value,
    /// Why it asks, as English sentences.
    pub reason: String,
    /// Whether anything in `arguments` is masked.
    pub masked: bool,
    /// What the tool does, such as reading or writing.
    pub kind: Kind,
    /// Whether it is known to change nothing.
    pub read_only: bool,
    /// Why it asks, in a form that can be translated.
    pub decision: Decision,
    /// `chat`, `tour`, or the name of the app or agent that made it.
    pub client: String,
    /// The working folder of the coding agent whose hook made it.
    pub project: Option<String>,
    /// Tells one run of that agent from its others.
    pub run_id: Option<String>,
    /// How its server is confined, if it is.
    pub confinement: Option<Confinement>,
    /// The title of its chat.
    pub chat_title: Option<String>,
    /// When it was proposed, in RFC 3339.
    pub time: String,
    /// When the app that made the call may give up on it, where that is known.
    pub answer_by: Option<String>,
    /// Identifies this version of the call. An answer that carries it is refused if the call has changed since.
    pub digest: String,
    /// The call as one English sentence, written from `arguments`.
    pub summary: String,
    /// The summary in a form that can be translated.
    pub summary_parts: Summary,
    /// Whether a coding agent asks to run it outside its own sandbox.
    pub escalated: bool,
    /// How much of it can be undone. It is absent for a call that only reads.
    pub undo: Option<Undoable>,
}

impl Approval {
    /// Returns `None` unless the call is pending. With `reveal`, nothing is masked.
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
        let masked = arguments != held.arguments;
        let mut summary = Summary::of(&call.tool, call.kind, &arguments);
        if masked {
            // A mask must not hide that the call destroys something. A loss quotes nothing, so no secret gets out.
            summary.loss = Summary::of(&call.tool, call.kind, &held.arguments).loss;
        }
        Some(Self {
            chat_id: call.chat_id.clone(),
            call_id: call.id.clone(),
            server: call.server.clone(),
            tool: call.tool.clone(),
            masked,
            arguments,
            reason: held.decision.reason(),
            kind: call.kind,
            read_only: held.read_only,
            decision: held.decision.clone(),
            client: call.client.clone(),
            project: call.project.clone(),
            run_id: call.run_id.clone(),
            confinement: call.confinement,
            chat_title: call.chat_title.clone(),
            time: rfc3339(call.created_at),
            answer_by: held.answer_by.map(rfc3339),
            digest: digest(call, held),
            summary: summary.to_string(),
            summary_parts: summary,
            escalated: held.decision.is_escalated(),
            undo: held.undoable.clone().filter(|_| call.kind != Kind::Read),
        })
    }

    /// The call as plain text, for a terminal or for another app's prompt: its summary, what it would destroy, why
    /// Sayso asks, and every argument that the summary does not show in full.
    pub fn prompt(&self) -> String {
        let mut lines = vec![
            self.summary.clone(),
            format!("Tool: {} on the server {}", self.tool, self.server),
        ];
        lines.extend(
            self.project
                .iter()
                .map(|folder| format!("Project: {folder}")),
        );
        lines.extend(
            self.summary_parts
                .loss
                .map(|loss| format!("Warning: {loss}")),
        );
        if self.escalated {
            lines.push(ESCALATION_WARNING.to_owned());
        }
        lines.push(self.reason.clone());
        lines.extend(self.undo.iter().map(Undoable::to_string));
        // A line break in a name must not start a line that seems to be Sayso's own.
        let mut lines: Vec<String> = lines.iter().map(|line| one_line(line)).collect();
        let others = self.summary_parts.other_arguments(&self.arguments);
        lines.extend(others.map(|others| visible(&format!("{others:#}")).into_owned()));
        lines.join("\n")
    }
}

/// A remembered approval that is in force.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Remembered {
    /// The id by which it is revoked.
    pub id: String,
    /// The name of the server that it applies to, or `*` for the commands of every coding agent.
    pub server: String,
    /// The tool that it applies to. It is absent if the scope covers several tools.
    pub tool: Option<String>,
    /// Which calls it covers.
    pub scope: Scope,
    /// The masked arguments that an exact scope stands for.
    pub arguments: Option<Value>,
    /// If present, it holds only in this chat.
    pub chat_id: Option<String>,
    /// Whether it holds only for one run of a coding agent.
    pub one_run: bool,
    /// If present, it holds only in this project.
    pub project: Option<String>,
    /// When it expires, in RFC 3339.
    pub until: Option<String>,
    /// If present, it answers only this many calls.
    pub most_uses: Option<u32>,
    /// How many calls it has answered.
    pub uses: u32,
    /// When it last answered one, in RFC 3339.
    pub last_used: Option<String>,
}

impl From<RememberedApproval> for Remembered {
    fn from(approval: RememberedApproval) -> Self {
        Self {
            one_run: is_for_one_run(&approval.instance),
            project: project_in(&approval.instance).map(str::to_owned),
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
