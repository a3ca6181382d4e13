//! Sets a proxy up, and takes it down in order.

use std::ffi::OsString;
use std::io::{BufReader, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use sayso_gate::Gate;
use sayso_mcp::{
    Bridged, GrantWarning, Grants, Hub, Remote, Server, ServerProcess, Transport, Trouble,
};
use sayso_policy::{Candidate, LogLevel, Policy, Site};
use sayso_store::Store;
use tokio::time::timeout;

use crate::audit::Audit;
use crate::error::Error;
use crate::lines::BUFFER_BYTES;
use crate::name::derived_name;
use crate::relay::{Relay, Setup};

/// How long calls that were already read, and then their answers, get once the client has hung up.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(3);

/// Which server a proxy guards, under which rules, and where it logs.
#[non_exhaustive]
pub struct Options {
    /// Where Sayso's rules and history are stored.
    pub data: sayso_store::Options,
    /// The program that starts the server, and its arguments.
    pub command: Vec<OsString>,
    /// The server's name in rules and history.
    pub name: String,
    /// A policy and the file it came from. Without one, the stored rules are followed as they change.
    pub policy: Option<(Policy, String)>,
    /// A file that gets a JSON line for each call. It overrides the policy's `logging.file`.
    pub log_file: Option<PathBuf>,
    /// How much is written to stderr. It overrides the policy's `logging.level`.
    pub log_level: Option<LogLevel>,
    /// How long a call waits for approval, or for the input that its server asked for.
    pub patience: Duration,
    /// A remote server to guard. If this is set, `command` is not run.
    pub remote: Option<Remote>,
    /// If this is set, the server can reach only what is granted here. A server that cannot be confined is not started.
    pub confined: Option<Grants>,
}

impl Options {
    /// Options that follow the stored rules, with a name that is derived from `command`.
    pub fn new(data: sayso_store::Options, command: Vec<OsString>) -> Self {
        let name = derived_name(&command);
        Self {
            data,
            command,
            name,
            policy: None,
            log_file: None,
            log_level: None,
            patience: Duration::from_secs(300),
            remote: None,
            confined: None,
        }
    }
}

/// One side of a proxy: where its lines come from, and where those for it go.
pub struct Pipes {
    from: Box<dyn Read + Send>,
    to: Box<dyn Write + Send>,
}

impl Pipes {
    /// The proxy reads this side's messages from `from`, and writes the messages for it to `to`.
    pub fn new(from: impl Read + Send + 'static, to: impl Write + Send + 'static) -> Self {
        Self {
            from: Box::new(from),
            to: Box::new(to),
        }
    }
}

/// Relays this process's stdin and stdout until the client hangs up, the server ends or `quit` returns.
pub async fn run(options: Options, quit: impl Future<Output = ()>) -> Result<(), Error> {
    let words: Vec<String> = options
        .command
        .iter()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let remote = options.remote.as_ref().map(|remote| {
        Server::new(Transport::Http {
            url: remote.url.to_string(),
        })
    });
    let name = options.name.clone();
    let confined = options.confined.is_some();
    let check = || match &remote {
        Some(remote) => remote.check_permitted(),
        None => sayso_gate::managed()
            .check_server(Candidate::Command {
                words: &words,
                home: std::env::home_dir().as_deref(),
                confined,
            })
            .map_err(|cause| Trouble::Forbidden { cause }),
    };
    let unusable = |trouble| Error::Server(sayso_mcp::Error::Unusable(name.clone(), trouble));
    check().map_err(unusable)?;
    let mut forbidden = None;
    let quit = async {
        tokio::select! {
            () = quit => {}
            trouble = sayso_mcp::until_forbidden(check) => forbidden = Some(trouble),
        }
    };
    start(options, quit).await?;
    match forbidden {
        Some(trouble) => Err(unusable(trouble)),
        None => Ok(()),
    }
}

async fn start(mut options: Options, quit: impl Future<Output = ()>) -> Result<(), Error> {
    let command = options.command.clone();
    let remote = options.remote.take();
    let confined = options.confined.take();
    let policy_file = options.policy.as_ref().map(|(_, file)| file.clone());
    let site = match remote {
        Some(_) => Site::Remote,
        None => site_of(&command, confined.as_ref()),
    };
    let mut setup = set_up(options, site).await?;
    let client = Pipes::new(std::io::stdin(), std::io::stdout());
    if let Some(remote) = remote {
        let Bridged { from, to, .. } = setup.hub.bridge(&setup.server, remote).await?;
        return relay(setup, client, Pipes::new(from, to), None, quit).await;
    }
    let program = command
        .first()
        .map(|program| program.to_string_lossy().into_owned())
        .unwrap_or_default();
    let (process, to, from) = match &confined {
        Some(grants) => {
            let words: Vec<String> = command
                .iter()
                .map(|word| word.to_string_lossy().into_owned())
                .collect();
            for warning in sayso_mcp::grant_warnings(&words, &[], grants) {
                // The other warnings are guesses, which would be repeated at every start.
                if matches!(warning, GrantWarning::Database { .. }) {
                    setup.audit.warn(format_args!("{warning}"));
                }
            }
            let started =
                setup
                    .hub
                    .start_confined(&setup.server, &command, grants, policy_file.as_deref());
            started
                .await
                .map_err(|trouble| sayso_mcp::Error::Unusable(setup.server.clone(), trouble))?
        }
        None => {
            ServerProcess::inheriting(&command).map_err(|cause| Error::Start(program, cause))?
        }
    };
    setup.confined = process.follower();
    let name = setup.server.clone();
    let is_confined = confined.is_some();
    setup.hub.guard_confined(&name, &command, confined).await?;
    let ended = relay(setup, client, Pipes::new(from, to), Some(process), quit).await;
    if is_confined && matches!(ended, Err(Error::ServerEnded(_))) {
        sayso_mcp::can_confine()
            .await
            .map_err(|cause| sayso_mcp::Error::Unusable(name, cause.into()))?;
    }
    ended
}

/// Like [`run`], but between a client and a server that are already running. The command in `options` only identifies
/// the server.
pub async fn run_between(
    options: Options,
    client: Pipes,
    server: Pipes,
    quit: impl Future<Output = ()>,
) -> Result<(), Error> {
    let command = options.command.clone();
    let setup = set_up(options, site_of(&command, None)).await?;
    setup.hub.guard(&setup.server, &command).await?;
    relay(setup, client, server, None, quit).await
}

fn site_of(command: &[OsString], grants: Option<&Grants>) -> Site {
    let words: Vec<_> = command.iter().map(|word| word.to_string_lossy()).collect();
    let working_folder = std::env::current_dir()
        .ok()
        .and_then(|folder| folder.into_os_string().into_string().ok());
    sayso_mcp::site_of(&words, working_folder, grants)
}

async fn set_up(options: Options, site: Site) -> Result<Setup, Error> {
    let Options {
        data,
        name,
        policy,
        log_file,
        log_level,
        patience,
        ..
    } = options;
    let store = Store::open(data).await?;
    let gate = match policy {
        Some((policy, file)) => Gate::with_policy(store.clone(), policy, Some(file)),
        None => Gate::new(store.clone()),
    }
    .for_site(site);
    gate.end_orphans().await?;
    store.keep_journal().await?;
    let policy = gate.in_force().await?.policy.map_err(Error::BrokenPolicy)?;
    let logging = policy.document().logging.clone().unwrap_or_default();
    let audit = Audit::open(
        log_file.or(logging.file.map(PathBuf::from)),
        log_level.or(logging.level),
    )?;
    sayso_mcp::check_name(&name).map_err(sayso_mcp::Error::from)?;
    store.show_proxy(&name);
    let hub = Hub::new(store.clone(), Default::default());
    Ok(Setup {
        store,
        gate,
        hub,
        server: name,
        audit,
        ask_timeout: patience,
        confined: None,
        learns_tools: policy.document().version > 1
            || sayso_gate::managed().policies().next().is_some(),
    })
}

async fn relay(
    setup: Setup,
    client: Pipes,
    server: Pipes,
    mut process: Option<ServerProcess>,
    quit: impl Future<Output = ()>,
) -> Result<(), Error> {
    setup.audit.info(format_args!("guarding {}", setup.server));
    let relay = Arc::new(Relay::new(setup, client.to, server.to));
    let buffered = |input| BufReader::with_capacity(BUFFER_BYTES, input);
    let client_gone = relay.on_thread(move |relay| relay.read_client(buffered(client.from)));
    let mut server_silent = relay.on_thread(move |relay| relay.read_server(buffered(server.from)));
    let asked_to_end = tokio::select! {
        _ = client_gone => true,
        () = quit => true,
        _ = &mut server_silent => false,
        () = exited(&mut process) => false,
        () = relay.to_server.broken.cancelled() => false,
        () = relay.crashed.cancelled() => false,
        () = relay.follow_changes() => false,
        () = relay.write_outcomes() => false,
        () = relay.setup.store.until_removed() => false,
        () = relay.maintain() => false,
    };

    // Questions are withdrawn, and calls that were already read get their verdicts.
    relay.closing.cancel();
    relay.tasks.close();
    let _ = timeout(DRAIN_TIMEOUT, relay.tasks.wait()).await;
    relay.to_server.hang_up();
    let mut status = None;
    if let Some(mut process) = process {
        if asked_to_end && !relay.state().open.is_empty() {
            let _ = timeout(DRAIN_TIMEOUT, process.exited()).await;
        }
        status = process.end().await;
    }
    if !server_silent.is_terminated() {
        let _ = timeout(DRAIN_TIMEOUT, server_silent).await;
    }
    relay.fail_open_requests();
    relay.noted.close();
    let _ = timeout(DRAIN_TIMEOUT, relay.noted.wait()).await;
    relay.setup.store.close().await;
    relay.setup.store.announce().await;
    if relay.crashed.is_cancelled() {
        Err(Error::Crashed)
    } else if asked_to_end {
        Ok(())
    } else {
        relay.setup.store.check_present()?;
        Err(Error::ServerEnded(status.and_then(|status| status.code())))
    }
}

async fn exited(process: &mut Option<ServerProcess>) {
    match process {
        Some(process) => drop(process.exited().await),
        None => std::future::pending().await,
    }
}
