//! The tools with which coding agents organise their work.

use sayso_summary::Loss;
use serde_json::json;

use crate::{assert_falls_back, loss, others, sentence};

#[test]
fn each_agents_tools_have_a_sentence() {
    #[rustfmt::skip]
    let calls = [
        ("Agent", json!({"description": "d", "prompt": "p"}), "Start a subagent"),
        ("Agent", json!({"prompt": "p", "subagent_type": "Explore"}), "Start the subagent Explore"),
        ("Agent", json!({"prompt": "p", "isolation": "remote"}), "Start a subagent in the cloud"),
        ("invoke_agent", json!({"agent_name": "a", "prompt": "p", "wait_for_previous": true}), "Start the subagent a"),
        ("collaborationspawn_agent", json!({"task_name": "a", "message": "m"}), "Start the subagent a"),
        ("multi_agent_v1close_agent", json!({"target": "a"}), "Stop the subagent a"),
        ("SendMessage", json!({"to": "a", "message": "m"}), "Send a message to the agent a"),
        ("Skill", json!({"skill": "review", "args": "a"}), "Load the skill review"),
        ("activate_skill", json!({"name": "review"}), "Load the skill review"),
        ("EnterWorktree", json!({}), "Switch to a new git worktree"),
        ("EnterWorktree", json!({"name": "fix"}), "Switch to the git worktree fix"),
        ("ExitWorktree", json!({"action": "keep"}), "Leave the git worktree and keep its files"),
        ("TaskStop", json!({"task_id": "b1"}), "Stop the background task b1"),
        ("read_background_output", json!({"pid": 12, "lines": 5}), "Read the output of the background task 12"),
        ("CronCreate", json!({"cron": "0 9 * * *", "prompt": "p"}), "Schedule a prompt for “0 9 * * *”"),
        ("Monitor", json!({"command": "tail -f log", "description": "d", "timeout_ms": 1}), "Run “tail -f log”"),
        ("run_shell_command", json!({"command": "make", "is_background": true, "delay_ms": 1}), "Run “make”"),
        ("Read", json!({"file_path": "a.md", "allow_large": true}), "Read a.md"),
    ];
    for (tool, arguments, wanted) in calls {
        assert_eq!(sentence(tool, arguments), wanted);
    }
}

#[test]
fn what_a_subagent_is_told_is_displayed_under_the_sentence() {
    let arguments = json!({"subagent_type": "Explore", "prompt": "Find it."});
    assert_eq!(others("Agent", arguments), ["prompt"]);
    assert_falls_back("Agent", json!({"prompt": "p", "mode": "bypassPermissions"}));
}

#[test]
fn removing_a_worktree_says_what_is_lost() {
    let discarding = json!({"action": "remove", "discard_changes": true});
    assert_eq!(
        loss("ExitWorktree", discarding),
        Some(Loss::DiscardsChanges)
    );
    assert_eq!(loss("ExitWorktree", json!({"action": "keep"})), None);
}
