//! `sayso history`, which lists, exports, verifies and prunes the record of calls.

use std::path::PathBuf;

use anyhow::Result;
use chrono::{DateTime, Local, NaiveDate, NaiveTime};
use clap::{Args, Subcommand};
use sayso_chat::{Sayso, SettingChange, csv_heading, csv_line};
use sayso_gate::Call;
use sayso_store::{HistoryFilter, Status};

use crate::{named, output};

const DEFAULT_ROWS: u32 = 50;
const ARGUMENT_CHARS: usize = 80;

#[derive(Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Found in the server, tool, rule, arguments or result
    #[arg(long)]
    text: Option<String>,
    #[arg(long)]
    server: Option<String>,
    #[arg(long)]
    tool: Option<String>,
    /// pending, approved, running, denied, cancelled, expired, succeeded, failed or outcome-unknown
    #[arg(long, value_parser = named::<Status>)]
    status: Option<Status>,
    /// What the policy said
    #[arg(long, value_parser = ["allow", "ask", "deny"])]
    decision: Option<String>,
    #[arg(long, value_parser = ["user", "rule", "default", "remembered", "safeguard", "caution", "limit", "invalid"])]
    source: Option<String>,
    #[arg(long)]
    client: Option<String>,
    #[arg(long, value_name = "ID")]
    chat: Option<String>,
    /// A coding agent's working folder
    #[arg(long, value_name = "DIR", conflicts_with = "chat")]
    project: Option<PathBuf>,
    /// A local date or an RFC 3339 time
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    since: Option<i64>,
    /// Up to, but not including
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    until: Option<i64>,
    /// Only the last N; 50 unless --json or --csv is given
    #[arg(long, value_name = "N")]
    limit: Option<u32>,
    /// Print CSV for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Look for entries that were altered or removed; exits 1 if there are any
    Verify {
        /// The head that an earlier run printed, which has to be still in the chain
        #[arg(long, value_name = "HASH")]
        head: Option<String>,
    },
    /// Show changes to rules and remembered approvals, oldest first
    Changes,
    /// Index the calls that are not yet, to speed up search and filters; the window, proxies and hooks do so by themselves
    Index,
    /// Send what an OpenTelemetry collector does not have yet; an open window does so by itself
    Send(crate::send::Arguments),
    /// Remove the calls that are past the retention setting
    Prune {
        /// Change that setting first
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
                    "The record verifies: {} entries, head {}",
                    found.entries, found.head
                ))?;
            } else {
                for flaw in &found.flaws {
                    output::text(output::inline(&flaw.to_string()))?;
                }
            }
            anyhow::ensure!(found.flaws.is_empty(), "the record does not verify");
            Ok(())
        }
        Command::Send(arguments) => crate::send::run(sayso, arguments, json).await,
        Command::Changes => {
            let mut changes = sayso.changes_on_record(u32::MAX).await?;
            changes.reverse();
            output::list(&changes, json, "No changes.", |change| {
                [
                    change.time.clone(),
                    format!("{:?}", change.event),
                    change.details.to_string(),
                ]
            })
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
                output::note("Calls are kept for ever. Set a period with --keep-days.");
            }
            Ok(sayso.prune().await.map(drop)?)
        }
        Command::Prune { keep_days } => Ok(sayso
            .change_setting(SettingChange::KeepDays(keep_days))
            .await?),
    }
}

/// Reads an RFC 3339 time, or a date, which stands for its local midnight. Returns milliseconds since 1970.
fn parse_time(text: &str) -> Result<i64, &'static str> {
    const HINT: &str = "write it like 2026-01-05 or 2026-01-05T10:00:00Z";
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
    output::list(&calls, false, "No calls.", |call| {
        let time = DateTime::parse_from_rfc3339(&call.time)
            .map(|time| time.with_timezone(&Local).format("%F %T").to_string());
        let by = match &call.rule {
            Some(rule) if call.source == "rule" => format!("rule {rule}"),
            _ => call.source.clone(),
        };
        let arguments = call
            .arguments
            .to_string()
            .chars()
            .take(ARGUMENT_CHARS)
            .collect();
        [
            time.unwrap_or_default(),
            call.server.clone(),
            call.tool.clone(),
            call.status.to_string(),
            by,
            arguments,
        ]
    })
}
