//! Proposes grants for a server, says what a confined one was refused, and starts a proxy's confined server.

use std::ffi::OsString;
use std::fs::File;
use std::path::PathBuf;
use std::process::Stdio;

use sayso_apps::masked_words;
use sayso_confine::{Program, Sandbox, probably_refused};
use sayso_policy::Redactor;
use sayso_store::{Collection, Secret};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::ChildStderr;

use crate::auth::secrets::Secrets;
use crate::transport::log::Log;
use crate::transport::process::{ServerProcess, program_and_arguments};
use crate::transport::sandbox::{cannot_start, command};
use crate::{Grant, GrantWarning, Grants, Hub, ServerDraft, Trouble};

const MAX_LINE_BYTES: u64 = 4096;

impl Hub {
    /// [`ServerDraft::proposed_grants`], with the stored values of the variables that the draft leaves as they are.
    pub async fn propose_grants(&self, draft: ServerDraft) -> Option<Grants> {
        self.with_stored_values(draft).await.proposed_grants()
    }

    /// [`ServerDraft::grant_warnings`], with the same values.
    pub async fn grant_warnings(&self, draft: ServerDraft) -> Vec<GrantWarning> {
        self.with_stored_values(draft).await.grant_warnings()
    }

    async fn with_stored_values(&self, mut draft: ServerDraft) -> ServerDraft {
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
        draft
    }

    /// The grant that a confined server seems to lack, judging by its log and its last failed call.
    pub(crate) fn refused(&self, name: &str, grants: &Grants) -> Option<Grant> {
        probably_refused(
            &self.slot(name)?.log.recent_errors(),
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
        // Several apps may use one name for different servers, and what one has read must not reach another.
        let command_line = format!("{:?}", masked_words(words));
        let sandbox_for =
            |variety: &str| Sandbox::new(grants.clone(), self.store().folder(), name, variety);
        let mut sandbox = sandbox_for(&command_line);
        // Release 0.1.1 had a private folder for each set of grants.
        let Grants {
            read,
            write,
            network,
            ..
        } = grants;
        sandbox.take_over(sandbox_for(&format!(
            "{command_line} Grants {{ read: {read:?}, write: {write:?}, network: {network} }}"
        )));
        sandbox.protected.extend(policy_file.map(PathBuf::from));
        let (mut command, confined) =
            command(&sandbox, &program, &Log::default(), &Redactor::default()).await?;
        // This process's own stderr may be a terminal, which can be read from too.
        command.stderr(Stdio::piped());
        let (process, to, from) = ServerProcess::piped(command).map_err(cannot_start)?;
        let mut process = process.followed_by(confined);
        if let Some(stderr) = process.take_stderr() {
            process.set_stderr_task(tokio::spawn(forward_stderr(
                stderr,
                grants.clone(),
                self.store().folder().to_owned(),
            )));
        }
        Ok((process, to, from))
    }
}

/// Copies a server's stderr to this process's, and adds what it was probably refused.
async fn forward_stderr(stderr: ChildStderr, mut offered: Grants, data_folder: PathBuf) {
    let mut from = BufReader::new(stderr);
    let mut to = tokio::io::stderr();
    let mut line = Vec::new();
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
        let _ = to.write_all(&line).await;
        let _ = to.flush().await;
        line.clear();
    }
}
