//! Keeps, for each chat, the versions of the files that its model has seen through the built-in server.
//!
//! They are stored because a turn may go on in another process, long after the file was read.

use sayso_files::{SEEN_KEY, Versions};
use sayso_gate::Outcome;
use sayso_store::{Collection, Result, Store};
use serde_json::Value;

/// The versions for one call. A call that is not in a chat has none.
pub(super) struct SeenFiles {
    chat_id: Option<String>,
    pub versions: Versions,
}

impl SeenFiles {
    pub async fn for_call(store: &Store, call_id: &str) -> Result<Self> {
        let call = store.call_record(call_id).await?;
        let chat_id = call.and_then(|call| call.chat_id);
        let mut versions = Versions::new();
        if let Some(chat_id) = &chat_id {
            versions.extend(store.records_in(Collection::SeenFiles, chat_id).await?);
        }
        Ok(Self { chat_id, versions })
    }

    /// Takes the new versions out of the call's result, and stores them.
    pub async fn update(self, store: &Store, outcome: &mut Outcome) {
        let Outcome::Result(Value::Object(result)) = outcome else {
            return;
        };
        let mut meta = result.shift_remove("_meta").unwrap_or_default();
        let noted = meta.get_mut(SEEN_KEY).map(Value::take).unwrap_or_default();
        let (Some(chat_id), Ok(noted)) = (self.chat_id, serde_json::from_value::<Versions>(noted))
        else {
            return;
        };
        for (file, version) in noted {
            let name = format!("{chat_id}/{file}");
            if let Err(error) = store
                .put_record(Collection::SeenFiles, &name, &version, None)
                .await
            {
                tracing::warn!(%error, "cannot note which version of a file the model has seen");
            }
        }
    }
}
