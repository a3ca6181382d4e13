//! What the safeguards know about a command line by itself, for callers that describe the line and do not judge it.

use sayso_shell::{Command, Script};

use super::command::{is_force_push, wrecks_disk};
use super::loss::{loss, sql_texts};
use crate::Hazard;

/// The hazards by which the commands of `script` lose data, whatever their paths and whichever safeguards are on.
pub fn losses_in_script(script: &Script) -> Vec<Hazard> {
    let mut hazards = Vec::new();
    for command in &script.commands {
        if wrecks_disk(command, &command.program()) {
            hazards.push(Hazard::Disk);
        }
        if command.removes_recursively() || script.removes_piped_tree(command) {
            hazards.push(Hazard::RecursiveRemoval);
        }
        if command
            .git_subcommand()
            .is_some_and(|git| is_force_push(&git))
        {
            hazards.push(Hazard::ForcePush);
        }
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
