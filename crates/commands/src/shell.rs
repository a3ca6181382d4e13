//! The shell that runs a command line, and its environment.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Error;
use crate::prepare::Job;

/// Linux refuses a longer argument.
const MAX_LINE_KIB: usize = 127;
const SHELLS: [&str; 3] = [
    "/bin/bash",
    "/usr/bin/bash",
    "/run/current-system/sw/bin/bash",
];
/// The only variables of Sayso's own that a confined command gets, beside those of the locale.
#[rustfmt::skip]
const INHERITED: [&str; 20] = [
    "USER", "LOGNAME", "LANG", "LANGUAGE", "TZ", "SSL_CERT_FILE", "SSL_CERT_DIR", "NODE_EXTRA_CA_CERTS",
    "REQUESTS_CA_BUNDLE", "RUSTUP_HOME", "RUSTUP_TOOLCHAIN", "PYENV_ROOT", "PYENV_VERSION", "JAVA_HOME", "GOROOT",
    "GIT_AUTHOR_NAME", "GIT_AUTHOR_EMAIL", "GIT_COMMITTER_NAME", "GIT_COMMITTER_EMAIL", "EMAIL",
];
/// Nobody is there to use a pager, an editor or a password prompt. A check for updates would only show as a refused
/// host.
const UNATTENDED: [(&str, &str); 10] = [
    ("TERM", "dumb"),
    ("NO_COLOR", "1"),
    ("PAGER", "cat"),
    ("GIT_PAGER", "cat"),
    ("GIT_EDITOR", "true"),
    ("GIT_TERMINAL_PROMPT", "0"),
    ("PYTHONUNBUFFERED", "1"),
    ("npm_config_update_notifier", "false"),
    ("PIP_DISABLE_PIP_VERSION_CHECK", "1"),
    ("DO_NOT_TRACK", "1"),
];

pub(crate) type Variables = Vec<(OsString, OsString)>;

/// The shell, and the arguments with which it runs `line`.
pub(crate) fn invocation(line: &str) -> Result<(PathBuf, Vec<OsString>), Error> {
    if line.len() > MAX_LINE_KIB << 10 {
        return Err(Error::TooLong(MAX_LINE_KIB));
    }
    if cfg!(windows) {
        let arguments = ["-NoProfile", "-NonInteractive", "-Command", line];
        return Ok(("powershell".into(), arguments.map(OsString::from).into()));
    }
    let shell = SHELLS.into_iter().find(|shell| Path::new(shell).is_file());
    // Errors go where the output does, so that the two stay in order.
    let arguments = vec!["-c".into(), format!("exec 2>&1; {line}").into()];
    Ok((shell.unwrap_or("/bin/sh").into(), arguments))
}

/// The whole environment of a confined command.
pub(crate) fn confined_variables(job: &Job) -> Variables {
    let is_inherited = |name: &OsStr| {
        let name = name.to_string_lossy();
        name.starts_with("LC_") || INHERITED.contains(&name.as_ref())
    };
    let inherited = std::env::vars_os().filter(|(name, _)| is_inherited(name));
    // A `__pycache__` would keep undo from removing a new folder.
    let cache = [("PYTHONPYCACHEPREFIX".into(), "/tmp/pycache".into())];
    inherited.chain(cache).chain(added_variables(job)).collect()
}

fn added_variables(job: &Job) -> impl Iterator<Item = (OsString, OsString)> {
    let unattended = UNATTENDED.map(|(name, value)| (name.into(), value.into()));
    unattended.into_iter().chain(job.variables.iter().cloned())
}

/// The command that runs a job with all the user's rights and Sayso's own environment.
pub fn unconfined(job: &Job) -> Result<Command, Error> {
    let (shell, arguments) = invocation(&job.line)?;
    let mut command = Command::new(shell);
    command
        .args(arguments)
        .current_dir(job.folder())
        .envs(added_variables(job));
    Ok(command)
}
