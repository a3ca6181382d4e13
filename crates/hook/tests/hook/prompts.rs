//! An agent's own prompts, which reach the hook as `PermissionRequest` events.

use std::future::ready;

use sayso_apps::Agent::{self, ClaudeCode, Codex};
use sayso_policy::{Decision, Reason};
use sayso_store::{Decider, PREFERENCES, Status};
use serde_json::{Value, json};

use crate::deferring::{ALLOW_TESTS, read};
use crate::support::{World, call, decision_in, shell, with, with_rules};

const ASK_ABOUT_PUSHES: &str = "rules:
  - {name: pushes, when: {$commands: {starts_with_command: git push}}, action: ask}";

fn prompt(event: Value) -> Value {
    with(event, json!({"hook_event_name": "PermissionRequest"}))
}

/// Claude Code's prompt about a call that none of its rules matches.
fn routine_prompt(event: Value) -> Value {
    let suggestions = json!([{"type": "addRules", "behavior": "allow"}]);
    with(
        prompt(event),
        json!({"permission_suggestions": suggestions}),
    )
}

/// Codex's request to leave its sandbox.
fn escalation(command: &str, reason: &str) -> Value {
    prompt(call(
        "Bash",
        json!({"command": command, "description": reason}),
    ))
}

fn escalated(reason: &str) -> Reason {
    Reason::Escalated {
        reason: Some(reason.to_owned()),
    }
}

/// A call in Codex's transcript.
fn exec(id: &str, arguments: Value) -> Value {
    json!({"type": "function_call", "name": "exec_command", "call_id": id, "arguments": arguments.to_string()})
}

impl World<'_> {
    /// Sends an event that has to reach the window, and answers it there. Returns the reply, and what was shown.
    async fn answered(&self, agent: Agent, event: Value, approves: bool) -> (String, Decision) {
        self.store.show_window();
        let answer = async {
            let id = self.question().await;
            let shown = self.gate.call_record(&id).await.unwrap().held.unwrap();
            if approves {
                self.gate.answer(&id, None).approve().await.unwrap();
            } else {
                self.gate.deny(&id, Some("No.")).await.unwrap();
            }
            self.store.announce().await;
            shown.decision
        };
        let both = async { tokio::join!(self.deferring(agent, event), answer) };
        // The limit only ends a test that has failed anyway.
        let limit = std::time::Duration::from_secs(60);
        tokio::time::timeout(limit, both).await.unwrap()
    }
}

#[test]
fn a_prompt_comes_to_the_window_and_the_call_keeps_its_one_row() {
    with_rules("rules: []", async |world| {
        let make = call("Bash", json!({"command": "make", "description": "Build"}));
        let with_id = with(make.clone(), json!({"tool_use_id": "t1"}));
        world.deferring(ClaudeCode, with_id.clone()).await;
        let (reply, shown) = world.answered(ClaudeCode, routine_prompt(make), true).await;
        assert_eq!(reply, "allow");
        let reason = Some("Build".to_owned());
        assert_eq!(shown.why, Reason::AgentAsks { reason });
        let after = json!({"hook_event_name": "PostToolUse", "tool_response": {"stdout": "ok"}});
        world.deferring(ClaudeCode, with(with_id, after)).await;
        assert_eq!(world.statuses().await, [Status::Succeeded]);
        let call = world.last_call().await;
        assert_eq!(call.decider, Decider::User);
        assert!(call.held.is_none() && call.decision.cautions.is_empty());
    });
}

#[test]
fn a_denied_prompt_has_its_own_form_and_the_call_counts_as_not_sent() {
    let rules = "rules: [{name: stay, when: {$escalated: {equals: true}}, action: deny}]";
    with_rules(rules, async |world| {
        world.deferring(Codex, shell(Codex, "make")).await;
        let reply = world.send_deferring(Codex, escalation("make", "x")).await;
        let output = &reply.unwrap()["hookSpecificOutput"];
        assert_eq!(output["hookEventName"], "PermissionRequest");
        assert_eq!(output["decision"]["behavior"], "deny");
        let message = output["decision"]["message"].as_str().unwrap();
        assert!(message.contains("The rule \"stay\" denies this."));
        assert_eq!(world.statuses().await, [Status::Denied]);
        let call = world.last_call().await;
        assert!(call.started_at.is_none() && call.decision.is_escalated());
    });
}

#[test]
fn an_escalation_stays_in_the_agent_without_a_window_and_is_recorded() {
    with_rules(ALLOW_TESTS, async |world| {
        for has_window in [false, true] {
            if has_window {
                world.store.show_window();
                let preferences = json!({"ask_in_agent": true});
                let store = &world.store;
                store.set_setting(PREFERENCES, &preferences).await.unwrap();
            }
            world.send(Codex, shell(Codex, "npm test")).await;
            assert_eq!(world.send(Codex, escalation("npm test", "x")).await, None);
            let decision = world.last_call().await.decision;
            assert_eq!(decision.why, escalated("x"));
            assert_eq!(decision.cautions, [Reason::LeftToAgent]);
        }
        assert_eq!(world.statuses().await, [Status::Running; 2]);
    });
}

