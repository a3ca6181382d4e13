//! Works out which folder the running agent started in.
//!
//! An event's own folder does not tell, because the model can change it. Nor does the session's id, because a session
//! can be resumed in another folder, or be open in two terminals. So the agent's own word comes first: Claude Code and
//! Gemini CLI set a variable, and Codex starts its hooks in that folder. The stored starts of a session are for the
//! other apps that load these hooks.

use std::path::{Path, PathBuf};

use sayso_apps::Agent;
use sayso_store::{Collection, Store};
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::event::{Event, EventKind};

/// An agent that is killed never ends its session, so only this many starts of one session are kept.
const MAX_STARTS: usize = 8;

/// One time that a session was started or resumed, and has not been ended.
#[derive(Serialize, Deserialize)]
struct Start {
    project: String,
    /// The hook's own working folder at that time.
    hook_folder: String,
}

/// Returns the folder that the agent which sent `event` started in.
pub(crate) async fn track_project(
    store: &Store,
    agent: Agent,
    run_id: &str,
    event: &Event,
) -> Result<String> {
    if event.kind() == EventKind::SessionEnd {
        // Earlier releases stored one folder under this name.
        store.remove_record(Collection::Projects, run_id).await?;
    }
    if let Some(project) = named_by(agent) {
        return Ok(project);
    }
    let name = format!("{run_id} starts");
    let stored = store.record(Collection::Projects, &name).await?;
    let mut starts: Vec<Start> = stored.unwrap_or_default();
    let hook_folder = std::env::current_dir().unwrap_or_default();
    let hook_folder = hook_folder.to_string_lossy().into_owned();
    // Only Codex itself sends the id of a turn.
    let runs_in_project = agent == Agent::Codex && event.turn_id.is_string();
    let current = current_start(&starts, &hook_folder, &event.cwd, runs_in_project);

    let project = match (event.kind(), current) {
        (EventKind::SessionEnd, Some(at)) => starts.remove(at).project,
        (EventKind::SessionEnd, None) => return Ok(event.cwd.clone()),
        // Compacting sends a start event too, but the session goes on.
        (EventKind::SessionStart, _) if event.source != "compact" => event.cwd.clone(),
        (_, Some(at)) => return Ok(starts.swap_remove(at).project),
        (_, None) if runs_in_project => return Ok(hook_folder),
        (_, None) => guess_from(&event.cwd),
    };
    if event.kind() != EventKind::SessionEnd && event.has_session() && !project.is_empty() {
        starts.drain(..starts.len().saturating_sub(MAX_STARTS - 1));
        starts.push(Start {
            project: project.clone(),
            hook_folder,
        });
    }
    if starts.is_empty() {
        store.remove_record(Collection::Projects, &name).await?;
    } else {
        store
            .put_record(Collection::Projects, &name, &starts, None)
            .await?;
    }
    Ok(project)
}

/// Each agent's own variable counts, and no other: one agent that starts another passes its variables on.
fn named_by(agent: Agent) -> Option<String> {
    let variable = match agent {
        Agent::ClaudeCode => "CLAUDE_PROJECT_DIR",
        Agent::Gemini => "GEMINI_PROJECT_DIR",
        _ => return None,
    };
    let folder = std::env::var(variable).ok()?;
    Path::new(&folder).is_absolute().then_some(folder)
}

/// Returns the position of the start that an event most likely belongs to. Of equally likely ones, the newest wins.
fn current_start(
    starts: &[Start],
    hook_folder: &str,
    event_folder: &str,
    needs_same_hook_folder: bool,
) -> Option<usize> {
    let candidates = starts
        .iter()
        .enumerate()
        .filter(|(_, start)| start.hook_folder == hook_folder || !needs_same_hook_folder);
    let likeliest = candidates.max_by_key(|(_, start)| {
        let holds_event = Path::new(event_folder).starts_with(&start.project);
        (start.hook_folder == hook_folder, holds_event)
    });
    likeliest.map(|(at, _)| at)
}

/// Guesses the project from the first folder that a session is seen in. The model may already have moved into one of
/// a repository's hidden folders, whose files would lose their protection if it became the project.
fn guess_from(folder: &str) -> String {
    let mut project = PathBuf::new();
    let mut is_in_repository = false;
    for part in Path::new(folder) {
        let is_hidden = part.as_encoded_bytes().starts_with(b".");
        if part == ".git" || (is_hidden && is_in_repository) {
            return project.to_string_lossy().into_owned();
        }
        project.push(part);
        is_in_repository |= project.join(".git").exists();
    }
    folder.to_owned()
}
