//! Connects a confined program to the hosts that it is granted, and notes which it reached and which it was refused.
//!
//! The program has no network of its own. On its loopback it finds an HTTP proxy, and each granted port of this
//! computer. Both are served from outside the sandbox. TLS passes through unopened. Start at [`Gateway::serve`].
#![warn(missing_docs)]
#![deny(clippy::indexing_slicing)]

mod address;
mod relay;
mod request;
mod state;

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Instant;

use sayso_confine::{Host, Listeners, PROXY_PORT};
use tokio_util::sync::{CancellationToken, DropGuard};

pub use address::is_public;
use state::State;
pub use state::Traffic;

/// Serves one sandbox. Dropping it closes all of the sandbox's connections.
pub struct Gateway {
    state: Arc<State>,
    closed: CancellationToken,
}

impl Gateway {
    /// Serves a sandbox as soon as it has started. Call this inside a Tokio runtime.
    pub fn serve(listeners: Listeners, hosts: Vec<Host>) -> Self {
        Self::serve_on(move || listeners.receive(), PROXY_PORT, hosts)
    }

    /// Serves the sockets that `listeners` returns. The one on `proxy_port` is the proxy, and any other is forwarded to
    /// the same port of this computer.
    pub fn serve_on(
        listeners: impl FnOnce() -> Vec<TcpListener> + Send + 'static,
        proxy_port: u16,
        hosts: Vec<Host>,
    ) -> Self {
        let gateway = Self {
            state: Arc::default(),
            closed: CancellationToken::new(),
        };
        gateway.state.grant(hosts, &gateway.closed);
        let (state, closed) = (Arc::clone(&gateway.state), gateway.closed.clone());
        tokio::task::spawn_blocking(move || {
            for listener in listeners() {
                let accept = relay::accept(listener, proxy_port, Arc::clone(&state));
                tokio::spawn(closed.clone().run_until_cancelled_owned(accept));
            }
        });
        gateway
    }

    /// Grants further hosts until the guard is dropped, which also closes the connections to them.
    pub fn grant_for_now(&self, hosts: Vec<Host>) -> DropGuard {
        let revoked = self.closed.child_token();
        self.state.grant(hosts, &revoked);
        revoked.drop_guard()
    }

    /// The hosts that the sandbox has used or was refused since `start`.
    pub fn traffic_since(&self, start: Instant) -> Traffic {
        self.state.traffic_since(start)
    }
}

impl Drop for Gateway {
    fn drop(&mut self) {
        self.closed.cancel();
    }
}
