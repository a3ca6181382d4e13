//! What a confined server is given.

use std::fmt;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::host::Host;
use crate::paths::expand_home;

/// Everything that a confined server may reach. Each path is a full one, or starts with `~`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Grants {
    /// The files and folders that it can read but not change.
    pub read: Vec<String>,
    /// The files and folders that it can read and change.
    pub write: Vec<String>,
    /// Whether it can use the network, including services on this machine.
    pub network: bool,
    /// The hosts that it can connect to without `network`, each written as `HOST` or `HOST:PORT`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<String>>", optional)]
    pub hosts: Vec<String>,
}

/// One thing that a confined server may be given.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Grant {
    /// Reading a file, or everything in a folder.
    Read {
        /// A full path, or one that starts with `~`.
        path: String,
    },
    /// Reading and changing a file, or everything in a folder.
    Write {
        /// A full path, or one that starts with `~`.
        path: String,
    },
    /// Connecting to any host.
    Network,
    /// Connecting to one host.
    Host {
        /// `HOST` or `HOST:PORT`.
        host: String,
    },
}

impl Grants {
    /// Adds `grant`, unless it is already covered. A write grant replaces a read grant of the same path.
    pub fn add(&mut self, grant: Grant) {
        if self.has(&grant) {
            return;
        }
        match grant {
            Grant::Read { path } => self.read.push(path),
            Grant::Write { path } => {
                self.read.retain(|read| *read != path);
                self.write.push(path);
            }
            Grant::Network => self.network = true,
            Grant::Host { host } => self.hosts.push(host),
        }
    }

    /// Whether these grants cover `grant`. A folder covers the paths inside it; links are not followed.
    pub fn has(&self, grant: &Grant) -> bool {
        let is_within = |path: &str, folders: &[String]| {
            folders
                .iter()
                .any(|folder| expand_home(path).starts_with(expand_home(folder)))
        };
        match grant {
            Grant::Read { path } => is_within(path, &self.read) || is_within(path, &self.write),
            Grant::Write { path } => is_within(path, &self.write),
            Grant::Network => self.network,
            Grant::Host { host } => {
                let is_covered =
                    |host: Host| self.valid_hosts().iter().any(|own| own.covers(&host));
                self.network || host.parse().is_ok_and(is_covered)
            }
        }
    }

    /// Whether anything outside the sandbox can be connected to.
    pub fn is_online(&self) -> bool {
        self.network || !self.hosts.is_empty()
    }

    /// The granted hosts. One that is not written as a host grants nothing.
    pub fn valid_hosts(&self) -> Vec<Host> {
        let hosts = self.hosts.iter();
        hosts.filter_map(|host| host.parse().ok()).collect()
    }

    /// Whether these grants differ from `other` at most by leaving out paths or making them read-only.
    pub fn only_narrow(&self, other: &Self) -> bool {
        self.network == other.network
            && self.hosts == other.hosts
            && self.write.iter().all(|path| other.write.contains(path))
            && self
                .read
                .iter()
                .all(|path| other.paths().any(|granted| granted == path))
    }

    /// Every granted path, the writable ones first.
    pub fn paths(&self) -> impl Iterator<Item = &String> {
        self.write.iter().chain(&self.read)
    }

    /// The options of `sayso proxy` and `sayso servers add` that give these grants.
    pub fn options(&self) -> Vec<String> {
        let mut options = vec!["--confine".to_owned()];
        options.extend(self.write.iter().map(|path| format!("--may-write={path}")));
        options.extend(self.read.iter().map(|path| format!("--may-read={path}")));
        if self.network {
            options.push("--may-connect".to_owned());
        }
        let hosts = self.hosts.iter();
        options.extend(hosts.map(|host| format!("--may-connect-to={host}")));
        options
    }
}

/// Writes a summary such as "can change ~/notes; no network".
impl fmt::Display for Grants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (verb, paths) in [("change", &self.write), ("read", &self.read)] {
            if !paths.is_empty() {
                write!(f, "can {verb} {}; ", paths.join(", "))?;
            }
        }
        if self.paths().next().is_none() {
            f.write_str("no access to your folders; ")?;
        }
        match (self.network, self.hosts.as_slice()) {
            (true, _) => f.write_str("can use the network"),
            (false, []) => f.write_str("no network"),
            (false, hosts) => write!(f, "can connect only to {}", hosts.join(", ")),
        }
    }
}

/// Writes the command-line option that gives this grant.
impl fmt::Display for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read { path } => write!(f, "--may-read {path}"),
            Self::Write { path } => write!(f, "--may-write {path}"),
            Self::Network => f.write_str("--may-connect"),
            Self::Host { host } => write!(f, "--may-connect-to {host}"),
        }
    }
}
