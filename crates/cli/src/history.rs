use anyhow::Result;
use chrono::{DateTime, Local, NaiveDate, NaiveTime};
use clap::Args;
use sayso_chat::Sayso;
use sayso_store::{HistoryFilter, Status};

use crate::{named, output};

const ROWS_FOR_A_PERSON: u32 = 50;
const ARGUMENT_CHARS: usize = 80;

#[derive(Args)]
pub struct Arguments {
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
    #[arg(long, value_parser = ["user", "rule", "default", "remembered", "safeguard", "caution", "limit", "invalid"])]
    source: Option<String>,
    #[arg(long)]
    client: Option<String>,
    #[arg(long, value_name = "ID")]
    chat: Option<String>,
    /// A local date or an RFC 3339 time
    #[arg(long, value_name = "TIME", value_parser = time)]
    since: Option<i64>,
    /// Up to, but not including
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<i64>,
    /// Only the last N; 50 unless --json is given
    #[arg(long, value_name = "N")]
    limit: Option<u32>,
}

fn time(text: &str) -> Result<i64, &'static str> {
    let date = || {
        Some(
            text.parse::<NaiveDate>()
                .ok()?
                .and_time(NaiveTime::MIN)
                .and_local_timezone(Local)
                .earliest()?
                .fixed_offset(),
        )
    };
    let time = DateTime::parse_from_rfc3339(text).ok().or_else(date);
    time.map(|time| time.timestamp_millis()).ok_or("write it like 2026-01-05 or 2026-01-05T10:00:00Z")
}

pub async fn run(sayso: &Sayso, arguments: Arguments, json: bool) -> Result<()> {
    let Arguments { text, server, tool, status, source, client, chat: chat_id, since, until, limit } = arguments;
    let filter = HistoryFilter { text, server, tool, status, source, client, chat_id, since, until };
    if json {
        return sayso.each_call(&filter, limit, |call| output::json(&call)).await;
    }
    let mut calls = sayso.history(&filter, None, limit.unwrap_or(ROWS_FOR_A_PERSON)).await?;
    calls.reverse();
    output::list(&calls, false, "No calls.", |call| {
        let time =
            DateTime::parse_from_rfc3339(&call.time).map(|time| time.with_timezone(&Local).format("%F %T").to_string());
        let by = call
            .rule
            .as_ref()
            .filter(|_| call.source == "rule")
            .map_or_else(|| call.source.clone(), |rule| format!("rule {rule}"));
        let arguments = call.arguments.to_string().chars().take(ARGUMENT_CHARS).collect();
        [time.unwrap_or_default(), call.server.clone(), call.tool.clone(), call.status.to_string(), by, arguments]
    })
}
