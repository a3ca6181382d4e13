//! `sayso proxy`: turns its flags into the options of the proxy.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use sayso_mcp::{CLIENT_SECRET_VARIABLE, Remote};
use sayso_policy::LogLevel;
use sayso_proxy::Options;
use sayso_store::Secret;

use crate::check::read_policy;
use crate::named;

#[derive(Args)]
pub struct Arguments {
    /// Use the rules in this policy file, instead of the rules saved in Sayso
    #[arg(long, short, value_name = "FILE")]
    policy: Option<PathBuf>,
    /// The server's name in rules and in History [default: taken from its command or URL]
    #[arg(long, value_name = "SERVER")]
    name: Option<String>,
    /// Also log each call to this file, as one line of JSON
    #[arg(long, value_name = "FILE")]
    log_file: Option<PathBuf>,
    /// What to log: warn (decisions and warnings), info (also what the proxy is doing) or debug (everything)
    #[arg(long, value_name = "LEVEL", value_parser = named::<LogLevel>)]
    log_level: Option<LogLevel>,
    /// How long a call may wait for approval before it expires
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    ask_timeout: u32,
    /// The folder that holds Sayso's data. Overrides SAYSO_HOME
    #[arg(long, value_name = "DIR")]
    data_folder: Option<PathBuf>,
    #[command(flatten)]
    remote: RemoteFlags,
    #[command(flatten)]
    grants: crate::grants::Flags,
    /// The command that starts the server, with its arguments. Put `--` before it
    #[arg(
        required_unless_present = "url",
        conflicts_with = "url",
        trailing_var_arg = true
    )]
    command: Vec<OsString>,
}

#[derive(Args)]
struct RemoteFlags {
    /// Connect to the remote server at this URL, instead of starting a command
    #[arg(long, conflicts_with = "grants")]
    url: Option<String>,
    /// Read the full URL from this environment variable, if it contains a secret. Give only its start as --url
    #[arg(long, value_name = "VAR", requires = "url")]
    url_env: Option<String>,
    /// Send this HTTP header to the remote server. ${VAR} stands for an environment variable (repeatable)
    #[arg(long, value_name = "NAME:VALUE", requires = "url")]
    header: Vec<String>,
    /// Send an HTTP header whose value is this environment variable, if it is set (repeatable)
    #[arg(long, value_name = "NAME:VAR", requires = "url")]
    header_env: Vec<String>,
    /// Sign in with an OAuth client that you registered. Its secret is read from SAYSO_CLIENT_SECRET
    #[arg(long, value_name = "ID", requires = "url")]
    client_id: Option<String>,
    /// The redirect URL that you registered for the OAuth client
    #[arg(long, value_name = "URL", requires = "url")]
    callback: Option<String>,
}

impl RemoteFlags {
    fn remote(self) -> Result<Option<Remote>> {
        let Some(url) = self.url else { return Ok(None) };
        let url = match self.url_env {
            Some(name) => std::env::var(&name).with_context(|| {
                format!("cannot read the server's URL from the environment variable {name}. Set it where the app starts this server")
            })?,
            None => url,
        };
        let mut remote = Remote::default();
        for pair in &self.header {
            let (name, value) = crate::header(pair)?;
            remote
                .headers
                .push((name.trim().to_owned(), Secret::new(value)));
        }
        for pair in &self.header_env {
            let (name, variable) = crate::header(pair)?;
            if let Ok(value) = std::env::var(variable) {
                remote
                    .headers
                    .push((name.trim().to_owned(), Secret::new(value)));
            }
        }
        remote.client_secret = std::env::var(CLIENT_SECRET_VARIABLE).ok().map(Secret::new);
        remote.url = url;
        remote.client_id = self.client_id;
        remote.callback = self.callback;
        Ok(Some(remote))
    }
}

pub async fn run(
    Arguments {
        policy,
        name,
        log_file,
        log_level,
        ask_timeout,
        data_folder,
        remote,
        grants,
        command,
    }: Arguments,
) -> Result<()> {
    let mut options = Options::new(crate::data_in(data_folder)?, command);
    options.remote = remote.remote()?;
    options.confined = grants.grants()?;
    let host = options.remote.as_ref().and_then(|remote| {
        url::Url::parse(&remote.url)
            .ok()?
            .host_str()
            .map(str::to_owned)
    });
    options.policy = policy.as_deref().map(read_policy).transpose()?;
    options.name = name.or(host).unwrap_or(options.name);
    options.log_file = log_file;
    options.log_level = log_level;
    options.patience = Duration::from_secs(ask_timeout.into());
    Ok(sayso_proxy::run(options, sayso_chat::told_to_quit()).await?)
}
