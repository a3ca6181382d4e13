//! The protocol between Sayso and the window's page: commands in one direction, and batches of events in the other.
//!
//! It needs no window. `sayso-app` carries the messages, and adds the commands that need the desktop.

mod commands;
mod data;
mod feed;
mod table;
mod types;

pub use self::data::Data;
pub use self::feed::{Batch, Feed};
pub use self::table::Command;
pub use self::types::Types;
pub use crate::admin::apps::ConfigStatus;
use crate::error::Problem;
use crate::sayso::Sayso;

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
