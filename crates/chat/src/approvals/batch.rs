//! Answers several calls in one request. Nothing is woken until all have their answers.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use sayso_gate::Call;
use sayso_policy::Redactor;
use serde::Deserialize;
use ts_rs::TS;

use crate::approvals::answer::Approvals;
use crate::error::Result;

/// A call, in the version that the user has seen.
#[derive(Deserialize, TS)]
pub(crate) struct ShownCall {
    call_id: String,
    digest: String,
}

impl Approvals {
    /// Approves the calls in order. A later call may depend on an earlier one, so the first failure stops the rest.
    pub async fn approve_all(&self, calls: &[ShownCall]) -> Result<()> {
        let mut approved = Vec::new();
        let outcome = async {
            for ShownCall { call_id, digest } in calls {
                approved.push(self.gate.answer(call_id, Some(digest)).approve().await?);
            }
            Ok(())
        }
        .await;
        self.all_answered(approved).await;
        outcome
    }

    /// Denies the calls, and returns the first failure. One that was answered elsewhere does not spare the others.
    pub async fn deny_all(&self, call_ids: &[String], reason: Option<&str>) -> Result<()> {
        let mut secrets = HashMap::new();
        let mut denied = Vec::new();
        let mut outcome = Ok(());
        for call_id in call_ids {
            let answer = self.deny_one(call_id, reason, &mut secrets).await;
            outcome = outcome.and(answer.map(|call| denied.push(call)));
        }
        self.all_answered(denied).await;
        outcome
    }

    /// `secrets` keeps those of each chat, which take a whole read of that chat to find.
    pub(super) async fn deny_one(
        &self,
        call_id: &str,
        reason: Option<&str>,
        secrets: &mut HashMap<String, Redactor>,
    ) -> Result<Call> {
        let hidden = match (reason, self.gate.call_record(call_id).await?.chat_id) {
            (Some(_), Some(chat_id)) => match secrets.entry(chat_id) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    let found = self.chats.secrets(place.key()).await?;
                    place.insert(found)
                }
            },
            _ => &Redactor::default(),
        };
        Ok(self.gate.deny_hiding(call_id, reason, hidden).await?)
    }
}
