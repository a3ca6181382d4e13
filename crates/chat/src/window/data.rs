//! Which data each event changes. Each command says which data it reads, so the two give the results to read again.

use crate::event::{Event, Topic};

/// A kind of data that the page shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Data {
    /// The list of chats, with their titles and options.
    Chats,
    /// The messages of chats, and the state of their turns.
    Messages,
    /// The record of calls, with those that wait.
    Calls,
    /// The policy and the remembered approvals, with the record of changes to them.
    Rules,
    /// The stored servers and their tools.
    Servers,
    /// The settings, the providers, the collectors, the projects and the skills.
    Settings,
    /// What only a connected server can tell this process: its prompts, resources and forms.
    Connections,
    /// The chat that the command's `chat_id` names, with its messages and calls.
    OneChat,
}

impl Data {
    /// The matches have no wildcard, so that a new event or topic has to say what it changes.
    pub(super) fn changed_by(event: &Event) -> &'static [Self] {
        match event {
            Event::Changed { topic } => match topic {
                Topic::Chats => &[Self::Chats],
                Topic::Rules => &[Self::Rules],
                Topic::Servers => &[Self::Servers, Self::Connections],
                Topic::Settings => &[Self::Settings],
                // Another process can change all that is stored, but not this process's connections.
                Topic::Anything => &[
                    Self::Chats,
                    Self::Messages,
                    Self::Calls,
                    Self::Rules,
                    Self::Servers,
                    Self::Settings,
                ],
            },
            Event::TurnStarted { .. }
            | Event::TurnSuspended { .. }
            | Event::TurnFinished { .. }
            | Event::ReplyFinished { .. } => &[Self::Messages],
            Event::CallUpdated(_) | Event::ApprovalRequested(_) => &[Self::Calls],
            Event::ServerUnavailable { .. }
            | Event::Summarising { .. }
            | Event::Summarised { .. }
            | Event::Spent { .. }
            | Event::ReplyStarted { .. }
            | Event::TextDelta { .. }
            | Event::ReasoningDelta { .. }
            | Event::Retrying { .. }
            | Event::ReplyCutShort { .. }
            | Event::Notice { .. }
            | Event::ToolsSearched { .. }
            | Event::CallProgress { .. }
            | Event::ExportProgress { .. }
            | Event::VerifyProgress { .. }
            | Event::TextWithdrawn { .. }
            | Event::Summoned => &[],
        }
    }
}
