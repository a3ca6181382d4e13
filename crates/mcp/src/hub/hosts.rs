//! Lets a confined server, or the built-in server's commands, connect to a host that was refused.

use std::time::Duration;

use sayso_confine::{Grant, Host};
use sayso_store::{Collection, now};
use serde::{Deserialize, Serialize};

use crate::hub::stored::Stored;
use crate::{EntryFault, Hub, Result};

/// A host that is allowed once is forgotten if no call has used it after this long.
const KEPT_FOR: Duration = Duration::from_secs(15 * 60);

/// A host that the server's next call may connect to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct HostOnce {
    host: String,
    /// In milliseconds since 1970.
    allowed_at: i64,
}

impl Stored {
    /// The hosts that the next call may connect to, beside those that the server is granted.
    pub fn hosts_for_next_call(&self) -> Vec<String> {
        let is_recent = |once: &&HostOnce| {
            u128::try_from(now() - once.allowed_at).is_ok_and(|age| age < KEPT_FOR.as_millis())
        };
        let recent = self.hosts_once.iter().filter(is_recent);
        recent.map(|once| once.host.clone()).collect()
    }
}

impl Hub {
    /// Lets a confined server connect to `hosts` from now on. Like any wider grant, this revokes its remembered approvals.
    pub async fn allow_hosts(&self, name: &str, hosts: &[String]) -> Result<()> {
        let hosts = checked(hosts, &self.stored(name).await?, false)?;
        self.adjust(name, |server| {
            let grants = server.confined.get_or_insert_default();
            hosts
                .into_iter()
                .for_each(|host| grants.add(Grant::Host { host }));
        })
        .await
    }

    /// Lets a confined server's next call connect to `hosts`. For the built-in server, that is its next command which
    /// does more than read.
    pub async fn allow_hosts_once(&self, name: &str, hosts: &[String]) -> Result<()> {
        let _lock = self.store().server_lock(name).await?;
        let mut stored = self.stored(name).await?;
        let allowed_at = now();
        let hosts = checked(hosts, &stored, true)?.into_iter();
        stored
            .hosts_once
            .extend(hosts.map(|host| HostOnce { host, allowed_at }));
        Ok(self
            .store()
            .put_record(Collection::Servers, name, &stored, None)
            .await?)
    }

    /// Uses up those of the hosts that were allowed once for which `is_wanted` holds, and returns them.
    pub(super) async fn take_hosts_once(
        &self,
        name: &str,
        is_wanted: impl Fn(&String) -> bool,
    ) -> Result<Vec<String>> {
        let _lock = self.store().server_lock(name).await?;
        let mut stored = self.stored(name).await?;
        let mut hosts = stored.hosts_for_next_call();
        stored
            .hosts_once
            .retain(|once| hosts.contains(&once.host) && !is_wanted(&once.host));
        hosts.retain(is_wanted);
        self.store()
            .put_record(Collection::Servers, name, &stored, None)
            .await?;
        Ok(hosts)
    }
}

fn checked(
    hosts: &[String],
    stored: &Stored,
    is_once: bool,
) -> std::result::Result<Vec<String>, EntryFault> {
    let server = &stored.server;
    let has_hosts = server
        .confined
        .as_ref()
        .map(|grants| !grants.hosts.is_empty());
    match has_hosts {
        _ if stored.guarded => return Err(EntryFault::Proxied),
        _ if server.commands => {}
        None => return Err(EntryFault::NotConfined),
        // Such a server runs with no way out at all, and rules take it to be `$confined`.
        Some(false) if is_once => return Err(EntryFault::NoHosts),
        Some(_) => {}
    }
    let parsed = hosts
        .iter()
        .map(|host| host.parse::<Host>().map(|host| host.to_string()));
    parsed
        .collect::<std::result::Result<_, _>>()
        .map_err(|cause| EntryFault::Grant { cause })
}
