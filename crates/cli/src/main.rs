//! The `sayso` command. It reads and writes the same data as the window, and needs no display.

mod approvals;
mod calls;
mod chat;
mod check;
mod doctor;
mod grants;
mod guard;
mod history;
mod hook;
mod output;
mod permissions;
mod providers;
mod proxy;
mod rules;
mod send;
mod servers;
mod suggest;

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use sayso_chat::{Event, Sayso, Yes};
use sayso_store::Secret;

const EXIT_CODES: &str =
    "Exit codes: 0 done, 1 failed, 2 wrong usage, 3 a turn waits for approval.";

/// A panic on another thread or in a task does not end the program, but must not pass for success.
static PANICKED: AtomicBool = AtomicBool::new(false);

/// Chat with a model that uses MCP tools, and have the last word on every call.
#[derive(Parser)]
#[command(name = "sayso", version, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print JSON Lines
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Connect and list models
    #[command(subcommand)]
    Providers(providers::Command),
    /// Add, import and list MCP servers
    #[command(subcommand)]
    Servers(servers::Command),
    /// Import, export and suggest rules
    #[command(subcommand)]
    Rules(rules::Command),
    /// Send a message, or go on with a turn
    Chat(chat::Arguments),
    /// List and export chats
    #[command(subcommand)]
    Chats(chat::Command),
    /// Show the calls that wait for an answer, and remembered approvals
    #[command(subcommand)]
    Approvals(approvals::Command),
    /// Approve a waiting call; the window or `chat --resume` goes on from there
    Approve {
        call_id: String,
        /// Run it with these arguments instead
        #[arg(long, value_name = "JSON")]
        arguments: Option<String>,
        /// Only if the call is still as `approvals list --json` showed it with this digest
        #[arg(long)]
        digest: Option<String>,
    },
    /// Deny a waiting call
    Deny {
        call_id: String,
        /// What to tell the model
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// Show past calls, oldest first, or verify their record
    History(history::Arguments),
    /// Decide calls from stdin, one JSON object a line; nothing runs and nothing is recorded
    Check(check::Arguments),
    /// Stand between another MCP client and a server
    Proxy(Box<proxy::Arguments>),
    /// Decide a coding agent's call, as that agent's hook
    Hook(hook::Arguments),
    /// Guard another app's servers and a coding agent's own tools, or list which are guarded
    Guard(guard::Arguments),
    /// Check the data, the keychain, and each server and guard, and say how to mend what is wrong
    Doctor,
    /// Print the script that completes commands in a shell
    Completions { shell: Shell },
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        PANICKED.store(true, Relaxed);
        report(panic);
    }));
    let code = run(command, json).await.unwrap_or_else(|error| {
        // Whoever read the output has seen enough, as with `| head`.
        if error
            .downcast_ref::<std::io::Error>()
            .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        }
        output::note(format!("sayso: {error:#}"));
        ExitCode::FAILURE
    });
    if PANICKED.load(Relaxed) {
        ExitCode::FAILURE
    } else {
        code
    }
}

async fn run(command: Command, json: bool) -> Result<ExitCode> {
    match command {
        Command::Chat(arguments) => return chat::run(arguments, json).await,
        Command::Proxy(arguments) => proxy::run(*arguments).await,
        Command::Guard(arguments) => guard::run(&arguments, json),
        Command::Hook(arguments) => return Ok(hook::run(arguments).await),
        Command::Doctor => return doctor::run(json).await,
        Command::Completions { shell } => completions(shell),
        Command::Check(arguments) => check::run(arguments).await,
        Command::Providers(command) => {
            with_data(async |sayso| providers::run(sayso, command, json).await).await
        }
        Command::Servers(command) => {
            with_data(async |sayso| servers::run(sayso, command, json).await).await
        }
        Command::Rules(command) => with_data(async |sayso| rules::run(sayso, command).await).await,
        Command::Chats(command) => {
            with_data(async |sayso| chat::manage(sayso, command, json).await).await
        }
        Command::Approvals(command) => {
            with_data(async |sayso| approvals::run(sayso, command, json).await).await
        }
        Command::History(arguments) => {
            with_data(async |sayso| history::run(sayso, arguments, json).await).await
        }
        Command::Approve {
            call_id,
            arguments,
            digest,
        } => {
            let yes = arguments
                .as_deref()
                .map_or(Yes::Once, |arguments| Yes::Edited {
                    arguments,
                    tried: None,
                });
            with_data(async |sayso| {
                approvals::answered(&sayso.answer(&call_id, digest.as_deref(), yes).await?, json)
            })
            .await
        }
        Command::Deny { call_id, reason } => {
            with_data(async |sayso| {
                approvals::answered(&sayso.deny(&call_id, reason.as_deref()).await?, json)
            })
            .await
        }
    }?;
    Ok(ExitCode::SUCCESS)
}

fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "sayso", &mut script);
    output::document(&String::from_utf8(script)?)
}

async fn open(sink: impl Fn(Event) + Send + Sync + 'static) -> Result<Sayso> {
    let sayso = Sayso::open(sayso_store::Options::from_environment()?, false, sink).await?;
    sayso_chat::start_logging(sayso.data_folder());
    Ok(sayso)
}

/// Opens the data and runs `work`. However that ends, the servers that it started are stopped.
async fn with_data(work: impl AsyncFnOnce(&Sayso) -> Result<()>) -> Result<()> {
    let sayso = open(|_| {}).await?;
    let outcome = tokio::select! {
        outcome = work(&sayso) => outcome,
        () = sayso_chat::told_to_quit() => Err(anyhow::anyhow!("interrupted")),
    };
    sayso.shut_down().await;
    outcome
}

/// The data in `folder`, or else where it usually is.
fn data_in(folder: Option<std::path::PathBuf>) -> Result<sayso_store::Options> {
    Ok(match folder {
        Some(folder) => sayso_store::Options::from_environment_in(std::path::absolute(folder)?),
        None => sayso_store::Options::from_environment()?,
    })
}

/// Reads a secret from the first line of stdin, if it is `wanted`.
fn secret_from_stdin(wanted: bool) -> Result<Option<Secret>> {
    if !wanted {
        return Ok(None);
    }
    let line = std::io::stdin().lines().next().transpose()?;
    Ok(line.map(|line| Secret::new(line.trim())))
}

/// The name and the value in a `--header`.
fn header(pair: &str) -> anyhow::Result<(&str, &str)> {
    let (name, value) = pair
        .split_once(':')
        .ok_or_else(|| anyhow::anyhow!("--header takes NAME:VALUE"))?;
    Ok((name, value.trim()))
}

/// Reads one of a type's own names, so that the command line and the stored data spell it alike.
fn named<T: serde::de::DeserializeOwned>(name: &str) -> Result<T, String> {
    serde_json::from_value(name.into()).map_err(|error| {
        error
            .to_string()
            .replace("unknown variant", "unknown value")
    })
}
