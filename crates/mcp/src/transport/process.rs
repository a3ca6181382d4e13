//! A server's process, with everything that it starts.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::process::{ExitStatus, Stdio};
use std::sync::Arc;
use std::time::Duration;

use process_wrap::tokio::{ChildWrapper, CommandWrap, KillOnDrop};
use sayso_apps::command_words;
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::task::JoinHandle;

use crate::Confined;

/// How long a server has to exit after its stdin closes, and again after SIGTERM.
const GRACE: Duration = Duration::from_secs(1);
/// Waits for the end of its input, which comes however Sayso ends, and then ends the process group `$1` as
/// [`ServerProcess::end`] would have.
#[cfg(unix)]
const WATCHDOG: &str =
    r#"read line; sleep 1; kill -s TERM -- "-$1" && sleep 1 && kill -s KILL -- "-$1""#;

/// A running stdio server. Dropping it kills the server and every process that it started, and so does killing Sayso.
pub struct ServerProcess {
    child: Box<dyn ChildWrapper>,
    /// The task that copies the server's stderr, if one has to finish before the server counts as ended.
    stderr_task: Option<JoinHandle<()>>,
    /// Whether the process is bubblewrap, which passes no signal on.
    is_confined: bool,
    /// Present for a confined server.
    follower: Option<Arc<Confined>>,
    /// On Windows, the server's job object does this work.
    #[cfg(unix)]
    _watchdog: Option<tokio::process::Child>,
}

#[cfg(unix)]
fn start_watchdog(group: u32) -> Option<tokio::process::Child> {
    let mut command = Command::new("/bin/sh");
    command
        .args(["-c", WATCHDOG, "sayso-watchdog", &group.to_string()])
        .env_clear()
        .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
        .current_dir("/")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        // A signal to Sayso's whole group must not reach it.
        .process_group(0)
        .kill_on_drop(true);
    let started = command.spawn();
    started
        .inspect_err(|error| tracing::warn!(%error, "a server may outlive Sayso"))
        .ok()
}

pub(crate) fn spawn_tree(command: Command) -> io::Result<ServerProcess> {
    let mut command = CommandWrap::from(command);
    command.wrap(KillOnDrop);
    #[cfg(unix)]
    command.wrap(process_wrap::tokio::ProcessSession);
    #[cfg(windows)]
    {
        let mut no_window = process_wrap::tokio::CreationFlags(Default::default());
        no_window.0.0 = 0x0800_0000;
        command.wrap(no_window).wrap(process_wrap::tokio::JobObject);
    }
    command.spawn().map(|child| ServerProcess {
        #[cfg(unix)]
        _watchdog: child.id().and_then(start_watchdog),
        child,
        stderr_task: None,
        is_confined: false,
        follower: None,
    })
}

pub(crate) fn program_and_arguments(words: &[OsString]) -> io::Result<(PathBuf, Vec<OsString>)> {
    let (first, rest) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let split = first.to_str().map(|first| {
        command_words(first)
            .into_iter()
            .map(OsString::from)
            .collect()
    });
    let words: Vec<OsString> =
        [split.unwrap_or_else(|| vec![first.clone()]), rest.to_vec()].concat();
    let (program, arguments) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    // `which` honours PATHEXT, without which Windows does not find `npx.cmd`.
    Ok((
        which::which(program).unwrap_or_else(|_| program.into()),
        arguments.to_vec(),
    ))
}

impl ServerProcess {
    /// Starts a server with this process's own environment and stderr, as a proxy has to. Also
    /// gives its stdin and stdout, for blocking use.
    pub fn inheriting(words: &[OsString]) -> io::Result<(Self, File, File)> {
        let (program, arguments) = program_and_arguments(words)?;
        let mut command = Command::new(program);
        command.args(arguments);
        Self::piped(command)
    }

    pub(crate) fn piped(mut command: Command) -> io::Result<(Self, File, File)> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = spawn_tree(command)?;
        let (stdin, stdout) = server
            .take_stdin()
            .zip(server.take_stdout())
            .ok_or(io::ErrorKind::BrokenPipe)?;
        #[cfg(unix)]
        let (stdin, stdout) = (stdin.into_owned_fd()?, stdout.into_owned_fd()?);
        #[cfg(windows)]
        let (stdin, stdout) = (stdin.into_owned_handle()?, stdout.into_owned_handle()?);
        Ok((server, stdin.into(), stdout.into()))
    }

    /// What notes the effects of confinement on each call, if this is a confined server.
    pub fn follower(&self) -> Option<Arc<Confined>> {
        self.follower.clone()
    }

    /// Says that the process is a sandbox.
    pub(crate) fn confined(mut self) -> Self {
        self.is_confined = true;
        self
    }

    /// Says that the process is a confined server, whose calls `follower` follows.
    pub(crate) fn followed_by(mut self, follower: Confined) -> Self {
        self.follower = Some(Arc::new(follower));
        self.confined()
    }

    /// The id of the process, while it is a sandbox that still runs.
    fn sandbox_id(&self) -> Option<u32> {
        self.child.id().filter(|_| self.is_confined)
    }

    /// Kills the tree. A sandbox's processes are all gone when this returns.
    pub(crate) async fn kill(mut self) {
        if self.sandbox_id().is_some_and(sayso_confine::kill) {
            let _ = tokio::time::timeout(GRACE, self.exited()).await;
        }
    }

    pub(crate) fn take_stdin(&mut self) -> Option<ChildStdin> {
        self.child.stdin().take()
    }

    pub(crate) fn take_stdout(&mut self) -> Option<ChildStdout> {
        self.child.stdout().take()
    }

    pub(crate) fn take_stderr(&mut self) -> Option<ChildStderr> {
        self.child.stderr().take()
    }

    /// Makes [`Self::end`] wait for the task that reads the server's stderr, so that its last lines are not lost.
    pub(crate) fn set_stderr_task(&mut self, reading: JoinHandle<()>) {
        self.stderr_task = Some(reading);
    }

    /// Waits for the server's own process to exit. Processes that it started may still run.
    pub async fn exited(&mut self) -> io::Result<ExitStatus> {
        self.child.inner_mut().wait().await
    }

    /// Ends the tree. The caller has closed the server's stdin, which is how MCP asks it to exit.
    pub async fn end(mut self) -> Option<ExitStatus> {
        let status = tokio::time::timeout(GRACE, self.exited())
            .await
            .ok()
            .and_then(Result::ok);
        #[cfg(unix)]
        if status.is_none() {
            const SIGTERM: i32 = 15;
            if !self.sandbox_id().is_some_and(sayso_confine::terminate) {
                let _ = self.child.signal(SIGTERM);
            }
            let _ = tokio::time::timeout(GRACE, self.exited()).await;
        }
        if let Some(reading) = self.stderr_task.take() {
            let _ = tokio::time::timeout(GRACE, reading).await;
        }
        status
    }
}

impl Drop for ServerProcess {
    fn drop(&mut self) {
        let _ = self.child.start_kill();
    }
}
