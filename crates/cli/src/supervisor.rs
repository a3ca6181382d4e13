//! Runs a hook's work in a second process, and blocks the call unless that process ends well.
//!
//! A process that runs out of memory or crashes cannot choose its exit code, and an agent runs the call after any code
//! but 2. This process reads no input, so nothing in a call can make it fail.

use std::process::ExitStatus;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use tokio::process::{Child, Command};

/// Starts this program again with the same arguments and `--supervisor`. Fails unless it exits with 0 or `blocked`, and
/// does so within `limit`. Returns whether it exited with 0.
pub async fn supervise(blocked: u8, limit: Duration) -> Result<bool> {
    let mut worker = None;
    // Signals are caught before the worker starts, because an agent may run the call if a signal kills its hook.
    let ended = tokio::time::timeout(limit, async {
        tokio::select! {
            biased;
            () = sayso_chat::told_to_quit() => {}
            status = async { anyhow::Ok(worker.insert(start()?).wait().await?) } => return status,
        }
        let worker = worker
            .as_mut()
            .context("Sayso's hook was stopped before it had read the call. Try the call again")?;
        Ok(stop(worker).await?)
    });
    let Ok(status) = ended.await else {
        bail!(
            "Sayso could not decide this call within {} s. Try again, and run `sayso doctor` if it keeps happening.",
            limit.as_secs()
        );
    };
    let status = status?;
    if !status.success() && status.code() != Some(blocked.into()) {
        bail!(
            "Sayso's hook ended before it had finished ({status}). It may have run out of memory. Try again with a smaller call"
        );
    }
    Ok(status.success())
}

fn start() -> Result<Child> {
    let spawn = || {
        let mut arguments = std::env::args_os().skip(1);
        let mut command = Command::new(std::env::current_exe()?);
        // The option has to follow the name of the command, and come before any `--`.
        command.args(arguments.by_ref().take_while(|word| word != "hook"));
        command.args(["hook", "--supervisor", &std::process::id().to_string()]);
        command.args(arguments).kill_on_drop(true).spawn()
    };
    spawn().context("Sayso's hook could not start")
}

/// Asks the worker to end, which lets it withdraw an open question. On Windows it gets Ctrl-C from the console.
async fn stop(worker: &mut Child) -> std::io::Result<ExitStatus> {
    #[cfg(unix)]
    if let Some(id) = worker.id().and_then(process_id) {
        let _ = rustix::process::kill_process(id, rustix::process::Signal::TERM);
    }
    worker.wait().await
}

#[cfg(unix)]
fn process_id(id: u32) -> Option<rustix::process::Pid> {
    rustix::process::Pid::from_raw(id.try_into().ok()?)
}

/// Makes the worker end at once if its supervisor is killed, as a single process would. Only Linux can do that.
/// Elsewhere the worker notices that nobody reads its output.
pub fn end_with(supervisor: u32) -> Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Signal, getppid, set_parent_process_death_signal};
        // A sandbox may forbid this.
        let _ = set_parent_process_death_signal(Some(Signal::KILL));
        anyhow::ensure!(
            getppid() == process_id(supervisor),
            "Sayso's hook was stopped"
        );
    }
    #[cfg(not(target_os = "linux"))]
    let _ = supervisor;
    Ok(())
}
