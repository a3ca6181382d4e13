//! A server's stored settings.

mod limits;
pub(crate) mod words;

use std::collections::BTreeMap;
use std::time::Duration;

use http::header::{HeaderName, HeaderValue};
use indexmap::IndexMap;
use sayso_policy::Correction;
use sayso_store::Secret;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{EntryFault, Grants};

const MAX_NAME_CHARS: usize = 64;
const DEFAULT_TIMEOUT_SECONDS: u32 = 120;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Transport {
    Stdio {
        command: String,
        args: Vec<String>,
        cwd: Option<String>,
    },
    /// Streamable HTTP. The old HTTP+SSE is tried if the server does not speak it.
    Http {
        url: String,
    },
    Sse {
        url: String,
    },
    /// The built-in server.
    Folder {
        path: String,
    },
}

impl Transport {
    pub fn url(&self) -> Option<&str> {
        match self {
            Self::Http { url } | Self::Sse { url } => Some(url),
            _ => None,
        }
    }

    /// The exact command line, address or folder.
    pub fn summary(&self) -> String {
        match self {
            Self::Stdio { command, args, .. } => {
                shell_words::join([command].into_iter().chain(args))
            }
            Self::Http { url: text } | Self::Sse { url: text } | Self::Folder { path: text } => {
                text.clone()
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Server {
    pub enabled: bool,
    pub transport: Transport,
    /// What the server resolves relative paths against.
    pub base_folder: Option<String>,
    /// Whether the server's hints may make a tool's kind milder.
    pub trust_hints: bool,
    /// Whether its results are outside content, as mail or issues are.
    pub outside_content: bool,
    /// How long a call may go without progress.
    pub timeout_seconds: Option<u32>,
    /// By tool.
    pub corrections: BTreeMap<String, Correction>,
    pub oauth: OauthClient,
    /// The redirect address that is registered for `oauth.client_id`. It is on this machine.
    #[serde(default)]
    pub callback: Option<String>,
    /// What a sign-in asks for, where the server does not say.
    #[serde(default)]
    pub scopes: Vec<String>,
    /// If there are any, no other tools are used.
    #[serde(default)]
    pub only_tools: Vec<String>,
    #[serde(default)]
    pub left_out_tools: Vec<String>,
    /// The user has been told what it can do.
    #[serde(default)]
    pub introduced: bool,
    /// If present, a stdio server reaches only this, or does not start.
    #[serde(default)]
    pub confined: Option<Grants>,
}

/// For a server that does not register clients by itself.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
pub struct OauthClient {
    pub client_id: Option<String>,
    /// The address of a client ID metadata document.
    pub metadata_url: Option<String>,
    /// The loopback port of the redirect; any free one if absent.
    pub port: Option<u16>,
}

impl Server {
    pub fn new(transport: Transport) -> Self {
        let (corrections, oauth, scopes, only_tools, left_out_tools) = Default::default();
        Self {
            enabled: true,
            transport,
            base_folder: None,
            introduced: false,
            confined: None,
            trust_hints: false,
            outside_content: false,
            timeout_seconds: None,
            corrections,
            oauth,
            callback: None,
            scopes,
            only_tools,
            left_out_tools,
        }
    }

    pub fn uses(&self, tool: &str) -> bool {
        let has = |names: &[String]| names.iter().any(|name| name == tool);
        (self.only_tools.is_empty() || has(&self.only_tools)) && !has(&self.left_out_tools)
    }

    pub fn base_folder(&self) -> Option<&str> {
        match &self.transport {
            Transport::Folder { path } => Some(path),
            _ => self.base_folder.as_deref(),
        }
    }

    pub fn timeout(&self) -> Duration {
        Duration::from_secs(
            self.timeout_seconds
                .unwrap_or(DEFAULT_TIMEOUT_SECONDS)
                .into(),
        )
    }
}

/// A server as it is entered, with its secrets.
#[derive(Debug, Clone, PartialEq, Deserialize, TS)]
pub struct ServerDraft {
    pub name: String,
    pub server: Server,
    /// Environment variables or HTTP headers. A null keeps the stored value.
    pub entries: IndexMap<String, Option<Secret>>,
    /// Null keeps the stored one.
    pub client_secret: Option<Secret>,
}

/// `None` unless a sign-in can listen at that address.
pub fn callback_port(callback: &str) -> Option<u16> {
    let url = url::Url::parse(callback).ok()?;
    let is_here = matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]"));
    url.port()
        .filter(|port| *port > 0 && is_here && url.scheme() == "http")
}

pub fn check_name(name: &str) -> std::result::Result<(), EntryFault> {
    let hidden = |c: char| c.is_control() || sayso_policy::is_hidden(c);
    let sound = name.trim() == name
        && (1..=MAX_NAME_CHARS).contains(&name.chars().count())
        && !name.contains(hidden);
    sound.then_some(()).ok_or(EntryFault::Name)
}

impl ServerDraft {
    pub fn new(name: impl Into<String>, transport: Transport) -> Self {
        Self {
            name: name.into(),
            server: Server::new(transport),
            entries: IndexMap::new(),
            client_secret: None,
        }
    }

    pub fn check(&self) -> std::result::Result<(), EntryFault> {
        let Self {
            name,
            server,
            entries,
            ..
        } = self;
        check_name(name)?;
        let is_web = |url: &str| {
            url.contains("${")
                || url::Url::parse(url).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
        };
        match &server.transport {
            Transport::Stdio { command, .. } if command.trim().is_empty() => {
                return Err(EntryFault::NoCommand);
            }
            Transport::Http { url } | Transport::Sse { url } if !is_web(url) => {
                return Err(EntryFault::Url { found: url.clone() });
            }
            _ => {}
        }
        if let Some(callback) = server
            .callback
            .as_ref()
            .filter(|callback| callback_port(callback).is_none())
        {
            return Err(EntryFault::Callback {
                found: callback.clone(),
            });
        }
        let is_full =
            |path: &&str| std::path::Path::new(path).is_absolute() || path.starts_with('~');
        if server.confined.is_some() && !matches!(server.transport, Transport::Stdio { .. }) {
            return Err(EntryFault::NotConfinable);
        }
        let granted = server
            .confined
            .iter()
            .flat_map(Grants::paths)
            .map(String::as_str);
        if let Some(path) = granted
            .chain(server.base_folder())
            .find(|path| !is_full(path))
        {
            return Err(EntryFault::Folder {
                found: path.to_owned(),
            });
        }
        let fits = |key: &str, value: &str| match server.transport.url() {
            Some(_) => HeaderName::try_from(key).is_ok() && HeaderValue::try_from(value).is_ok(),
            None => !key.is_empty() && !key.contains(['=', '\0']) && !value.contains('\0'),
        };
        match entries
            .iter()
            .find(|(key, value)| !fits(key, value.as_ref().map_or("", Secret::expose)))
        {
            Some((key, _)) => Err(EntryFault::Entry { key: key.clone() }),
            None => Ok(()),
        }
    }
}
