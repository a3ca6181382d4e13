//! The entries of `host` and `not_host`.

use crate::Fault;
use crate::host::normalize;

#[derive(PartialEq)]
pub(crate) enum HostPattern {
    Exact(String),
    /// Any host below this one. Stored with its leading dot.
    Below(String),
}

impl HostPattern {
    pub fn new(written: &str) -> Result<Self, Fault> {
        let parent = written.trim().strip_prefix("*.");
        let name = parent.unwrap_or(written.trim());
        // An IPv6 address may be written without its brackets.
        let name = normalize(name)
            .or_else(|| normalize(&format!("[{name}]")))
            .filter(|name| !name.contains('*'))
            .ok_or_else(|| Fault::Host {
                found: written.to_owned(),
            })?;
        Ok(match parent {
            Some(_) => Self::Below(format!(".{name}")),
            None => Self::Exact(name),
        })
    }

    pub fn matches(&self, host: &str) -> bool {
        match self {
            Self::Exact(name) => host == name,
            Self::Below(suffix) => host.ends_with(suffix),
        }
    }

    /// Whether every host that `other` matches is matched here too.
    pub fn covers(&self, other: &Self) -> bool {
        let (Self::Exact(name) | Self::Below(name)) = other;
        self.matches(name)
    }
}
