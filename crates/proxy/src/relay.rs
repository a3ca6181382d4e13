//! What the two directions share.

use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use sayso_core::{client, locked};
use sayso_gate::{Gate, Outcome, Receipt};
use sayso_mcp::{Hub, Page};
use sayso_policy::ToolSpec;
use sayso_store::Store;
use tokio::runtime::Handle;
use tokio::sync::{Notify, oneshot, watch};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::audit::Audit;
use crate::catalogue::Catalogue;
use crate::lines::write_line;
use crate::requests::{OpenRequests, OwnRequests, Request};
use crate::rounds::{NO_INPUT, Rounds};
use crate::rpc::Peer;
use crate::send::ToServer;
use crate::tasks::{Ended, Tasks};

/// Calls and outcomes are gathered for this long and written together, so that a write seldom holds up the next call.
const GATHER: Duration = Duration::from_millis(10);
pub(crate) const TRY_AGAIN: Duration = Duration::from_secs(1);
const PATROL: Duration = Duration::from_millis(500);
const TIDY_EVERY: Duration = Duration::from_secs(10);
const MAX_CLIENT_CHARS: usize = 64;
/// The JSON-RPC error code that MCP's SDKs use for a closed connection.
const SERVER_GONE: i32 = -32000;
const SERVER_ENDED: &str = "The server ended before it answered.";

/// What a proxy is set up with.
pub(crate) struct Setup {
    pub store: Store,
    pub gate: Gate,
    pub hub: Hub,
    pub server: String,
    pub audit: Audit,
    /// How long a question stays open.
    pub patience: Duration,
    /// Version 1 files know nothing of schemas or pinned definitions.
    pub learns_tools: bool,
}

pub(crate) struct Relay {
    pub setup: Setup,
    pub to_server: ToServer,
    pub runtime: Handle,
    pub tasks: TaskTracker,
    pub closing: CancellationToken,
    /// A thread or a task has panicked, and what it was doing is left undone.
    pub crashed: CancellationToken,
    /// Ticks when another process may have answered a call.
    pub changes: watch::Sender<()>,
    /// There is a call or an outcome that the database lacks.
    pub unwritten: Notify,
    to_client: Mutex<Box<dyn Write + Send>>,
    state: Mutex<State>,
}

#[derive(Default)]
pub(crate) struct State {
    client: Option<String>,
    /// What the client last said of itself.
    pub peer: Peer,
    pub tasks: Tasks,
    pub catalogue: Catalogue,
    pub open: OpenRequests,
    pub rounds: Rounds,
    /// Sayso's requests for the server's tools.
    pub lists: OwnRequests<Option<Page<ToolSpec>>>,
    /// Sayso's forms in the client. Each is answered by whether it approves.
    pub forms: OwnRequests<bool>,
    /// Ends when the last call that had to queue has been decided. Later ones keep their order behind it.
    pub queue: Option<oneshot::Receiver<()>>,
}

impl State {
    /// The client's name in history.
    pub fn client(&self) -> String {
        self.client.clone().unwrap_or_else(|| "proxy".to_owned())
    }

    pub fn meet(&mut self, peer: Peer) {
        self.name_client(&peer);
        self.peer = peer;
    }

    pub fn name_client(&mut self, peer: &Peer) {
        if let Some(name) = &peer.name {
            let name: String = name.chars().take(MAX_CLIENT_CHARS).collect();
            let is_reserved = [client::CHAT, client::TOUR, client::MANUAL].contains(&name.as_str());
            self.client = Some(if is_reserved {
                format!("{name} (proxy)")
            } else {
                name
            });
        }
    }
}

/// Raises its alarm if it is dropped by a panic.
struct Watch(CancellationToken);

impl Drop for Watch {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.cancel();
        }
    }
}

