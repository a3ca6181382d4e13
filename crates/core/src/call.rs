//! The enums that describe a call or a message. Their serialised names are in the database, so they never change.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// The stage that a call has reached. The gate defines which changes of status are possible.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[cfg_attr(feature = "sql", derive(sqlx::Type), sqlx(rename_all = "kebab-case"))]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// The call is waiting for the user to answer.
    Pending,
    /// The user has approved the call, and it has not started yet.
    Approved,
    /// The call has been sent to its server, or handed to a coding agent.
    Running,
    /// The policy or the user refused the call.
    Denied,
    /// The call was withdrawn before it started, or stopped while it ran.
    Cancelled,
    /// Nobody answered in time.
    Expired,
    /// The tool returned a result that is not an error.
    Succeeded,
    /// The tool returned an error, or the call could not be sent.
    Failed,
    /// The call started but no result came back, so it may or may not have had its effect.
    OutcomeUnknown,
}

impl Status {
    /// Returns whether the call has not ended yet.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Pending | Self::Approved | Self::Running)
    }
}

/// What sort of thing a tool does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[cfg_attr(feature = "sql", derive(sqlx::Type), sqlx(rename_all = "lowercase"))]
#[serde(rename_all = "lowercase")]
#[expect(
    missing_docs,
    reason = "comments on the variants would change the published policy schema"
)]
pub enum Kind {
    Read,
    Write,
    Command,
    Database,
    Network,
    Other,
}

/// The step of a decision that determined its action.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// The call or the policy is not valid, so the call was not judged any further.
    Invalid,
    /// A built-in safeguard found something harmful.
    Safeguard,
    /// A rule matched the call.
    Rule,
    /// No rule matched, so the policy's default action applied.
    Default,
    /// An approval that the user chose to remember covers the call.
    Remembered,
    /// The call would have been allowed, but there was a reason to ask anyway.
    Caution,
    /// The call went over a rule's rate limit.
    Limit,
}

/// The author of a message in a chat.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[cfg_attr(feature = "sql", derive(sqlx::Type), sqlx(rename_all = "lowercase"))]
#[serde(rename_all = "lowercase")]
pub enum Speaker {
    /// The person who is chatting.
    User,
    /// The model.
    Assistant,
    /// The results of tool calls, as they are sent back to the model.
    Tool,
}

macro_rules! display_as_stored {
    ($($type:ty),*) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.serialize(f)
            }
        }
    )*};
}

display_as_stored!(Status, Kind, Source);

/// The client names of the calls that Sayso makes itself. A proxy's client chooses its own name, but cannot use these.
pub mod client {
    /// A model's call in a chat.
    pub const CHAT: &str = "chat";
    /// A scripted call of the tour.
    pub const TOUR: &str = "tour";
    /// A call that the user ran by hand.
    pub const MANUAL: &str = "manual";
    /// The record of an undo by the user.
    pub const UNDO: &str = "undo";
}

/// How a call's server was confined, if it was.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[cfg_attr(feature = "sql", derive(sqlx::Type), sqlx(rename_all = "lowercase"))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Confinement {
    /// The server had no network access. Only then is `$confined` true.
    Offline,
    /// The server was allowed to use the network.
    Online,
}

impl fmt::Display for Confinement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
