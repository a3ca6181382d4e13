//! Outcomes that an agent's events do not tell. The lines have the form that the real agents write.

use sayso_apps::Agent::{self, ClaudeCode, Codex, Gemini};
use sayso_hook::end_unreported_calls;
use sayso_policy::Reason;
use sayso_store::Status::{Cancelled, Denied, Failed, OutcomeUnknown, Running, Succeeded};
use serde_json::{Value, json};

use crate::support::{World, shell, with, with_rules};

/// Sends the event before a call whose id is `c`, with an empty transcript. Returns the event after it.
async fn begin(world: &World<'_>, agent: Agent) -> Value {
    let transcript = world.home.write("my sessions/1.jsonl", "");
    let more = json!({"tool_use_id": "c", "transcript_path": transcript});
    let event = with(shell(agent, "make"), more);
    world.send(agent, event.clone()).await;
    with(event, json!({"hook_event_name": "PostToolUse"}))
}

fn write_transcript(world: &World<'_>, line: &Value) {
    let text = format!("not JSON, with \"c\" and toolCalls\n{line}\n{{\"unfinished\": \"c");
    world.home.write("my sessions/1.jsonl", text);
}

fn codex_item(item: Value) -> Value {
    let item = with(json!({"id": "c"}), item);
    json!({"payload": {"type": "item_completed", "item": item, "completed_at_ms": 1}})
}

fn codex_output(output: &str) -> Value {
    json!({"payload": {"type": "function_call_output", "call_id": "c", "output": output}})
}

fn claude_result(is_error: bool, more: Value) -> Value {
    let result = json!({"type": "tool_result", "tool_use_id": "c", "is_error": is_error});
    with(json!({"message": {"content": [result]}}), more)
}

fn claude_notification(id: &str, status: &str) -> Value {
    let content = format!(
        "<task-notification>\n<tool-use-id>{id}</tool-use-id>\n<status>{status}</status>\n\
         <summary><tool-use-id>c</tool-use-id><status>completed</status></summary>"
    );
    json!({"type": "queue-operation", "content": content})
}

fn gemini_call(command: &str, status: &str, error: &str) -> Value {
    let result = json!([{"functionResponse": {"response": {"error": error}}}]);
    let args = json!({"command": command});
    json!({"toolCalls": [{"name": "run_shell_command", "args": args, "status": status, "result": result}]})
}

#[test]
fn a_call_with_no_event_after_it_ends_as_the_transcript_says() {
    with_rules("default_action: allow", async |world| {
        let rejected = json!({"permissionDecision": {"decision": "reject"}});
        let background = json!({"toolUseResult": {"backgroundTaskId": "b"}});
        let denied = "[Operation Cancelled] Reason: User denied execution.";
        #[rustfmt::skip]
        let cases = [
            (ClaudeCode, claude_result(true, rejected), Denied),
            (ClaudeCode, claude_result(true, json!({})), Failed),
            (ClaudeCode, claude_result(false, json!({})), OutcomeUnknown),
            (ClaudeCode, claude_result(false, background), Running),
            (ClaudeCode, claude_notification("c", "failed"), Failed),
            (ClaudeCode, claude_notification("c", "completed"), Succeeded),
            (ClaudeCode, claude_notification("c", "killed"), Cancelled),
            (ClaudeCode, claude_notification("other", "failed"), Running),
            (Codex, codex_item(json!({"status": "declined"})), Denied),
            (Codex, codex_item(json!({"status": "failed", "exit_code": 3})), Failed),
            (Codex, codex_item(json!({"id": "c2", "status": "declined"})), Running),
            (Codex, codex_output("apply_patch verification failed: no file"), Failed),
            (Codex, codex_output("Process running with session ID 1\nOutput:\npatch rejected"), Running),
            (Gemini, gemini_call("make", "cancelled", denied), Denied),
            (Gemini, gemini_call("make", "scheduled", ""), Running),
            (Gemini, gemini_call("ls", "cancelled", denied), Running),
        ];
        for (agent, line, wanted) in cases {
            begin(world, agent).await;
            write_transcript(world, &line);
            end_unreported_calls(&world.gate).await.unwrap();
            let call = world.last_call().await;
            assert_eq!(call.status, wanted, "{line}");
            assert_eq!(call.started_at.is_none(), wanted == Denied, "{line}");
            world.gate.abandon(&call.id).await.unwrap();
        }
    });
}

