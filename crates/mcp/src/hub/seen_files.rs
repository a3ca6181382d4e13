//! Keeps the versions of the files that a chat's model has seen through the built-in server.
//!
//! They are stored because a turn may go on in another process, long after the file was read. Each belongs to the reply
//! that made the call, because another version of the chat does not have that reply.

use sayso_files::{SEEN_KEY, Versions};
use sayso_gate::Outcome;
use sayso_store::{CallRecord, Collection, Result, Store};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What one call has shown the model.
#[derive(Serialize, Deserialize)]
struct Sighting {
    message_id: i64,
    seq: i64,
    is_read: bool,
    versions: Versions,
}

/// The versions that the model knew when it made one call. A call that is not in a chat has none.
pub(super) struct SeenFiles {
    call: Option<CallRecord>,
    pub versions: Versions,
}

impl SeenFiles {
    pub async fn for_call(store: &Store, call_id: &str) -> Result<Self> {
        let call = store.call_record(call_id).await?;
        let mut sightings: Vec<(String, Sighting)> = Vec::new();
        if let Some((chat_id, reply_id)) = call.as_ref().and_then(place_of) {
            let line = store.message_ids(chat_id, reply_id).await?;
            sightings = store.records_in(Collection::SeenFiles, chat_id).await?;
            // The model wrote all of a reply's calls before it got the result of any.
            sightings.retain(|(_, seen)| {
                line.contains(&seen.message_id) && !(seen.is_read && seen.message_id == reply_id)
            });
            sightings.sort_by_key(|(_, seen)| seen.seq);
        }
        let versions = sightings
            .into_iter()
            .flat_map(|(_, seen)| seen.versions)
            .collect();
        Ok(Self { call, versions })
    }

    /// Takes the new versions out of the call's result, and stores them.
    pub async fn update(self, store: &Store, outcome: &mut Outcome) {
        let Outcome::Result(Value::Object(result)) = outcome else {
            return;
        };
        let mut meta = result.shift_remove("_meta").unwrap_or_default();
        let noted = meta.get_mut(SEEN_KEY).map(Value::take).unwrap_or_default();
        let versions: Versions = serde_json::from_value(noted).unwrap_or_default();
        let Some(call) = self.call.filter(|_| !versions.is_empty()) else {
            return;
        };
        let Some((chat_id, message_id)) = place_of(&call) else {
            return;
        };
        let sighting = Sighting {
            message_id,
            seq: call.seq,
            is_read: call.tool == "read_file",
            versions,
        };
        let name = format!("{chat_id}/{}", call.id);
        if let Err(error) = store
            .put_record(Collection::SeenFiles, &name, &sighting, None)
            .await
        {
            tracing::warn!(%error, "cannot note which version of a file the model has seen");
        }
    }
}

/// The chat and the reply that made a call.
fn place_of(call: &CallRecord) -> Option<(&str, i64)> {
    call.chat_id.as_deref().zip(call.message_id)
}
