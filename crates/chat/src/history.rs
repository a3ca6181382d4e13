//! The record of calls.

use sayso_gate::Call;
use sayso_store::{CallRow, HistoryFilter};
use serde_json::{Value, json};

use crate::{Error, Result, Sayso};

const PAGE: u32 = 500;
const LIST_CHARS: usize = 300;
const LIST_ITEMS: usize = 20;

impl Sayso {
    /// Newest first, without results and with long arguments cut short. `before` is the `seq` of
    /// the last call of the page before.
    pub async fn history(&self, filter: &HistoryFilter, before: Option<i64>, limit: u32) -> Result<Vec<Call>> {
        let listed = |mut row: CallRow| {
            row.result = None;
            Ok(abridged(row.try_into()?))
        };
        self.store().history(filter, before, limit).await?.into_iter().map(listed).collect()
    }

    /// Hands over each whole call, oldest first, or only the `last` so many.
    pub async fn each_call<E: From<Error>>(
        &self,
        filter: &HistoryFilter,
        last: Option<u32>,
        mut visit: impl FnMut(Call) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut after = 0;
        if let Some(last) = last {
            after = self.history(filter, None, last).await?.last().map_or(i64::MAX, |oldest| oldest.seq - 1);
        }
        loop {
            let page = self.store().history_after(filter, after, PAGE).await.map_err(Error::from)?;
            let Some(newest) = page.last() else { return Ok(()) };
            after = newest.seq;
            page.into_iter().try_for_each(|row| visit(row.try_into().map_err(Error::from)?))?;
        }
    }
}

/// A call as a list shows it: its images, and the start of each argument.
pub(crate) fn abridged(mut call: Call) -> Call {
    shorten(&mut call.arguments);
    call.result = call.result.map(|result| {
        let images: Vec<&Value> =
            result["content"].as_array().into_iter().flatten().filter(|block| block["type"] == "image").collect();
        json!({"content": images})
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
