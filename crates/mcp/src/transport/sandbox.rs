//! Builds the command that runs a stdio server confined.

use std::path::Path;
use std::process::Stdio;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use sayso_confine::{Program, Sandbox};
use sayso_core::{Confinement, locked};
use sayso_gateway::Gateway;
use sayso_policy::Redactor;
use tokio::process::Command;

use crate::hub::notes::Confined;
use crate::transport::log::Log;
use crate::transport::process::spawn_tree;
use crate::{ConfineError, Grants, Trouble};

/// The user may be installing bubblewrap, so a failed check is soon made again.
const RECHECK_AFTER: Duration = Duration::from_secs(5);

pub(crate) fn cannot_start(error: std::io::Error) -> Trouble {
    Trouble::CannotStart {
        detail: error.to_string(),
    }
}

/// Checks whether servers can be confined on this machine, and says why not.
pub async fn can_confine() -> Result<(), ConfineError> {
    let tried = tokio::task::spawn_blocking(sayso_confine::check).await;
    tried.unwrap_or_else(|error| {
        Err(ConfineError::Forbidden {
            detail: error.to_string(),
        })
    })
}

/// Why commands cannot be confined, if they cannot. Unlike [`can_confine`], this is quick enough for every call.
pub(crate) async fn obstacle() -> Option<ConfineError> {
    static LAST: Mutex<Option<(Instant, Option<ConfineError>)>> = Mutex::new(None);
    let last = locked(&LAST).clone();
    match last {
        Some((at, obstacle)) if obstacle.is_none() || at.elapsed() < RECHECK_AFTER => obstacle,
        _ => {
            let obstacle = can_confine().await.err();
            *locked(&LAST) = Some((Instant::now(), obstacle.clone()));
            obstacle
        }
    }
}

/// An instance id that also says how the server is confined.
pub(crate) fn instance(id: &str, grants: Option<&Grants>) -> String {
    let level = |grants: &Grants| {
        if grants.is_online() {
            Confinement::Online
        } else {
            Confinement::Offline
        }
    };
    sayso_core::instance(id, grants.map(level))
}

/// The sandbox of one of Sayso's own servers.
pub(crate) fn of_own_server(data_folder: &Path, name: &str, grants: Grants) -> Sandbox {
    Sandbox::new(grants, data_folder, name, "")
}

/// The command that runs `program` confined, and what follows its calls and serves its hosts. The
/// program's package is downloaded first if it is missing.
pub(crate) async fn command(
    sandbox: &Sandbox,
    program: &Program,
    log: &Log,
    redactor: &Redactor,
) -> Result<(Command, Confined), Trouble> {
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
    let (command, listeners) = sandbox.start(program)?;
    let gateway =
        listeners.map(|listeners| Gateway::serve(listeners, sandbox.grants.valid_hosts()));
    Ok((
        command.into(),
        Confined::new(sandbox.clone(), program, gateway),
    ))
}
