//! `sayso approvals`, and how a waiting or answered call is printed.

use anyhow::Result;
use clap::Subcommand;
use sayso_chat::Sayso;
use sayso_gate::{Approval, Call};

use crate::output;

#[derive(Subcommand)]
pub enum Command {
    /// List the tool calls that are waiting for approval
    List {
        /// Show passwords, tokens and other secrets instead of masking them
        #[arg(long)]
        reveal: bool,
    },
    /// List the remembered approvals, which let similar calls run without asking
    Remembered,
    /// Revoke a remembered approval, so that Sayso asks about those calls again
    Revoke {
        /// The id that `sayso approvals remembered` shows
        id: String,
    },
}

pub async fn run(sayso: &Sayso, command: Command, json: bool) -> Result<()> {
    match command {
        Command::List { reveal } => list(sayso, reveal, json).await,
        Command::Remembered => output::list(
            &sayso.remembered().await?,
            json,
            "There are no remembered approvals. `sayso approve --help` explains how to add one.",
            |one| {
                let uses = match one.uses {
                    1 => "used once".to_owned(),
                    uses => format!("used {uses} times"),
                };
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
                "there is no remembered approval {id}. List them with `sayso approvals remembered`"
            );
            Ok(())
        }
    }
}

async fn list(sayso: &Sayso, reveal: bool, json: bool) -> Result<()> {
    let approvals = sayso.approvals(reveal).await?;
    if approvals.is_empty() && !json {
        output::note("No calls are waiting for approval.");
        return Ok(());
    }
    if json {
        return approvals.iter().try_for_each(output::json);
    }
    for approval in &approvals {
        output::text(question(approval) + "\n")?;
    }
    output::note(
        "Approve a call with `sayso approve CALL_ID`, or deny it with `sayso deny CALL_ID`.",
    );
    Ok(())
}

/// A waiting call, with the id by which it is approved or denied.
pub fn question(approval: &Approval) -> String {
    format!(
        "Call {} is waiting for approval:\n{}",
        approval.call_id,
        approval.prompt()
    )
}

pub fn answered(call: &Call, json: bool) -> Result<()> {
    if json {
        return output::json(call);
    }
    output::text(format!("The call is {}: {}", call.status, call.summary))?;
    match &call.chat_id {
        Some(chat_id) => output::text(format!(
            "If Sayso's window is not open, continue the chat with `sayso chat --resume {chat_id}`."
        )),
        None => Ok(()),
    }
}
