//! The hosts that a sandbox is granted, and what it has done with them.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Instant;

use sayso_confine::Host;
use sayso_core::locked;
use tokio_util::sync::CancellationToken;

/// A program can make up any number of names, so only this many of the latest refusals are kept.
const MAX_REFUSED: usize = 16;

/// The hosts that a sandbox asked for, each written as the grant that covers it.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Traffic {
    /// It connected to these, or sent them data.
    pub reached: Vec<String>,
    /// It is not granted these.
    pub refused: Vec<String>,
}

/// When each host was last asked for.
type Times = Mutex<BTreeMap<String, Instant>>;

#[derive(Default)]
pub(crate) struct State {
    /// A grant lasts until its token is cancelled.
    grants: Mutex<Vec<(Host, CancellationToken)>>,
    reached: Times,
    refused: Times,
}

impl State {
    pub fn grant(&self, hosts: Vec<Host>, until: &CancellationToken) {
        let mut grants = locked(&self.grants);
        grants.retain(|(_, revoked)| !revoked.is_cancelled());
        grants.extend(hosts.into_iter().map(|host| (host, until.clone())));
    }

    /// The token of a grant that covers `host`, if there is one.
    pub fn grant_for(&self, host: &Host) -> Option<CancellationToken> {
        let grants = locked(&self.grants);
        let mut current = grants.iter().filter(|(_, revoked)| !revoked.is_cancelled());
        let (_, revoked) = current.find(|(granted, _)| granted.covers(host))?;
        Some(revoked.clone())
    }

    pub fn note_reached(&self, host: &Host) {
        locked(&self.reached).insert(host.as_grant(), Instant::now());
    }

    pub fn note_refused(&self, host: &Host) {
        let mut refused = locked(&self.refused);
        refused.insert(host.as_grant(), Instant::now());
        if refused.len() > MAX_REFUSED
            && let Some(oldest) = refused.iter().min_by_key(|(_, at)| **at)
        {
            let oldest = oldest.0.clone();
            refused.remove(&oldest);
        }
    }

    pub fn traffic_since(&self, start: Instant) -> Traffic {
        let since = |times: &Times| {
            let times = locked(times);
            let recent = times.iter().filter(|(_, at)| **at >= start);
            recent.map(|(host, _)| host.clone()).collect()
        };
        Traffic {
            reached: since(&self.reached),
            refused: since(&self.refused),
        }
    }
}
