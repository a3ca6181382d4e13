//! `sayso approvals`, and how a waiting or answered call is printed.

use anyhow::{Context, Result, bail};
use clap::Subcommand;
use sayso_chat::{Sayso, Yes};
use sayso_gate::{Approval, Call, Remembered, Span};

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
            "There are no remembered approvals. To add one, use the menu beside Approve in the window, or \
             `sayso approve --remember`.",
            |one| {
                let uses = match one.uses {
                    1 => "used once".to_owned(),
                    uses => format!("used {uses} times"),
                };
                [
                    one.id.clone(),
                    one.server.clone(),
                    one.tool.clone().unwrap_or_default(),
                    reach(one),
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

/// Which calls a remembered approval covers, and where it holds.
fn reach(one: &Remembered) -> String {
    match &one.project {
        _ if one.one_run => format!("{}, during one agent run", one.scope),
        Some(project) if !one.scope.is_across_agents() => format!("{}, in {project}", one.scope),
        _ => one.scope.to_string(),
    }
}

/// Approves a coding agent's command, and remembers what the window offers first for it.
pub async fn approve_and_remember(
    sayso: &Sayso,
    call_id: &str,
    digest: Option<&str>,
    json: bool,
) -> Result<()> {
    let call = sayso.call(call_id).await?;
    if call.status != sayso_store::Status::Pending {
        return Err(sayso_gate::Error::AlreadyAnswered(call.status).into());
    }
    if call.escalated {
        bail!(
            "this call would run outside the agent's sandbox, which cannot be remembered, so it was not approved. \
             Approve it without --remember. To allow it every time, add a rule with a condition on $escalated"
        );
    }
    let offers = sayso.preview(call_id, false).await?.offers;
    let mut scopes = offers.into_iter().map(|offer| offer.scope);
    let scope = scopes.find(|scope| scope.is_across_agents()).context(
        "this call has no command prefix that Sayso can remember, so it was not approved. Approve it without \
         --remember, or see the other choices in the menu beside Approve in the window",
    )?;
    let remembered = format!("From now on, Sayso allows {scope}.");
    let span = Span::Project;
    let call = sayso
        .answer(call_id, digest, Yes::Remembered { scope, span })
        .await?;
    answered(&call, json)?;
    if !json {
        output::text(remembered)?;
    }
    Ok(())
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
