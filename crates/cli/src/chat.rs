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
use sayso_policy::{Reason, visible};

use crate::approvals::question;
use crate::input::{named, typed_line};
use crate::output::{self, inline};

const EXIT_WAITING: u8 = 3;

#[derive(Args)]
pub struct Arguments {
    /// The message to send to the model
    #[arg(required_unless_present = "resume")]
    message: Option<String>,
    /// Use this provider for the rest of the chat; `sayso providers list` shows the names
    #[arg(long, value_name = "NAME")]
    provider: Option<String>,
    /// How much the model reasons before it answers, for the rest of the chat: off, low, medium or high
    #[arg(long, value_parser = named::<Effort>)]
    effort: Option<Effort>,
    /// How much the replies vary, for the rest of the chat: a number from 0 to 2
    #[arg(long, value_name = "N", value_parser = temperature)]
    temperature: Option<f64>,
    /// With true, the model searches for tools when there are many. With false, it is always given all of them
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
    /// Send the message to this chat instead of starting a new one
    #[arg(long, value_name = "ID")]
    chat: Option<String>,
    /// Continue this chat after its calls were approved or denied, or try again after a reply failed
    #[arg(long, value_name = "CHAT_ID", conflicts_with_all = ["message", "chat"])]
    resume: Option<String>,
    /// Send this image, PDF, Word, Excel or text file with the message. Repeat it for several files
    #[arg(long, value_name = "FILE", conflicts_with = "resume")]
    attach: Vec<std::path::PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the chats with their ids
    List,
    /// Print a chat as Markdown
    Export {
        /// The id that `sayso chats list` shows
        chat_id: String,
    },
    /// Delete a chat. Its tool calls stay in History
    Delete {
        /// The id that `sayso chats list` shows
        chat_id: String,
    },
}

fn temperature(text: &str) -> Result<f64, &'static str> {
    let value = text
        .parse()
        .ok()
        .filter(|value| (0.0..=2.0).contains(value));
    value.ok_or("the temperature must be a number from 0 to 2")
}

pub async fn manage(sayso: &Sayso, command: Command, json: bool) -> Result<()> {
    match command {
        Command::List => output::list(
            &sayso.chats().await?,
            json,
            "There are no chats yet. Start one with `sayso chat MESSAGE`.",
            |chat| [chat.id.clone(), chat.title.clone()],
        ),
        Command::Export { chat_id } => output::document(&sayso.export_chat(&chat_id).await?),
        Command::Delete { chat_id } => Ok(sayso.delete_chat(&chat_id).await?),
    }
}

/// Reads a file, and says what its text does not have.
fn open_attachment(path: &std::path::Path) -> Result<sayso_chat::Attachment> {
    let attached = sayso_chat::Attached::open(path)?;
    if !attached.omissions.is_empty() {
        let omissions: Vec<String> = attached.omissions.iter().map(ToString::to_string).collect();
        output::note(format!(
            "[The text of {} leaves out: {}]",
            path.display(),
            omissions.join(", ")
        ));
    }
    Ok(attached.attachment)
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
                format!("[The server {server} is not connected: {trouble}]")
            }
            Event::ServerUnavailable { server, .. } => format!(
                "[The server {server} is still starting, so its tools are not available yet]"
            ),
            Event::ReplyStarted {
                left_out: count @ 1..,
                ..
            } => {
                format!("[Earlier messages left out to fit the model's context window: {count}]")
            }
            Event::TextWithdrawn { .. } => {
                "[That was the model's reasoning. Its answer follows]".to_owned()
            }
            Event::Summarising { .. } => {
                "[Summarising earlier messages, which no longer fit the model's context window]"
                    .to_owned()
            }
            Event::Spent { spent, .. } => format!(
                "[Input tokens: {} ({} cached). Output tokens: {}. Cost: ${:.4}]",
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
                    "[Trying again in {wait_ms} ms (attempt {attempt} of {most}): {}]",
                    problem.message
                )
            }
            Event::ReplyCutShort {
                finish: Finish::Length,
                ..
            } => "[The reply was cut short, because the model reached its output limit]".to_owned(),
            Event::ReplyCutShort { .. } => "[The provider withheld part of this reply]".to_owned(),
            Event::ToolsSearched { search, .. } => inline(&format!(
                "[The model searched its tools for “{}” and found {}]",
                search.query,
                search.found.len() + search.skills.len()
            )),
            Event::Notice { notice, .. } => inline(&format!("[{notice}]")),
            Event::CallUpdated(call) if !call.status.is_open() => {
                let notes = call
                    .decision
                    .cautions
                    .iter()
                    .filter(|reason| reason.is_from_confinement());
                let notes: String = notes.map(|note| format!(" {note}")).collect();
                let by = match (call.source.as_str(), call.status) {
                    ("user", sayso_store::Status::Denied) => "You denied it.".to_owned(),
                    ("user", _) => format!("You approved it.{notes}"),
                    _ => call.reason.clone(),
                };
                let (pages, remedies) = (pages_to_visit(call), remedies(call));
                inline(&format!(
                    "[{}: {} – {}. {by}{pages}{remedies}]",
                    call.server, call.summary, call.status
                ))
            }
            Event::ApprovalRequested(approval) if !self.interactive => question(approval),
            _ => return None,
        })
    }
}

/// The commands with which the user can allow a refused host, or remove the protected files that a call created.
fn remedies(call: &Call) -> String {
    let remedy = |reason: &Reason| match reason {
        Reason::HostsRefused { hosts } => {
            let start = ["sayso", "servers", "allow-host", &call.server];
            Some(format!(
                " To allow that, run `{}`, with --once for just the next call. The server can then send what it can read there, which cannot be undone.",
                shell_words::join(start.into_iter().chain(hosts.iter().map(String::as_str)))
            ))
        }
        Reason::CreatedProtected { .. } => Some(format!(
            " To remove them, run `sayso undo {} --protected`.",
            call.call_id
        )),
        _ => None,
    };
    call.decision.cautions.iter().filter_map(remedy).collect()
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
            text += &format!(" The server asks you to visit {host}: {page}");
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
        .map(|path| open_attachment(path))
        .collect::<Result<_>>()?;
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
            "Approve? Type y to approve, n to deny, or r to reveal secrets. Any other text denies it and is sent to the model as your reason.",
        );
        let Some(line) = typed_line().await? else {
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
                    "Run `sayso approve CALL_ID` or `sayso deny CALL_ID`, then continue the chat with {resume}."
                ));
            }
            Ok(ExitCode::from(EXIT_WAITING))
        }
        Rest::Finished(Ending::Complete) => Ok(ExitCode::SUCCESS),
        Rest::Finished(Ending::Failed { problem }) => {
            bail!("{}. To try again, run {resume}", problem.message)
        }
        Rest::Finished(Ending::StepLimit { steps }) => {
            bail!(
                "the model reached the limit of {steps} steps for one message. To continue, run {resume}"
            )
        }
        Rest::Finished(Ending::Stuck) => {
            bail!("the model keeps making calls that are denied. To let it continue, run {resume}")
        }
        Rest::Finished(_) => bail!("the reply was stopped. To continue, run {resume}"),
    }
}
