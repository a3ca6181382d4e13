//! Follows what other processes do: their answers, their changes, and their exits.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use sayso_store::Store;

use crate::admin::servers::Servers;
use crate::approvals::answer::Approvals;
use crate::bus::Bus;
use crate::error::Result;
use crate::event::{Event, Topic};
use crate::history::calls::History;
use crate::turn::state::Turns;

/// How often to look for processes that have died, since they send no notification.
const POLL_INTERVAL: Duration = Duration::from_secs(2);
/// Until a call is indexed, a search has to read it.
const INDEX_EVERY: Duration = Duration::from_secs(5);
const PRUNE_EVERY: Duration = Duration::from_secs(3600);

/// Runs the background tasks that keep this process in step with the stored data.
#[derive(Clone)]
pub(crate) struct Watcher {
    pub store: Store,
    pub turns: Turns,
    pub approvals: Approvals,
    pub servers: Servers,
    pub history: History,
    pub bus: Bus,
}

impl Watcher {
    pub fn watch(&self, host: bool) {
        if host {
            self.store.show_window();
            self.servers.hosts.store(true, Relaxed);
            self.bus.spawn(self.clone().maintain_history());
            self.bus
                .spawn(self.history.collectors.clone().send_continuously());
        }
        self.bus.spawn(self.clone().follow(host));
    }

    async fn follow(self, host: bool) {
        let mut changes = self.store.changes();
        let mut answers = self.bus.answers.subscribe();
        let mut servers = self.servers.hub.changes();
        loop {
            if let Err(error) = self.catch_up(host).await {
                tracing::warn!(%error, "cannot catch up");
            }
            tokio::select! {
                () = changes.next() => {
                    self.bus.answers.send_replace(());
                    answers.mark_unchanged();
                    self.bus.emit(Event::Changed { topic: Topic::Anything });
                }
                _ = servers.changed() => self.bus.emit(Event::Changed { topic: Topic::Servers }),
                _ = answers.changed() => {}
                () = tokio::time::sleep(POLL_INTERVAL) => {}
            }
        }
    }

    async fn catch_up(&self, host: bool) -> Result<()> {
        if host && self.store.take_summons() {
            self.bus.emit(Event::Summoned);
        }
        self.turns.apply_stop_requests().await?;
        if host {
            self.servers.hub.sync().await?;
            self.approvals.ask_for_others().await?;
            self.turns.take_over_waiting().await?;
            self.turns.recover().await?;
        }
        Ok(self.approvals.gate.tidy().await?)
    }

    async fn maintain_history(self) {
        let mut pruned: Option<Instant> = None;
        loop {
            if pruned.is_none_or(|pruned| pruned.elapsed() > PRUNE_EVERY) {
                pruned = Some(Instant::now());
                if let Err(error) = self.history.prune_and_tell().await {
                    tracing::warn!(%error, "cannot prune history");
                }
            }
            tokio::time::sleep(INDEX_EVERY).await;
            if let Err(error) = self.store.index_calls().await {
                tracing::debug!(%error, "cannot index history");
            }
        }
    }
}

/// Returns on Ctrl-C, and on Unix also on SIGTERM and SIGHUP.
pub async fn told_to_quit() {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let kinds = [
            SignalKind::interrupt(),
            SignalKind::terminate(),
            SignalKind::hangup(),
        ];
        if let [Ok(mut interrupt), Ok(mut terminate), Ok(mut hangup)] = kinds.map(signal) {
            tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {}, _ = hangup.recv() => {} }
            return;
        }
    }
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending::<()>().await;
    }
}
