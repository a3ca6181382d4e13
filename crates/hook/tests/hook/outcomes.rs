//! How an agent's later events end the calls on record.

use sayso_apps::Agent::{ClaudeCode, Codex, Gemini};
use sayso_store::Status::{Cancelled, Failed, OutcomeUnknown, Running, Succeeded};
use serde_json::{Value, json};

use crate::support::{call, shell, with, with_rules};

fn after(event: Value) -> Value {
    with(event, json!({"hook_event_name": "PostToolUse"}))
}

#[test]
fn each_agents_report_becomes_the_outcome() {
    with_rules("default_action: allow", async |world| {
        let response = |response: Value| json!({"tool_response": response});
        let failure = json!({"hook_event_name": "PostToolUseFailure"});
        for (agent, report, status, text) in [
            (
                ClaudeCode,
                response(json!({"stdout": "built"})),
                Succeeded,
                "built",
            ),
            (
                ClaudeCode,
                with(failure.clone(), json!({"error": "not found"})),
                Failed,
                "not found",
            ),
            (ClaudeCode, failure.clone(), Failed, "The call failed."),
            (
                ClaudeCode,
                with(failure.clone(), json!({"is_interrupt": true})),
                Cancelled,
                "",
            ),
            (
                ClaudeCode,
                response(json!({"interrupted": true})),
                Cancelled,
                "",
            ),
            (Codex, response("built".into()), OutcomeUnknown, "built"),
            (
                Codex,
                response(json!({"content": [{"type": "text", "text": "no"}], "isError": true})),
                Failed,
                "no",
            ),
            (
                Gemini,
                response(json!({"llmContent": "Output: built", "error": null})),
                Succeeded,
                "Output: built",
            ),
            (
                Gemini,
                response(json!({"llmContent": "Output: no\nExit Code: 2"})),
                Failed,
                "Output: no",
            ),
            (
                Gemini,
                response(json!({"error": {"message": "no such folder"}})),
                Failed,
                "no such folder",
            ),
        ] {
            let event = shell(agent, "make");
            world.send(agent, event.clone()).await;
            assert_eq!(
                world.send(agent, with(after(event), report.clone())).await,
                None
            );
            let recorded = world.last_call().await;
            assert_eq!(recorded.status, status, "{report}");
            if status != Cancelled {
                let result = recorded.result.unwrap();
                assert!(
                    result["content"][0]["text"]
                        .as_str()
                        .unwrap()
                        .contains(text),
                    "{result:?}"
                );
            }
        }
    });
}

#[test]
fn an_outcome_finds_its_call_by_id_or_else_by_content() {
    with_rules("default_action: allow", async |world| {
        let with_id = |id: &str| with(shell(ClaudeCode, "make"), json!({"tool_use_id": id}));
        world.send(ClaudeCode, with_id("first")).await;
        world.send(ClaudeCode, with_id("second")).await;
        world.send(ClaudeCode, after(with_id("first"))).await;
        assert_eq!(world.statuses().await, [Succeeded, Running]);

        // Of identical calls with no id, the newest ends. The order of the arguments does not matter.
        for _ in 0..2 {
            world
                .send(
                    Gemini,
                    call("write_file", json!({"file_path": "a", "content": "b"})),
                )
                .await;
        }
        world
            .send(
                Gemini,
                after(call(
                    "write_file",
                    json!({"content": "b", "file_path": "a"}),
                )),
            )
            .await;
        assert_eq!(
            world.statuses().await,
            [Succeeded, Running, Running, Succeeded]
        );
    });
}

#[test]
fn a_session_ends_only_its_own_calls() {
    with_rules("default_action: allow", async |world| {
        let in_other_session = |event| with(event, json!({"session_id": "other"}));
        world.send(Codex, shell(Codex, "make")).await;
        world
            .send(Codex, in_other_session(shell(Codex, "ls")))
            .await;
        world
            .send(Codex, in_other_session(after(shell(Codex, "make"))))
            .await;
        assert_eq!(world.statuses().await, [Running, Running]);
        world
            .send(Codex, json!({"hook_event_name": "SessionEnd"}))
            .await;
        assert_eq!(world.statuses().await, [OutcomeUnknown, Running]);
    });
}

#[test]
fn a_secret_in_the_arguments_is_masked_in_the_result_too() {
    with_rules("default_action: allow", async |world| {
        let event = shell(ClaudeCode, "make TOKEN=planted-secret");
        world.send(ClaudeCode, event.clone()).await;
        let report = json!({"tool_response": {"stdout": "got planted-secret"}});
        world.send(ClaudeCode, with(after(event), report)).await;
        let recorded = world.last_call().await;
        assert_eq!(recorded.arguments["command"], "make TOKEN=[redacted]");
        assert_eq!(
            recorded.result.unwrap()["content"][0]["text"],
            "got [redacted]"
        );
    });
}
