//! What the safeguards know about a command line by itself, for callers that describe the line and do not judge it.

use sayso_shell::{Command, Script};

use super::command::destructive_hazards;
use super::loss::{loss, sql_texts};
use crate::Hazard;

/// The hazards by which the commands of `script` lose data, whatever their paths and whichever safeguards are on.
pub fn losses_in_script(script: &Script) -> Vec<Hazard> {
    let mut hazards = Vec::new();
    for command in &script.commands {
        hazards.extend(destructive_hazards(command, script));
        hazards.extend(loss(command));
    }
    hazards
}

/// The texts that `script` gives to a database's command-line client, such as `psql`.
pub fn sql_in_script(script: &Script) -> Vec<String> {
    let texts_of = |command: &Command| {
        let piped = script.piped_into(command).last().and_then(Command::printed);
        sql_texts(command, piped)
    };
    script.commands.iter().flat_map(texts_of).collect()
}
