//! The `sayso` command. It reads and writes the same data as the window, and needs no display.

mod approvals;
mod calls;
mod chat;
mod check;
mod data;
mod doctor;
mod grants;
mod guard;
mod help;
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
mod skills;
mod suggest;
mod supervisor;
mod undo;

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use sayso_chat::Yes;

use crate::data::{data_in, with_data};
use crate::input::{header, named, secret_from_stdin};

/// A panic on another thread or in a task does not end the program, but must not pass for success.
static PANICKED: AtomicBool = AtomicBool::new(false);

#[derive(Parser)]
#[command(name = "sayso", version, about = help::ABOUT, after_help = help::START)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print JSON, one object per line, for use in scripts
    #[arg(long, global = true, display_order = 900)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Manage providers, the services that run models
    #[command(subcommand, after_help = help::PROVIDERS)]
    Providers(providers::Command),
    /// Manage MCP servers, the programs that offer tools to a model
    #[command(subcommand, after_help = help::SERVERS)]
    Servers(servers::Command),
    /// Manage skills, the instructions and scripts that a model can load for a task
    #[command(subcommand, after_help = help::SKILLS)]
    Skills(skills::Command),
    /// Manage the rules that allow, deny or ask about tool calls
    #[command(subcommand, after_help = help::RULES)]
    Rules(rules::Command),
    /// Send a message to a model, or continue a chat
    #[command(after_help = help::CHAT)]
    Chat(chat::Arguments),
    /// List, export and delete chats
    #[command(subcommand, after_help = help::CHATS)]
    Chats(chat::Command),
    /// List the calls that are waiting for approval, and manage remembered approvals
    #[command(subcommand, after_help = help::APPROVALS)]
    Approvals(approvals::Command),
    /// Approve a call that is waiting for approval
    #[command(after_help = help::APPROVE)]
    Approve {
        /// The call's ID, as shown by `sayso approvals list`
        call_id: String,
        /// Replace the call's arguments with this JSON object (only for calls made in a Sayso chat)
        #[arg(long, value_name = "JSON")]
        arguments: Option<String>,
        /// Approve only if the call has not changed since `sayso approvals list --json` showed this digest
        #[arg(long)]
        digest: Option<String>,
        /// Also allow this command of a coding agent from now on, by its first words, in its project
        #[arg(long, conflicts_with = "arguments")]
        remember: bool,
    },
    /// Deny a call that is waiting for approval
    #[command(after_help = help::DENY)]
    Deny {
        /// The call's ID, as shown by `sayso approvals list`
        call_id: String,
        /// Tell the model why you denied the call, or what to do instead
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// Show past tool calls, oldest first, or check that History has not been altered
    #[command(after_help = help::HISTORY)]
    History(history::Arguments),
    /// Show what a call, a chat or a coding agent's run changed in files
    #[command(after_help = help::DIFF)]
    Diff(undo::Calls),
    /// Put back the files that a call, a chat or a coding agent's run changed
    #[command(after_help = help::UNDO)]
    Undo(undo::UndoArguments),
    /// Test what your rules would do with a call, without running it
    #[command(after_help = help::CHECK)]
    Check(check::Arguments),
    /// Apply your rules to the calls that another app sends to one MCP server
    #[command(after_help = help::PROXY)]
    Proxy(Box<proxy::Arguments>),
    /// Apply your rules to one call of a coding agent, as that agent's hook
    #[command(after_help = help::HOOK)]
    Hook(hook::Arguments),
    /// Send another app's or coding agent's tool calls through Sayso, or list what is guarded
    #[command(after_help = help::GUARD)]
    Guard(guard::Arguments),
    /// Check your setup for problems, and explain how to fix them
    #[command(after_help = help::DOCTOR)]
    Doctor,
    /// Print a script that adds tab completion for `sayso` to your shell
    #[command(after_help = help::COMPLETIONS)]
    Completions {
        /// The shell that you use
        shell: Shell,
    },
}

fn main() -> ExitCode {
    sayso_chat::use_worker_process();
    sayso_chat::use_helper_process();
    // Even starting the runtime can panic.
    if std::env::args_os()
        .nth(1)
        .is_some_and(|word| word == "hook")
    {
        hook::block_on_panic();
    }
    parse_and_run()
}

#[tokio::main(flavor = "current_thread")]
async fn parse_and_run() -> ExitCode {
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
        Command::Undo(arguments) => return undo::undo(arguments, json).await,
        Command::Diff(calls) => with_data(async |sayso| undo::diff(sayso, calls, json).await).await,
        Command::Completions { shell } => completions(shell),
        Command::Check(arguments) => check::run(arguments).await,
        Command::Providers(command) => {
            with_data(async |sayso| providers::run(sayso, command, json).await).await
        }
        Command::Servers(command) => {
            with_data(async |sayso| servers::run(sayso, command, json).await).await
        }
        Command::Skills(command) => {
            with_data(async |sayso| skills::run(sayso, command, json).await).await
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
            digest,
            remember: true,
            ..
        } => {
            with_data(async |sayso| {
                approvals::approve_and_remember(sayso, &call_id, digest.as_deref(), json).await
            })
            .await
        }
        Command::Approve {
            call_id,
            arguments,
            digest,
            ..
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
