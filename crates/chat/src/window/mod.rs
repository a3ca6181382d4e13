//! The protocol between Sayso and the window's page: commands in one direction, and batches of events in the other.
//!
//! It needs no window. `sayso-app` carries the messages, and adds the commands that need the desktop.

mod commands;
mod data;
mod table;
mod types;

use std::collections::BTreeMap;

use sayso_policy::RoleValue;
use serde::Serialize;
use ts_rs::TS;

pub use self::data::Data;
pub use self::table::Command;
pub use self::types::Types;
pub use crate::admin::apps::ConfigStatus;
use crate::error::Problem;
use crate::event::Event;
use crate::roles::CallLike;
use crate::sayso::Sayso;

/// Events as the page gets them.
#[derive(Debug, Clone, Serialize, TS)]
#[ts(rename = "EventBatch")]
#[non_exhaustive]
pub struct Batch {
    /// In the order in which they happened.
    pub events: Vec<Event>,
    /// The commands whose cached results these events have put out of date.
    #[ts(type = "Array<keyof Commands>")]
    pub stale: Vec<&'static str>,
    /// For each `approval-requested` event, by call id: the values in the call's arguments that have a role.
    pub roles: BTreeMap<String, Vec<RoleValue>>,
}

impl Batch {
    /// `desktop` has the commands that the caller adds to Sayso's own.
    pub async fn new(sayso: &Sayso, mut events: Vec<Event>, desktop: &[Command]) -> Self {
        let mut changed = Vec::new();
        for data in events.iter().flat_map(Data::changed_by) {
            if !changed.contains(data) {
                changed.push(*data);
            }
        }
        let stale = commands::COMMANDS
            .iter()
            .chain(desktop)
            .filter(|command| command.reads.iter().any(|data| changed.contains(data)))
            .map(|command| command.name)
            .collect();
        let mut finder = sayso.0.role_finder();
        let mut roles = BTreeMap::new();
        for event in &mut events {
            if let Event::ApprovalRequested(approval) = event {
                finder.complete_summary(&mut **approval).await;
                let values = finder.roles(approval.parts()).await;
                roles.insert(approval.call_id.clone(), values);
            }
        }
        Self {
            events,
            stale,
            roles,
        }
    }
}

/// Runs one of Sayso's own commands. The payload and the result are JSON.
pub async fn request(sayso: &Sayso, command: &str, payload: &str) -> Result<String, Problem> {
    match commands::dispatch(sayso, &sayso.0, command, payload).await {
        Some(result) => result,
        None => Err(Problem::unexpected(format!(
            "there is no command {command}"
        ))),
    }
}

/// The text of `ui/src/ipc/bindings.ts`, for Sayso's own commands and those in `desktop`.
pub fn typescript(desktop: &[Command]) -> String {
    let mut types = Types::new();
    let mut signatures = String::new();
    for command in commands::COMMANDS.iter().chain(desktop) {
        signatures += &format!("  {}: {},\n", command.name, (command.signature)(&mut types));
    }
    types.name::<Batch>();
    let declarations = types.into_declarations();
    format!(
        "// Generated from the Rust types by scripts/generate. Do not edit.\n\n{declarations}\nexport type Commands = {{\n{signatures}}};\n"
    )
}
