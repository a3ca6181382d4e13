//! The sockets through which a sandbox with no network of its own reaches the hosts that it is granted.
//!
//! Only a process inside the sandbox can listen on its loopback. So Sayso's own program runs there first, as a helper:
//! it opens the sockets, passes them out and exits. Sayso then accepts their connections from outside.

use std::ffi::OsString;
use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::OnceLock;

/// The port of the HTTP proxy inside a sandbox. It is above the range from which Linux picks free ports.
pub const PROXY_PORT: u16 = 61080;
pub(crate) const HELPER_ARGUMENT: &str = "--listen-in-sandbox";

static HELPER: OnceLock<PathBuf> = OnceLock::new();

/// Lets sandboxes reach the hosts that they are granted, by using this program as their helper. Without it they have no
/// network. Call it first in `main`: in the helper it does the work, and does not return.
pub fn use_helper_process() {
    let mut arguments = std::env::args_os().skip(1);
    if arguments
        .next()
        .is_some_and(|first| first == HELPER_ARGUMENT)
    {
        #[cfg(target_os = "linux")]
        if let Err(error) = crate::linux::handover::send(arguments) {
            eprintln!("sayso: the sandbox's network cannot be set up: {error}");
            std::process::exit(1);
        }
        std::process::exit(0);
    }
    if let Ok(program) = std::env::current_exe() {
        HELPER.get_or_init(|| program);
    }
}

/// The command-line program is preferred, because the window's has to load its toolkit before it starts.
pub(crate) fn helper() -> Option<PathBuf> {
    let program = HELPER.get()?;
    let command_line = program.with_file_name("sayso");
    Some(if command_line.is_file() {
        command_line
    } else {
        program.clone()
    })
}

/// The variables that send a program's web requests to the proxy. Its own loopback is reached directly.
pub(crate) fn proxy_variables(has_hosts: bool) -> Vec<(OsString, OsString)> {
    let proxy = format!("http://127.0.0.1:{PROXY_PORT}");
    let mut variables = Vec::new();
    for (name, value) in [
        ("HTTP_PROXY", proxy.as_str()),
        ("HTTPS_PROXY", &proxy),
        ("ALL_PROXY", &proxy),
        ("NO_PROXY", "localhost,127.0.0.1,::1"),
    ] {
        variables.push((name.into(), value.into()));
        variables.push((name.to_lowercase().into(), value.into()));
    }
    // Node's `fetch` ignores the others without it. Some versions print a warning for it.
    if has_hosts {
        variables.push(("NODE_USE_ENV_PROXY".into(), "1".into()));
    }
    variables
}

/// The sockets that a sandbox will listen on once it has started.
pub struct Listeners {
    #[cfg(target_os = "linux")]
    pub(crate) channel: std::os::unix::net::UnixStream,
}

impl Listeners {
    /// Blocks until the sandbox has passed its sockets out. There are none if it ends first.
    pub fn receive(self) -> Vec<TcpListener> {
        #[cfg(target_os = "linux")]
        return crate::linux::handover::receive(&self.channel);
        #[cfg(not(target_os = "linux"))]
        Vec::new()
    }
}
