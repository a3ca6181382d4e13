//! `sayso history send`, which sends history to OpenTelemetry collectors.

use anyhow::{Result, ensure};
use clap::Args;
use sayso_chat::{Sayso, Sent};
use sayso_policy::Collector;
use sayso_store::Secret;

use crate::{header, output};

#[derive(Args)]
pub struct Arguments {
    /// The collector's OTLP/HTTP URL [default: the collectors set in the window or by a managed policy]
    #[arg(long, value_name = "URL")]
    otlp: Option<String>,
    /// Also send each call's arguments, with secrets masked
    #[arg(long, requires = "otlp")]
    arguments: bool,
    /// Send this HTTP header to the collector, for example to give it a token (repeatable)
    #[arg(long, value_name = "NAME:VALUE", requires = "otlp")]
    header: Vec<String>,
    /// Send the whole of History again, including what was sent before
    #[arg(long)]
    from_start: bool,
}

pub async fn run(sayso: &Sayso, arguments: Arguments, json: bool) -> Result<()> {
    let headers = arguments
        .header
        .iter()
        .map(|pair| header(pair).map(|(name, value)| (name.to_owned(), Secret::new(value))));
    let headers = headers.collect::<Result<_>>()?;
    let only = arguments
        .otlp
        .map(|url| Collector::new(url, arguments.arguments, headers));
    let mut progress = output::Progress::before_output();
    let mut is_done = true;
    for outcome in sayso
        .send_history(only, arguments.from_start, move |done| progress.show(done))
        .await?
    {
        match outcome {
            Ok(sent) => print_result(&sent, json)?,
            Err(error) => {
                output::note(format!("sayso: {error}"));
                is_done = false;
            }
        }
    }
    ensure!(
        is_done,
        "some of History was not sent. Sayso has kept it, so fix the problem above and run the command again"
    );
    Ok(())
}

fn print_result(sent: &Sent, json: bool) -> Result<()> {
    let said = output::inline(sent.message.as_deref().unwrap_or_default());
    if sent.rejected > 0 {
        output::note(format!(
            "Warning: the collector rejected {} of the records. {said}",
            sent.rejected
        ));
    } else if !said.is_empty() {
        output::note(format!("Warning from the collector: {said}"));
    }
    if !sent.rejected_ranges.is_empty() {
        let ranges: Vec<String> = sent
            .rejected_ranges
            .iter()
            .map(|(first, last)| format!("{first} to {last}"))
            .collect();
        output::note(format!(
            "Sayso will not send History entries {} again by itself. Once the collector can accept them, run this command with --from-start.",
            ranges.join(", ")
        ));
    }
    if json {
        output::json(sent)
    } else {
        output::text(format!("Records sent to {}: {}", sent.collector, sent.sent))
    }
}
