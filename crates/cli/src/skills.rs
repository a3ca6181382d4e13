//! `sayso skills`: adds skills, and reviews and accepts their changes.

use std::io::{IsTerminal, stdin};
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Subcommand;
use sayso_chat::{ChangeKind, FoundSkill, FoundState, Sayso, Skill, SkillReview, SkillState};

use crate::input::typed_line;
use crate::output::{self, inline};

#[derive(Subcommand)]
pub enum Command {
    /// Add the skill in a folder, or all the skills below it. This accepts their present contents
    Add {
        /// A folder that holds a SKILL.md, or a folder of such folders
        #[arg(required = true, value_name = "DIR")]
        folders: Vec<PathBuf>,
    },
    /// Add the skills of Claude Code, Codex and Gemini CLI, from your home folder and the current folder
    Import {
        /// List what would be added, and add nothing
        #[arg(long)]
        dry_run: bool,
    },
    /// List the skills, and say which are withheld
    List,
    /// Show how a skill has changed since you accepted it
    Diff {
        /// The name that `sayso skills list` shows
        name: String,
    },
    /// Show how a skill has changed and accept that, so that the model can use it again
    Accept {
        /// The name that `sayso skills list` shows
        name: String,
        /// Accept only if the skill has not changed since `sayso skills diff --json` showed this digest
        #[arg(long)]
        digest: Option<String>,
    },
    /// Remove a skill from Sayso. Its files stay where they are
    Remove {
        /// The name that `sayso skills list` shows
        name: String,
    },
}

pub async fn run(sayso: &Sayso, command: Command, json: bool) -> Result<()> {
    match command {
        Command::Add { folders } => report(&sayso.add_skills(&folders).await?, "added", json),
        Command::Import { dry_run } => {
            let found = sayso
                .find_skills(None, vec![std::env::current_dir()?])
                .await?;
            if dry_run {
                return report(&found, "would be added", json);
            }
            let folders: Vec<PathBuf> = found.into_iter().map(|skill| skill.folder).collect();
            report(&sayso.add_skills(&folders).await?, "added", json)
        }
        Command::List => output::list(
            &sayso.skills().await?,
            json,
            "There are no skills yet. Add one with `sayso skills add DIR`, or run `sayso skills import`.",
            |skill| [skill.name.clone(), state_text(skill)],
        ),
        Command::Diff { name } => print_changes(&sayso.review_skill(&name).await?, json),
        Command::Accept { name, digest } => {
            let review = sayso.review_skill(&name).await?;
            print_changes(&review, json)?;
            let asks =
                digest.is_none() && !review.changes.is_empty() && !json && stdin().is_terminal();
            if asks && !confirm().await? {
                bail!("the changes were not accepted, so the skill stays withheld");
            }
            sayso
                .accept_skill(&name, digest.as_ref().unwrap_or(&review.digest))
                .await?;
            output::note(format!("The model can use {name}."));
            Ok(())
        }
        Command::Remove { name } => Ok(sayso.remove_skill(&name).await?),
    }
}

async fn confirm() -> Result<bool> {
    output::note("Accept these changes? [y/N]");
    let answer = typed_line().await?.unwrap_or_default();
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}

fn state_text(skill: &Skill) -> String {
    match &skill.error {
        Some(cause) => format!("WITHHELD: {}: {cause}", skill.folder.display()),
        None if skill.state == SkillState::Changed => format!(
            "WITHHELD: its files have changed. Review them with `sayso skills accept {}`",
            skill.name
        ),
        None => skill.description.clone(),
    }
}

/// Fails after printing them all, if one could not be added.
fn report(found: &[FoundSkill], if_new: &str, json: bool) -> Result<()> {
    let outcome = |skill: &FoundSkill| match (&skill.error, skill.state) {
        (Some(cause), _) => format!("not added: {cause}"),
        (_, FoundState::New) => if_new.to_owned(),
        (_, FoundState::Known) => "added already".to_owned(),
        _ => "not added: another skill has this name. Remove that one first".to_owned(),
    };
    output::list(
        found,
        json,
        "No skills of Claude Code, Codex or Gemini CLI were found.",
        |skill| {
            [
                skill.name.clone(),
                skill.folder.display().to_string(),
                outcome(skill),
            ]
        },
    )?;
    let is_left_out =
        |skill: &&FoundSkill| !matches!(skill.state, FoundState::New | FoundState::Known);
    match found.iter().filter(is_left_out).count() {
        0 => Ok(()),
        count => bail!("{count} of {} could not be added", found.len()),
    }
}

fn print_changes(review: &SkillReview, json: bool) -> Result<()> {
    if json {
        return output::json(review);
    }
    if review.changes.is_empty() {
        output::note("The skill is as you accepted it.");
    }
    for file in &review.changes {
        let change = match file.change {
            ChangeKind::Created => "created",
            ChangeKind::Deleted => "deleted",
            ChangeKind::Permissions => "permissions changed",
            _ => "changed",
        };
        output::text(format!("{} ({change})", inline(&file.path)))?;
        match &file.diff {
            Some(diff) => output::diff(diff)?,
            None => output::text(
                "  The content is not shown, because the file is binary, is larger than 1 MiB, or may hold secrets.",
            )?,
        }
    }
    Ok(())
}
