//! The set of running servers, kept in step with the stored ones.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sayso_core::locked;
use sayso_store::{Collection, Store};
use tokio::sync::watch;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::hub::handler::Handler;
use crate::hub::shared::Shared;
use crate::hub::stored::Stored;
use crate::hub::supervise::{Connected, State, Supervisor};
use crate::transport::log::Log;
use crate::{Answer, Error, Options, Question, Result};

const FIRST_WAIT: Duration = Duration::from_secs(15);
const REFRESH_WAIT: Duration = Duration::from_secs(2);

/// Sayso's connections to its servers. Clones share them, and are cheap. Nothing starts before [`Hub::sync`].
#[derive(Clone)]
pub struct Hub {
    pub(crate) shared: Arc<Shared>,
    running: Arc<Running>,
    /// The servers that this process guards as a proxy, by the names that rules use.
    pub(crate) guarding: Arc<Mutex<HashMap<String, Stored>>>,
}

#[derive(Default)]
struct Running {
    slots: Mutex<HashMap<String, Slot>>,
    /// Held while the stored servers are read and applied, so that older settings cannot overwrite newer ones.
    syncing: tokio::sync::Mutex<()>,
    tasks: TaskTracker,
}

/// A server that has been started, with the settings that it was started with.
#[derive(Clone)]
pub(crate) struct Slot {
    pub started_as: Stored,
    started_at: Instant,
    pub state: watch::Sender<State>,
    pub log: Arc<Log>,
    stop: CancellationToken,
}

impl Hub {
    /// A hub over the servers in `store`. It connects to none of them yet.
    pub fn new(store: Store, options: Options) -> Self {
        Self {
            shared: Arc::new(Shared {
                store,
                options,
                questions: Default::default(),
                changes: Default::default(),
            }),
            running: Arc::default(),
            guarding: Arc::default(),
        }
    }

    /// The forms that servers are waiting for the user to fill in.
    pub fn questions(&self) -> Vec<Question> {
        self.shared.questions.open()
    }

    /// Sends the user's answer to a server's question. An answer to a withdrawn question is ignored.
    pub fn answer(&self, id: &str, answer: Answer) -> Result<()> {
        self.shared.questions.answer(id, answer)
    }

    pub(crate) fn store(&self) -> &Store {
        &self.shared.store
    }

    /// Ticks when a server's health, its tools or the open questions change.
    pub fn changes(&self) -> watch::Receiver<()> {
        self.shared.changes.subscribe()
    }

    /// Every stored server by its listed name, with Sayso's own first.
    pub(crate) async fn all_stored(&self) -> Result<Vec<(String, Stored)>> {
        if let Some((name, server)) = self.shared.options.only.clone() {
            return Ok(vec![(name, Stored::plain(server))]);
        }
        // A proxy's server that is stored under the name of one of Sayso's own is that same server, and is listed once.
        let mut all: Vec<(String, Stored)> = self.store().records(Collection::Servers).await?;
        let mut guarded = self.store().records(Collection::Guarded).await?;
        guarded.retain(|(name, _)| all.iter().all(|(own, _)| own != name));
        all.append(&mut guarded);
        Ok(all)
    }

    pub(crate) async fn stored(&self, name: &str) -> Result<Stored> {
        let found = self
            .all_stored()
            .await?
            .into_iter()
            .find(|(other, _)| other == name);
        found
            .map(|(_, stored)| stored)
            .ok_or_else(|| Error::NoSuchServer(name.to_owned()))
    }

    /// Starts, stops and restarts servers in the background, so that those which run match the stored settings.
    pub async fn sync(&self) -> Result<()> {
        let _lock = self.running.syncing.lock().await;
        let mut wanted = self.all_stored().await?;
        wanted.retain(|(_, stored)| stored.server.enabled && !self.running.tasks.is_closed());
        let mut slots = locked(&self.running.slots);
        let same = |a: &Stored, b: &Stored| {
            a.server.transport == b.server.transport
                && a.secrets_revision == b.secrets_revision
                && a.server.confined == b.server.confined
                && a.server.commands == b.server.commands
                && a.instance == b.instance
        };
        let stale = slots.extract_if(|name, slot| {
            !wanted
                .iter()
                .any(|(other, stored)| other == name && same(stored, &slot.started_as))
        });
        let mut changed = false;
        for (_, slot) in stale {
            slot.stop.cancel();
            changed = true;
        }
        for (name, stored) in wanted {
            slots.entry(name).or_insert_with_key(|name| {
                changed = true;
                self.start(name, stored)
            });
        }
        if changed {
            self.shared.changed();
        }
        Ok(())
    }

