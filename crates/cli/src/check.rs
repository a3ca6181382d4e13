//! `sayso check`: reads calls, and prints what the rules would do with each.

use std::collections::HashMap;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use sayso_chat::{Tester, read_file};
use sayso_mcp::{Listing, MAX_CONFIG_BYTES, read_json};
use sayso_policy::{Correction, Decision, MAX_FILE_BYTES, Policy, ThisMachine, Tool};
use sayso_store::Options;
use serde_json::{Value, json};

use crate::calls::Calls;
use crate::output;
use crate::rules::print_warnings;

#[derive(Args)]
pub struct Arguments {
    /// Check the calls against this policy file instead of your saved rules
    #[arg(long, short, value_name = "FILE")]
    policy: Option<PathBuf>,
    /// Validate arguments against the tools in this saved tools/list result, whichever server a call names
    #[arg(long, value_name = "FILE")]
    tools: Option<PathBuf>,
}

/// Reads a policy file, and returns it with its absolute path. Warnings about its rules go to stderr.
pub fn read_policy(path: &Path) -> Result<(Policy, String)> {
    let in_home = || Some(std::env::home_dir()?.join(path.strip_prefix("~").ok()?));
    let path = std::path::absolute(in_home().unwrap_or_else(|| path.to_owned()))?;
    let policy = Policy::parse(&read_file(&path, MAX_FILE_BYTES)?)
        .with_context(|| path.display().to_string())?;
    let mut warnings = policy.warnings(&[], &ThisMachine::default());
    warnings.retain(|warning| !warning.kind.is_note());
    print_warnings(&warnings);
    Ok((policy, path.to_string_lossy().into_owned()))
}

/// Reads a saved `tools/list` result into definitions by name. Tools that are left out are named on stderr.
pub fn read_tools(path: &Path) -> Result<HashMap<String, Tool>> {
    let parse = || {
        let saved = read_json(&read_file(path, MAX_CONFIG_BYTES)?)?;
        let list = [&saved["tools"], &saved["result"]["tools"], &saved]
            .into_iter()
            .find(|list| list.is_array());
        let listing = Listing::read(
            list.and_then(Value::as_array)
                .context("it has no list of `tools`")?
                .clone(),
        );
        for tool in &listing.broken {
            output::note(format!(
                "The tool `{}` was skipped: {}",
                output::inline(&tool.name),
                tool.flaw
            ));
        }
        anyhow::Ok(listing.tools)
    };
    let specs =
        parse().with_context(|| format!("{} is not a tools/list result", path.display()))?;
    Ok(specs
        .into_iter()
        .map(|spec| {
            (
                spec.name.clone(),
                Tool::new(spec, &Correction::default(), false),
            )
        })
        .collect())
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let file = arguments.policy.as_deref().map(read_policy).transpose()?;
    let tools = arguments.tools.as_deref().map(read_tools).transpose()?;
    let mut tester = Tester::simulate(file, Options::from_environment().ok(), tools).await?;
    let decoder = encoding_rs_io::DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(std::io::stdin());
    for read in Calls::new(BufReader::new(decoder)) {
        let (number, line) = read?;
        output::json(&match line {
            Ok(call) => decision_json(&tester.try_call(call).await?.decision),
            Err(cause) => {
                let reason = format!("Line {number} is not a call: {cause}.");
                json!({"action": "deny", "source": "invalid", "rule": null, "safeguard": null, "reason": reason})
            }
        })?;
    }
    Ok(())
}

fn decision_json(decision: &Decision) -> Value {
    json!({
        "action": decision.action,
        "source": decision.source,
        "rule": decision.rule,
        "safeguard": decision.safeguard,
        "reason": decision.reason(),
    })
}
