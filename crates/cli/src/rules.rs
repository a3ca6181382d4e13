//! `sayso rules`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Subcommand;
use sayso_chat::{Sayso, read_file};
use sayso_mcp::Agent;
use sayso_policy::{Document, MAX_FILE_BYTES, PresetName, Warning};

use crate::data::readable_policy;
use crate::input::named;
use crate::output;

const MAX_WARNINGS_SHOWN: usize = 20;

#[derive(Subcommand)]
pub enum Command {
    /// Replace your rules with a policy file, or add a coding agent's permission settings to them
    Import {
        /// A policy file of version 1 or 2. With --from, a settings file of that agent
        #[arg(required_unless_present = "from")]
        file: Option<PathBuf>,
        /// The coding agent whose permission settings to add: claude-code, codex or gemini
        #[arg(long, value_name = "APP", value_parser = named::<Agent>)]
        from: Option<Agent>,
        /// Show what would change without saving anything
        #[arg(long, requires = "from")]
        dry_run: bool,
    },
    /// Print your rules as a policy file
    Export,
    /// Choose a preset, which is a ready-made set of rules. The rules that you wrote are kept
    Preset {
        /// ask-every-time, reads-run (auto-approve reads), work-in-the-project (also auto-approve edits in the project)
        /// or relaxed (auto-approve reads and unknown tools)
        #[arg(value_parser = named::<PresetName>)]
        preset: PresetName,
    },
    /// Suggest allow rules for calls that you often approve. Prints a policy file and saves nothing
    Suggest(crate::suggest::Arguments),
    /// Print the JSON Schema of policy files
    Schema,
}

pub async fn run(sayso: &Sayso, command: Command) -> Result<()> {
    match command {
        Command::Import {
            file,
            from: Some(agent),
            dry_run,
        } => crate::permissions::import(sayso, agent, file, dry_run).await,
        Command::Import { file, .. } => {
            let file = file.unwrap_or_default();
            let read = sayso.read_rules(&read_file(&file, MAX_FILE_BYTES)?).await;
            let imported = read.with_context(|| {
                format!(
                    "{} was not imported, and your rules have not changed",
                    file.display()
                )
            })?;
            let count = imported.document.rules.len();
            sayso.save_rules(imported.document, None).await?;
            output::text(format!(
                "Imported {count} rule{}.",
                if count == 1 { "" } else { "s" }
            ))?;
            if !imported.differences.is_empty() {
                output::text(
                    "The file is version 1, so its rules were converted to version 2. These things behave differently:",
                )?;
            }
            imported
                .differences
                .iter()
                .try_for_each(|difference| output::text(format!("- {difference}")))?;
            print_warnings(&imported.warnings);
            Ok(())
        }
        Command::Export => output::document(&readable_policy(sayso).await?.document().to_yaml()),
        Command::Suggest(arguments) => crate::suggest::run(sayso, arguments).await,
        Command::Preset { preset } => {
            sayso.use_preset(preset).await?;
            output::note(
                "The preset is now in use, in place of any earlier one. Your own rules are unchanged.",
            );
            print_warnings(&sayso.rules().await?.warnings);
            Ok(())
        }
        Command::Schema => output::text(format!("{:#}", Document::json_schema())),
    }
}

/// Prints the first warnings about a policy to stderr. Likely mistakes come before notes.
pub fn print_warnings<'a>(warnings: impl IntoIterator<Item = &'a Warning>) {
    let mut warnings: Vec<&Warning> = warnings.into_iter().collect();
    warnings.sort_by_key(|warning| warning.kind.is_note());
    for warning in warnings.iter().take(MAX_WARNINGS_SHOWN) {
        let label = if warning.kind.is_note() {
            "Note"
        } else {
            "Warning"
        };
        output::note(format!("{label}: {}", output::inline(&warning.to_string())));
    }
    if warnings.len() > MAX_WARNINGS_SHOWN {
        output::note(format!(
            "Only the first {MAX_WARNINGS_SHOWN} warnings and notes are shown."
        ));
    }
}
