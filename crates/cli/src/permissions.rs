//! `sayso rules import --from APP`: turns a coding agent's own permission lists into rules.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use sayso_apps::{Agent, Carried, allowing_first, permission_files, read_permissions};
use sayso_chat::{Sayso, read_file};
use sayso_policy::MAX_FILE_BYTES;

use crate::output::{self, inline};

const MAX_CALLS_SHOWN: usize = 20;

pub async fn import(
    sayso: &Sayso,
    agent: Agent,
    file: Option<PathBuf>,
    dry_run: bool,
) -> Result<()> {
    let own_files = permission_files(agent);
    // Naming one of the user's own files imports all of them, because their rules are replaced together.
    let other_file = file
        .map(std::path::absolute)
        .transpose()?
        .filter(|file| !own_files.contains(file));
    let files = match &other_file {
        Some(file) => vec![file.clone()],
        None => own_files,
    };
    ensure!(
        !files.is_empty(),
        "no permissions of {agent} were found; name their file instead"
    );
    let mut carried = Carried::default();
    for file in &files {
        read_permissions(agent, file, &read_file(file, MAX_FILE_BYTES)?, &mut carried)?;
    }

    crate::data::readable_policy(sayso).await?;
    let mut rules = sayso.rules().await?;
    let count = carried.add_to(agent, other_file.as_deref(), &mut rules.document);
    for name in allowing_first(&rules.document) {
        carried.notes.push(format!(
            "your own rule \"{name}\" stands above imported ones that ask or deny, and allows what it matches"
        ));
    }
    let replay = sayso.replay(rules.document.clone()).await?;
    if !dry_run {
        sayso
            .save_rules(rules.document, Some(rules.revision))
            .await?;
    }

    let verb = if dry_run { "Would import" } else { "Imported" };
    let noun = if count == 1 { "rule" } else { "rules" };
    output::text(format!("{verb} {count} {noun}."))?;
    for note in &carried.notes {
        output::text(format!("- {}", inline(note)))?;
    }
    output::text(format!(
        "Of the last {} calls, {} would have been decided differently.",
        replay.examined, replay.changed
    ))?;
    for changed in replay.calls.iter().take(MAX_CALLS_SHOWN) {
        let arguments = changed.call.arguments.to_string();
        let call = inline(&format!("{} {arguments:.120}", changed.call.tool));
        output::text(format!("- {} to {}: {call}", changed.before, changed.after))?;
    }
    Ok(())
}
