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

const OWN: &str = "own";
const SEND_EVERY: Duration = Duration::from_secs(3);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// For one run of the command, which a timer repeats.
const RETRIES: u32 = 4;
const FIRST_BACKOFF: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A collector that only `--otlp` names holds pruning back for so long after its last try.
const HOLD_MS: i64 = 30 * 86_400_000;

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct CollectorView {
    pub address: String,
    pub arguments: bool,
    pub managed: bool,
    /// How many entries it has yet to get.
    pub waiting: i64,
    pub rejected: i64,
    pub failure: Option<String>,
}

/// The user's own. Its whole URL and its headers are sealed.
#[derive(Serialize, Deserialize)]
struct Stored {
    address: String,
    arguments: bool,
}

#[derive(Clone)]
pub(crate) struct Sending {
    pub store: Store,
    pub bus: Bus,
}

fn managed() -> Vec<Collector> {
    sayso_gate::managed()
        .policies()
        .filter_map(|terms| terms.collector.clone())
        .collect()
}

/// A collector that a managed policy names is sent to on that policy's terms, whoever else names it.
fn as_managed(wanted: &str) -> Option<Collector> {
    managed()
        .into_iter()
        .find(|collector| address(&collector.url).is_ok_and(|named| named == wanted))
}

impl Sending {
    pub async fn collectors(&self) -> Result<Vec<CollectorView>> {
        let mut named = Vec::new();
        for Collector { url, arguments, .. } in managed() {
            named.push((
                Stored {
                    address: address(&url)?,
                    arguments,
                },
                true,
            ));
        }
        named.extend(
            self.store
                .record(Collection::Collectors, OWN)
                .await?
                .map(|own| (own, false)),
        );
        let (mut views, length) = (Vec::new(), self.store.chain_length().await?);
        for (Stored { address, arguments }, managed) in named {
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
            let stored = Stored {
                address,
                arguments: collector.arguments,
            };
            self.store
                .put_record(Collection::Collectors, OWN, &stored, Some(&sealed))
                .await?;
        } else if let Some(Stored { address, .. }) =
            self.store.record(Collection::Collectors, OWN).await?
        {
            // It keeps its place, but no longer holds pruning back.
            let mut cursor = self.store.cursor(&address).await?;
            (cursor.tried_at, cursor.failure) = (0, None);
            self.store
                .put_record(Collection::Cursors, &address, &cursor, None)
                .await?;
            self.store
                .remove_record(Collection::Collectors, OWN)
                .await?;
        }
        self.bus.changed(Topic::Settings).await;
        Ok(())
    }

    /// The sender for one of [`Self::collectors`].
    pub async fn sender(&self, view: &CollectorView) -> Result<Sender> {
        let collector = match as_managed(&view.address) {
            Some(collector) => collector,
            None => {
                let sealed = self.store.secret(Collection::Collectors, OWN).await?;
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
            let collector = as_managed(&address(&collector.url)?).unwrap_or(collector);
            senders.push(Ok(Sender::new(self.store.clone(), &collector)?));
        } else {
            senders.extend(
                sayso_gate::managed()
                    .check()
                    .err()
                    .map(|cause| Err(cause.into())),
            );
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
                drain(sender, &mut progress).await
            };
            outcomes.push(sent.await);
        }
        if outcomes.is_empty() {
            Err(Error::NoCollector)
        } else {
            Ok(outcomes)
        }
    }

    /// Sends as calls end. A collector that fails is left alone for longer each time.
    pub async fn send_as_it_goes(self) {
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

async fn drain(mut sender: Sender, mut progress: impl FnMut(f64)) -> Result<Sent> {
    let mut failures = 0;
    loop {
        match sender.step().await {
            Ok(..=0) => return Ok(sender.sent().clone()),
            Ok(left) => {
                failures = 0;
                progress(sender.sent().sent as f64 / (sender.sent().sent + left) as f64);
            }
            Err(error) => {
                let wait = error
                    .retry_after()
                    .filter(|wait| failures < RETRIES && *wait <= LONGEST_WAIT);
                tokio::time::sleep(wait.ok_or(error)?.max(FIRST_BACKOFF * 2u32.pow(failures)))
                    .await;
                failures += 1;
            }
        }
    }
}
