//! The built-in server's `run_command`: where it runs, and how much access one call of it gets.

use sayso_core::Confinement;
use serde_json::Value;

use crate::{Call, Definition, Reason, Site};

/// The argument by which a call asks for more access.
pub const ACCESS_ARGUMENT: &str = "access";

/// What the commands of a built-in server are granted.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct CommandSite {
    /// The folders that they may change. The server's own comes first.
    pub writable: Vec<String>,
    /// The folders that they may only read.
    pub readable: Vec<String>,
    /// The hosts that they may connect to.
    pub hosts: Vec<String>,
    /// Whether they may connect to any host.
    pub has_network: bool,
    /// Why this computer cannot confine them, if it cannot.
    pub obstacle: Option<String>,
}

/// How much one command can reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CommandAccess {
    /// Its folder, without the files that are protected or hold secrets.
    Confined,
    /// Its folder, without what a deny rule covers, credentials and Sayso's own settings. It always asks.
    Wider,
    /// All that the user can. It always asks.
    Unconfined,
}

impl CommandSite {
    /// The access that a call with these arguments gets.
    pub fn access(&self, arguments: &Value) -> CommandAccess {
        match arguments.get(ACCESS_ARGUMENT).and_then(Value::as_str) {
            _ if self.obstacle.is_some() => CommandAccess::Unconfined,
            Some("unconfined") => CommandAccess::Unconfined,
            Some("wider") => CommandAccess::Wider,
            _ => CommandAccess::Confined,
        }
    }

    pub(crate) fn confinement(&self, arguments: &Value) -> Option<Confinement> {
        match self.access(arguments) {
            CommandAccess::Unconfined => None,
            _ if self.has_network || !self.hosts.is_empty() => Some(Confinement::Online),
            _ => Some(Confinement::Offline),
        }
    }

    /// The value of `$confined_command`.
    pub(crate) fn is_fully_confined(&self, arguments: &Value) -> bool {
        self.access(arguments) == CommandAccess::Confined && !self.has_network
    }

    /// Why a person has to approve a call with these arguments, whatever the rules say.
    pub(crate) fn caution(&self, arguments: &Value) -> Option<Reason> {
        match self.access(arguments) {
            CommandAccess::Confined => None,
            CommandAccess::Wider => Some(Reason::WiderAccess),
            CommandAccess::Unconfined => Some(Reason::Unconfined {
                obstacle: self.obstacle.clone(),
            }),
        }
    }
}

impl Site {
    pub(crate) fn commands(&self) -> Option<&CommandSite> {
        match self {
            Self::Commands(site) => Some(site),
            _ => None,
        }
    }
}

impl<'a> Call<'a> {
    /// Present if this is a command of the built-in server.
    pub(crate) fn command_site(self) -> Option<&'a CommandSite> {
        match self.definition {
            Definition::Known(tool) | Definition::Described(tool) => tool.site().commands(),
            _ => None,
        }
    }

    /// How the call is confined. That is how its server is, except for a command of the built-in server.
    pub fn confinement(self, of_server: Option<Confinement>) -> Option<Confinement> {
        self.command_site()
            .map_or(of_server, |site| site.confinement(self.arguments))
    }
}
