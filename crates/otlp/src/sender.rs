//! Takes a collector from its cursor to the end of the chain, a batch at a time.

use prost::Message;
use sayso_policy::Collector;
use sayso_store::{Collection, Cursor, Store, new_id, now};
use serde::Serialize;

use crate::endpoint::{Endpoint, quoted};
use crate::error::{Error, Result};
use crate::record;

const BATCH_RECORDS: u32 = 1000;
const BATCH_BYTES: usize = 900 << 10;
const INSTANCE: &str = "instance";
/// A cursor that has not moved is written this seldom.
const REWRITE_MS: i64 = 3_600_000;

/// What one sender has done so far.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sent {
    pub collector: String,
    /// How many records the collector acknowledged.
    pub sent: i64,
    /// How many of those it would not keep. The protocol forbids sending them again.
    pub rejected: i64,
    /// What it said of that.
    pub message: Option<String>,
    /// The hash of the last entry that it has.
    pub head: String,
}

pub struct Sender {
    store: Store,
    endpoint: Endpoint,
    with_arguments: bool,
    batch: u32,
    sent: Sent,
}

impl Sender {
    pub fn new(store: Store, collector: &Collector) -> Result<Self> {
        let endpoint = Endpoint::new(collector)?;
        let sent = Sent {
            collector: endpoint.address.clone(),
            ..Sent::default()
        };
        Ok(Self {
            store,
            endpoint,
            with_arguments: collector.arguments,
            batch: BATCH_RECORDS,
            sent,
        })
    }

    pub fn sent(&self) -> &Sent {
        &self.sent
    }

    /// Forgets what the collector has acknowledged.
    pub async fn rewind(&self) -> Result<()> {
        let address = &self.endpoint.address;
        let _lock = self.store.sending_lock(address).await?;
        self.store
            .remove_record(Collection::Cursors, address)
            .await?;
        Ok(())
    }

    /// Sends the next batch. Returns how many entries are left.
    pub async fn step(&mut self) -> Result<i64> {
        let (store, address) = (self.store.clone(), self.endpoint.address.clone());
        let _lock = store.sending_lock(&address).await?;
        let before = store.cursor(&address).await?;
        let mut cursor = before.clone();
        let outcome = self.advance(&mut cursor).await;
        cursor.failure = outcome.as_ref().err().map(Error::to_string);
        if cursor != before || now() - cursor.tried_at > REWRITE_MS {
            cursor.tried_at = now();
            store
                .put_record(Collection::Cursors, &address, &cursor, None)
                .await?;
        }
        outcome?;
        self.sent.head = cursor.hash;
        Ok(store.chain_length().await? - cursor.position)
    }

    async fn advance(&mut self, cursor: &mut Cursor) -> Result<()> {
        let (mut records, mut bytes, mut last) = (Vec::new(), 0, None);
        let take = |link: sayso_store::Link| {
            last = Some((link.position, link.hash.clone()));
            let record = record::of_link(link, self.with_arguments);
            bytes += record.encoded_len();
            records.push(record);
            bytes < BATCH_BYTES
        };
        self.store
            .each_link(cursor.position, self.batch, take)
            .await?;
        let (Some(last), count) = (last, records.len() as u32) else {
            return Ok(());
        };
        let request = record::request(&self.instance().await?, records);
        let partial = match self.endpoint.post(&request).await {
            Err(Error::Refused { status, .. })
                if status == reqwest::StatusCode::PAYLOAD_TOO_LARGE && count > 1 =>
            {
                self.batch = count / 2;
                return Ok(());
            }
            answer => answer?,
        };
        let rejected = partial.rejected_log_records.clamp(0, count.into());
        (cursor.position, cursor.hash) = last;
        cursor.rejected += rejected;
        self.sent.sent += i64::from(count);
        self.sent.rejected += rejected;
        if !partial.error_message.is_empty() {
            self.sent.message = Some(quoted(&partial.error_message));
        }
        Ok(())
    }

    async fn instance(&self) -> Result<String> {
        loop {
            if let Some(id) = self.store.record(Collection::Keys, INSTANCE).await? {
                return Ok(id);
            }
            self.store
                .add_record(Collection::Keys, INSTANCE, &new_id(), None)
                .await?;
        }
    }
}
