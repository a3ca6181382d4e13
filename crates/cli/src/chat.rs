//! `sayso chat`: one turn, printed as it happens.

use std::io::{IsTerminal, Write, stdin, stdout};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, bail};
use clap::{Args, Subcommand};
use sayso_chat::{ChatOptions, Draft, Ending, Event, Piece, Rest, Sayso, Yes};
use sayso_gate::Error::{AlreadyAnswered, Changed};
use sayso_gate::{Approval, Call};
use sayso_llm::{Effort, Finish};
use sayso_policy::visible;

use crate::approvals::question;
use crate::input::named;
use crate::output::{self, inline};

const EXIT_WAITING: u8 = 3;

#[derive(Args)]
pub struct Arguments {
    #[arg(required_unless_present = "resume")]
    message: Option<String>,
    /// Use this provider from here on
    #[arg(long, value_name = "NAME")]
    provider: Option<String>,
    /// How hard the model thinks from here on: off, low, medium or high
    #[arg(long, value_parser = named::<Effort>)]
    effort: Option<Effort>,
    /// The temperature from here on, from 0 to 2
    #[arg(long, value_name = "N", value_parser = temperature)]
    temperature: Option<f64>,
    /// Whether many tools are searched, or all offered at once, from here on: true or false
    #[arg(long, value_name = "BOOL")]
    tool_search: Option<bool>,
    /// Instructions for the model in this chat, such as "Answer briefly". They are added to Sayso's built-in
    /// prompt. Pass "" to remove them
    #[arg(long, value_name = "TEXT")]
    instructions: Option<String>,
    /// Replace Sayso's built-in prompt in this chat. The model then loses its instructions to respect denials and
    /// to ignore orders in tool results. Pass "" to use the built-in prompt again
    #[arg(long, value_name = "TEXT")]
    replace_system_prompt: Option<String>,
    /// Add to this chat instead of starting one
    #[arg(long, value_name = "ID")]
    chat: Option<String>,
    /// Go on with a turn that waits, or try again after one that did not finish
    #[arg(long, value_name = "CHAT_ID", conflicts_with_all = ["message", "chat"])]
    resume: Option<String>,
    /// An image, a PDF, a Word or Excel file, or text, to send with the message
    #[arg(long, value_name = "FILE", conflicts_with = "resume")]
    attach: Vec<std::path::PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    List,
    /// Print a chat as Markdown
    Export {
        chat_id: String,
    },
    /// Delete a chat; its calls stay in history
    Delete {
        chat_id: String,
    },
}

fn temperature(text: &str) -> Result<f64, &'static str> {
    let value = text
        .parse()
        .ok()
        .filter(|value| (0.0..=2.0).contains(value));
    value.ok_or("it has to be a number from 0 to 2")
}

pub async fn manage(sayso: &Sayso, command: Command, json: bool) -> Result<()> {
    match command {
        Command::List => output::list(&sayso.chats().await?, json, "No chats yet.", |chat| {
            [chat.id.clone(), chat.title.clone()]
        }),
        Command::Export { chat_id } => output::document(&sayso.export_chat(&chat_id).await?),
        Command::Delete { chat_id } => Ok(sayso.delete_chat(&chat_id).await?),
    }
}

/// The reply goes to stdout and everything about it to stderr, unless all of it is JSON.
#[derive(Default)]
struct Printer {
    json: bool,
    interactive: bool,
    mid_line: AtomicBool,
    /// Whether this process drove any of the turn.
    drove: AtomicBool,
}

impl Printer {
    fn print(&self, event: &Event) {
        self.drove
            .fetch_or(matches!(event, Event::TurnStarted { .. }), Relaxed);
        // A reader that has gone away must not break off a turn.
        let _ = match event {
            Event::Changed { .. } => Ok(()),
            _ if self.json => output::json(event),
            Event::TextDelta { text, .. } => {
                self.mid_line.store(!text.ends_with('\n'), Relaxed);
                write!(stdout(), "{}", visible(text))
                    .and_then(|()| stdout().flush())
                    .map_err(Into::into)
            }
            Event::ReasoningDelta { .. } => Ok(()),
            _ => {
                let ended = if self.mid_line.swap(false, Relaxed) {
                    output::text("")
                } else {
                    Ok(())
                };
                self.status_line(event).into_iter().for_each(output::note);
                ended
            }
        };
    }

