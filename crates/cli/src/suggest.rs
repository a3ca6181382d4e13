//! `sayso rules suggest`: the rules in force, with suggested ones added.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use sayso_chat::{SavedCall, Sayso, read_file};
use sayso_policy::{Answers, Call, Definition, Suggestion, ThisMachine, decode_text};
use serde_json::json;

use crate::calls::{Calls, MAX_FILE_MIB};
use crate::check::read_tools;
use crate::output;

#[derive(Args)]
pub struct Arguments {
    /// Learn from the calls in this file instead of History. It has the format that `sayso check` reads, and every call counts as approved
    #[arg(long, value_name = "FILE")]
    calls: Option<PathBuf>,
    /// A saved tools/list result that describes the tools of those calls
    #[arg(long, value_name = "FILE", requires = "calls")]
    tools: Option<PathBuf>,
    /// Also suggest rules for tools that change or send something, not only for those that read
    #[arg(long)]
    changing: bool,
}

pub async fn run(
    sayso: &Sayso,
    Arguments {
        calls,
        tools,
        changing,
    }: Arguments,
) -> Result<()> {
    let policy = crate::data::readable_policy(sayso).await?;
    let suggestions = match calls {
        Some(calls) => from_files(sayso, &calls, tools.as_deref(), changing).await?,
        None => sayso.suggestions(changing).await?,
    };
    for Suggestion { rule, covers, .. } in &suggestions {
        output::note(format!(
            "{} would have auto-approved {covers} calls that you approved.",
            output::inline(&rule.name)
        ));
    }
    output::note(match suggestions.len() {
        0 => "There is nothing to suggest. These are your current rules.",
        _ => {
            "Nothing was changed. To use these rules, save them to a file and run `sayso rules import FILE`."
        }
    });
    let suggested = suggestions.into_iter().map(|one| one.rule).collect();
    let document = (policy.document().clone()).with_rules(suggested, &ThisMachine::default())?;
    output::document(&document.to_yaml())
}

async fn from_files(
    sayso: &Sayso,
    calls: &Path,
    tools: Option<&Path>,
    changing: bool,
) -> Result<Vec<Suggestion>> {
    let lines = read_calls(calls)
        .with_context(|| format!("cannot read the calls in {}", calls.display()))?;
    let tools = tools.map(read_tools).transpose()?;
    let no_arguments = json!({});
    // No suggested rule covers a call outside an agent's sandbox.
    let sandboxed = lines.iter().filter(|line| line.escalated != Some(true));
    let approved = sandboxed.map(|line| Call {
        server: line.server.as_deref().unwrap_or_default(),
        tool: &line.tool,
        arguments: line.arguments.as_ref().unwrap_or(&no_arguments),
        definition: tools.as_ref().map_or(Definition::Unchecked, |tools| {
            tools
                .get(&line.tool)
                .map_or(Definition::Missing, Definition::Known)
        }),
        base_folder: None,
        exposure: None,
    });
    let answers = Answers {
        approved: approved.collect(),
        denied: Vec::new(),
    };
    Ok(sayso.suggestions_for(&answers, changing).await?)
}

fn read_calls(path: &Path) -> Result<Vec<SavedCall>> {
    let bytes = read_file(path, MAX_FILE_MIB << 20)?;
    if bytes.len() > MAX_FILE_MIB << 20 {
        bail!("the file is over {MAX_FILE_MIB} MiB");
    }
    let text =
        decode_text(&bytes).or_else(|line| bail!("line {line} is neither UTF-8 nor UTF-16"))?;
    let read = |read: std::io::Result<_>| match read? {
        (_, Ok(call)) => Ok(call),
        (number, Err(cause)) => bail!("line {number} is not a call: {cause}"),
    };
    Calls::new(text.as_bytes()).map(read).collect()
}
