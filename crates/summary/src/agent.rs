//! The tools with which coding agents organise their work: subagents, skills, worktrees and background tasks.

use crate::draft::Draft;
use crate::{Clause, Loss, Phrase, Term};

/// What a subagent is told, and how it runs. These are displayed under the sentence.
#[rustfmt::skip]
const SUBAGENT_OPTIONS: &[&str] = &[
    "description", "prompt", "message", "items", "model", "effort", "reasoning_effort", "run_in_background", "name",
    "team_name", "fork_context", "fork_turns",
];
const MESSAGE_OPTIONS: &[&str] = &[
    "message",
    "items",
    "summary",
    "interrupt",
    "notify_when_idle",
];
const TASK: &[&str] = &["task_id", "shell_id", "bash_id", "pid"];

pub(crate) fn write(draft: &mut Draft<'_>) -> Option<Vec<Clause>> {
    // Gemini CLI adds this to the arguments of many tools.
    draft.accept(&["wait_for_previous"]);
    let clause = match draft.tool {
        "Agent"
        | "Task"
        | "invoke_agent"
        | "spawn_agent"
        | "multi_agent_v1spawn_agent"
        | "collaborationspawn_agent" => subagent(draft)?,
        "SendMessage"
        | "multi_agent_v1send_input"
        | "collaborationsend_message"
        | "collaborationfollowup_task" => {
            draft.accept(MESSAGE_OPTIONS);
            naming(Phrase::MessageAgent, &["to", "target"], draft)?
        }
        "multi_agent_v1resume_agent" => naming(Phrase::ResumeSubagent, &["id"], draft)?,
        "multi_agent_v1close_agent" | "collaborationinterrupt_agent" => {
            naming(Phrase::StopSubagent, &["target"], draft)?
        }
        "Workflow" => {
            draft.take(&["script", "script_path", "name"])?;
            draft.accept(&["description", "title", "args", "resume_from_run_id"]);
            Clause::new(Phrase::RunWorkflow, [])
        }
        "Skill" | "activate_skill" => {
            draft.accept(&["args"]);
            naming(Phrase::LoadSkill, &["skill", "name"], draft)?
        }
        "use_skill" => {
            draft.accept(&["file", "part"]);
            naming(Phrase::LoadSkill, &["name"], draft)?
        }
        "EnterWorktree" if draft.arguments().next().is_none() => {
            Clause::new(Phrase::CreateWorktree, [])
        }
        "EnterWorktree" => naming(Phrase::EnterWorktree, &["name", "path"], draft)?,
        "ExitWorktree" => exit_worktree(draft)?,
        "TaskStop" | "KillShell" => naming(Phrase::StopTask, TASK, draft)?,
        "TaskOutput" | "BashOutput" | "read_background_output" => {
            draft.accept(&["block", "timeout", "filter", "lines", "delay_ms"]);
            naming(Phrase::ReadTaskOutput, TASK, draft)?
        }
        "list_background_processes" => Clause::new(Phrase::ListTasks, []),
        "CronCreate" => {
            draft.accept(&["prompt", "recurring", "durable"]);
            Clause::new(Phrase::Schedule, [draft.show_text(&["cron"], Term::text)?])
        }
        "CronDelete" => naming(Phrase::Unschedule, &["id"], draft)?,
        "ListMcpResourcesTool" | "list_mcp_resources" | "list_mcp_resource_templates" => {
            draft.accept(&["server", "server_name", "cursor"]);
            Clause::new(Phrase::ListResources, [])
        }
        "ReadMcpResourceTool" | "read_mcp_resource" => {
            draft.accept(&["server"]);
            naming(Phrase::ReadResource, &["uri"], draft)?
        }
        "get_internal_docs" => {
            draft.accept(&["path"]);
            Clause::new(Phrase::ReadAgentDocs, [])
        }
        "LSP" => {
            draft.accept(&["operation", "line", "character", "query"]);
            Clause::new(Phrase::LookUpCode, [draft.show_paths(&["file_path"])?])
        }
        _ => return None,
    };
    Some(vec![clause])
}

/// A clause whose one term is the name or the number in the argument that has one of `names`.
fn naming(phrase: Phrase, names: &[&str], draft: &mut Draft<'_>) -> Option<Clause> {
    let argument = draft.take(names)?;
    let term = match argument.value.as_u64() {
        Some(number) => Term::name(&number.to_string()),
        None => Term::name(argument.value.as_str()?),
    };
    Some(Clause::new(phrase, [draft.show(argument, term)]))
}

fn subagent(draft: &mut Draft<'_>) -> Option<Clause> {
    const NAME: &[&str] = &["subagent_type", "agent_name", "agent_type", "task_name"];
    draft.accept(SUBAGENT_OPTIONS);
    match draft.take_text(&["isolation"]) {
        Some("remote") => {
            draft.accept(NAME);
            Some(Clause::new(Phrase::StartRemoteSubagent, []))
        }
        _ if draft.all(NAME).next().is_none() => Some(Clause::new(Phrase::StartSubagent, [])),
        _ => naming(Phrase::StartNamedSubagent, NAME, draft),
    }
}

fn exit_worktree(draft: &mut Draft<'_>) -> Option<Clause> {
    let discards = draft.take(&["discard_changes"]);
    if discards.is_some_and(|discards| *discards.value == true) {
        draft.add_loss(Some(Loss::DiscardsChanges));
    }
    let action = draft.take(&["action"])?;
    let phrase = match action.value.as_str()? {
        "keep" => Phrase::LeaveWorktree,
        "remove" => {
            draft.add_loss(Some(Loss::DeletesFiles));
            Phrase::RemoveWorktree
        }
        _ => return None,
    };
    draft.shown.push(action.name.to_owned());
    Some(Clause::new(phrase, []))
}
