//! Who is asked about a call, with and without a window.

use std::future::{pending, ready};
use std::time::Duration;

use sayso_apps::Agent::{ClaudeCode, Codex, Gemini};
use sayso_store::{PREFERENCES, Status};
use serde_json::{Value, json};

use crate::support::{decision_in, shell, with, with_rules};

const ASK_ABOUT_PUSHES: &str = "rules:
  - {name: pushes, when: {$commands: {starts_with_command: git push}}, action: ask}
  - {name: reads, when: {$read_only: {equals: true}}, action: allow}";

#[track_caller]
fn assert_denied(reply: Option<Value>, reason: &str) {
    assert_eq!(decision_in(&reply), "deny");
    let reply = reply.unwrap().to_string();
    assert!(reply.contains(reason), "{reply}");
}

#[test]
fn without_a_window_claude_code_asks_its_user() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        for command in ["make", "git push"] {
            assert_eq!(
                world.decision(ClaudeCode, shell(ClaudeCode, command)).await,
                "ask"
            );
        }
        // Another app that loads Claude Code's hooks spells the event differently, and may not ask.
        let other_app = with(
            shell(ClaudeCode, "git push"),
            json!({"hook_event_name": "preToolUse"}),
        );
        assert_eq!(world.decision(ClaudeCode, other_app).await, "deny");
    });
}

#[test]
fn an_agent_that_cannot_ask_is_left_only_what_the_default_asks_about() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        for agent in [Codex, Gemini] {
            assert_eq!(world.send(agent, shell(agent, "make")).await, None);
            assert_denied(
                world.send(agent, shell(agent, "git reset --hard")).await,
                "nobody to ask",
            );
            assert_denied(
                world.send(agent, shell(agent, "git push")).await,
                " To allow it, open the Sayso window and try again, or add a rule that allows it.",
            );
        }
    });
}

#[test]
fn an_approval_in_the_window_lets_the_call_run() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        world.store.show_window();
        let approve = async {
            let id = world.question().await;
            world.gate.answer(&id, None).approve().await.unwrap();
            world.store.announce().await;
        };
        let (reply, ()) = tokio::join!(world.send(Codex, shell(Codex, "git push")), approve);
        assert_eq!(reply, None);
        assert_eq!(world.statuses().await, [Status::Running]);
    });
}

#[test]
fn a_denial_in_the_window_passes_its_reason_on() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        world.store.show_window();
        let deny = async {
            let id = world.question().await;
            world.gate.deny(&id, Some("Not yet.")).await.unwrap();
            world.store.announce().await;
        };
        let (reply, ()) = tokio::join!(world.send(Gemini, shell(Gemini, "make")), deny);
        assert_denied(reply, "The user denied this call: Not yet.");
    });
}

#[test]
fn a_question_that_expires_or_is_withdrawn_denies_the_call() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        world.store.show_window();
        let input = world.input(Codex, shell(Codex, "make"));
        let mut impatient = world.options(Codex);
        impatient.patience = Duration::ZERO;
        let expired = sayso_hook::run(impatient, &input, pending()).await;
        assert_denied(expired.unwrap(), "Nobody approved this call within 0 s,");
        let withdrawn = sayso_hook::run(world.options(Codex), &input, ready(())).await;
        assert_denied(
            withdrawn.unwrap(),
            "This call was cancelled before it could run.",
        );
        assert_eq!(world.statuses().await, [Status::Expired, Status::Cancelled]);
    });
}

#[test]
fn a_preference_for_the_agent_holds_only_where_the_agent_can_ask() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        world.store.show_window();
        world
            .store
            .set_setting(PREFERENCES, &json!({"ask_in_agent": true}))
            .await
            .unwrap();
        assert_eq!(
            world
                .decision(ClaudeCode, shell(ClaudeCode, "git push"))
                .await,
            "ask"
        );
        // Only a question that went to the window can be withdrawn.
        let input = world.input(Codex, shell(Codex, "git push"));
        let reply = sayso_hook::run(world.options(Codex), &input, ready(())).await;
        assert_denied(
            reply.unwrap(),
            "This call was cancelled before it could run.",
        );
    });
}
