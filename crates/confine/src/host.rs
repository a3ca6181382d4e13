//! A host that a confined program may connect to.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use crate::error::Error;

/// The ports of a host that is granted without one.
const WEB_PORTS: [u16; 2] = [80, 443];
/// Nothing in a sandbox has the right to listen on a lower port, so it could not be forwarded.
const FIRST_FORWARDED_PORT: u16 = 1024;
const MAX_NAME_BYTES: usize = 253;

/// `HOST` or `HOST:PORT`. Without a port, it stands for ports 80 and 443.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Host {
    name: url::Host,
    port: Option<u16>,
}

impl Host {
    /// One port of a host. Returns `None` if `name` is neither a host name nor an IP address.
    pub fn at(name: &str, port: u16) -> Option<Self> {
        Some(Self {
            name: parse_name(name)?,
            port: Some(port),
        })
    }

    /// Its name in lower-case ASCII, or its IP address. An IPv6 address has no brackets.
    pub fn name(&self) -> String {
        self.address()
            .map_or_else(|| self.name.to_string(), |address| address.to_string())
    }

    /// Its port, if it has one.
    pub fn port(&self) -> Option<u16> {
        self.port
    }

    /// Its IP address, if it is written as one.
    pub fn address(&self) -> Option<IpAddr> {
        match self.name {
            url::Host::Domain(_) => None,
            url::Host::Ipv4(address) => Some(address.into()),
            url::Host::Ipv6(address) => Some(IpAddr::from(address).to_canonical()),
        }
    }

    /// Whether it is `localhost`, `127.0.0.1` or `::1`, which all count as the same host.
    pub fn is_this_computer(&self) -> bool {
        matches!(self.name().as_str(), "localhost" | "127.0.0.1" | "::1")
    }

    /// Whether granting this host lets a program connect to `other`.
    pub fn covers(&self, other: &Self) -> bool {
        let is_same =
            self.name() == other.name() || (self.is_this_computer() && other.is_this_computer());
        is_same && (self.port == other.port || (self.port.is_none() && other.has_web_port()))
    }

    /// The grant that a person would write for it, which leaves out port 80 or 443.
    pub fn as_grant(&self) -> String {
        if self.has_web_port() && !self.is_this_computer() {
            self.name.to_string()
        } else {
            self.to_string()
        }
    }

    fn has_web_port(&self) -> bool {
        self.port.is_some_and(|port| WEB_PORTS.contains(&port))
    }
}

fn parse_name(name: &str) -> Option<url::Host> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
    let host = url::Host::parse(name.strip_suffix('.').unwrap_or(name)).ok()?;
    match &host {
        url::Host::Domain(name)
            if name.len() > MAX_NAME_BYTES
                || name.starts_with(['-', '.'])
                || !name.bytes().all(is_plain) =>
        {
            None
        }
        _ => Some(host),
    }
}

impl FromStr for Host {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = || text.to_owned();
        let invalid = || Error::Host { found: found() };
        let (name, port) = match text.trim().rsplit_once(':') {
            Some((name, port)) if !port.ends_with(']') => {
                let port = port.parse().ok().filter(|port| *port > 0);
                (name, Some(port.ok_or_else(invalid)?))
            }
            _ => (text.trim(), None),
        };
        let host = Self {
            name: parse_name(name).ok_or_else(invalid)?,
            port,
        };
        if host.is_this_computer() && port.is_none_or(|port| port < FIRST_FORWARDED_PORT) {
            return Err(Error::LocalPort { found: found() });
        }
        Ok(host)
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.port {
            Some(port) => write!(f, "{}:{port}", self.name),
            None => self.name.fmt(f),
        }
    }
}
