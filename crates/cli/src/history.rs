//! `sayso history`, which lists, exports, verifies and prunes History.

use std::path::PathBuf;

use anyhow::Result;
use chrono::{DateTime, Local, NaiveDate, NaiveTime};
use clap::{Args, Subcommand};
use sayso_chat::{Sayso, SettingChange, csv_heading, csv_line};
use sayso_gate::Call;
use sayso_policy::Reason;
use sayso_store::{HistoryFilter, Status};

use crate::{named, output};

const DEFAULT_ROWS: u32 = 50;
const ARGUMENT_CHARS: usize = 80;

#[derive(Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Only calls that have this text in their server, tool, rule, arguments or result
    #[arg(long)]
    text: Option<String>,
    /// Only calls to this MCP server
    #[arg(long, value_name = "NAME")]
    server: Option<String>,
    /// Only calls of this tool
    #[arg(long, value_name = "NAME")]
    tool: Option<String>,
    /// Only calls with this status: pending (waiting for approval), approved (not started yet), running, denied,
    /// cancelled, expired (not approved in time), succeeded, failed or outcome-unknown (no result came back)
    #[arg(long, value_parser = named::<Status>)]
    status: Option<Status>,
    /// Only calls that Sayso decided to allow, ask about or deny, whatever happened afterwards, or that it left to a coding
    /// agent's own permissions
    #[arg(long, value_parser = ["allow", "ask", "deny", "left-to-agent"])]
    decision: Option<String>,
    /// Only calls that were decided by you (user), a rule, the default action, a remembered approval, a safeguard,
    /// a warning (caution) or a rate limit, or that were denied as invalid
    #[arg(long, value_parser = ["user", "rule", "default", "remembered", "safeguard", "caution", "limit", "invalid"])]
    source: Option<String>,
    /// Only calls from this app or coding agent; `chat` means Sayso's own chats
    #[arg(long, value_name = "APP")]
    client: Option<String>,
    /// Only calls from this chat; `sayso chats list` shows the ids
    #[arg(long, value_name = "ID")]
    chat: Option<String>,
    /// Only calls that a coding agent made while it worked in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "chat")]
    project: Option<PathBuf>,
    /// Only calls from this date or time on, such as 2026-01-05 or 2026-01-05T10:00:00Z
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    since: Option<i64>,
    /// Only calls before this date or time
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    until: Option<i64>,
    /// Only the latest N calls [default: 50, or all with --json or --csv]
    #[arg(long, value_name = "N")]
    limit: Option<u32>,
    /// Print CSV for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Check that nothing in History was altered or removed. Exits with status 1 if something was
    Verify {
        /// The head hash that an earlier check printed. With it, Sayso also notices if recent entries were removed
        #[arg(long, value_name = "HASH")]
        head: Option<String>,
    },
    /// Show changes to rules and remembered approvals, oldest first
    Changes,
    /// Update the search index, which speeds up searches and filters. Sayso normally does this by itself
    Index,
    /// Send new entries to an OpenTelemetry collector. While its window is open, Sayso does this by itself
    Send(crate::send::Arguments),
    /// Delete the calls that are older than the retention period
    Prune {
        /// Set the retention period to this many days first
        #[arg(long, value_name = "DAYS")]
        keep_days: Option<u32>,
    },
}

async fn run_subcommand(sayso: &Sayso, command: Command, json: bool) -> Result<()> {
    match command {
        Command::Verify { head } => {
            let head = head
                .as_deref()
                .map(str::trim)
                .filter(|head| !head.is_empty());
            let mut progress = output::Progress::before_output();
            let found = sayso
                .verify_with_progress(head, move |done| progress.show(done))
                .await?;
            if json {
                output::json(&found)?;
            } else if found.flaws.is_empty() {
                output::text(format!(
                    "History is intact. Entries: {}. Head hash: {}",
                    found.entries, found.head
                ))?;
            } else {
                for flaw in &found.flaws {
                    output::text(output::inline(&flaw.to_string()))?;
                }
            }
            anyhow::ensure!(
                found.flaws.is_empty(),
                "History failed its integrity check: entries were altered or removed after Sayso wrote them"
            );
            Ok(())
        }
        Command::Send(arguments) => crate::send::run(sayso, arguments, json).await,
        Command::Changes => {
            let mut changes = sayso.changes_on_record(u32::MAX).await?;
            changes.reverse();
            output::list(
                &changes,
                json,
                "No changes to rules or remembered approvals have been recorded yet.",
                |change| {
                    [
                        change.time.clone(),
                        format!("{:?}", change.event),
                        change.details.to_string(),
                    ]
                },
            )
        }
        Command::Index => {
            let indexed = sayso.index_calls().await?;
            if json {
                output::json(&serde_json::json!({"indexed": indexed}))
            } else {
                output::text(format!("Calls indexed: {indexed}"))
            }
        }
        Command::Prune { keep_days: None } => {
            if sayso.settings().await?.keep_days.is_none() {
                output::note(
                    "Nothing was deleted, because no retention period is set. Set one with --keep-days.",
                );
            }
            sayso.prune().await?;
            note_unused_space(sayso).await
        }
        Command::Prune { keep_days } => {
            sayso
                .change_setting(SettingChange::KeepDays(keep_days))
                .await?;
            note_unused_space(sayso).await
        }
    }
}

