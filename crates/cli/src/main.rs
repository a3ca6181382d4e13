//! The `sayso` command. It reads and writes the same data as the window, and needs no display.

mod approvals;
mod calls;
mod chat;
mod check;
mod data;
mod doctor;
mod grants;
mod guard;
mod history;
mod hook;
mod input;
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
use sayso_chat::Yes;

use crate::data::{data_in, with_data};
use crate::input::{header, named, secret_from_stdin};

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
