//! Works out which project an agent's run is in.

use sayso_store::{Collection, Store};

use crate::error::Result;
use crate::event::{Event, EventKind};

/// Stores the folder in which a session starts, and returns it for the session's later events. If the hook did not see
/// the session start, this returns the event's own folder.
pub(crate) async fn track_project(store: &Store, run_id: &str, event: &Event) -> Result<String> {
    match event.kind() {
        // Compacting sends a start event too, but the session goes on.
        EventKind::SessionStart if event.source != "compact" => {
            // After `/clear`, Claude Code reports the folder that the model has moved to. The variable has the project.
            let folder = match std::env::var("CLAUDE_PROJECT_DIR") {
                Ok(folder) if event.source == "clear" => folder,
                _ => event.cwd.clone(),
            };
            store
                .add_record(Collection::Projects, run_id, &folder, None)
                .await?;
        }
        EventKind::SessionEnd => {
            store.remove_record(Collection::Projects, run_id).await?;
        }
        _ => {}
    }
    let stored = store.record(Collection::Projects, run_id).await?;
    Ok(stored.unwrap_or_else(|| event.cwd.clone()))
}
