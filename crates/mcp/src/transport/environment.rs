//! The environment that a stdio server starts in.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use indexmap::{IndexMap, IndexSet};
use sayso_apps::{command_words, expand, expand_but, secret_reference};
use tokio::sync::OnceCell;

use crate::Trouble;

/// The variables that a server inherits: those that programs need to find their files, their locale, a proxy and
/// certificates. No API key is among them.
const INHERITED: &[&str] = &[
    "HOME",
    "USER",
    "LOGNAME",
    "SHELL",
    "TERM",
    "LANG",
    "LANGUAGE",
    "TZ",
    "TMPDIR",
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "XAUTHORITY",
    "HTTP_PROXY",
    "HTTPS_PROXY",
    "ALL_PROXY",
    "NO_PROXY",
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "NODE_EXTRA_CA_CERTS",
    "REQUESTS_CA_BUNDLE",
    "APPDATA",
    "LOCALAPPDATA",
    "PROGRAMDATA",
    "PROGRAMFILES",
    "HOMEDRIVE",
    "HOMEPATH",
    "USERNAME",
    "USERPROFILE",
    "SYSTEMDRIVE",
    "SYSTEMROOT",
    "WINDIR",
    "COMSPEC",
    "PATHEXT",
    "TEMP",
    "TMP",
    "PROCESSOR_ARCHITECTURE",
];
const SHELL_TIMEOUT: Duration = Duration::from_secs(5);
const MARK: &str = "__sayso_path__";

pub(crate) fn inherited() -> impl Iterator<Item = (OsString, OsString)> {
    std::env::vars_os().filter(|(name, _)| {
        let name = name.to_string_lossy().to_uppercase();
        name.starts_with("LC_") || name.starts_with("XDG_") || INHERITED.contains(&name.as_str())
    })
}

/// A stdio server's settings, with variables filled in and its program found.
pub(crate) struct LaunchSettings {
    pub program: PathBuf,
    pub args: Vec<String>,
    pub cwd: PathBuf,
    pub variables: Vec<(String, OsString)>,
}

impl LaunchSettings {
    pub async fn of(
        command: &str,
        args: &[String],
        cwd: Option<&str>,
        entries: &IndexMap<String, String>,
    ) -> Result<Self, Trouble> {
        let folders = [
            cwd.map(expand).transpose()?.map(PathBuf::from),
            dirs::home_dir(),
        ];
        let cwd = folders
            .into_iter()
            .flatten()
            .find(|cwd| cwd.is_dir())
            .unwrap_or_else(std::env::temp_dir);
        let variables = entries
            .iter()
            .map(|(name, value)| Ok((name.clone(), expand(value)?.into())));
        let mut variables: Vec<(String, OsString)> = variables.collect::<Result<_, Trouble>>()?;
        let own_path = variables
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case("PATH"));
        // An argument that names one of the server's own variables is left for the server to fill in, as mcp-remote
        // does. That keeps the value off the command line.
        let is_own = |name: &str| {
            entries
                .get(name)
                .is_some_and(|value| !value.contains(&format!("{name}}}")))
        };
        let mut words = command_words(command)
            .into_iter()
            .chain(args.iter().cloned());
        let command = expand(&words.next().unwrap_or_default())?;
        let (program, path) = find(&command, own_path.map(|(_, path)| path.clone()), &cwd).await?;
        variables.insert(0, ("PATH".to_owned(), path));
        let with_secrets = |word: String| {
            let fill = |word: String, (name, value): &(String, OsString)| {
                word.replace(&secret_reference(name), &value.to_string_lossy())
            };
            variables.iter().fold(word, fill)
        };
        let args = words
            .map(|word| expand_but(&word, is_own).map(with_secrets))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            program,
            args,
            cwd,
            variables,
        })
    }
}

/// Whether a server's command would find this program.
pub async fn has_program(name: &str) -> bool {
    let words = command_words(name);
    find(
        words.first().map_or(name, String::as_str),
        None,
        &std::env::temp_dir(),
    )
    .await
    .is_ok()
}

/// Where `command` is, and the `PATH` to run it with. An app started from the dock has only the
/// system's `PATH`, so the login shell is asked for the user's, which comes first.
async fn find(
    command: &str,
    own_path: Option<OsString>,
    cwd: &Path,
) -> Result<(PathBuf, OsString), Trouble> {
    let is_own = own_path.is_some();
    let mut path = own_path
        .or_else(|| std::env::var_os("PATH"))
        .unwrap_or_default();
    if !is_own && (!is_from_terminal() || which::which_in(command, Some(&path), cwd).is_err()) {
        path = with_login_path(path).await;
    }
    let program = which::which_in(command, Some(&path), cwd).map_err(|_| Trouble::NotFound {
        command: crate::shown_words(&[command.to_owned()]).concat(),
    })?;
    Ok((program, path))
}

/// The `PATH` that the user has in a terminal.
pub(crate) async fn search_path() -> OsString {
    let path = std::env::var_os("PATH").unwrap_or_default();
    if is_from_terminal() {
        path
    } else {
        with_login_path(path).await
    }
}

fn is_from_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|term| term != "dumb" && term != "linux")
}

async fn with_login_path(path: OsString) -> OsString {
    let login = login_path().await.iter().flat_map(std::env::split_paths);
    let both: IndexSet<PathBuf> = login.chain(std::env::split_paths(&path)).collect();
    std::env::join_paths(both).unwrap_or(path)
}

async fn login_path() -> &'static Option<String> {
    static PATH: OnceCell<Option<String>> = OnceCell::const_new();
    PATH.get_or_init(|| async {
        if !cfg!(unix) {
            return None;
        }
        let shell = std::env::var_os("SHELL")?;
        let mut command = tokio::process::Command::new(shell);
        // Start-up files may print anything, so the answer stands between two marks.
        command.args(["-ilc", &format!("echo {MARK}; printenv PATH; echo {MARK}")]);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut shell = crate::transport::process::spawn_tree(command).ok()?;
        let mut lines =
            tokio::io::AsyncBufReadExt::lines(tokio::io::BufReader::new(shell.take_stdout()?));
        let answer = async {
            while !lines.next_line().await.ok()??.ends_with(MARK) {}
            lines.next_line().await.ok()?
        };
        tokio::time::timeout(SHELL_TIMEOUT, answer).await.ok()?
    })
    .await
}
