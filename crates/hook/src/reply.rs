//! Writes a hook's answer in the form that each agent expects.

use sayso_apps::Agent;
use serde_json::{Value, json};

use crate::event::{Event, EventKind};

pub(crate) enum Reply {
    /// The hook prints nothing, so the agent's own permissions decide.
    NoOpinion,
    /// The call runs. Claude Code, and Codex at a prompt, then do not ask their user.
    Allow,
    /// The agent is to ask its user, for this reason. Use it only where [`supports_ask`] is true.
    Ask(String),
    Deny(String),
}

/// Returns whether the agent asks its user when the hook answers `ask`.
///
/// Only Claude Code does. Codex takes `ask` for a failed hook, and runs the tool. Other apps load Claude Code's hooks
/// too, and can be told apart only by how they spell the event's name.
pub(crate) fn supports_ask(agent: Agent, event: &Event) -> bool {
    agent == Agent::ClaudeCode && event.hook_event_name == "PreToolUse"
}

pub(crate) fn blocked(reason: &str) -> String {
    format!("[sayso] BLOCKED: {reason}")
}

impl Reply {
    /// Returns the JSON to print, or `None` if the hook is to print nothing.
    pub fn into_json(self, agent: Agent, kind: EventKind) -> Option<Value> {
        if kind == EventKind::PermissionRequest {
            let decision = match self {
                Self::Allow => json!({"behavior": "allow"}),
                Self::Deny(reason) => json!({"behavior": "deny", "message": blocked(&reason)}),
                Self::NoOpinion | Self::Ask(_) => return None,
            };
            let output = json!({"hookEventName": "PermissionRequest", "decision": decision});
            return Some(json!({"hookSpecificOutput": output}));
        }
        let (decision, reason) = match self {
            Self::Allow if agent == Agent::ClaudeCode => {
                ("allow", "Sayso allows this call.".to_owned())
            }
            Self::NoOpinion | Self::Allow => return None,
            Self::Ask(reason) => ("ask", format!("[sayso] {reason}")),
            Self::Deny(reason) => ("deny", blocked(&reason)),
        };
        Some(match agent {
            Agent::Gemini => json!({"decision": decision, "reason": reason}),
            _ => json!({"hookSpecificOutput": {
                "hookEventName": "PreToolUse", "permissionDecision": decision, "permissionDecisionReason": reason,
            }}),
        })
    }
}