#[test]
fn an_earlier_approval_does_not_lift_the_sandbox() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        world.answered(Codex, shell(Codex, "git push"), true).await;
        let request = escalation("git push", "Needs the network");
        let (reply, shown) = world.answered(Codex, request.clone(), true).await;
        assert_eq!(reply, "allow");
        assert_eq!(shown.agent_prompt(), Some(&escalated("Needs the network")));
        assert_eq!(world.statuses().await, [Status::Running]);
        // Nor does the approval of one request serve the next, which has no call on record.
        assert_eq!(world.answered(Codex, request, false).await.0, "deny");
        assert_eq!(world.statuses().await, [Status::Running, Status::Denied]);
    });
}

#[test]
fn one_question_covers_a_rule_and_an_escalation_that_the_transcript_announces() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        let lifted = json!({"cmd": "git push", "sandbox_permissions": "require_escalated", "justification": "To push"});
        let in_turn = |ids: &[&str], event: Value| {
            let calls = Vec::from_iter(ids.iter().map(|id| exec(id, lifted.clone())));
            let turn = world.codex_turn("on-request", "workspace-write", &calls);
            with(event, turn)
        };
        let push = with(shell(Codex, "git push"), json!({"tool_use_id": "c1"}));
        let (_, shown) = world.answered(Codex, in_turn(&["c1"], push), true).await;
        assert_eq!(shown.agent_prompt(), Some(&escalated("To push")));
        let request = escalation("git push", "To push");
        let reply = world.deferring(Codex, in_turn(&["c1"], request.clone()));
        assert_eq!(reply.await, "allow");
        assert_eq!(world.statuses().await, [Status::Running]);

        // The prompt could be about another call of the same command, which nobody has approved.
        for ids in [&["c1", "c2"][..], &["c2"]] {
            let asked = in_turn(ids, request.clone());
            assert_eq!(world.answered(Codex, asked, false).await.0, "deny");
        }
    });
}

#[test]
fn a_rule_that_names_the_fact_lifts_the_sandbox_and_its_limit_counts_the_call_once() {
    let rules = "rules:
  - {name: out, when: {$escalated: {equals: true}}, action: allow, limit: {calls: 2, per: 1h}}";
    with_rules(rules, async |world| {
        for wanted in ["allow", "allow", "deny"] {
            world.deferring(Codex, shell(Codex, "make")).await;
            let reply = world.deferring(Codex, escalation("make", "x")).await;
            assert_eq!(reply, wanted);
        }
        assert_eq!(world.history().await.len(), 3);
    });
}

#[test]
fn a_call_that_the_user_has_just_approved_is_not_asked_about_again() {
    with_rules(ASK_ABOUT_PUSHES, async |world| {
        let plain = shell(ClaudeCode, "git push");
        let input = json!({"command": "git push -u", "dangerouslyDisableSandbox": true});
        for event in [plain.clone(), call("Bash", input)] {
            world.answered(ClaudeCode, event.clone(), true).await;
            assert_eq!(world.deferring(ClaudeCode, prompt(event)).await, "allow");
        }
        world.answered(Codex, plain.clone(), true).await;
        let calls = [exec("c1", json!({"cmd": "git push"}))];
        let turn = world.codex_turn("on-request", "workspace-write", &calls);
        let reply = world.deferring(Codex, with(prompt(plain), turn)).await;
        assert_eq!(reply, "allow");
        assert_eq!(world.history().await.len(), 3);
    });
}

#[test]
fn a_codex_prompt_is_an_escalation_unless_the_transcript_rules_that_out() {
    with_rules("rules: []", async |world| {
        let plain = exec("c1", json!({"cmd": "make"}));
        let lifted = json!({"cmd": "make", "sandbox_permissions": "require_escalated"});
        let lifted = exec("c2", lifted);
        let result = |id: &str| json!({"type": "function_call_output", "call_id": id});
        let cases = [
            ("on-request", vec![plain.clone()], false),
            (
                "on-request",
                vec![lifted.clone(), result("c2"), plain.clone()],
                false,
            ),
            ("on-request", vec![lifted.clone()], true),
            ("on-request", vec![lifted, plain.clone()], true),
            ("on-request", vec![plain.clone(), result("c1")], true),
            ("on-request", vec![exec("c3", json!({"cmd": "ls"}))], true),
            ("untrusted", vec![plain], true),
        ];
        for (policy, items, is_escalated) in cases {
            let turn = world.codex_turn(policy, "workspace-write", &items);
            let event = with(prompt(shell(Codex, "make")), turn);
            assert_eq!(world.deferring(Codex, event).await, "none");
            let decision = world.last_call().await.decision;
            assert_eq!(decision.is_escalated(), is_escalated, "{items:?}");
        }
        let patch = call("apply_patch", json!({"command": "*** Add File: ../a"}));
        for event in [shell(Codex, "make"), patch] {
            world.deferring(Codex, prompt(event)).await;
            assert!(world.last_call().await.decision.is_escalated());
        }
    });
}

