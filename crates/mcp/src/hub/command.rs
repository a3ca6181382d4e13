//! Runs a permitted command of the built-in server, and follows it to its end.

use std::fs::{File, TryLockError};
use std::path::PathBuf;
use std::process::{ExitStatus, Stdio};
use std::time::{Duration, Instant};

use sayso_commands::{Aftermath, Job, Output, Prepared, folder_lock, line_in, unconfined};
use sayso_gate::{Outcome, Permit};
use sayso_gateway::{Gateway, Traffic};
use sayso_policy::{CommandAccess, Reason, Redactor};
use serde_json::json;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::CallProgress;
use crate::auth::secrets::Secrets;
use crate::hub::notes::{add_texts, listed, notes_of};
use crate::transport::environment::search_path;
use crate::transport::process::{ServerProcess, spawn_tree};

/// A command that prints more than this is taken to be in a loop.
const MAX_OUTPUT_MIB: u64 = 256;
const REPORT_INTERVAL: Duration = Duration::from_millis(100);
const LOCK_INTERVAL: Duration = Duration::from_millis(50);
/// How long the rest of the output may take to arrive once the shell has ended.
const DRAIN_TIME: Duration = Duration::from_secs(1);
/// A note on a command lists at most this many paths.
const MAX_PATHS: usize = 200;

/// What a command's caller provides while it runs.
pub(super) struct Watcher<'a, R> {
    pub time_limit: Duration,
    pub stop: &'a CancellationToken,
    pub redactor: &'a Redactor,
    pub report: R,
}

enum End {
    Exited(ExitStatus),
    Stopped,
    TimedOut,
    Flooded,
}

/// The command that a permit is for. The error follows "because".
pub(super) async fn job_for(
    permit: &Permit,
    data_folder: PathBuf,
    secrets: &Secrets,
) -> Result<Job, String> {
    let fence = permit.fence().ok_or("it is not a command")?.clone();
    let given = secrets
        .expanded()
        .map_err(|trouble| trouble.to_string())?
        .into_iter();
    let given = given.map(|(name, value)| (name.into(), value.into()));
    Ok(Job {
        line: line_in(permit.arguments()).unwrap_or_default().to_owned(),
        fence,
        unsaved: permit.unsaved().to_vec(),
        is_approved: permit.is_approved(),
        data_folder,
        variables: [("PATH".into(), search_path().await)]
            .into_iter()
            .chain(given)
            .collect(),
    })
}

/// Returns the command's outcome, and what its record should say beside that.
pub(super) async fn run(
    job: Job,
    mut watcher: Watcher<'_, impl FnMut(CallProgress)>,
) -> (Outcome, Vec<Reason>) {
    let ran = if job.fence.access == CommandAccess::Unconfined {
        run_unconfined(&job, &mut watcher).await
    } else {
        run_confined(job, &mut watcher).await
    };
    ran.unwrap_or_else(|why| (not_run(&why), Vec::new()))
}

pub(super) fn not_run(why: &str) -> Outcome {
    Outcome::Error(format!("The command did not run, because {why}."))
}

async fn run_unconfined(
    job: &Job,
    watcher: &mut Watcher<'_, impl FnMut(CallProgress)>,
) -> Result<(Outcome, Vec<Reason>), String> {
    let process = spawn(unconfined(job).map_err(|error| error.to_string())?)?;
    let (output, end) = watcher.follow(process).await;
    Ok((watcher.outcome(output.text(), &end), Vec::new()))
}

async fn run_confined(
    job: Job,
    watcher: &mut Watcher<'_, impl FnMut(CallProgress)>,
) -> Result<(Outcome, Vec<Reason>), String> {
    let lock = folder_lock(&job).map_err(|error| error.to_string())?;
    if watcher
        .stop
        .run_until_cancelled(take(&lock))
        .await
        .is_none()
    {
        return Ok((Outcome::Cancelled, Vec::new()));
    }
    let prepare = move || {
        let prepared = Prepared::new(job)?;
        prepared.command().map(|command| (prepared, command))
    };
    let (prepared, (command, listeners)) =
        on_disk(prepare).await?.map_err(|error| error.to_string())?;
    let started = Instant::now();
    // bubblewrap ends with the thread that started it, so this must not be one of the short-lived blocking threads.
    let process = spawn(command)?.confined();
    let gateway = listeners.map(|listeners| Gateway::serve(listeners, prepared.hosts()));
    let (output, end) = watcher.follow(process).await;
    let mut traffic: Traffic = gateway
        .map(|gateway| gateway.traffic_since(started))
        .unwrap_or_default();

    let text = output.text();
    let mut outcome = watcher.outcome(text.clone(), &end);
    let has_failed = !matches!(end, End::Exited(status) if status.success());
    let found = on_disk(move || prepared.finish(&text, has_failed)).await;
    let Aftermath {
        created,
        stray,
        refused,
        notes: mut texts,
        ..
    } = found.unwrap_or_default();
    traffic.refused.extend(refused);
    let (mut notes, about_hosts) = notes_of(traffic);
    texts.extend(about_hosts);
    if !stray.is_empty() {
        let note = Reason::OutsideGrants {
            paths: listed(&stray, MAX_PATHS),
        };
        texts.push(format!("{note} The user cannot see those files. If they are meant for the user, move them into the folder."));
        notes.push(note);
    }
    if !created.is_empty() {
        let note = Reason::CreatedProtected {
            paths: listed(&created, MAX_PATHS),
        };
        texts.push(format!(
            "{note} The user has been told, and later commands cannot change them."
        ));
        notes.push(note);
    }
    add_texts(&mut outcome, &texts);
    Ok((outcome, notes))
}

