//! A server's settings as the store keeps them.

use sayso_store::Collection;
use serde::{Deserialize, Serialize};

use crate::Server;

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
}

impl Stored {
    pub fn collection(&self) -> Collection {
        if self.guarded {
            Collection::Guarded
        } else {
            Collection::Servers
        }
    }

    pub fn plain(server: Server) -> Self {
        Self {
            server,
            entry_names: Vec::new(),
            secrets_revision: String::new(),
            instance: String::new(),
            guarded: false,
        }
    }
}
