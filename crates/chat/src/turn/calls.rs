//! Runs the calls of one reply.

use std::collections::HashSet;

use sayso_llm::Part;
use sayso_policy::Kind;
use sayso_store::{CallRecord, Speaker, Status};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::chats::list::Chat;
use crate::error::{Error, Result};
use crate::message::stored::{Details, Search, to_new_message};
use crate::message::{content, images};
use crate::turn::state::Turns;

/// The approved calls that may start now. Reads run in parallel. A call that changes something waits for all
/// earlier calls, except reads that the user has not answered, and all later calls wait for it.
fn runnable(rows: &[CallRecord]) -> Vec<&CallRecord> {
    let mut ready = Vec::new();
    let mut reading = false;
    for row in rows.iter().filter(|row| row.status.is_open()) {
        let changes = row.kind != Kind::Read;
        if row.status == Status::Approved && !(changes && reading) {
            ready.push(row);
        }
        if changes {
            break;
        }
        reading |= row.status != Status::Pending;
    }
    ready
}

fn is_result_of(result: &Part, call: &Part) -> bool {
    match (result, call) {
        (Part::Result { call_id, .. }, Part::Call(call)) => call.id == *call_id,
        _ => false,
    }
}

impl Turns {
    /// The calls of a chat's last reply that have not ended.
    pub(crate) async fn open_calls(&self, chat_id: &str) -> Result<Vec<CallRecord>> {
        let head = self.chats.chat_row(chat_id).await?.head.unwrap_or(0);
        Ok(self.store.open_reply_calls(chat_id, head).await?)
    }

    /// Whether a waiting turn has anything to do before the next answer.
    pub(crate) async fn can_go_on(&self, chat_id: &str) -> Result<bool> {
        let open = self.open_calls(chat_id).await?;
        Ok(open.is_empty()
            || !runnable(&open).is_empty()
            || self.chats.chat_row(chat_id).await?.stopping)
    }

    /// Runs what can run. Returns false if the turn has to wait for a person.
    pub(super) async fn settle_calls(
        &self,
        chat: &Chat,
        reply_id: i64,
        stop: &CancellationToken,
    ) -> Result<bool> {
        let mut running = JoinSet::new();
        let outcome = self.run_calls(chat, stop, &mut running).await;
        // Even after an error, the calls that were sent are awaited, so that their outcomes are recorded.
        while running.join_next().await.is_some() {}
        outcome?;
        let settled = self.open_calls(&chat.id).await?.is_empty();
        if settled {
            self.save_results(&chat.id, reply_id).await?;
        }
        Ok(settled || stop.is_cancelled())
    }

    async fn run_calls(
        &self,
        chat: &Chat,
        stop: &CancellationToken,
        running: &mut JoinSet<Option<Result<String>>>,
    ) -> Result<()> {
        let mut answers = self.bus.answers.subscribe();
        let mut started = HashSet::new();
        let route = self.routes.of_chat(Some(chat)).await?;
        loop {
            let rows = self.open_calls(&chat.id).await?;
            rows.iter().for_each(|row| self.approvals.ask_about(row));
            if stop.is_cancelled() || self.chats.chat_row(&chat.id).await?.stopping {
                stop.cancel();
                return Ok(());
            }
            for row in runnable(&rows) {
                if !started.insert(row.id.clone()) {
                    continue;
                }
                let runner = self.runner.clone();
                let route = route.clone();
                let row = row.clone();
                let stop = stop.clone();
                let run = async move { runner.run(&route, &row, &stop).await.map(|()| row.id) };
                running.spawn(self.bus.closing.clone().run_until_cancelled_owned(run));
            }
            tokio::select! {
                finished = running.join_next() => match finished {
                    Some(Ok(Some(call_id))) => drop(started.remove(&call_id?)),
                    Some(Err(error)) if error.is_panic() => return Err(Error::Crashed),
                    _ => return Ok(()),
                },
                _ = answers.changed() => {}
            }
        }
    }

    pub(super) async fn save_results(&self, chat_id: &str, reply_id: i64) -> Result<()> {
        let rows = self.store.reply_calls(chat_id, reply_id, reply_id).await?;
        let mut results =
            images::scale_down(rows.into_iter().map(content::outcome).collect()).await?;
        if let Some(reply) = self.chats.messages(chat_id, Some(reply_id), 1).await?.pop() {
            results.extend(reply.details.searches.iter().map(Search::result));
            // Some providers match results to calls by their order.
            results.sort_by_cached_key(|result| {
                reply
                    .parts
                    .iter()
                    .position(|part| is_result_of(result, part))
            });
        }
        Ok(self
            .store
            .save_results(
                chat_id,
                reply_id,
                &to_new_message(Speaker::Tool, &results, &Details::default(), true),
            )
            .await?)
    }
}
