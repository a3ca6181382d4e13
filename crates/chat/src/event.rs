//! What Sayso tells the window, and prints for `--json`.

use sayso_gate::{Approval, Call};
use sayso_llm::{Finish, Spent};
use sayso_mcp::{CallProgress, Trouble};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::error::Problem;
use crate::message::notice::Notice;
use crate::message::stored::{Search, Summary};

/// Something that happened. The window redraws from these, and `sayso chat --json` prints one a line.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Event {
    /// A turn begins, or goes on after waiting.
    TurnStarted {
        /// The chat that it happened in.
        chat_id: String,
    },
    /// The turn goes on without a server's tools.
    ServerUnavailable {
        /// The chat that it happened in.
        chat_id: String,
        /// The server's name.
        server: String,
        /// Why it is not connected. Absent while it is still starting.
        trouble: Option<Trouble>,
    },
    /// The oldest messages no longer fit, and the model is asked to summarise them.
    Summarising {
        /// The chat that it happened in.
        chat_id: String,
    },
    /// The reply that is about to finish was written with a new summary in place of the oldest messages.
    Summarised {
        /// The chat that it happened in.
        chat_id: String,
        /// The new summary.
        summary: Summary,
    },
    /// Reports the usage of the reply that is about to finish.
    Spent {
        /// The chat that it happened in.
        chat_id: String,
        /// Its tokens and cost, with those of summaries and failed attempts.
        spent: Spent,
    },
    /// A request is being sent to the model.
    ReplyStarted {
        /// The chat that it happened in.
        chat_id: String,
        /// How many earlier messages did not fit the context window.
        left_out: usize,
    },
    /// More of the reply's text has arrived.
    TextDelta {
        /// The chat that it happened in.
        chat_id: String,
        /// What to append.
        text: String,
    },
    /// More of the model's reasoning has arrived.
    ReasoningDelta {
        /// The chat that it happened in.
        chat_id: String,
        /// What to append.
        text: String,
    },
    /// The request failed and will be sent again. The deltas since the reply started are to be discarded.
    Retrying {
        /// The chat that it happened in.
        chat_id: String,
        /// The number of the next attempt.
        attempt: u32,
        /// How many attempts are made in all.
        most: u32,
        /// The delay before the next attempt.
        wait_ms: u32,
        /// Why the last attempt failed.
        problem: Problem,
    },
    /// The reply that is about to finish was ended by the provider, and not by the model.
    ReplyCutShort {
        /// The chat that it happened in.
        chat_id: String,
        /// What ended it.
        finish: Finish,
    },
    /// There is something that the user should know about the reply.
    Notice {
        /// The chat that it happened in.
        chat_id: String,
        /// What to tell the user.
        notice: Notice,
    },
    /// The model searched for tools.
    ToolsSearched {
        /// The chat that it happened in.
        chat_id: String,
        /// The query, and what it found.
        search: Search,
    },
    /// A reply has been stored, and its calls have been decided.
    ReplyFinished {
        /// The chat that it happened in.
        chat_id: String,
        /// The stored reply.
        message_id: i64,
    },
    /// A call was recorded, or its status changed.
    CallUpdated(Box<Call>),
    /// A server reports how far a running call is.
    CallProgress {
        /// The running call.
        call_id: String,
        /// The server's figures and message.
        progress: CallProgress,
    },
    /// A call has begun to wait for the user.
    ApprovalRequested(Box<Approval>),
    /// The turn cannot go on until a call is answered.
    TurnSuspended {
        /// The chat that it happened in.
        chat_id: String,
    },
    /// The turn is over, and the chat takes a new message.
    TurnFinished {
        /// The chat that it happened in.
        chat_id: String,
        /// How it ended.
        ending: Ending,
    },
    /// Stored data has changed, so whatever shows it should read it again.
    Changed {
        /// Which data.
        topic: Topic,
    },
    /// An export of history to a file has advanced.
    ExportProgress {
        /// How far it is, from 0 to 1.
        done: f64,
    },
    /// Sayso was started again, and the window is to come forward.
    Summoned,
    /// The verification of the record has advanced.
    VerifyProgress {
        /// How far it is, from 0 to 1.
        done: f64,
    },
    /// The reply's text so far has turned out to be reasoning. It is to be discarded, and follows again as reasoning.
    TextWithdrawn {
        /// The chat that it happened in.
        chat_id: String,
    },
}

/// How a turn ended.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "reason", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// The model gave its final reply.
    Complete,
    /// The user stopped it.
    Stopped,
    /// The process that drove the turn ended.
    Interrupted,
    /// The turn had as many replies as the settings allow.
    StepLimit {
        /// How many replies it had.
        steps: u32,
    },
    /// Several replies in a row made only calls that the gate refused.
    Stuck,
    /// An error ended it.
    Failed {
        /// The error.
        problem: Problem,
    },
}

/// Which stored data has changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Topic {
    /// A chat's title, options or version in view, or the list of chats.
    Chats,
    /// The policy, or the remembered approvals.
    Rules,
    /// A server's configuration, tools or connection.
    Servers,
    /// The settings, the providers, the collectors, the projects or the skills.
    Settings,
    /// Another process stored something.
    Anything,
}