#[test]
fn a_command_of_codex_has_succeeded_only_if_its_exit_code_says_so() {
    with_rules("default_action: allow", async |world| {
        let exit = |code: i64| codex_item(json!({"status": "completed", "exit_code": code}));
        for (line, wanted) in [
            (exit(0), Succeeded),
            (exit(2), Failed),
            (json!({"another": "format"}), OutcomeUnknown),
        ] {
            let after = begin(world, Codex).await;
            write_transcript(world, &line);
            let output = json!({"tool_response": "Exit code: 0"});
            world.send(Codex, with(after, output)).await;
            let call = world.last_call().await;
            assert_eq!(call.status, wanted);
            assert_eq!(call.result.unwrap()["content"][0]["text"], "Exit code: 0");
            assert_eq!(
                call.decision.cautions.contains(&Reason::NoExitCode),
                wanted == OutcomeUnknown
            );
        }
    });
}

#[test]
fn a_command_that_codexs_sandbox_stopped_fails_and_keeps_its_output() {
    with_rules("default_action: allow", async |world| {
        let after = begin(world, Codex).await;
        write_transcript(world, &json!({"type": "turn_context", "payload": {}}));
        let output = json!({"tool_response": "Read-only file system"});
        world.send(Codex, with(after, output)).await;
        assert_eq!(world.statuses().await, [Running]);

        let told = "Process exited with code 1\nOutput:\nProcess exited with code 0";
        write_transcript(world, &codex_output(told));
        end_unreported_calls(&world.gate).await.unwrap();
        let call = world.last_call().await;
        assert_eq!(call.status, Failed);
        let result = call.result.unwrap();
        assert_eq!(result["content"][0]["text"], "Read-only file system");
    });
}

#[test]
fn a_background_command_runs_until_the_session_ends_without_news_of_it() {
    with_rules("default_action: allow", async |world| {
        let result = json!({"stdout": "", "backgroundTaskId": "b"});
        let after = begin(world, ClaudeCode).await;
        let after = with(after, json!({"tool_response": result}));
        world.send(ClaudeCode, after).await;
        write_transcript(
            world,
            &claude_result(false, json!({"toolUseResult": result})),
        );
        assert_eq!(world.statuses().await, [Running]);
        let end = json!({"hook_event_name": "SessionEnd"});
        world.send(ClaudeCode, end).await;
        let call = world.last_call().await;
        assert_eq!(call.status, OutcomeUnknown);
        assert!(call.decision.cautions.contains(&Reason::InBackground));
    });
}

#[test]
fn a_command_that_did_not_end_well_is_no_success_without_a_transcript_either() {
    with_rules("default_action: allow", async |world| {
        let gemini = |text: &str| json!({"llmContent": format!("<untrusted_context>\n{text}\n</untrusted_context>")});
        #[rustfmt::skip]
        let cases = [
            (ClaudeCode, json!({"stdout": "", "backgroundTaskId": "b"}), OutcomeUnknown),
            (Gemini, gemini("Command moved to background (PID: 1). Output hidden."), OutcomeUnknown),
            (Gemini, gemini("Command was cancelled by user before it could complete."), Cancelled),
            (Gemini, gemini("Output: (empty)\nSignal: 9\nProcess Group PGID: 1"), Failed),
            (Gemini, gemini("Output: a\nExit Code: 1\nBackground PIDs: 2\nProcess Group PGID: 1"), Failed),
            (Gemini, gemini("Output: Command was cancelled\nProcess Group PGID: 1"), Succeeded),
        ];
        for (agent, response, wanted) in cases {
            world.send(agent, shell(agent, "make")).await;
            let after = json!({"hook_event_name": "PostToolUse", "tool_response": response});
            world.send(agent, with(shell(agent, "make"), after)).await;
            assert_eq!(world.last_call().await.status, wanted, "{response}");
        }
    });
}