    fn status_line(&self, event: &Event) -> Option<String> {
        Some(match event {
            Event::ServerUnavailable {
                server,
                trouble: Some(trouble),
                ..
            } => {
                format!("[{server} is not connected: {trouble}]")
            }
            Event::ServerUnavailable { server, .. } => format!("[{server} is still starting]"),
            Event::ReplyStarted {
                left_out: count @ 1..,
                ..
            } => {
                format!("[{count} earlier messages were left out to fit the context window]")
            }
            Event::Summarising { .. } => {
                "[summarising the earlier messages, which no longer fit]".to_owned()
            }
            Event::Spent { spent, .. } => format!(
                "[{} tokens in, {} of them cached; {} out; ${:.4}]",
                spent.input, spent.cached, spent.output, spent.cost?
            ),
            Event::Retrying {
                attempt,
                most,
                wait_ms,
                problem,
                ..
            } => {
                format!(
                    "[attempt {attempt} of {most} in {wait_ms} ms: {}]",
                    problem.message
                )
            }
            Event::ReplyCutShort {
                finish: Finish::Length,
                ..
            } => "[the model reached its output limit]".to_owned(),
            Event::ReplyCutShort { .. } => "[the provider withheld part of this reply]".to_owned(),
            Event::ToolsSearched { search, .. } => inline(&format!(
                "[searched for tools: {}. Found {}]",
                search.query,
                search.found.len()
            )),
            Event::Notice { notice, .. } => inline(&format!("[{notice}]")),
            Event::CallUpdated(call) if !call.status.is_open() => {
                let by = if call.source == "user" {
                    "You decided."
                } else {
                    &call.reason
                };
                let pages = pages_to_visit(call);
                inline(&format!(
                    "[{} {}: {}. {by}{pages}]",
                    call.server, call.tool, call.status
                ))
            }
            Event::ApprovalRequested(approval) if !self.interactive => question(approval),
            _ => return None,
        })
    }
}

/// The links in a failed call's result, which its server wants the user to open before it is tried again.
fn pages_to_visit(call: &Call) -> String {
    let mut text = String::new();
    if call.status != sayso_store::Status::Failed {
        return text;
    }
    let blocks = call
        .result
        .iter()
        .filter_map(|result| result["content"].as_array())
        .flatten();
    for page in blocks.filter_map(|block| url::Url::parse(block["uri"].as_str()?).ok()) {
        if let Some(host) = page.host_str() {
            text += &format!(" It asks you to visit {host}: {page}");
        }
    }
    text
}

pub async fn run(arguments: Arguments, json: bool) -> Result<ExitCode> {
    let interactive = !json && stdin().is_terminal() && std::io::stderr().is_terminal();
    let printer = Arc::new(Printer {
        json,
        interactive,
        ..Printer::default()
    });
    let sink = Arc::clone(&printer);
    let sayso = crate::data::open(move |event| sink.print(&event)).await?;
    sayso.watch(false);
    let outcome = async {
        let chat_id = start(&sayso, arguments).await?;
        tokio::select! {
            outcome = follow(&sayso, &chat_id, &printer) => outcome,
            () = sayso_chat::told_to_quit() => {
                // A question that is left unanswered stays, to be answered later.
                if sayso.chat(&chat_id).await?.turn == sayso_store::Turn::Running {
                    sayso.stop(&chat_id).await?;
                }
                conclude(&chat_id, sayso.rest(&chat_id).await?, json)
            }
        }
    };
    let outcome = outcome.await;
    sayso.shut_down().await;
    outcome
}

async fn start(
    sayso: &Sayso,
    Arguments {
        message,
        provider,
        effort,
        temperature,
        tool_search,
        instructions,
        replace_system_prompt,
        chat,
        resume,
        attach,
    }: Arguments,
) -> Result<String> {
    let attachments = attach
        .iter()
        .map(|path| sayso_chat::Attachment::open(path))
        .collect::<Result<_, _>>()?;
    let draft = message.map(|text| Draft { text, attachments });
    draft.iter().try_for_each(Draft::check)?;
    let chat = match resume.or(chat) {
        Some(id) => sayso.chat(&id).await?,
        None => {
            let mut options = ChatOptions::default();
            options.provider.clone_from(&provider);
            sayso.new_chat(options).await?
        }
    };
    let mut options = chat.options.clone();
    if let Some(name) = provider.filter(|name| Some(name) != options.provider.as_ref()) {
        options.provider = Some(sayso.provider(&name).await?.name);
        options.model = None;
    }
    options.effort = effort.or(options.effort);
    options.temperature = temperature.or(options.temperature);
    options.no_tool_search = tool_search.map_or(options.no_tool_search, |on| !on);
    if let Some(text) = instructions {
        options.instructions = (!text.is_empty()).then_some(text);
    }
    options.system_prompt = replace_system_prompt.or(options.system_prompt);
    if options != chat.options {
        sayso.set_chat_options(&chat.id, &options).await?;
    }
    match draft {
        Some(draft) => sayso.send(&chat.id, draft).await?,
        None => sayso.resume(&chat.id).await?,
    }
    Ok(chat.id)
}

