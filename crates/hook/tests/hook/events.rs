//! What a hook accepts from each agent, and the form of its replies.

use sayso_apps::Agent::{self, ClaudeCode, Codex, Gemini};
use sayso_hook::Error;
use serde_json::json;

use crate::support::{call, decision_in, shell, with, with_rules};

#[test]
fn a_denial_has_the_form_that_each_agent_expects() {
    with_rules("default_action: deny", async |world| {
        for agent in Agent::ALL {
            let reply = world.send(agent, shell(agent, "make")).await;
            let reason = format!(
                "[sayso] BLOCKED: {}",
                world.last_call().await.decision.reason()
            );
            let wanted = match agent {
                Gemini => json!({"decision": "deny", "reason": reason}),
                _ => json!({"hookSpecificOutput": {
                    "hookEventName": "PreToolUse", "permissionDecision": "deny", "permissionDecisionReason": reason,
                }}),
            };
            assert_eq!(reply, Some(wanted));
        }
    });
}

#[test]
fn only_claude_code_is_told_that_a_call_is_allowed() {
    with_rules("rules: [{name: all, action: allow}]", async |world| {
        for (agent, wanted) in [(ClaudeCode, "allow"), (Codex, "none"), (Gemini, "none")] {
            assert_eq!(world.decision(agent, shell(agent, "make")).await, wanted);
            assert_eq!(world.last_call().await.client, agent.to_string());
        }
    });
}

#[test]
fn input_that_cannot_be_understood_is_an_error_that_quotes_no_value() {
    with_rules("default_action: allow", async |world| {
        let event = |more| world.input(Codex, with(shell(Codex, "ls"), more));
        for input in [
            b"".to_vec(),
            b"{".to_vec(),
            b"[]".to_vec(),
            b"{}".to_vec(),
            b"{\"\xFF\": 1}".to_vec(),
            event(json!({"tool_input": "planted"})),
            event(json!({"tool_name": ""})),
            event(json!({"is_interrupt": "planted"})),
            event(json!({"hook_event_name": "beforeCall"})),
        ] {
            let error = world.send_bytes(Codex, &input).await.unwrap_err();
            assert!(matches!(error, Error::Input(_)), "{error}");
            assert!(!error.to_string().contains("planted"), "{error}");
        }
        assert!(world.history().await.is_empty());
    });
}

#[test]
fn json_as_javascript_writes_it_is_still_decided() {
    with_rules("default_action: deny", async |world| {
        let input = br#"{"hook_event_name": "PreToolUse", "tool_name": "Write",
            "tool_input": {"content": "\ud83d\ude00 \ud83d NaN \"", "size": -Infinity, "line": -1}}"#;
        assert_eq!(
            decision_in(&world.send_bytes(Codex, input).await.unwrap()),
            "deny"
        );
        let wanted = json!({"content": "😀 \u{FFFD} NaN \"", "size": null, "line": -1});
        assert_eq!(*world.last_call().await.arguments, wanted);
    });
}

#[test]
fn an_event_that_touches_nothing_is_neither_answered_nor_recorded() {
    with_rules("default_action: deny", async |world| {
        for event in [
            json!({"hook_event_name": "Stop"}),
            json!({"hook_event_name": "SessionStart"}),
            call("request_user_input", json!({})),
            call("update_plan", json!({})),
            call("write_stdin", json!({"chars": ""})),
        ] {
            assert_eq!(world.send(Codex, event).await, None);
        }
        assert!(world.history().await.is_empty());
        // An MCP server's tool of the same name may do anything.
        let context = json!({"mcp_context": {"server_name": "notes", "tool_name": "ask_user"}});
        assert_eq!(
            world
                .decision(Gemini, with(call("ask_user", json!({})), context))
                .await,
            "deny"
        );
    });
}
