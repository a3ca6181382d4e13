//! Starts a stdio server confined, and says what it needs for that.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use sayso_apps::masked_words;
use sayso_confine::{Program, Sandbox, probably_refused};
use sayso_core::Confinement;
use sayso_policy::Redactor;
use sayso_store::{Collection, Secret};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStderr, Command};

use crate::auth::secrets::Secrets;
use crate::transport::log::Log;
use crate::transport::process::{program_and_arguments, spawn_tree};
use crate::{ConfineError, Grant, Grants, Hub, ServerDraft, ServerProcess, Trouble};

const MAX_LINE_BYTES: u64 = 4096;

fn cannot_start(error: std::io::Error) -> Trouble {
    Trouble::CannotStart {
        detail: error.to_string(),
    }
}

/// Tries whether servers can be confined on this machine.
pub async fn can_confine() -> Result<(), ConfineError> {
    let tried = tokio::task::spawn_blocking(sayso_confine::check).await;
    tried.unwrap_or_else(|error| {
        Err(ConfineError::Forbidden {
            detail: error.to_string(),
        })
    })
}

pub(crate) fn instance(id: &str, grants: Option<&Grants>) -> String {
    let level = |grants: &Grants| {
        if grants.network {
            Confinement::Online
        } else {
            Confinement::Offline
        }
    };
    sayso_core::instance(id, grants.map(level))
}

/// Of one of Sayso's own servers.
pub(crate) fn sandbox(data_folder: &Path, name: &str, grants: Grants) -> Sandbox {
    Sandbox::new(grants, data_folder, name, "")
}

/// The command that runs `program`, once its package is here.
pub(crate) async fn command(
    sandbox: &Sandbox,
    program: &Program,
    log: &Log,
    redactor: &Redactor,
) -> Result<Command, Trouble> {
    if let Some((command, fetch)) = sandbox.fetch(program)? {
        let mut command = Command::from(command);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut process = spawn_tree(command).map_err(cannot_start)?;
        if let Some(stderr) = process.take_stderr() {
            log.drain(stderr, redactor).await;
        }
        if !process.exited().await.is_ok_and(|status| status.success()) {
            can_confine().await?;
            return Err(Trouble::CannotFetch { detail: log.tail() });
        }
        fetch.keep()?;
    }
    Ok(sandbox.command(program)?.into())
}

impl Hub {
    /// [`ServerDraft::proposed_grants`], with the stored values of the variables that the draft leaves as they are.
    pub async fn propose_grants(&self, mut draft: ServerDraft) -> Option<Grants> {
        let kept = Secrets::load(self.store(), Collection::Servers, &draft.name)
            .await
            .unwrap_or_default();
        for (name, value) in draft
            .entries
            .iter_mut()
            .filter(|(_, value)| value.is_none())
        {
            *value = kept.entries.get(name).map(Secret::new);
        }
        draft.proposed_grants()
    }

    /// What a confined server was probably refused, by its log and its last failed call.
    pub(crate) fn refused(&self, name: &str, grants: &Grants) -> Option<Grant> {
        probably_refused(
            &self.slot(name)?.log.complaints(),
            grants,
            self.store().folder(),
        )
    }

    /// Starts a proxy's server with this process's environment. Also gives its stdin and stdout, for blocking use.
    pub async fn start_confined(
        &self,
        name: &str,
        words: &[OsString],
        grants: &Grants,
        policy_file: Option<&str>,
    ) -> Result<(ServerProcess, File, File), Trouble> {
        let (path, args) = program_and_arguments(words).map_err(cannot_start)?;
        if !path.is_file() {
            return Err(Trouble::NotFound {
                command: masked_words(&[path.into()]).concat(),
            });
        }
        let cwd = std::env::current_dir().map_err(cannot_start)?;
        let program = Program::new(cwd.join(path), args, cwd, std::env::vars_os().collect());
        // Several apps may use one name, and what one server has read must not reach another.
        let variety = format!("{:?} {grants:?}", masked_words(words));
        let mut sandbox = Sandbox::new(grants.clone(), self.store().folder(), name, &variety);
        sandbox.protected.extend(policy_file.map(PathBuf::from));
        let mut command =
            command(&sandbox, &program, &Log::default(), &Redactor::default()).await?;
        // This process's own stderr may be a terminal, which can be read from too.
        command.stderr(Stdio::piped());
        let (mut process, to, from) = ServerProcess::piped(command).map_err(cannot_start)?;
        if let Some(stderr) = process.take_stderr() {
            process.outlast(tokio::spawn(pass_on(
                stderr,
                grants.clone(),
                self.store().folder().to_owned(),
            )));
        }
        Ok((process, to, from))
    }
}

/// Copies a server's stderr to this process's, and adds what it was probably refused.
async fn pass_on(stderr: ChildStderr, mut offered: Grants, data_folder: PathBuf) {
    let (mut from, mut to, mut line) = (BufReader::new(stderr), tokio::io::stderr(), Vec::new());
    while (&mut from)
        .take(MAX_LINE_BYTES)
        .read_until(b'\n', &mut line)
        .await
        .is_ok_and(|read| read > 0)
    {
        if let Some(grant) =
            probably_refused(&String::from_utf8_lossy(&line), &offered, &data_folder)
        {
            line.extend(
                format!(
                    "[sayso] the server is confined, and may need {}\n",
                    grant.to_string().escape_debug()
                )
                .bytes(),
            );
            offered.add(grant);
        }
        let _ = (to.write_all(&line).await, to.flush().await);
        line.clear();
    }
}
