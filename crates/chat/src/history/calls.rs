//! Lists and prunes recorded calls.

use std::sync::{Arc, Mutex};

use sayso_gate::{Call, Gate};
use sayso_llm::Part;
use sayso_mcp::Hub;
use sayso_policy::Step;
use sayso_store::{HistoryFilter, Status, Store, Verification};
use serde::Serialize;
use serde_json::{Value, json};
use tokio_util::sync::CancellationToken;
use ts_rs::TS;

use crate::admin::collectors::Collectors;
use crate::admin::settings::SettingsStore;
use crate::bus::Bus;
use crate::chats::list::Chats;
use crate::error::{Error, Result};
use crate::event::{Event, Topic};
use crate::message::content;

const PAGE: u32 = 500;
const LIST_CHARS: usize = 300;
const LIST_ITEMS: usize = 20;
const DAY_MS: i64 = 86_400_000;

/// How a call was decided, and what became of its result.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Trace {
    /// The steps of the decision that were reached.
    pub steps: Vec<Step>,
    /// The text that the model was sent, with secrets masked.
    pub told: Option<String>,
}

/// Reads, prunes, exports and replays the record of calls.
#[derive(Clone)]
pub(crate) struct History {
    pub store: Store,
    pub chats: Chats,
    pub gate: Gate,
    pub hub: Hub,
    pub preferences: SettingsStore,
    pub collectors: Collectors,
    pub bus: Bus,
    pub stop_export: Arc<Mutex<CancellationToken>>,
}

impl History {
    pub async fn history(
        &self,
        filter: &HistoryFilter,
        before: Option<i64>,
        limit: u32,
    ) -> Result<Vec<Call>> {
        let calls = self.store.calls_before(filter, before, limit).await?;
        Ok(calls
            .into_iter()
            .map(|call| abridged(call.into()))
            .collect())
    }

    pub async fn trace(&self, call_id: &str) -> Result<Trace> {
        let mut row = self.gate.call_record(call_id).await?;
        let steps = std::mem::take(&mut row.steps).into_inner();
        let result_not_kept =
            matches!(row.status, Status::Succeeded | Status::Failed) && row.result.is_none();
        if row.chat_id.is_none() || row.status.is_open() || result_not_kept {
            return Ok(Trace { steps, told: None });
        }
        // Without the unmasked output, the text is built from the masked result.
        row.output = None;
        let told = match content::outcome(row) {
            Part::Result { content, .. } => content.iter().find_map(Part::readable),
            _ => None,
        };
        Ok(Trace { steps, told })
    }

    /// Also finishes any deletion or pruning that was interrupted.
    pub async fn prune(&self) -> Result<usize> {
        let pruned = self.prune_calls().await;
        let swept = self.gate.sweep_snapshots().await;
        pruned.and_then(|count| Ok(swept.map(|()| count)?))
    }

    async fn prune_calls(&self) -> Result<usize> {
        let Some(cutoff) = self.cutoff().await? else {
            self.store.erase_removed().await?;
            return Ok(0);
        };
        let sent = self.collectors.sent_up_to().await?;
        Ok(self.store.prune_up_to(cutoff, sent).await?)
    }

    pub async fn prune_and_tell(&self) -> Result<()> {
        if self.prune().await? > 0 {
            self.bus.changed(Topic::Anything).await;
        }
        Ok(())
    }

    /// The time before which calls may be pruned, if any may.
    async fn cutoff(&self) -> Result<Option<i64>> {
        let Some(days) = self.preferences.settings().await?.keep_days else {
            return Ok(None);
        };
        // A policy that cannot be read may have a limit that still counts old calls.
        let Ok(policy) = self.gate.in_force().await?.policy else {
            return Ok(None);
        };
        let managed = sayso_gate::managed();
        if managed.check().is_err() {
            return Ok(None);
        }
        let policies = managed
            .policies()
            .map(|terms| &terms.policy)
            .chain([&*policy]);
        let rules = policies.flat_map(|policy| &policy.document().rules);
        let windows = rules.filter_map(|rule| Some(rule.limit.as_ref()?.per.millis()));
        let cutoff = sayso_store::now() - windows.fold(i64::from(days) * DAY_MS, i64::max);
        Ok(Some(cutoff))
    }

    pub async fn verify_and_tell(&self) -> Result<Verification> {
        let tell = |done| self.bus.emit(Event::VerifyProgress { done });
        Ok(self.store.verify_with_progress(None, tell).await?)
    }

    pub async fn each_call<E: From<Error>>(
        &self,
        filter: &HistoryFilter,
        last: Option<u32>,
        mut visit: impl FnMut(Call) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut after = 0;
        if let Some(last) = last {
            let latest = self
                .store
                .calls_before(filter, None, last)
                .await
                .map_err(Error::from)?;
            after = latest.last().map_or(i64::MAX, |oldest| oldest.seq - 1);
        }
        loop {
            let page = self
                .store
                .calls_after(filter, after, PAGE)
                .await
                .map_err(Error::from)?;
            let Some(newest) = page.last() else {
                return Ok(());
            };
            after = newest.seq;
            page.into_iter().try_for_each(|row| visit(row.into()))?;
        }
    }

    pub async fn each_call_with_progress<E: From<Error>>(
        &self,
        filter: &HistoryFilter,
        last: Option<u32>,
        mut progress: impl FnMut(f64),
        mut visit: impl FnMut(Call) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let (_, newest) = self.store.history_span().await.map_err(Error::from)?;
        let mut first = None;
        let mut reported = 0.0;
        let visit = |call: Call| {
            let done = share((*first.get_or_insert(call.seq), newest), call.seq);
            if done >= reported + 0.01 {
                reported = done;
                progress(done);
            }
            visit(call)
        };
        self.each_call(filter, last, visit).await
    }
}

/// How far along the record, from 0 to 1, the call with this `seq` stands.
pub(crate) fn share((oldest, newest): (i64, i64), seq: i64) -> f64 {
    ((seq - oldest) as f64 / (newest - oldest).max(1) as f64).clamp(0.0, 1.0)
}

/// Shortens a call for a list. It keeps the start of each argument and, of the result, only the images and the
/// links that a failed call asks the user to visit. The summary stays as it was written from the whole arguments.
pub(crate) fn abridged(mut call: Call) -> Call {
    shorten(&mut call.arguments);
    call.proposed.iter_mut().for_each(shorten);
    let has_failed = call.status == sayso_store::Status::Failed;
    call.result = call.result.map(|result| {
        let shown: Vec<&Value> = result["content"]
            .as_array()
            .into_iter()
            .flatten()
            .filter(|block| {
                block["type"] == "image" || (has_failed && block["type"] == "resource_link")
            })
            .collect();
        json!({"content": shown})
    });
    call
}

fn shorten(value: &mut Value) {
    match value {
        Value::String(text) => {
            if let Some((end, _)) = text.char_indices().nth(LIST_CHARS) {
                text.replace_range(end.., "…");
            }
        }
        Value::Array(items) => {
            items.truncate(LIST_ITEMS);
            items.iter_mut().for_each(shorten);
        }
        Value::Object(members) => members.values_mut().for_each(shorten),
        _ => {}
    }
}
