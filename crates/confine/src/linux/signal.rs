//! Signals the processes in a sandbox. A signal to bubblewrap itself ends it, and they are then killed outright.

use rustix::process::{Pid, Signal, kill_process};

/// Sends SIGTERM to the program that the bubblewrap process `bubblewrap` runs, and to all that it has started.
pub(crate) fn terminate(bubblewrap: u32) -> bool {
    let processes = processes();
    // bubblewrap's child is the sandbox's first process, which only waits for the others.
    let mut generation = children(&processes, &children(&processes, &[bubblewrap]));
    let has_any = !generation.is_empty();
    while !generation.is_empty() {
        send(&generation, Signal::TERM);
        generation = children(&processes, &generation);
    }
    has_any
}

/// Kills the sandbox's first process. The kernel then kills the others, and bubblewrap exits once they are gone.
pub(crate) fn kill(bubblewrap: u32) -> bool {
    let first = children(&processes(), &[bubblewrap]);
    send(&first, Signal::KILL);
    !first.is_empty()
}

fn send(ids: &[u32], signal: Signal) {
    for id in ids {
        if let Some(process) = i32::try_from(*id).ok().and_then(Pid::from_raw) {
            // It may have ended in the meantime.
            let _ = kill_process(process, signal);
        }
    }
}

fn children(processes: &[(u32, u32)], parents: &[u32]) -> Vec<u32> {
    let found = processes
        .iter()
        .filter(|(_, parent)| parents.contains(parent));
    found.map(|(id, _)| *id).collect()
}

/// The id of every process, with that of its parent.
fn processes() -> Vec<(u32, u32)> {
    let with_parent = |entry: std::fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let status = std::fs::read(entry.path().join("stat")).ok()?;
        // The program's name is in parentheses, and may hold any character. The state and the parent follow it.
        let status = String::from_utf8_lossy(&status);
        let (_, rest) = status.rsplit_once(')')?;
        Some((id, rest.split_whitespace().nth(1)?.parse().ok()?))
    };
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(with_parent).collect()
}
