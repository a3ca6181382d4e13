//! `sayso approvals`, and how a waiting or answered call is printed.

use anyhow::Result;
use clap::Subcommand;
use sayso_chat::Sayso;
use sayso_gate::{Approval, Call};

use crate::output::{self, inline};

#[derive(Subcommand)]
pub enum Command {
    /// List the calls that wait
    List {
        /// Show secrets in the arguments
        #[arg(long)]
        reveal: bool,
    },
    /// List the remembered approvals in force
    Remembered,
    /// Take a remembered approval back
    Revoke { id: String },
}

pub async fn run(sayso: &Sayso, command: Command, json: bool) -> Result<()> {
    match command {
        Command::List { reveal } => list(sayso, reveal, json).await,
        Command::Remembered => output::list(
            &sayso.remembered().await?,
            json,
            "Nothing is remembered.",
            |one| {
                let uses = format!("{} used", one.uses);
                [
                    one.id.clone(),
                    one.server.clone(),
                    one.tool.clone().unwrap_or_default(),
                    one.scope.to_string(),
                    uses,
                ]
            },
        ),
        Command::Revoke { id } => {
            anyhow::ensure!(
                sayso.revoke(&id).await?,
                "there is no remembered approval {id}"
            );
            Ok(())
        }
    }
}

async fn list(sayso: &Sayso, reveal: bool, json: bool) -> Result<()> {
    let approvals = sayso.approvals(reveal).await?;
    if approvals.is_empty() && !json {
        output::note("Nothing waits for an answer.");
    }
    approvals.iter().try_for_each(|approval| {
        if json {
            output::json(approval)
        } else {
            output::text(question(approval) + "\n")
        }
    })
}

/// A waiting call, in full.
pub fn question(approval: &Approval) -> String {
    let Approval {
        server,
        tool,
        reason,
        arguments,
        call_id,
        ..
    } = approval;
    format!(
        "{} wants to run {} (call {call_id})\n{}\n{arguments:#}",
        inline(server),
        inline(tool),
        inline(reason)
    )
}

pub fn answered(call: &Call, json: bool) -> Result<()> {
    if json {
        return output::json(call);
    }
    let next = call.chat_id.as_ref().map(|chat_id| {
        format!(" Unless the window is open, go on with `sayso chat --resume {chat_id}`.")
    });
    output::text(format!(
        "The call is {}.{}",
        call.status,
        next.unwrap_or_default()
    ))
}
