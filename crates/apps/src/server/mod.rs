//! The settings of an MCP server, as the user enters them or an import produces them.

mod limits;
pub(crate) mod site;
pub(crate) mod words;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use http::header::{HeaderName, HeaderValue};
use indexmap::IndexMap;
use sayso_confine::{Grants, Host, contains_home, expand_home};
use sayso_core::Secret;
use sayso_policy::{CommandSite, Correction, Site};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use self::site::site_of;
use crate::error::EntryFault;

const MAX_NAME_CHARS: usize = 64;
const DEFAULT_TIMEOUT_SECONDS: u32 = 120;
const DEFAULT_COMMAND_SECONDS: u32 = 600;

/// How Sayso reaches a server.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Transport {
    /// A program that Sayso starts, and talks to over its standard input and output.
    Stdio {
        /// The program's name or path.
        command: String,
        /// The program's arguments, which may refer to variables as `${NAME}`.
        args: Vec<String>,
        /// The working folder. The default is the home folder.
        cwd: Option<String>,
    },
    /// Streamable HTTP. If the server does not speak it, Sayso tries the older HTTP+SSE.
    Http {
        /// The address of the MCP endpoint.
        url: String,
    },
    /// The older HTTP+SSE transport.
    Sse {
        /// The address of the event stream.
        url: String,
    },
    /// The built-in server, which works on the files in one folder.
    Folder {
        /// The only folder that the server can reach.
        path: String,
    },
}

impl Transport {
    /// Returns the address of a remote server, or `None` for a local one.
    pub fn url(&self) -> Option<&str> {
        match self {
            Self::Http { url } | Self::Sse { url } => Some(url),
            Self::Stdio { .. } | Self::Folder { .. } => None,
        }
    }

    /// Returns the exact command line, address or folder. Secrets in it are not masked.
    pub fn summary(&self) -> String {
        match self {
            Self::Stdio { command, args, .. } => {
                shell_words::join([command].into_iter().chain(args))
            }
            Self::Http { url } | Self::Sse { url } => url.clone(),
            Self::Folder { path } => path.clone(),
        }
    }
}

/// A server's settings, without its name and its secrets.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Server {
    /// Whether Sayso connects to the server and offers its tools.
    pub enabled: bool,
    /// How Sayso reaches the server.
    pub transport: Transport,
    /// The folder against which the server resolves relative paths.
    pub base_folder: Option<String>,
    /// Whether the server's own hints may make a tool count as less dangerous.
    pub trust_hints: bool,
    /// Whether the server's results are written by other people, as mail and issues are.
    pub outside_content: bool,
    /// How long a call may go without progress.
    pub timeout_seconds: Option<u32>,
    /// The user's corrections to each tool's kind and argument roles, by tool name.
    pub corrections: BTreeMap<String, Correction>,
    /// The OAuth client to sign in with.
    pub oauth: OauthClient,
    /// The redirect address that is registered for `oauth.client_id`. It must be on this machine.
    #[serde(default)]
    pub callback: Option<String>,
    /// The OAuth scopes to ask for if the server names none.
    #[serde(default)]
    pub scopes: Vec<String>,
    /// If this is not empty, only these tools are used.
    #[serde(default)]
    pub only_tools: Vec<String>,
    /// These tools are never used, even if `only_tools` names them.
    #[serde(default)]
    pub left_out_tools: Vec<String>,
    /// Whether the user has been shown what the server can do.
    #[serde(default)]
    pub introduced: bool,
    /// If present, a stdio server can reach only this. If it cannot be confined, it does not start. For the
    /// built-in server, this is what its commands can reach beside its folder.
    #[serde(default)]
    pub confined: Option<Grants>,
    /// Whether the built-in server can run commands.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(as = "Option<bool>", optional)]
    pub commands: bool,
}

/// The OAuth client for a server that does not register clients dynamically.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
pub struct OauthClient {
    /// The id of a client that the user has registered with the service.
    pub client_id: Option<String>,
    /// The address of a client ID metadata document.
    pub metadata_url: Option<String>,
    /// The loopback port of the redirect. If it is absent, any free port is used.
    pub port: Option<u16>,
}

impl Server {
    /// Returns an enabled server with the default settings.
    pub fn new(transport: Transport) -> Self {
        Self {
            enabled: true,
            transport,
            base_folder: None,
            trust_hints: false,
            outside_content: false,
            timeout_seconds: None,
            corrections: BTreeMap::new(),
            oauth: OauthClient::default(),
            callback: None,
            scopes: Vec::new(),
            only_tools: Vec::new(),
            left_out_tools: Vec::new(),
            introduced: false,
            confined: None,
            commands: false,
        }
    }

    /// Returns whether `only_tools` and `left_out_tools` let this tool be used.
    pub fn uses(&self, tool: &str) -> bool {
        let is_in = |names: &[String]| names.iter().any(|name| name == tool);
        (self.only_tools.is_empty() || is_in(&self.only_tools)) && !is_in(&self.left_out_tools)
    }

    /// Returns the folder against which relative paths are resolved. For the built-in server, that is its own folder.
    pub fn base_folder(&self) -> Option<&str> {
        match &self.transport {
            Transport::Folder { path } => Some(path),
            _ => self.base_folder.as_deref(),
        }
    }

    /// Returns where the server's tools run.
    pub fn site(&self) -> Site {
        match &self.transport {
            Transport::Stdio { command, args, cwd } => {
                let words: Vec<&String> = [command].into_iter().chain(args).collect();
                site_of(&words, cwd.clone(), self.confined.as_ref())
            }
            Transport::Http { .. } | Transport::Sse { .. } => Site::Remote,
            Transport::Folder { .. } => Site::Local {
                working_folder: None,
            },
        }
    }

