//! A server's process, with everything that it starts.

use std::io;
use std::process::ExitStatus;
use std::time::Duration;

use process_wrap::tokio::{ChildWrapper, CommandWrap, KillOnDrop};
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};

/// How long a server has to leave by itself, and then again after being asked to.
const GRACE: Duration = Duration::from_secs(1);

/// Dropping it kills the whole tree.
pub(crate) struct ServerProcess(Box<dyn ChildWrapper>);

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
    command.spawn().map(ServerProcess)
}

impl ServerProcess {
    pub fn take_stdin(&mut self) -> Option<ChildStdin> {
        self.0.stdin().take()
    }

    pub fn take_stdout(&mut self) -> Option<ChildStdout> {
        self.0.stdout().take()
    }

    pub fn take_stderr(&mut self) -> Option<ChildStderr> {
        self.0.stderr().take()
    }

    /// Waits for the server itself, whatever it has left running.
    pub async fn exited(&mut self) -> io::Result<ExitStatus> {
        self.0.inner_mut().wait().await
    }

    /// Ends the tree. The caller has closed the server's stdin, which is how MCP asks it to leave.
    pub async fn end(mut self) -> Option<ExitStatus> {
        let status = tokio::time::timeout(GRACE, self.exited()).await.ok().and_then(Result::ok);
        #[cfg(unix)]
        if status.is_none() {
            const SIGTERM: i32 = 15;
            let _ = self.0.signal(SIGTERM);
            let _ = tokio::time::timeout(GRACE, self.exited()).await;
        }
        status
    }
}

impl Drop for ServerProcess {
    fn drop(&mut self) {
        let _ = self.0.start_kill();
    }
}
