//! `sayso rules import --from APP`: turns a coding agent's own permission lists into rules.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use sayso_apps::{Agent, Carried, permission_files, read_permissions};
use sayso_chat::{Sayso, read_file};
use sayso_policy::{Action, Document, MAX_FILE_BYTES, Policy, Rule, ThisMachine, WarningKind};

use crate::output::{self, inline};
use crate::rules::print_warnings;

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
        "no permission settings of {agent} were found. Give the path of its settings file: `sayso rules import --from {agent} FILE`"
    );
    let mut carried = Carried::default();
    for file in &files {
        read_permissions(agent, file, &read_file(file, MAX_FILE_BYTES)?, &mut carried)?;
    }

    crate::data::readable_policy(sayso).await?;
    let mut rules = sayso.rules().await?;
    let count = carried.add_to(agent, other_file.as_deref(), &mut rules.document);
    rules.document = with_asks_in_effect(rules.document, agent)?;
    let warnings = Policy::new(rules.document.clone())?.warnings(&[], &ThisMachine::default());
    let replay = sayso.replay(rules.document.clone()).await?;
    if !dry_run {
        sayso
            .save_rules(rules.document.clone(), Some(rules.revision))
            .await?;
    }

    let verb = if dry_run { "Would import" } else { "Imported" };
    let noun = if count == 1 { "rule" } else { "rules" };
    output::text(format!("{verb} {count} {noun}."))?;
    for note in &carried.notes {
        output::text(format!("- {}", inline(note)))?;
    }
    // Entries that repeat or outrank each other are common in these files, and harmless.
    let is_imported = |name: &str| {
        let mut rules = rules.document.rules.iter();
        rules.any(|rule| rule.name == name && rule.imported_from().is_some())
    };
    print_warnings(warnings.iter().filter(|warning| match &warning.kind {
        WarningKind::Shadowed { by } | WarningKind::PartlyHidden { by }
            if is_imported(by) && is_imported(&warning.rule) =>
        {
            false
        }
        WarningKind::Shadowed { .. } => {
            rules.document.rules[warning.position].action != Action::Allow
        }
        kind => !kind.is_note(),
    }));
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

/// Moves the agent's ask rules above the user's own allow rules that would hide them. An ask rule that the agent itself
/// ranks below one of its allow rules stays there.
fn with_asks_in_effect(mut document: Document, agent: Agent) -> Result<Document> {
    let agent = agent.to_string();
    let is_imported = |rule: &Rule| rule.imported_from() == Some(agent.as_str());
    let first_allow = (document.rules.iter())
        .position(|rule| is_imported(rule) && rule.action == Action::Allow)
        .unwrap_or(document.rules.len());
    let asks = document
        .rules
        .extract_if(..first_allow, |rule| {
            is_imported(rule) && rule.action == Action::Ask
        })
        .collect();
    Ok(document.with_rules(asks, &ThisMachine::default())?)
}