    /// Returns what the built-in server's commands are granted, or `None` if this server runs no commands.
    pub fn command_site(&self) -> Option<CommandSite> {
        let folder = self.base_folder().filter(|_| self.commands)?;
        let grants = self.confined.clone().unwrap_or_default();
        let mut site = CommandSite::default();
        site.writable = [limits::expand_if_possible(folder)]
            .into_iter()
            .chain(grants.write)
            .collect();
        site.readable = grants.read;
        site.hosts = grants.hosts;
        site.has_network = grants.network;
        Some(site)
    }

    /// Returns how long a command of the built-in server may run, which is ten minutes unless the user has set a timeout.
    pub fn command_time_limit(&self) -> Duration {
        Duration::from_secs(
            self.timeout_seconds
                .unwrap_or(DEFAULT_COMMAND_SECONDS)
                .into(),
        )
    }

    /// Returns how long a call may go without progress, which is two minutes unless the user has set it.
    pub fn timeout(&self) -> Duration {
        Duration::from_secs(
            self.timeout_seconds
                .unwrap_or(DEFAULT_TIMEOUT_SECONDS)
                .into(),
        )
    }
}

/// A server as the user enters it, with its secrets.
#[derive(Debug, Clone, PartialEq, Deserialize, TS)]
pub struct ServerDraft {
    /// The name by which rules and history refer to the server.
    pub name: String,
    /// The settings that are not secret.
    pub server: Server,
    /// Environment variables or HTTP headers. A null keeps the stored value.
    pub entries: IndexMap<String, Option<Secret>>,
    /// The OAuth client's secret. A null keeps the stored value.
    pub client_secret: Option<Secret>,
}

/// Returns the port of an OAuth redirect address, or `None` if Sayso cannot listen at that address.
pub fn callback_port(callback: &str) -> Option<u16> {
    let url = url::Url::parse(callback).ok()?;
    let port = url.port()?;
    let is_loopback = sayso_core::is_this_machine(url.host_str());
    (is_loopback && url.scheme() == "http" && port > 0).then_some(port)
}

/// Fails unless a server's name has 1 to 64 visible characters, and no space at either end.
pub fn check_name(name: &str) -> Result<(), EntryFault> {
    let has_valid_length = (1..=MAX_NAME_CHARS).contains(&name.chars().count());
    let has_invisible = name.contains(|c: char| c.is_control() || sayso_core::is_hidden(c));
    if !has_valid_length || has_invisible || name.trim() != name {
        return Err(EntryFault::Name);
    }
    Ok(())
}

/// An address with a variable in it cannot be checked until the variable is expanded.
fn may_be_web_address(url: &str) -> bool {
    url.contains("${")
        || url::Url::parse(url).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
}

impl ServerDraft {
    /// Returns a draft with the default settings and no secrets.
    pub fn new(name: impl Into<String>, transport: Transport) -> Self {
        Self {
            name: name.into(),
            server: Server::new(transport),
            entries: IndexMap::new(),
            client_secret: None,
        }
    }

    /// Returns the first reason why the draft cannot be saved. It does not try to reach the server.
    pub fn check(&self) -> Result<(), EntryFault> {
        check_name(&self.name)?;
        self.check_transport()?;
        self.check_folders()?;
        self.check_entries()
    }

    fn check_transport(&self) -> Result<(), EntryFault> {
        let server = &self.server;
        if let Transport::Stdio { command, .. } = &server.transport
            && command.trim().is_empty()
        {
            return Err(EntryFault::NoCommand);
        }
        if let Some(url) = server.transport.url()
            && !may_be_web_address(url)
        {
            return Err(EntryFault::Url {
                found: url.to_owned(),
            });
        }
        if let Some(callback) = &server.callback
            && callback_port(callback).is_none()
        {
            return Err(EntryFault::Callback {
                found: callback.clone(),
            });
        }
        if server.commands && !matches!(server.transport, Transport::Folder { .. }) {
            return Err(EntryFault::NotBuiltIn);
        }
        if server.confined.is_some()
            && !server.commands
            && !matches!(server.transport, Transport::Stdio { .. })
        {
            return Err(EntryFault::NotConfinable);
        }
        for host in server.confined.iter().flat_map(|grants| &grants.hosts) {
            host.parse::<Host>()
                .map_err(|cause| EntryFault::Grant { cause })?;
        }
        Ok(())
    }

    fn check_folders(&self) -> Result<(), EntryFault> {
        let granted = self.server.confined.iter().flat_map(Grants::paths);
        for path in granted.map(String::as_str).chain(self.server.base_folder()) {
            if !Path::new(path).is_absolute() && !path.starts_with('~') {
                return Err(EntryFault::Folder {
                    found: path.to_owned(),
                });
            }
            let folder = expand_home(path);
            if self.server.commands && contains_home(&folder.canonicalize().unwrap_or(folder)) {
                return Err(EntryFault::HomeForCommands {
                    found: path.to_owned(),
                });
            }
        }
        Ok(())
    }

    fn check_entries(&self) -> Result<(), EntryFault> {
        for (key, secret) in &self.entries {
            let value = secret.as_ref().map_or("", Secret::expose);
            let is_valid = if self.server.transport.url().is_some() {
                HeaderName::try_from(key.as_str()).is_ok() && HeaderValue::try_from(value).is_ok()
            } else {
                !key.is_empty() && !key.contains(['=', '\0']) && !value.contains('\0')
            };
            if !is_valid {
                return Err(EntryFault::Entry { key: key.clone() });
            }
        }
        Ok(())
    }
}