async fn take(lock: &File) {
    // A file system without locks must not keep every command from running.
    while matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
        sleep(LOCK_INTERVAL).await;
    }
}

async fn on_disk<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, String> {
    let done = tokio::task::spawn_blocking(work).await;
    done.map_err(|_| "Sayso is shutting down".to_owned())
}

fn spawn(command: std::process::Command) -> Result<ServerProcess, String> {
    let mut command = tokio::process::Command::from(command);
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    spawn_tree(command).map_err(|error| format!("its shell could not be started ({error})"))
}

/// Adds the next bytes of `pipe` to `buffer`. Once the pipe has ended, it is dropped and this never returns again.
async fn read_some(pipe: &mut Option<impl AsyncRead + Unpin>, buffer: &mut Vec<u8>) {
    let Some(open) = pipe else {
        return std::future::pending().await;
    };
    if open.read_buf(buffer).await.unwrap_or(0) == 0 {
        *pipe = None;
    }
}

impl<R: FnMut(CallProgress)> Watcher<'_, R> {
    /// Collects and reports a process's output. When this returns, the process and all that it started have ended.
    async fn follow(&mut self, mut process: ServerProcess) -> (Output, End) {
        let (mut stdout, mut stderr) = (process.take_stdout(), process.take_stderr());
        let (mut printed, mut errors) = (Vec::with_capacity(64 << 10), Vec::with_capacity(4 << 10));
        let mut output = Output::default();
        let mut reported = 0;
        let mut reports = tokio::time::interval(REPORT_INTERVAL);
        let mut time_limit = std::pin::pin!(sleep(self.time_limit));
        let end = loop {
            tokio::select! {
                () = read_some(&mut stdout, &mut printed) => output.push(&printed),
                () = read_some(&mut stderr, &mut errors) => output.push(&errors),
                _ = reports.tick(), if output.total() > reported => {
                    reported = output.total();
                    (self.report)(CallProgress {
                        progress: reported as f64,
                        total: None,
                        message: Some(self.redactor.text(&output.recent()).into_owned()),
                    });
                }
                exited = process.exited() => break exited.map_or(End::Stopped, End::Exited),
                () = self.stop.cancelled() => break End::Stopped,
                () = &mut time_limit => break End::TimedOut,
            }
            printed.clear();
            errors.clear();
            if output.total() > MAX_OUTPUT_MIB << 20 {
                break End::Flooded;
            }
        };
        process.kill().await;
        let drain = async {
            while stdout.is_some() || stderr.is_some() {
                tokio::select! {
                    () = read_some(&mut stdout, &mut printed) => output.push(&printed),
                    () = read_some(&mut stderr, &mut errors) => output.push(&errors),
                }
                printed.clear();
                errors.clear();
            }
        };
        let _ = timeout(DRAIN_TIME, drain).await;
        (output, end)
    }

    fn outcome(&self, mut text: String, end: &End) -> Outcome {
        let failure = match end {
            End::Stopped => return Outcome::Cancelled,
            End::Exited(status) if status.success() => None,
            End::Exited(status) => Some(match status.code() {
                Some(code) => format!("The command failed with exit code {code}."),
                None => "The command was killed by a signal.".to_owned(),
            }),
            End::TimedOut => Some(format!(
                "The command was stopped at its time limit of {} s. The user can raise that in the server's settings.",
                self.time_limit.as_secs()
            )),
            End::Flooded => Some(format!(
                "The command was stopped, because it printed more than {MAX_OUTPUT_MIB} MiB."
            )),
        };
        if text.is_empty() {
            text.push_str("[The command printed nothing.]");
        }
        let content = [json!({"type": "text", "text": text})];
        let mut outcome =
            Outcome::Result(json!({"content": content, "isError": failure.is_some()}));
        add_texts(&mut outcome, failure.as_slice());
        outcome
    }
}
