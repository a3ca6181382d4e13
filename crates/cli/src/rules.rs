//! `sayso rules`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Subcommand;
use sayso_chat::{Sayso, read_file};
use sayso_mcp::Agent;
use sayso_policy::{Document, MAX_FILE_BYTES, PresetName};

use crate::data::readable_policy;
use crate::input::named;
use crate::output;

#[derive(Subcommand)]
pub enum Command {
    /// Replace the rules with a policy file of version 1 or 2, or add a coding agent's permissions to them
    Import {
        #[arg(required_unless_present = "from")]
        file: Option<PathBuf>,
        /// claude-code, codex or gemini
        #[arg(long, value_name = "APP", value_parser = named::<Agent>)]
        from: Option<Agent>,
        /// Show what would change, and save nothing
        #[arg(long, requires = "from")]
        dry_run: bool,
    },
    /// Print the rules as a policy file
    Export,
    /// Replace the preset rules; your own stay
    Preset {
        /// ask-every-time, reads-run, work-in-the-project or relaxed
        #[arg(value_parser = named::<PresetName>)]
        preset: PresetName,
    },
    /// Print the rules with others added that would have spared you questions; nothing is saved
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
                    "{} was not imported, and the rules in force stay",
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
                    "The file was version 1 and is now version 2. What behaves differently:",
                )?;
            }
            imported
                .differences
                .iter()
                .try_for_each(|difference| output::text(format!("- {difference}")))?;
            imported
                .warnings
                .iter()
                .for_each(|warning| output::note(format!("Warning: {warning}")));
            Ok(())
        }
        Command::Export => output::document(&readable_policy(sayso).await?.document().to_yaml()),
        Command::Suggest(arguments) => crate::suggest::run(sayso, arguments).await,
        Command::Preset { preset } => Ok(sayso.use_preset(preset).await?),
        Command::Schema => output::text(format!("{:#}", Document::json_schema())),
    }
}
