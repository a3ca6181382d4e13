//! A server's settings as the store keeps them.

use sayso_store::Collection;
use serde::{Deserialize, Serialize};

use crate::Server;
use crate::hub::hosts::HostOnce;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stored {
    #[serde(flatten)]
    pub server: Server,
    pub entry_names: Vec<String>,
    /// Changes with the secrets, so that the server is started again.
    pub secrets_revision: String,
    /// Changes with the command, the address or the secrets. An approval holds for one instance.
    #[serde(default)]
    pub instance: String,
    /// Another app runs it, behind the proxy.
    pub guarded: bool,
    /// The name that rules and history use, for a proxy's server that is listed under another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rule_name: Option<String>,
    /// The folder in which a proxy runs its command, if the command has relative paths.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub working_folder: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hosts_once: Vec<HostOnce>,
}

impl Stored {
    /// The name that rules and history use for this server, which is listed as `listed_name`.
    pub fn rule_name<'a>(&'a self, listed_name: &'a str) -> &'a str {
        self.rule_name.as_deref().unwrap_or(listed_name)
    }

    /// The collection in which the server and its secrets are stored.
    pub fn collection(&self) -> Collection {
        if self.guarded {
            Collection::Guarded
        } else {
            Collection::Servers
        }
    }

    /// One of Sayso's own servers, with no secrets.
    pub fn plain(server: Server) -> Self {
        Self {
            server,
            entry_names: Vec::new(),
            secrets_revision: String::new(),
            instance: String::new(),
            guarded: false,
            rule_name: None,
            working_folder: None,
            hosts_once: Vec::new(),
        }
    }
}