/// Reads an RFC 3339 time, or a date, which stands for its local midnight. Returns milliseconds since 1970.
fn parse_time(text: &str) -> Result<i64, &'static str> {
    const HINT: &str = "write a date like 2026-01-05, or a time like 2026-01-05T10:00:00Z";
    if let Ok(time) = DateTime::parse_from_rfc3339(text) {
        return Ok(time.timestamp_millis());
    }
    let date: NaiveDate = text.parse().map_err(|_| HINT)?;
    let midnight = date.and_time(NaiveTime::MIN).and_local_timezone(Local);
    Ok(midnight.earliest().ok_or(HINT)?.timestamp_millis())
}

/// Writes a folder as hooks record it: absolute, and without a trailing slash.
fn project_name(folder: PathBuf) -> Result<String> {
    let normal: PathBuf = std::path::absolute(folder)?.components().collect();
    Ok(normal.display().to_string())
}

pub async fn run(sayso: &Sayso, arguments: Arguments, json: bool) -> Result<()> {
    let Arguments {
        command,
        text,
        server,
        tool,
        status,
        decision,
        source,
        client,
        chat: chat_id,
        project,
        since,
        until,
        limit,
        csv,
    } = arguments;
    if let Some(command) = command {
        return run_subcommand(sayso, command, json).await;
    }
    let filter = HistoryFilter {
        text,
        server,
        tool,
        status,
        decision,
        source,
        client,
        chat_id: chat_id.or(project.map(project_name).transpose()?),
        since,
        until,
    };
    if csv || json {
        if csv {
            output::document(&csv_heading())?;
        }
        let print = |call: Call| {
            if csv {
                output::document(&csv_line(&call))
            } else {
                output::json(&call)
            }
        };
        let mut progress = output::Progress::start();
        return sayso
            .each_call_with_progress(&filter, limit, |done| progress.show(done), print)
            .await;
    }
    let mut calls = sayso
        .history(&filter, None, limit.unwrap_or(DEFAULT_ROWS))
        .await?;
    calls.reverse();
    output::list(
        &calls,
        false,
        "No calls were found. Calls appear here once a chat or a guarded app uses a tool.",
        |call| {
            let time = DateTime::parse_from_rfc3339(&call.time)
                .map(|time| time.with_timezone(&Local).format("%F %T").to_string());
            let others = call.summary_parts.other_arguments(&call.arguments);
            let others = others.map(|others| start_of(&others.to_string()));
            [
                time.unwrap_or_default(),
                call.server.clone(),
                call.tool.clone(),
                call.status.to_string(),
                decider(call),
                call.summary.clone(),
                others.unwrap_or_default(),
            ]
        },
    )
}

/// Who decided the call, and whether the agent asked to leave its sandbox for it.
fn decider(call: &Call) -> String {
    let is_agents =
        |reason: &Reason| matches!(reason, Reason::LeftToAgent | Reason::RefusedByAgent);
    let by = match &call.rule {
        _ if call.decision.cautions.iter().any(is_agents) => "agent".to_owned(),
        Some(rule) if call.source == "rule" => format!("rule {rule}"),
        _ => call.source.clone(),
    };
    if call.escalated {
        format!("{by} (outside sandbox)")
    } else {
        by
    }
}

fn start_of(arguments: &str) -> String {
    match arguments.char_indices().nth(ARGUMENT_CHARS) {
        Some((end, _)) => format!("{}…", &arguments[..end]),
        None => arguments.to_owned(),
    }
}

/// Says so if pruning has left much of the database empty, and could not give that space back.
async fn note_unused_space(sayso: &Sayso) -> Result<()> {
    const MB: u64 = 1_000_000;
    let space = sayso.disk_use().await?;
    if space.unused >= MB.max(space.database / 10) {
        output::note(format!(
            "{} MB of the database are now empty and will be used for new data, but could not be given back to the disk. \
             The database is from an older release, and has to be rebuilt once. That needs up to {} MB of free space, and a \
             moment in which no calls come in. Run this command again then.",
            space.unused / MB,
            (2 * space.database.saturating_sub(space.unused)).div_ceil(MB),
        ));
    }
    Ok(())
}
