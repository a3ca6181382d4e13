//! Keeps a proxy's server apart from a different server of Sayso's own that has the same name.
//!
//! A server has two names. Rules and history use its *rule name*, which is the one that the user or the proxy gave it.
//! Its settings, pins and sign-in are stored under its *listed name*, which is also what the user manages it by. The two
//! differ only for a proxy's server whose name is taken: `notes` is then listed as `notes (proxy)`.

use sayso_core::{client, definition_in, locked};
use sayso_store::{CallRecord, Collection};
use serde_json::Value;

use crate::hub::identity::is_same_server;
use crate::hub::stored::Stored;
use crate::{Hub, Result, Server, Transport};

const SUFFIX: &str = " (proxy)";

/// What is stored under a listed name, apart from the server's settings and its listings.
const REMEMBERED: [Collection; 6] = [
    Collection::SignIns,
    Collection::Challenges,
    Collection::ClientIssuers,
    Collection::Tools,
    Collection::PinnedTools,
    Collection::PinnedInstructions,
];

/// Whose pins and sign-in are stored under a name at the moment when two servers stop sharing it.
pub(crate) enum Holder<'a> {
    /// Only the proxy's server has used the name so far.
    Proxy,
    /// Sayso's own server has the name, with these settings.
    Own(&'a Server),
}

/// The servers as the user sees them, by listed name.
struct ServerList(Vec<(String, Stored)>);

impl ServerList {
    fn get(&self, listed_name: &str) -> Option<&Stored> {
        self.0
            .iter()
            .find(|(name, _)| name == listed_name)
            .map(|(_, stored)| stored)
    }

    fn own(&self, name: &str) -> Option<&Stored> {
        self.get(name).filter(|stored| !stored.guarded)
    }

    /// The listed name of the proxy's server that is kept apart from this rule name, if there is one.
    fn kept_apart(&self, rule_name: &str) -> Option<&str> {
        self.0
            .iter()
            .find(|(_, stored)| stored.rule_name.as_deref() == Some(rule_name))
            .map(|(name, _)| name.as_str())
    }

    fn free_name_after(&self, name: &str) -> String {
        let mut free = format!("{name}{SUFFIX}");
        while self.get(&free).is_some() {
            free.push_str(SUFFIX);
        }
        free
    }

    fn name_for(&self, rule_name: &str, proxied: &Stored) -> String {
        let is_own = self
            .own(rule_name)
            .is_some_and(|own| is_same_server(&own.server.transport, proxied));
        if is_own {
            return rule_name.to_owned();
        }
        if let Some(listed_name) = self.kept_apart(rule_name) {
            return listed_name.to_owned();
        }
        match self.get(rule_name) {
            Some(other) if !other.guarded || other.rule_name.is_some() => {
                self.free_name_after(rule_name)
            }
            _ => rule_name.to_owned(),
        }
    }
}

impl Hub {
    async fn server_list(&self) -> Result<ServerList> {
        Ok(ServerList(self.all_stored().await?))
    }

    /// The name by which rules and history know the server that is listed as `name`. It differs for a proxy's server that
    /// is listed as `notes (proxy)` because a different server of Sayso's own is called `notes`.
    pub async fn rule_name(&self, name: &str) -> Result<String> {
        let list = self.server_list().await?;
        let rule_name = list.get(name).map_or(name, |stored| stored.rule_name(name));
        Ok(rule_name.to_owned())
    }

    /// The name under which the server of a recorded call is listed. See [`Hub::rule_name`].
    pub async fn server_of_call(&self, call: &CallRecord) -> Result<String> {
        if [client::CHAT, client::TOUR, client::MANUAL].contains(&call.client.as_str()) {
            return Ok(call.server.clone());
        }
        let list = self.server_list().await?;
        let Some(listed_name) = list.kept_apart(&call.server) else {
            return Ok(call.server.clone());
        };
        // Another proxy of that name may run the very server that is Sayso's own.
        let own = self.target(&call.server, &call.tool).await?;
        let is_own = call.held.as_ref().is_some_and(|held| {
            definition_in(&held.fingerprint) == definition_in(&own.fingerprint)
        });
        Ok(if is_own {
            own.server
        } else {
            listed_name.to_owned()
        })
    }

