//! The collectors that history goes to.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use sayso_otlp::{Sender, Sent, address};
use sayso_policy::Collector;
use sayso_store::{Collection, Cursor, Secret, Store, now};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::bus::Bus;
use crate::error::{Error, Result};
use crate::event::Topic;

const OWN_COLLECTOR: &str = "own";
const SEND_EVERY: Duration = Duration::from_secs(3);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// How often one run of `sayso history send` tries again. It is few, because a timer usually repeats the command.
const RETRIES: u32 = 4;
const FIRST_BACKOFF: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A collector that only `--otlp` names delays pruning for this long after the last attempt to send to it.
const HOLD_MS: i64 = 30 * 86_400_000;

/// An OpenTelemetry collector that history is sent to, and how far that has got.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct CollectorView {
    /// Its URL, without the parts that may hold a secret.
    pub address: String,
    /// Whether it is sent the calls' arguments.
    pub arguments: bool,
    /// Whether a managed policy names it, so that the user cannot remove it.
    pub managed: bool,
    /// How many entries it has yet to get.
    pub waiting: i64,
    /// How many entries it has refused.
    pub rejected: i64,
    /// Why the last attempt to send failed.
    pub failure: Option<String>,
}

/// The user's own collector. Its whole URL and its headers are stored encrypted beside this.
#[derive(Serialize, Deserialize)]
struct StoredCollector {
    address: String,
    arguments: bool,
}

/// Stores the user's collector, and sends history to all collectors.
#[derive(Clone)]
pub(crate) struct Collectors {
    pub store: Store,
    pub bus: Bus,
}

fn managed_collectors() -> Vec<Collector> {
    sayso_gate::managed()
        .policies()
        .filter_map(|terms| terms.collector.clone())
        .collect()
}

/// A collector that a managed policy names is sent to on that policy's terms, whoever else names it.
fn managed_collector_at(wanted: &str) -> Option<Collector> {
    managed_collectors()
        .into_iter()
        .find(|collector| address(&collector.url).is_ok_and(|named| named == wanted))
}

impl Collectors {
    pub async fn collectors(&self) -> Result<Vec<CollectorView>> {
        let mut named = Vec::new();
        for Collector { url, arguments, .. } in managed_collectors() {
            named.push((
                StoredCollector {
                    address: address(&url)?,
                    arguments,
                },
                true,
            ));
        }
        named.extend(
            self.store
                .record(Collection::Collectors, OWN_COLLECTOR)
                .await?
                .map(|own| (own, false)),
        );
        let length = self.store.chain_length().await?;
        let mut views = Vec::new();
        for (StoredCollector { address, arguments }, managed) in named {
            let Cursor {
                position,
                rejected,
                failure,
                ..
            } = self.store.cursor(&address).await?;
            views.push(CollectorView {
                address,
                arguments,
                managed,
                waiting: length - position,
                rejected,
                failure,
            });
        }
        Ok(views)
    }

    pub async fn set_collector(&self, collector: Option<Collector>) -> Result<()> {
        if let Some(collector) = collector {
            let address = Sender::new(self.store.clone(), &collector)?
                .sent()
                .collector
                .clone();
            let headers: BTreeMap<_, _> = collector
                .headers
                .iter()
                .map(|(name, value)| (name, value.expose()))
                .collect();
            let sealed = Secret::new(serde_json::to_string(&(&collector.url, headers))?);
            let stored = StoredCollector {
                address,
                arguments: collector.arguments,
            };
            self.store
                .put_record(
                    Collection::Collectors,
                    OWN_COLLECTOR,
                    &stored,
                    Some(&sealed),
                )
                .await?;
        } else if let Some(StoredCollector { address, .. }) = self
            .store
            .record(Collection::Collectors, OWN_COLLECTOR)
            .await?
        {
            // The cursor keeps its position in case the collector is added again, but no longer delays pruning.
            let mut cursor = self.store.cursor(&address).await?;
            cursor.tried_at = 0;
            cursor.failure = None;
            self.store
                .put_record(Collection::Cursors, &address, &cursor, None)
                .await?;
            self.store
                .remove_record(Collection::Collectors, OWN_COLLECTOR)
                .await?;
        }
        self.bus.changed(Topic::Settings).await;
        Ok(())
    }

