//! The state that the client's thread and the server's thread share, and the proxy's background work.

use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use sayso_core::{client, locked};
use sayso_gate::{Gate, Outcome, Receipt};
use sayso_mcp::{Confined, Hub, Page};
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
use crate::rpc::ClientInfo;
use crate::send::ToServer;
use crate::tasks::{Ended, Tasks};

/// Calls and outcomes are gathered for this long and written together, so that a write seldom holds up the next call.
const WRITE_BATCH_DELAY: Duration = Duration::from_millis(10);
pub(crate) const RETRY_DELAY: Duration = Duration::from_secs(1);
const MAINTENANCE_INTERVAL: Duration = Duration::from_millis(500);
const TIDY_EVERY: Duration = Duration::from_secs(10);
const MAX_CLIENT_CHARS: usize = 64;
/// The JSON-RPC error code that MCP's SDKs use for a closed connection.
const SERVER_GONE: i32 = -32000;
const SERVER_ENDED: &str = "The server stopped before it answered.";

/// What a proxy is set up with.
pub(crate) struct Setup {
    pub store: Store,
    pub gate: Gate,
    pub hub: Hub,
    pub server: String,
    pub audit: Audit,
    /// How long a question stays open.
    pub ask_timeout: Duration,
    /// Whether the proxy asks the server for its tools. A version 1 policy uses neither schemas nor pinned definitions.
    pub learns_tools: bool,
    /// Present if the server is confined.
    pub confined: Option<Arc<Confined>>,
}

pub(crate) struct Relay {
    pub setup: Setup,
    pub to_server: ToServer,
    pub runtime: Handle,
    pub tasks: TaskTracker,
    /// The tasks that record outcomes which the journal cannot hold.
    pub noted: TaskTracker,
    pub closing: CancellationToken,
    /// A thread or a task has panicked, and what it was doing is left undone.
    pub crashed: CancellationToken,
    /// Ticks when another process may have answered a call.
    pub changes: watch::Sender<()>,
    /// Notified when there is a call or an outcome to write to the database.
    pub unwritten: Notify,
    to_client: Mutex<Box<dyn Write + Send>>,
    state: Mutex<State>,
}

#[derive(Default)]
pub(crate) struct State {
    client: Option<String>,
    /// What the client last said of itself.
    pub client_info: ClientInfo,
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

    pub fn set_client_info(&mut self, client_info: ClientInfo) {
        self.name_client(&client_info);
        self.client_info = client_info;
    }

    pub fn name_client(&mut self, client_info: &ClientInfo) {
        if let Some(name) = &client_info.name {
            let name: String = name.chars().take(MAX_CLIENT_CHARS).collect();
            let is_reserved =
                [client::CHAT, client::TOUR, client::MANUAL, client::UNDO].contains(&name.as_str());
            self.client = Some(if is_reserved {
                format!("{name} (proxy)")
            } else {
                name
            });
        }
    }
}

/// Cancels its token if it is dropped during a panic.
struct PanicGuard(CancellationToken);

impl Drop for PanicGuard {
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
        Self {
            setup,
            to_server: ToServer::new(to_server),
            runtime: Handle::current(),
            tasks: TaskTracker::new(),
            noted: TaskTracker::new(),
            closing: CancellationToken::new(),
            crashed: CancellationToken::new(),
            changes: watch::Sender::default(),
            unwritten: Notify::new(),
            to_client: Mutex::new(to_client),
            state: Mutex::default(),
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        locked(&self.state)
    }

    /// Runs `work` on a new thread, and returns a receiver that closes when it ends. Tasks write through this, so that
    /// a full pipe does not block the runtime.
    pub fn on_thread(
        self: &Arc<Self>,
        work: impl FnOnce(&Arc<Self>) + Send + 'static,
    ) -> oneshot::Receiver<()> {
        let relay = Arc::clone(self);
        let (done, ended) = oneshot::channel();
        std::thread::spawn(move || {
            let _done = done;
            let _guard = PanicGuard(relay.crashed.clone());
            work(&relay);
        });
        ended
    }

