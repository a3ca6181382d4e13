//! What a hook tells each agent.

use sayso_apps::Agent;
use serde_json::{Value, json};

use crate::event::{Event, Moment};

pub(crate) enum Reply {
    /// The agent's own permissions decide.
    Nothing,
    Allow,
    /// Only where [`can_be_made_to_ask`].
    Ask(String),
    Deny(String),
}

/// Codex takes `ask` for a failed hook, and runs the tool. Other apps load Claude Code's hooks, and spell its events otherwise.
pub(crate) fn can_be_made_to_ask(agent: Agent, event: &Event) -> bool {
    agent == Agent::ClaudeCode && event.hook_event_name == "PreToolUse"
}

impl Reply {
    pub fn written(self, agent: Agent, moment: Moment) -> Option<Value> {
        let (decision, reason) = match self {
            Self::Allow if moment == Moment::Asking => {
                let output = json!({"hookEventName": "PermissionRequest", "decision": {"behavior": "allow"}});
                return Some(json!({"hookSpecificOutput": output}));
            }
            Self::Allow if agent == Agent::ClaudeCode => ("allow", "Sayso allows this.".to_owned()),
            Self::Nothing | Self::Allow => return None,
            Self::Ask(reason) => ("ask", format!("[sayso] {reason}")),
            Self::Deny(reason) => ("deny", format!("[sayso] BLOCKED: {reason}")),
        };
        Some(match agent {
            Agent::Gemini => json!({"decision": decision, "reason": reason}),
            _ => json!({"hookSpecificOutput": {
                "hookEventName": "PreToolUse", "permissionDecision": decision, "permissionDecisionReason": reason,
            }}),
        })
    }
}