    /// The sender for one of [`Self::collectors`].
    pub async fn sender(&self, view: &CollectorView) -> Result<Sender> {
        let collector = match managed_collector_at(&view.address) {
            Some(collector) => collector,
            None => {
                let sealed = self
                    .store
                    .secret(Collection::Collectors, OWN_COLLECTOR)
                    .await?;
                let (url, headers) =
                    serde_json::from_str(sealed.ok_or(Error::NoCollector)?.expose())?;
                Collector::new(url, view.arguments, headers)
            }
        };
        Ok(Sender::new(self.store.clone(), &collector)?)
    }

    pub async fn send_history(
        &self,
        only: Option<Collector>,
        from_start: bool,
        mut progress: impl FnMut(f64),
    ) -> Result<Vec<Result<Sent>>> {
        self.store.chain_calls().await?;
        let mut senders = Vec::new();
        if let Some(collector) = only {
            let collector = managed_collector_at(&address(&collector.url)?).unwrap_or(collector);
            senders.push(Ok(Sender::new(self.store.clone(), &collector)?));
        } else {
            if let Err(cause) = sayso_gate::managed().check() {
                senders.push(Err(cause.into()));
            }
            for view in self.collectors().await? {
                senders.push(self.sender(&view).await);
            }
        }
        let mut outcomes = Vec::new();
        for sender in senders {
            let sent = async {
                let sender = sender?;
                if from_start {
                    sender.rewind().await?;
                }
                send_with_retries(sender, &mut progress).await
            };
            outcomes.push(sent.await);
        }
        if outcomes.is_empty() {
            Err(Error::NoCollector)
        } else {
            Ok(outcomes)
        }
    }

    /// Sends new entries every few seconds, for ever. After each failure, a collector's pause doubles.
    pub async fn send_continuously(self) {
        let mut pauses: HashMap<String, (Instant, Duration)> = HashMap::new();
        loop {
            tokio::time::sleep(SEND_EVERY).await;
            for view in self.collectors().await.unwrap_or_default() {
                let paused = pauses.get(&view.address);
                if view.waiting == 0
                    || paused.is_some_and(|(since, pause)| since.elapsed() < *pause)
                {
                    continue;
                }
                let doubled =
                    paused.map_or(SEND_EVERY, |(_, pause)| (*pause * 2).min(LONGEST_PAUSE));
                let sent = async {
                    let mut sender = self.sender(&view).await?;
                    while sender.step().await? > 0 {}
                    Ok::<_, Error>(())
                };
                match sent.await {
                    Ok(()) => drop(pauses.remove(&view.address)),
                    Err(error) => {
                        tracing::warn!(%error, "cannot send history");
                        let asked = match error {
                            Error::Collector(error) => error.retry_after().unwrap_or_default(),
                            _ => Duration::ZERO,
                        };
                        pauses.insert(
                            view.address,
                            (Instant::now(), doubled.max(asked.min(12 * LONGEST_PAUSE))),
                        );
                    }
                }
            }
        }
    }

    /// The last position in the chain that every collector has.
    pub async fn sent_up_to(&self) -> Result<i64> {
        let cursors: Vec<(String, Cursor)> = self.store.records(Collection::Cursors).await?;
        let tried = cursors
            .into_iter()
            .filter(|(_, cursor)| now() - cursor.tried_at < HOLD_MS);
        let named = self
            .collectors()
            .await?
            .into_iter()
            .map(|view| view.address);
        let mut least = i64::MAX;
        for address in named.chain(tried.map(|(address, _)| address)) {
            least = least.min(self.store.cursor(&address).await?.position);
        }
        Ok(least)
    }
}

async fn send_with_retries(mut sender: Sender, mut progress: impl FnMut(f64)) -> Result<Sent> {
    let mut failures = 0;
    loop {
        match sender.step().await {
            Ok(..=0) => return Ok(sender.sent().clone()),
            Ok(left) => {
                failures = 0;
                progress(sender.sent().sent as f64 / (sender.sent().sent + left) as f64);
            }
            Err(error) => {
                let wait = match error.retry_after() {
                    Some(wait) if failures < RETRIES && wait <= LONGEST_WAIT => wait,
                    _ => return Err(error.into()),
                };
                let backoff = FIRST_BACKOFF * 2u32.pow(failures);
                tokio::time::sleep(wait.max(backoff)).await;
                failures += 1;
            }
        }
    }
}
