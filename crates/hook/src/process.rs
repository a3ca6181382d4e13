//! Finds the process of the agent that started the hook, and notices when it ends.

use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// An agent starts its hook through one of these, which may stay between the two.
#[rustfmt::skip]
const SHELLS: [&str; 11] = ["sh", "bash", "dash", "ash", "zsh", "ksh", "fish", "csh", "tcsh", "nu", "pwsh"];
const MAX_SHELLS: usize = 8;

struct Process {
    name: String,
    parent: u32,
}

/// Describes a process that has not ended. This only works on Linux.
fn running(id: u32) -> Option<Process> {
    let stat = std::fs::read(format!("/proc/{id}/stat")).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    let (name, fields) = stat.split_once('(')?.1.rsplit_once(')')?;
    let mut fields = fields.split_whitespace();
    if fields.next()? == "Z" {
        return None;
    }
    Some(Process {
        name: name.to_owned(),
        parent: fields.next()?.parse().ok()?,
    })
}

pub(crate) fn is_running(id: u32) -> bool {
    running(id).is_some()
}

fn runs_this_program(id: u32) -> bool {
    let program = |process: &str| std::fs::read_link(format!("/proc/{process}/exe")).ok();
    program("self").is_some_and(|own| Some(own) == program(&id.to_string()))
}

/// Returns the ids of this process's ancestors, up to the first that is neither a shell nor the hook's own supervisor.
fn ancestors() -> Vec<u32> {
    let mut ids = Vec::new();
    let mut next = running(std::process::id()).map(|own| own.parent);
    while let Some(id) = next.take()
        && let Some(process) = running(id)
    {
        ids.push(id);
        let is_supervisor = ids.len() == 1 && runs_this_program(id);
        if (is_supervisor || SHELLS.contains(&process.name.as_str())) && ids.len() <= MAX_SHELLS {
            next = Some(process.parent);
        }
    }
    ids
}

/// Returns the id of the agent's process, where that can be found out.
pub(crate) fn agent_process() -> Option<u32> {
    ancestors().pop()
}

/// Returns a future that completes when the agent that started this process can no longer take its answer, even if
/// the agent was killed outright. On Windows, it never completes.
pub fn agent_gone() -> impl Future<Output = ()> {
    let ancestors = ancestors();
    async move {
        let one_has_ended = async {
            while ancestors.iter().all(|id| is_running(*id)) {
                tokio::time::sleep(POLL_INTERVAL).await;
            }
        };
        tokio::select! {
            () = one_has_ended => {}
            () = output_closed() => {}
        }
    }
}

/// Completes when nobody can read the standard output any more.
async fn output_closed() {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;

        use tokio::io::Interest;
        use tokio::net::unix::pipe::Sender;

        // The output may be a socket as well as a pipe. It is only watched, so it can stay in blocking mode.
        let copy = std::io::stdout().as_fd().try_clone_to_owned();
        if let Ok(output) = copy.and_then(Sender::from_owned_fd_unchecked) {
            while let Ok(state) = output.ready(Interest::WRITABLE).await {
                if state.is_write_closed() {
                    return;
                }
                tokio::time::sleep(POLL_INTERVAL).await;
            }
        }
    }
    std::future::pending().await
}