    /// The listed name of the server that a proxy runs under `rule_name`.
    pub(crate) async fn listed_name_for(
        &self,
        rule_name: &str,
        proxied: &Stored,
    ) -> Result<String> {
        Ok(self.server_list().await?.name_for(rule_name, proxied))
    }

    /// The same for the server that this process guards. It can change while the proxy runs, when the user adds or
    /// changes a server of that name.
    pub(crate) async fn listed_name(&self, rule_name: &str) -> Result<String> {
        let proxied = locked(&self.guarding).get(rule_name).cloned();
        match proxied {
            Some(proxied) => self.listed_name_for(rule_name, &proxied).await,
            None => Ok(rule_name.to_owned()),
        }
    }

    /// Lists the proxy's server that is stored as `name` under another name, unless it is the server that `own` reaches.
    /// The caller holds the lock of `name`.
    pub(crate) async fn set_apart(
        &self,
        name: &str,
        own: &Transport,
        holder: Holder<'_>,
    ) -> Result<()> {
        let store = self.store();
        let Some(mut proxied) = store.record::<Stored>(Collection::Guarded, name).await? else {
            return Ok(());
        };
        if proxied.rule_name.is_none() && is_same_server(own, &proxied) {
            return Ok(());
        }
        let list = self.server_list().await?;
        let rule_name = proxied.rule_name(name).to_owned();
        if list
            .kept_apart(&rule_name)
            .is_none_or(|listed_name| listed_name == name)
        {
            let new_name = list.free_name_after(name);
            match holder {
                Holder::Proxy => self.copy_remembered(name, &new_name).await?,
                // They have been one server until now, so what the user said of it stays true of the proxy's.
                Holder::Own(before) if is_same_server(&before.transport, &proxied) => {
                    self.copy_remembered(name, &new_name).await?;
                    proxied.server.base_folder.clone_from(&before.base_folder);
                    proxied.server.corrections.clone_from(&before.corrections);
                    proxied.server.trust_hints = before.trust_hints;
                    proxied.server.outside_content = before.outside_content;
                }
                Holder::Own(_) => {}
            }
            proxied.rule_name = Some(rule_name);
            let secret = store.secret(Collection::Guarded, name).await?;
            store
                .put_record(Collection::Guarded, &new_name, &proxied, secret.as_ref())
                .await?;
        }
        if matches!(holder, Holder::Proxy) {
            self.forget_remembered(name).await?;
        }
        store.remove_record(Collection::Guarded, name).await?;
        Ok(())
    }

    async fn copy_remembered(&self, from: &str, to: &str) -> Result<()> {
        let store = self.store();
        for collection in REMEMBERED {
            if let Some(value) = store.record::<Value>(collection, from).await? {
                let secret = store.secret(collection, from).await?;
                store
                    .put_record(collection, to, &value, secret.as_ref())
                    .await?;
            }
        }
        for key in self.listings(from).await? {
            let key = key.replacen(from, to, 1);
            store
                .add_record(Collection::Listings, &key, &(), None)
                .await?;
        }
        Ok(())
    }

    /// Forgets the tools, the pins and the sign-in that are stored under a listed name.
    pub(crate) async fn forget_remembered(&self, name: &str) -> Result<()> {
        for collection in REMEMBERED {
            self.store().remove_record(collection, name).await?;
        }
        for key in self.listings(name).await? {
            self.store()
                .remove_record(Collection::Listings, &key)
                .await?;
        }
        Ok(())
    }

    /// Revokes the remembered approvals of the server that is listed as `name`, and keeps those of its namesake.
    pub(crate) async fn revoke_approvals(&self, name: &str) -> Result<()> {
        let store = self.store();
        let rule_name = self.rule_name(name).await?;
        let all = self.all_stored().await?;
        let namesake = all
            .iter()
            .find(|(other, stored)| other != name && stored.rule_name(other) == rule_name);
        let Some((_, namesake)) = namesake else {
            return Ok(store.revoke_for_server(&rule_name, None).await?);
        };
        for approval in store.remembered_approvals(Some(&rule_name)).await? {
            if approval.instance != namesake.instance {
                store.revoke(&approval.id).await?;
            }
        }
        Ok(())
    }
}
