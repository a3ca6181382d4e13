//! Takes a collector from its cursor to the end of the chain, a batch at a time.

use opentelemetry_proto::tonic::logs::v1::LogRecord;
use prost::Message;
use sayso_policy::Collector;
use sayso_store::{Collection, Cursor, Link, Store, new_id, now};
use serde::Serialize;

use crate::endpoint::{Answer, Endpoint, quoted};
use crate::error::{Error, Result};
use crate::record;

const BATCH_RECORDS: u32 = 1000;
const BATCH_BYTES: usize = 900 << 10;
/// A record without long arguments is well under this size. A collector that finds it too large is set up wrongly.
const ORDINARY_RECORD_BYTES: usize = 2 << 10;
/// The name of the stored id that tells this data folder's chain from another's.
const INSTANCE: &str = "instance";
/// How often a cursor that has not changed is written, to show that its collector is still in use.
const REWRITE_MS: i64 = 3_600_000;

/// What one sender has done so far.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sent {
    /// The collector's [address](crate::address).
    pub collector: String,
    /// How many records the collector has either taken or rejected.
    pub sent: i64,
    /// How many of those it rejected. The protocol forbids sending them again.
    pub rejected: i64,
    /// The first and the last position in the chain of each run of batches that it rejected as a whole.
    pub rejected_ranges: Vec<(i64, i64)>,
    /// The collector's last explanation or warning.
    pub message: Option<String>,
    /// The hash of the last entry that was sent.
    pub head: String,
}

/// Sends the chain to one collector. Several processes may each have one, and take turns.
pub struct Sender {
    store: Store,
    endpoint: Endpoint,
    with_arguments: bool,
    /// The most records in a batch. It shrinks when the collector finds a batch too large.
    batch_records: u32,
    sent: Sent,
}

/// The records for a run of entries of the chain.
#[derive(Default)]
struct Batch {
    records: Vec<LogRecord>,
    bytes: usize,
    last_position: i64,
    last_hash: String,
}

impl Sender {
    /// Checks the collector's address and headers. Nothing is sent yet.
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
            batch_records: BATCH_RECORDS,
            sent,
        })
    }

    /// The totals of this sender's steps.
    pub fn sent(&self) -> &Sent {
        &self.sent
    }

    /// Moves the collector's cursor back to the start of the chain.
    pub async fn rewind(&self) -> Result<()> {
        let address = &self.endpoint.address;
        let _lock = self.store.sending_lock(address).await?;
        self.store
            .remove_record(Collection::Cursors, address)
            .await?;
        Ok(())
    }

    /// Sends the next batch, and returns how many entries are left.
    ///
    /// A batch that the collector rejects is counted in [`Self::sent`] and passed over. After an error the batch is kept.
    pub async fn step(&mut self) -> Result<i64> {
        let address = self.endpoint.address.clone();
        let _lock = self.store.sending_lock(&address).await?;
        let before = self.store.cursor(&address).await?;
        let mut cursor = before.clone();
        cursor.failure = None;
        let outcome = self.send_batch(&mut cursor).await;
        if let Err(error) = &outcome {
            cursor.failure = Some(error.to_string());
        }
        if cursor != before || now() - cursor.tried_at > REWRITE_MS {
            cursor.tried_at = now();
            self.store
                .put_record(Collection::Cursors, &address, &cursor, None)
                .await?;
        }
        outcome?;
        self.sent.head = cursor.hash;
        Ok(self.store.chain_length().await? - cursor.position)
    }

    async fn read_batch(&self, after: i64) -> Result<Batch> {
        let mut batch = Batch::default();
        let add = |link: Link| {
            batch.last_position = link.position;
            batch.last_hash.clone_from(&link.hash);
            let record = record::of_link(link, self.with_arguments);
            batch.bytes += record.encoded_len();
            batch.records.push(record);
            batch.bytes < BATCH_BYTES
        };
        self.store.each_link(after, self.batch_records, add).await?;
        Ok(batch)
    }

    async fn send_batch(&mut self, cursor: &mut Cursor) -> Result<()> {
        let batch = self.read_batch(cursor.position).await?;
        let count = batch.records.len() as u32;
        if count == 0 {
            return Ok(());
        }
        let request = record::request(&self.instance().await?, batch.records);
        let rejected = match self.endpoint.post(&request).await? {
            Answer::Accepted(partial) => {
                if !partial.error_message.is_empty() {
                    self.sent.message = Some(quoted(&partial.error_message));
                }
                partial.rejected_log_records.clamp(0, count.into())
            }
            Answer::TooLarge(_) if count > 1 => {
                self.batch_records = count / 2;
                return Ok(());
            }
            Answer::TooLarge(refusal) if batch.bytes <= ORDINARY_RECORD_BYTES => {
                return Err(refusal);
            }
            Answer::TooLarge(refusal) | Answer::Rejected(refusal) => {
                self.report_rejection(cursor, batch.last_position, &refusal);
                // Batches may have shrunk only because of the record that is now out of the way.
                self.batch_records = BATCH_RECORDS;
                count.into()
            }
        };
        cursor.position = batch.last_position;
        cursor.hash = batch.last_hash;
        cursor.rejected += rejected;
        self.sent.sent += i64::from(count);
        self.sent.rejected += rejected;
        Ok(())
    }

    /// Reports that the entries after the cursor, up to `last`, were rejected as a whole.
    fn report_rejection(&mut self, cursor: &mut Cursor, last: i64, refusal: &Error) {
        let first = cursor.position + 1;
        match self.sent.rejected_ranges.last_mut() {
            Some((_, end)) if *end == cursor.position => *end = last,
            _ => self.sent.rejected_ranges.push((first, last)),
        }
        self.sent.message = Some(refusal.to_string());
        let report =
            format!("History entries {first} to {last} will not be sent again, because {refusal}");
        tracing::warn!("{report}");
        cursor.failure = Some(report);
    }

    async fn instance(&self) -> Result<String> {
        loop {
            if let Some(id) = self.store.record(Collection::Keys, INSTANCE).await? {
                return Ok(id);
            }
            // If two processes race, the first one's id is kept and both read it.
            self.store
                .add_record(Collection::Keys, INSTANCE, &new_id(), None)
                .await?;
        }
    }
}
