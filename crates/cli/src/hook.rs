//! `sayso hook`. An agent runs the call if its hook fails with any exit code but 2, so every failure here exits with 2.

use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap::Args;
use sayso_apps::Agent;

use crate::{named, output, supervisor};

const BLOCKED: u8 = 2;
const MAX_INPUT_MIB: u64 = 64;
/// The hook gives up this long after a question would have expired.
const GRACE: Duration = Duration::from_secs(8);
/// However short `--ask-timeout` is, the hook gets this long to do its work.
const MIN_WORK_TIME: Duration = Duration::from_secs(20);

#[derive(Args)]
pub struct Arguments {
    /// The coding agent that runs the hook: claude-code (Claude Code), codex (Codex) or gemini (Gemini CLI)
    #[arg(value_parser = named::<Agent>)]
    agent: Agent,
    /// Let the agent's own sandbox and permissions decide the calls that none of your rules and no safeguard decides
    #[arg(long)]
    defer: bool,
    /// How long a call may wait for approval. Keep it below the agent's hook timeout [default: 570; 50 for gemini]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    ask_timeout: Option<u32>,
    /// The folder that holds Sayso's data. Overrides SAYSO_HOME
    #[arg(long, value_name = "DIR")]
    data_folder: Option<PathBuf>,
    /// The process that started this one to do the work
    #[arg(long, hide = true)]
    supervisor: Option<u32>,
}

/// Makes a panic block the call.
pub fn block_on_panic() {
    std::panic::set_hook(Box::new(|_| {
        output::note(
            "[sayso] BLOCKED: Sayso had an internal error, so the call did not run. Try again, and report this as a bug.",
        );
        std::process::exit(BLOCKED.into());
    }));
}

pub async fn run(arguments: Arguments) -> ExitCode {
    block_on_panic();
    let default_seconds = arguments.agent.default_ask_seconds();
    let patience = Duration::from_secs(arguments.ask_timeout.unwrap_or(default_seconds).into());
    let has_answered = match arguments.supervisor {
        Some(supervisor) => answer(arguments, supervisor, patience).await.map(|()| true),
        // An agent whose own timeout ran out first would run the call.
        None => supervisor::supervise(BLOCKED, patience.max(MIN_WORK_TIME) + GRACE).await,
    };
    match has_answered {
        Ok(true) => return ExitCode::SUCCESS,
        Ok(false) => {}
        Err(error) => output::note(format!("[sayso] BLOCKED: {error:#}")),
    }
    ExitCode::from(BLOCKED)
}

async fn answer(arguments: Arguments, supervisor: u32, patience: Duration) -> Result<()> {
    supervisor::end_with(supervisor)?;
    let mut quit = std::pin::pin!(sayso_chat::told_to_quit());
    let agent_gone = sayso_hook::agent_gone();
    let data = crate::data_in(arguments.data_folder)?;
    let mut options = sayso_hook::Options::new(arguments.agent, data);
    options.defer = arguments.defer;
    options.patience = patience;
    let input = tokio::select! {
        biased;
        () = &mut quit => bail!("Sayso's hook was stopped before it had read the call. Try the call again"),
        input = read_input() => input?,
    };
    let quit = async {
        tokio::select! {
            () = quit => {}
            () = agent_gone => {}
        }
    };
    if let Some(reply) = sayso_hook::run(options, &input, quit).await? {
        output::json(&reply)?;
    }
    Ok(())
}

/// Reads the standard input on a plain thread, because the runtime would wait for a blocking task of its own when it ends.
async fn read_input() -> Result<Vec<u8>> {
    let (sender, read) = tokio::sync::oneshot::channel();
    std::thread::spawn(move || {
        let mut input = Vec::new();
        let done = std::io::stdin()
            .take((MAX_INPUT_MIB << 20) + 1)
            .read_to_end(&mut input);
        sender.send(done.map(|_| input))
    });
    let input = read.await??;
    ensure!(
        input.len() as u64 <= MAX_INPUT_MIB << 20,
        "the hook's input is over {MAX_INPUT_MIB} MiB, which is too large to check. Make a smaller call"
    );
    Ok(input)
}
