//! What Sayso tells the window, and prints for `--json`.

use sayso_gate::{Approval, Call};
use sayso_llm::{Finish, Spent};
use sayso_mcp::{CallProgress, Trouble};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::error::Problem;
use crate::message::notice::Notice;
use crate::message::stored::{Search, Summary};

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Event {
    /// A turn begins, or goes on after waiting.
    TurnStarted {
        chat_id: String,
    },
    /// The turn goes on without this server's tools. With no `trouble`, it is still starting.
    ServerUnavailable {
        chat_id: String,
        server: String,
        trouble: Option<Trouble>,
    },
    /// The oldest messages no longer fit, and the model is asked to summarise them.
    Summarising {
        chat_id: String,
    },
    Summarised {
        chat_id: String,
        summary: Summary,
    },
    /// What the reply that is about to finish took.
    Spent {
        chat_id: String,
        spent: Spent,
    },
    /// The model is being asked. `left_out` is how many earlier messages did not fit.
    ReplyStarted {
        chat_id: String,
        left_out: usize,
    },
    TextDelta {
        chat_id: String,
        text: String,
    },
    ReasoningDelta {
        chat_id: String,
        text: String,
    },
    /// The deltas since the reply started are void.
    Retrying {
        chat_id: String,
        attempt: u32,
        most: u32,
        wait_ms: u32,
        problem: Problem,
    },
    /// The reply that is about to finish did not come to its own end.
    ReplyCutShort {
        chat_id: String,
        finish: Finish,
    },
    Notice {
        chat_id: String,
        notice: Notice,
    },
    ToolsSearched {
        chat_id: String,
        search: Search,
    },
    ReplyFinished {
        chat_id: String,
        message_id: i64,
    },
    CallUpdated(Box<Call>),
    CallProgress {
        call_id: String,
        progress: CallProgress,
    },
    ApprovalRequested(Box<Approval>),
    TurnSuspended {
        chat_id: String,
    },
    TurnFinished {
        chat_id: String,
        ending: Ending,
    },
    Changed {
        topic: Topic,
    },
    /// How far an export of history to a file is, from 0 to 1.
    ExportProgress {
        done: f64,
    },
    /// Sayso was started again, and the window is to come forward.
    Summoned,
    /// How far the check of the record is, from 0 to 1.
    VerifyProgress {
        done: f64,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "reason", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    Complete,
    Stopped,
    /// The process that drove the turn ended.
    Interrupted,
    StepLimit {
        steps: u32,
    },
    /// Several replies in a row made only calls that the gate refused.
    Stuck,
    Failed {
        problem: Problem,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Topic {
    Chats,
    Rules,
    Servers,
    Settings,
    /// Another process stored something.
    Anything,
}
