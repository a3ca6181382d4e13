//! `sayso rules import --from APP`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use sayso_apps::{Agent, Carried, permission_files, read_permissions};
use sayso_chat::{Sayso, read_file};
use sayso_policy::MAX_FILE_BYTES;

use crate::output::{self, inline};

const MOST_SHOWN: usize = 20;

pub async fn import(
    sayso: &Sayso,
    agent: Agent,
    file: Option<PathBuf>,
    dry_run: bool,
) -> Result<()> {
    let (own, file) = (
        permission_files(agent),
        file.map(std::path::absolute).transpose()?,
    );
    let other_file = file.filter(|file| !own.contains(file));
    let files = other_file.clone().map_or(own, |file| vec![file]);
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
    for name in sayso_apps::allowing_first(&rules.document) {
        carried.notes.push(format!("your own rule \"{name}\" stands above imported ones that ask or deny, and allows what it matches"));
    }
    let replay = sayso.replay(rules.document.clone()).await?;
    if !dry_run {
        sayso
            .save_rules(rules.document, Some(rules.revision))
            .await?;
    }
    let verb = if dry_run { "Would import" } else { "Imported" };
    output::text(format!(
        "{verb} {count} rule{}.",
        if count == 1 { "" } else { "s" }
    ))?;
    carried
        .notes
        .iter()
        .try_for_each(|note| output::text(format!("- {}", inline(note))))?;
    output::text(format!(
        "Of the last {} calls, {} would have been decided differently.",
        replay.examined, replay.changed
    ))?;
    replay.calls.iter().take(MOST_SHOWN).try_for_each(|one| {
        let call = inline(&format!(
            "{} {:.120}",
            one.call.tool,
            one.call.arguments.to_string()
        ));
        output::text(format!("- {} to {}: {call}", one.before, one.after))
    })
}
