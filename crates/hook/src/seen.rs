//! Notes that the agent runs its hook, for `sayso doctor` and the Apps screen.

use std::path::Path;

use sayso_apps::{Agent, HookActivity};

use crate::event::{Event, EventKind};

/// Never fails, so it cannot block a call.
pub(crate) fn note_event(agent: Agent, event: &Event, data_folder: &Path) {
    let activity = HookActivity::new(agent, data_folder);
    activity.note_event();
    match event.kind() {
        // After clearing or compacting, the agent may still have the settings that it started with.
        EventKind::SessionStart if event.source == "startup" => {
            activity.note_start(&event.run_id(agent));
        }
        EventKind::BeforeTool => activity.note_call(&event.run_id(agent)),
        _ => {}
    }
}
