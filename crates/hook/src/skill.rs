//! Gates the commands that Claude Code runs while it loads a skill.
//!
//! Claude Code sends such a command as a call of `Bash`, once its own permissions have allowed it. The command runs
//! unless the hook objects. Claude Code cannot be made to ask about it, and never reports how it ended.

use serde_json::{Value, json};

use crate::decide::Hook;
use crate::error::Result;
use crate::reply::{Reply, blocked};

/// The name of the event before such a command.
const EVENT: &str = "PreSkillShellCommand";

impl Hook {
    /// Returns whether the event is about a skill's command. A question about one is never left to Claude Code, because
    /// the skill may have granted itself the permission while Sayso's "allow" for the skill skipped the prompt.
    pub fn is_skill_command(&self) -> bool {
        self.event.hook_event_name == EVENT
    }

    /// Decides and records a skill's command. No outcome will follow, so the call is not left running.
    pub async fn before_skill_command(&self, quit: impl Future<Output = ()>) -> Result<Reply> {
        let reply = self.before_tool(quit).await?;
        let ticket = self.event.ticket();
        for (stored, call_id) in self.gate.with_agents().await? {
            if ticket.matches(&stored) {
                self.gate.abandon(&call_id).await?;
            }
        }
        Ok(reply)
    }
}

/// Returns the JSON to print for a skill's command, or `None` if it may run.
pub(crate) fn reply_json(reply: Reply) -> Option<Value> {
    match reply {
        Reply::NoOpinion | Reply::Allow => None,
        Reply::Ask(reason) | Reply::Deny(reason) => Some(json!({"hookSpecificOutput": {
            "hookEventName": EVENT,
            "permissionDecision": "deny",
            "permissionDecisionReason": blocked(&reason),
        }})),
    }
}
