//! What the user has accepted of a server: its tools' definitions, and its instructions for the model.

use std::collections::BTreeMap;

use sayso_policy::ToolSpec;
use sayso_store::Collection;

use crate::hub::seen::LastSeen;
use crate::{Error, Hub, Result};

/// How many definitions of one tool can be pinned at once, where several kinds of client use its server.
const MAX_VERSIONS: usize = 4;

impl Hub {
    pub(crate) async fn pinned(&self, server: &str) -> Result<Vec<ToolSpec>> {
        Ok(self
            .store()
            .record(Collection::PinnedTools, server)
            .await?
            .unwrap_or_default())
    }

    pub(crate) async fn seen(&self, server: &str) -> Result<LastSeen> {
        Ok(self
            .store()
            .record(Collection::Tools, server)
            .await?
            .unwrap_or_default())
    }

    /// The titles that one of Sayso's own servers last gave its tools, by tool name. Titles are not pinned, so a
    /// title must never be shown in place of the tool's name.
    pub async fn tool_titles(&self, server: &str) -> Result<BTreeMap<String, String>> {
        Ok(self.seen(server).await?.titles)
    }

    /// Remembers a guarded server's tools. The first list is pinned.
    pub async fn note_tools(&self, name: &str, tools: &[ToolSpec]) -> Result<()> {
        self.store_tools(&self.listed_name(name).await?, tools)
            .await
    }

    async fn store_tools(&self, name: &str, tools: &[ToolSpec]) -> Result<()> {
        self.store()
            .add_record(Collection::PinnedTools, name, &tools, None)
            .await?;
        let seen = self.seen(name).await?;
        if seen.tools != tools {
            let seen = LastSeen {
                tools: tools.to_vec(),
                ..seen
            };
            self.store()
                .put_record(Collection::Tools, name, &seen, None)
                .await?;
            self.store().announce().await;
        }
        Ok(())
    }

    /// The same, for a list that a client with these `capabilities` was given. A server offers some tools only to
    /// clients that can show a form, say. So the first list for each further set pins the tools whose names are new.
    pub async fn note_tools_for(
        &self,
        name: &str,
        capabilities: &str,
        tools: &[ToolSpec],
    ) -> Result<()> {
        let name = &self.listed_name(name).await?;
        let store = self.store();
        // A key with the server's name alone marks that some list has been pinned.
        let key = format!("{name}\n{capabilities}");
        let is_new_kind_of_client = store
            .record::<()>(Collection::Listings, &key)
            .await?
            .is_none()
            && store
                .add_record(Collection::Listings, &key, &(), None)
                .await?;
        if is_new_kind_of_client
            && !store
                .add_record(Collection::Listings, name, &(), None)
                .await?
        {
            let _lock = store.server_lock(name).await?;
            let pinned = self.pinned(name).await?;
            let new = tools
                .iter()
                .filter(|tool| pinned.iter().all(|old| old.name != tool.name));
            let all: Vec<&ToolSpec> = pinned.iter().chain(new).collect();
            store
                .put_record(Collection::PinnedTools, name, &all, None)
                .await?;
        }
        self.store_tools(name, tools).await
    }

    /// The keys of the lists that have been pinned for a server.
    pub(crate) async fn listings(&self, server: &str) -> Result<Vec<String>> {
        let all = self
            .store()
            .records::<()>(Collection::Listings)
            .await?
            .into_iter();
        Ok(all
            .map(|(key, ())| key)
            .filter(|key| key.split('\n').next() == Some(server))
            .collect())
    }

    /// Pins a definition. One is kept for each kind of client, because a server may give each kind its own.
    pub(crate) async fn pin(&self, server: &str, spec: &ToolSpec) -> Result<()> {
        let _lock = self.store().server_lock(server).await?;
        let kinds = self
            .listings(server)
            .await?
            .iter()
            .filter(|key| key.contains('\n'))
            .count();
        let kinds = kinds + usize::from(!self.stored(server).await?.guarded);
        let mut pinned = self.pinned(server).await?;
        let mut versions = 0;
        pinned.insert(0, spec.clone());
        pinned.retain(|other| {
            versions += usize::from(other.name == spec.name);
            other.name != spec.name || versions <= kinds.clamp(1, MAX_VERSIONS)
        });
        Ok(self
            .store()
            .put_record(Collection::PinnedTools, server, &pinned, None)
            .await?)
    }

    /// What a server wants a model to know, as the user last accepted it.
    pub async fn instructions(&self, server: &str) -> Result<String> {
        Ok(self
            .store()
            .record(Collection::PinnedInstructions, server)
            .await?
            .unwrap_or_default())
    }

    /// Pins the instructions that the user was `shown`.
    pub async fn accept_instructions(&self, server: &str, shown: &str) -> Result<()> {
        if self.seen(server).await?.instructions != shown {
            return Err(Error::ChangedAgain);
        }
        Ok(self
            .store()
            .put_record(Collection::PinnedInstructions, server, &shown, None)
            .await?)
    }
}