    pub fn spawn(&self, work: impl Future<Output = ()> + Send + 'static) {
        let guard = PanicGuard(self.crashed.clone());
        let guarded = async move {
            let _guard = guard;
            work.await;
        };
        self.tasks.spawn_on(guarded, &self.runtime);
    }

    /// Blocks while the client is not reading. A client that has gone is noticed by its reader.
    pub fn to_client(&self, line: impl AsRef<[u8]>) {
        let _ = write_line(&mut *locked(&self.to_client), line.as_ref());
    }

    /// [`Self::to_client`], for a task.
    pub async fn to_client_async(self: &Arc<Self>, line: String) {
        let _ = self.on_thread(|relay| relay.to_client(line)).await;
    }

    pub fn finish(&self, receipt: Receipt, outcome: Outcome) {
        if receipt.has_notes() {
            let (gate, store) = (self.setup.gate.clone(), self.setup.store.clone());
            let finish = async move {
                // After a failure the gate keeps the outcome, and writes it later.
                let _ = gate.finish(receipt, outcome).await;
                store.announce().await;
            };
            self.noted.spawn_on(finish, &self.runtime);
            return;
        }
        self.setup.gate.finish_later(receipt, outcome);
        self.unwritten.notify_one();
    }

    pub fn finish_all(&self, ended: impl IntoIterator<Item = Ended>) {
        for (receipt, outcome) in ended {
            self.finish(receipt, outcome);
        }
    }

    /// Writes calls and outcomes from the journal to the database, in batches. Never returns.
    pub async fn write_outcomes(&self) {
        let Setup { store, audit, .. } = &self.setup;
        loop {
            self.unwritten.notified().await;
            tokio::time::sleep(WRITE_BATCH_DELAY).await;
            if let Err(error) = store.write_outcomes().await {
                audit.warn(format_args!(
                    "Sayso will send no more calls until it can save the latest ones to History: {error}"
                ));
                while store.write_outcomes().await.is_err() {
                    tokio::time::sleep(RETRY_DELAY).await;
                }
            }
        }
    }

    /// Wakes the waiting calls whenever another process has stored something. Never returns.
    pub async fn follow_changes(&self) {
        let mut changes = self.setup.store.changes();
        loop {
            changes.next().await;
            self.state().catalogue.forget_targets();
            self.changes.send_replace(());
        }
    }

    /// Ends the rounds and tasks that the client has abandoned, tells the window of new calls, and adds them to the
    /// hash chain and the search index. Never returns.
    pub async fn maintain(&self) {
        let Setup {
            store,
            gate,
            audit,
            ask_timeout,
            ..
        } = &self.setup;
        let mut announced = 0;
        let mut tidied = Instant::now();
        loop {
            tokio::time::sleep(MAINTENANCE_INTERVAL).await;
            let expired = self.state().rounds.expire(*ask_timeout);
            self.fail_for_lack_of_input(expired);
            let unfetched = self.state().tasks.expire(*ask_timeout);
            self.finish_all(unfetched);
            let busy = std::mem::replace(&mut announced, store.quick_writes()) != announced;
            if busy {
                store.announce().await;
            }
            // Chaining takes the write lock, so it waits for a pause in the calls, but no longer than `TIDY_EVERY`.
            if !busy || tidied.elapsed() > TIDY_EVERY {
                tidied = Instant::now();
                if let Err(error) = gate.tidy().await {
                    audit.debug(format_args!(
                        "the latest calls could not be added to History's integrity check yet: {error}"
                    ));
                }
                if let Err(error) = store.index_some(1).await {
                    audit.debug(format_args!(
                        "the latest calls could not be indexed for search yet: {error}"
                    ));
                }
            }
        }
    }

    fn fail_for_lack_of_input(&self, calls: Vec<Receipt>) {
        for receipt in calls {
            self.finish(receipt, Outcome::Error(NO_INPUT.to_owned()));
        }
    }

    /// Ends every open request with an error, once the server is gone.
    pub fn fail_open_requests(&self) {
        let mut state = self.state();
        let open = state.open.take_all();
        let parked = state.rounds.expire(Duration::ZERO);
        drop(state);
        self.fail_for_lack_of_input(parked);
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
        for error in errors {
            self.to_client(error);
        }
    }
}