#[test]
fn an_allow_rule_does_not_answer_for_an_agents_rule_that_asks() {
    with_rules(ALLOW_TESTS, async |world| {
        let test = shell(ClaudeCode, "npm test");
        assert_eq!(world.deferring(ClaudeCode, test.clone()).await, "allow");
        let asked = routine_prompt(test.clone());
        assert_eq!(world.deferring(ClaudeCode, asked).await, "none");

        let calls = [exec("c1", json!({"cmd": "npm test"}))];
        let turn = world.codex_turn("on-request", "workspace-write", &calls);
        for agent in [ClaudeCode, Codex] {
            world.deferring(agent, test.clone()).await;
            let asked = with(prompt(test.clone()), turn.clone());
            let (reply, shown) = world.answered(agent, asked, true).await;
            assert_eq!(reply, "allow");
            assert_eq!(shown.why, Reason::AgentAsks { reason: None });
        }
    });
}

#[test]
fn a_preset_does_not_answer_a_prompt() {
    with_rules("rules: []", async |world| {
        world.work_in_the_project().await;
        let notes = read("../notes.txt");
        assert_eq!(world.decision(ClaudeCode, notes.clone()).await, "none");
        let reply = world.decision(ClaudeCode, routine_prompt(notes)).await;
        assert_eq!(reply, "none");
    });
}

#[test]
fn the_users_rule_answers_codexs_prompt_about_an_mcp_tool() {
    with_rules(
        "rules: [{name: db, server: db, action: allow}]",
        async |world| {
            for (tool, wanted) in [("mcp__db__add", "allow"), ("mcp__other__add", "none")] {
                let event = call(tool, json!({"description": "An argument"}));
                world.deferring(Codex, event.clone()).await;
                assert_eq!(world.deferring(Codex, prompt(event)).await, wanted);
            }
            let why = &world.last_call().await.decision.why;
            assert_eq!(*why, Reason::AgentAsks { reason: None });
        },
    );
}

#[test]
fn a_request_for_the_network_does_not_take_back_the_command_that_is_running() {
    with_rules("rules: []", async |world| {
        world.deferring(Codex, shell(Codex, "make")).await;
        let request = escalation("make", "network-access https://example.com:443");
        assert_eq!(world.answered(Codex, request, false).await.0, "deny");
        assert_eq!(world.statuses().await, [Status::Running, Status::Denied]);
    });
}

#[test]
fn a_question_or_a_plan_is_never_answered() {
    with_rules("rules: [{name: all, action: allow}]", async |world| {
        world.store.show_window();
        for tool in ["AskUserQuestion", "ExitPlanMode"] {
            let event = routine_prompt(call(tool, json!({})));
            assert_eq!(world.deferring(ClaudeCode, event).await, "none");
        }
        assert!(world.history().await.is_empty());
    });
}

#[test]
fn a_prompt_that_is_not_answered_in_the_window_goes_back_to_the_agent() {
    with_rules("rules: []", async |world| {
        world.store.show_window();
        world.deferring(Codex, shell(Codex, "make")).await;
        let input = world.input(Codex, escalation("make", "x"));
        let reply = sayso_hook::run(world.options(Codex), &input, ready(())).await;
        assert_eq!(decision_in(&reply.unwrap()), "none");
        assert_eq!(world.statuses().await, [Status::Running]);
    });
}

#[test]
fn a_prompt_that_was_answered_before_the_hook_ran_adds_no_row() {
    with_rules("rules: []", async |world| {
        let input = world.input(ClaudeCode, prompt(read("../a")));
        let reply = sayso_hook::run(world.options(ClaudeCode), &input, ready(())).await;
        assert_eq!(reply.unwrap(), None);
        assert!(world.history().await.is_empty());
    });
}

#[test]
fn a_patch_in_an_approved_command_asks_again_only_for_a_new_reason() {
    let rules = "rules:
  - {name: vendor, tool: apply_patch, when: {$paths: {under: $project/vendor}}, action: ask}";
    with_rules(rules, async |world| {
        for (file, asks_again) in [("a.txt", false), (".env", false), ("vendor/a", true)] {
            let patch = format!("*** Begin Patch\n*** Add File: {file}\n+a\n*** End Patch");
            let command = shell(Codex, &format!("apply_patch <<'E'\n{patch}\nE"));
            let ids = json!({"tool_use_id": file, "permission_mode": "bypassPermissions"});
            world.answered(Codex, with(command, ids), true).await;
            let ids = json!({"tool_use_id": "inner", "parent_tool_use_id": file});
            let inner = with(call("apply_patch", json!({"command": patch})), ids);
            let input = world.input(Codex, inner);
            let reply = sayso_hook::run(world.options(Codex), &input, ready(())).await;
            assert_eq!(reply.unwrap().is_some(), asks_again, "{file}");
        }
    });
}
