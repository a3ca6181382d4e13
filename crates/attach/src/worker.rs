//! Parses a file in a process of its own, so that a parser that crashes, hangs or runs out of memory ends only that.
//!
//! The worker is this same program. It reads the file from its standard input, and writes one line of JSON followed by
//! the text or the image.

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::content::{Content, Converted};
use crate::error::{Error, Result};
use crate::limits::MAX_FILE_BYTES;
use crate::omission::Omission;
use crate::{parser, picture};

const ARGUMENT: &str = "--parse-attachment";
const TIME_LIMIT: Duration = Duration::from_secs(60);

static IS_AVAILABLE: AtomicBool = AtomicBool::new(false);

#[derive(Serialize, Deserialize)]
struct Header {
    kind: Kind,
    omissions: Vec<Omission>,
    scaled_from: Option<(u32, u32)>,
}

#[derive(Serialize, Deserialize)]
enum Kind {
    Image,
    Text,
    Pdf,
}

/// Has images and documents parsed by a copy of this program, with limits on its time and memory. Call it first in
/// `main`: in that copy it does the work, and does not return.
pub fn use_worker_process() {
    if std::env::args_os().skip(1).eq([ARGUMENT]) {
        std::process::exit(i32::from(serve().is_err()));
    }
    IS_AVAILABLE.store(true, Relaxed);
}

pub(crate) fn is_available() -> bool {
    IS_AVAILABLE.load(Relaxed)
}

fn serve() -> io::Result<()> {
    #[cfg(unix)]
    limit_resources()?;
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    let (header, body) = match parser::parse(&bytes) {
        Ok(converted) => {
            let (kind, body) = match converted.content {
                Content::Image { bytes, .. } => (Kind::Image, bytes),
                Content::Text(text) => (Kind::Text, text.into_bytes()),
                Content::Pdf(text) => (Kind::Pdf, text.into_bytes()),
            };
            let header = Header {
                kind,
                omissions: converted.omissions,
                scaled_from: converted.scaled_from,
            };
            (Ok(header), body)
        }
        Err(error) => (Err(error), Vec::new()),
    };
    let mut output = io::stdout().lock();
    writeln!(output, "{}", serde_json::to_string(&header)?)?;
    output.write_all(&body)?;
    output.flush()
}

#[cfg(unix)]
fn limit_resources() -> io::Result<()> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    let limits = [
        // The largest image takes 400 MB when it is decoded. macOS does not enforce this limit, and may refuse it.
        #[cfg(target_os = "linux")]
        (Resource::Data, 1 << 30),
        // This ends a worker whose parent has been killed.
        (Resource::Cpu, TIME_LIMIT.as_secs()),
        // A core dump would hold the user's document.
        (Resource::Core, 0),
    ];
    for (resource, most) in limits {
        let most = Some(
            getrlimit(resource)
                .current
                .map_or(most, |now| now.min(most)),
        );
        let limit = Rlimit {
            current: most,
            maximum: most,
        };
        setrlimit(resource, limit)?;
    }
    Ok(())
}

fn this_program() -> io::Result<PathBuf> {
    // This path still leads to the running program after an upgrade has replaced its file.
    if cfg!(target_os = "linux") {
        return Ok("/proc/self/exe".into());
    }
    std::env::current_exe()
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Converted> {
    let mut command = Command::new(this_program().map_err(|_| Error::NoWorker)?);
    command.arg(ARGUMENT);
    decode(&run(command, bytes, TIME_LIMIT)?)
}

/// Returns what the worker wrote, if it succeeded in time.
fn run(mut command: Command, input: &[u8], time_limit: Duration) -> Result<Vec<u8>> {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(|_| Error::NoWorker)?;
    let mut stdin = child.stdin.take().ok_or(Error::NoWorker)?;
    let stdout = child.stdout.take().ok_or(Error::NoWorker)?;
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(move || {
            // If the worker stops reading, its exit status tells of the failure.
            let _ = stdin.write_all(input);
            drop(stdin);
            let mut output = Vec::new();
            let read = stdout.take(MAX_FILE_BYTES as u64).read_to_end(&mut output);
            let _ = sender.send(read.map(|_| output));
        });
        let output = receiver.recv_timeout(time_limit);
        if output.is_err() {
            let _ = child.kill();
        }
        match (child.wait(), output) {
            (Ok(status), Ok(Ok(output))) if status.success() => Ok(output),
            _ => Err(Error::TooComplex),
        }
    })
}

fn decode(output: &[u8]) -> Result<Converted> {
    let mut pieces = output.splitn(2, |byte| *byte == b'\n');
    let header: Result<Header> =
        serde_json::from_slice(pieces.next().unwrap_or_default()).map_err(|_| Error::NoWorker)?;
    let header = header?;
    let body = pieces.next().unwrap_or_default();
    let text = || String::from_utf8_lossy(body).into_owned();
    let content = match header.kind {
        Kind::Image => Content::Image {
            media_type: picture::media_type(body).ok_or(Error::Damaged)?,
            bytes: body.to_vec(),
        },
        Kind::Text => Content::Text(text()),
        Kind::Pdf => Content::Pdf(text()),
    };
    Ok(Converted {
        content,
        omissions: header.omissions,
        scaled_from: header.scaled_from,
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_worker_that_hangs_is_killed() {
        let mut command = Command::new("sleep");
        command.arg("600");
        let more_than_a_pipe_holds = vec![0; 1 << 20];
        let outcome = run(command, &more_than_a_pipe_holds, Duration::from_millis(50));
        assert_eq!(outcome, Err(Error::TooComplex));
    }
}