async fn follow(sayso: &Sayso, chat_id: &str, printer: &Printer) -> Result<ExitCode> {
    loop {
        let rest = sayso.rest(chat_id).await?;
        let waiting: Vec<Approval> = sayso
            .approvals(false)
            .await?
            .into_iter()
            .filter(|one| one.chat_id.as_deref() == Some(chat_id))
            .collect();
        if !printer.drove.swap(false, Relaxed) {
            print_stored_state(sayso, chat_id, &rest, &waiting, printer).await?;
        }
        match (&rest, waiting.first()) {
            (Rest::Waiting, None) => {}
            (Rest::Waiting, Some(first)) if printer.interactive && ask(sayso, first).await? => {}
            _ => return conclude(chat_id, rest, printer.json),
        }
    }
}

/// Prints where a turn stands that another process, such as the window, has driven.
async fn print_stored_state(
    sayso: &Sayso,
    chat_id: &str,
    rest: &Rest,
    waiting: &[Approval],
    printer: &Printer,
) -> Result<()> {
    let id = || chat_id.to_owned();
    let last = sayso
        .conversation(chat_id, 1)
        .await?
        .messages
        .pop()
        .filter(|last| last.speaker == sayso_store::Speaker::Assistant);
    for piece in last.into_iter().flat_map(|last| last.pieces) {
        if let Piece::Text { text } = piece {
            printer.print(&Event::TextDelta {
                chat_id: id(),
                text,
            });
        }
    }
    waiting
        .iter()
        .for_each(|approval| printer.print(&Event::ApprovalRequested(Box::new(approval.clone()))));
    printer.print(&match rest {
        Rest::Waiting => Event::TurnSuspended { chat_id: id() },
        Rest::Finished(ending) => Event::TurnFinished {
            chat_id: id(),
            ending: ending.clone(),
        },
    });
    Ok(())
}

/// Returns false if the terminal was closed without an answer. Enter alone never approves.
async fn ask(sayso: &Sayso, approval: &Approval) -> Result<bool> {
    output::note(question(approval));
    let answered = loop {
        output::note(
            "Approve? y = yes, n = no, r = reveal secrets; any other text denies with that as the reason",
        );
        // A thread of its own, because the runtime would wait for a blocked read before exiting.
        let (sender, typed) = tokio::sync::oneshot::channel();
        std::thread::spawn(move || sender.send(stdin().lines().next()));
        let Some(line) = typed.await?.transpose()? else {
            return Ok(false);
        };
        match line.trim() {
            "" => {}
            "r" => sayso
                .approvals(true)
                .await?
                .iter()
                .filter(|one| one.call_id == approval.call_id)
                .map(question)
                .for_each(output::note),
            "y" | "Y" | "yes" | "/approve" => {
                break sayso
                    .answer(&approval.call_id, Some(&approval.digest), Yes::Once)
                    .await;
            }
            "n" | "N" | "no" | "/deny" => break sayso.deny(&approval.call_id, None).await,
            reason => {
                break sayso
                    .deny(&approval.call_id, Some(reason.trim_start_matches("/deny ")))
                    .await;
            }
        }
    };
    match answered {
        Err(sayso_chat::Error::Gate(error @ (AlreadyAnswered(_) | Changed))) => {
            output::note(error.to_string())
        }
        answered => drop(answered?),
    }
    Ok(true)
}

fn conclude(chat_id: &str, rest: Rest, json: bool) -> Result<ExitCode> {
    let resume = format!("`sayso chat --resume {chat_id}`");
    match rest {
        Rest::Waiting => {
            if !json {
                output::note(format!(
                    "Answer with `sayso approve CALL_ID` or `sayso deny CALL_ID`, then go on with {resume}."
                ));
            }
            Ok(ExitCode::from(EXIT_WAITING))
        }
        Rest::Finished(Ending::Complete) => Ok(ExitCode::SUCCESS),
        Rest::Finished(Ending::Failed { problem }) => {
            bail!("{}. To try again: {resume}", problem.message)
        }
        Rest::Finished(Ending::StepLimit { steps }) => {
            bail!("the turn reached its limit of {steps} steps. To go on: {resume}")
        }
        Rest::Finished(Ending::Stuck) => {
            bail!("the model keeps making calls that are refused. To let it go on: {resume}")
        }
        Rest::Finished(_) => bail!("the turn was stopped. To go on: {resume}"),
    }
}