    fn start(&self, name: &str, stored: Stored) -> Slot {
        let state = watch::Sender::new(State {
            starting: true,
            ..State::default()
        });
        let slot = Slot {
            started_as: stored.clone(),
            started_at: Instant::now(),
            state: state.clone(),
            log: Arc::default(),
            stop: CancellationToken::new(),
        };
        let handler = Handler {
            server: name.to_owned(),
            hub: Arc::clone(&self.shared),
            in_flight: Arc::default(),
            tools_changed: Arc::default(),
        };
        let supervisor = Supervisor {
            handler,
            stored,
            state: state.clone(),
            log: Arc::clone(&slot.log),
            stop: slot.stop.clone(),
        };
        self.running.tasks.spawn(async move {
            supervisor.run().await;
            state.send_modify(|state| state.starting = false);
        });
        slot
    }

    /// Starts this one server afresh, if it is switched on.
    pub async fn restart(&self, name: &str) -> Result<()> {
        let _lock = self.running.syncing.lock().await;
        let stored = self.stored(name).await?;
        let mut slots = locked(&self.running.slots);
        if let Some(slot) = slots.remove(name) {
            slot.stop.cancel();
        }
        if stored.server.enabled && !self.running.tasks.is_closed() {
            slots.insert(name.to_owned(), self.start(name, stored));
        }
        self.shared.changed();
        Ok(())
    }

    /// Waits until `server` is ready or has failed. If its tool list has expired, that is read again first.
    pub async fn settle(&self, server: &str) {
        if let Some(slot) = self.slot(server) {
            slot.state.send_if_modified(|state| {
                let is_stale = |live: &&Connected| {
                    live.fresh_until
                        .is_some_and(|until| until <= Instant::now())
                };
                let Some(live) = state.live.as_ref().filter(is_stale) else {
                    return false;
                };
                live.handler.tools_changed.notify_one();
                state.starting = true;
                true
            });
            let _ = slot
                .state
                .subscribe()
                .wait_for(|state| !state.starting)
                .await;
        }
    }

    /// Waits for the servers that have only just been started. A server that hangs delays only the first few seconds
    /// after its start.
    pub async fn settle_all(&self) {
        let slots: Vec<(String, Slot)> = locked(&self.running.slots).clone().into_iter().collect();
        for (name, slot) in slots {
            let mut deadline = slot.started_at + FIRST_WAIT;
            if self.is_connected(&name) {
                deadline = deadline.max(Instant::now() + REFRESH_WAIT);
            }
            let _ = tokio::time::timeout_at(deadline, self.settle(&name)).await;
        }
    }

    pub(crate) fn slot(&self, name: &str) -> Option<Slot> {
        locked(&self.running.slots).get(name).cloned()
    }

    pub(crate) fn state(&self, name: &str) -> Option<State> {
        self.slot(name).map(|slot| slot.state.borrow().clone())
    }

    pub(crate) fn live(&self, name: &str) -> Result<Connected> {
        self.state(name)
            .and_then(|state| state.live)
            .ok_or_else(|| Error::NotConnected(name.to_owned()))
    }

    /// The last lines that a server wrote to stderr, with secrets masked.
    pub fn log(&self, name: &str) -> Vec<String> {
        self.slot(name)
            .map(|slot| slot.log.lines())
            .unwrap_or_default()
    }

    /// Ends every server and what it started. The hub starts nothing afterwards.
    pub async fn shut_down(&self) {
        self.running.tasks.close();
        locked(&self.running.slots)
            .drain()
            .for_each(|(_, slot)| slot.stop.cancel());
        self.running.tasks.wait().await;
    }
}