impl Relay {
    pub fn new(
        setup: Setup,
        to_client: Box<dyn Write + Send>,
        to_server: Box<dyn Write + Send>,
    ) -> Self {
        let (tasks, closing, crashed, changes, unwritten, state) = Default::default();
        let (to_client, to_server, runtime) = (
            Mutex::new(to_client),
            ToServer::new(to_server),
            Handle::current(),
        );
        Self {
            setup,
            to_server,
            runtime,
            tasks,
            closing,
            crashed,
            changes,
            unwritten,
            to_client,
            state,
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        locked(&self.state)
    }

    /// The receiver ends when `work` does. Tasks write through this, so that a full pipe does not block the runtime.
    pub fn on_thread(
        self: &Arc<Self>,
        work: impl FnOnce(&Arc<Self>) + Send + 'static,
    ) -> oneshot::Receiver<()> {
        let (relay, (done, ended)) = (Arc::clone(self), oneshot::channel());
        std::thread::spawn(move || {
            let _done = done;
            let _watch = Watch(relay.crashed.clone());
            work(&relay);
        });
        ended
    }

    pub fn spawn(&self, work: impl Future<Output = ()> + Send + 'static) {
        let watch = Watch(self.crashed.clone());
        let watched = async move {
            let _watch = watch;
            work.await;
        };
        self.tasks.spawn_on(watched, &self.runtime);
    }

    /// Blocks while the client is not reading. A client that has gone is noticed by its reader.
    pub fn to_client(&self, line: impl AsRef<[u8]>) {
        let _ = write_line(&mut *locked(&self.to_client), line.as_ref());
    }

    /// [`Self::to_client`], for a task.
    pub async fn tell_client(self: &Arc<Self>, line: String) {
        let _ = self.on_thread(|relay| relay.to_client(line)).await;
    }

    pub fn finish(&self, receipt: Receipt, outcome: Outcome) {
        self.setup.gate.finish_later(receipt, outcome);
        self.unwritten.notify_one();
    }

    pub fn finish_all(&self, ended: impl IntoIterator<Item = Ended>) {
        for (receipt, outcome) in ended {
            self.finish(receipt, outcome);
        }
    }

    /// Never returns.
    pub async fn write_outcomes(&self) {
        let Setup { store, audit, .. } = &self.setup;
        loop {
            self.unwritten.notified().await;
            tokio::time::sleep(GATHER).await;
            if let Err(error) = store.write_outcomes().await {
                audit.warn(format_args!(
                    "no call is sent until the last ones are in the database: {error}"
                ));
                while store.write_outcomes().await.is_err() {
                    tokio::time::sleep(TRY_AGAIN).await;
                }
            }
        }
    }

    /// Never returns. Wakes the calls that wait when another process has stored something.
    pub async fn follow_changes(&self) {
        let mut changes = self.setup.store.changes();
        loop {
            changes.next().await;
            self.state().catalogue.forget_targets();
            self.changes.send_replace(());
        }
    }

    /// Never returns. Ends rounds that the client has left, and tells the window of new rows now and then rather than for each.
    pub async fn patrol(&self) {
        let Setup {
            store,
            gate,
            audit,
            patience,
            ..
        } = &self.setup;
        let (mut announced, mut tidied) = (0, Instant::now());
        loop {
            tokio::time::sleep(PATROL).await;
            let expired = self.state().rounds.expire(*patience);
            expired
                .into_iter()
                .for_each(|receipt| self.finish(receipt, Outcome::Error(NO_INPUT.to_owned())));
            let unfetched = self.state().tasks.expire(*patience);
            self.finish_all(unfetched);
            let busy = std::mem::replace(&mut announced, store.quick_writes()) != announced;
            if busy {
                store.announce().await;
            }
            // Chaining takes the write lock, so it waits for a pause in the calls, within reason.
            if !busy || tidied.elapsed() > TIDY_EVERY {
                tidied = Instant::now();
                if let Err(error) = gate.tidy().await {
                    audit.debug(format_args!(
                        "the last calls could not be chained yet: {error}"
                    ));
                }
                if let Err(error) = store.index_some(1).await {
                    audit.debug(format_args!(
                        "the last calls could not be indexed yet: {error}"
                    ));
                }
            }
        }
    }

    /// Once the server is gone, nothing that is open will be answered.
    pub fn fail_the_rest(&self) {
        let (open, parked) = {
            let mut state = self.state();
            (state.open.take_all(), state.rounds.expire(Duration::ZERO))
        };
        parked
            .into_iter()
            .for_each(|receipt| self.finish(receipt, Outcome::Error(NO_INPUT.to_owned())));
        let tasks = self.state().tasks.give_up();
        self.finish_all(tasks);
        let mut errors = Vec::new();
        for (id, request) in open {
            let count = if let Request::Plain(count) = request {
                count
            } else {
                1
            };
            errors.extend(vec![id.error(SERVER_GONE, SERVER_ENDED); count]);
            match request {
                Request::Call(receipt) | Request::ReadResource(receipt) => {
                    self.finish(receipt, Outcome::Unknown(SERVER_ENDED.to_owned()));
                }
                Request::Unsent(withdrawn) => withdrawn.cancel(),
                Request::Plain(_) | Request::ListTools { .. } | Request::Task { .. } => {}
            }
        }
        errors.into_iter().for_each(|error| self.to_client(error));
    }
}
