//! Reads a managed policy: a policy file with some further keys.

use sayso_core::Secret;
use url::Url;

use super::listed::{Address, ServerPattern};
use crate::document::read::node::{Keys, Node, Read};
use crate::document::read::{Format, list_of, read_file};
use crate::{Action, Collector, Fault, ManagedPolicy, Policy, PolicyError};

#[rustfmt::skip]
const FORMAT: Format = Format {
    keys: Keys {
        always: &["version", "default_action", "rules"],
        since_version_2: &["safeguards", "servers", "providers", "require_confinement", "collector"],
    },
    default_version: 2,
};

impl ManagedPolicy {
    /// Reads a managed policy file. A file with any error is refused whole.
    pub fn parse(bytes: &[u8]) -> Result<Self, PolicyError> {
        read_file(bytes, &FORMAT, |mut document, root| {
            // What the file leaves out is left to the user's policy.
            document.safeguards &= root.get("safeguards").is_some();
            if root.get("default_action").is_none() {
                document.default_action = Action::Allow;
            }
            let mut policy = Policy::new(document).map_err(|error| root.locate(error))?;
            policy.is_managed = true;
            Ok(Self {
                policy,
                servers: root.optional("servers", |node| entries(node, ServerPattern::new))?,
                providers: root.optional("providers", |node| entries(node, Address::new))?,
                require_confinement: root
                    .optional("require_confinement", Node::flag)?
                    .unwrap_or(false),
                collector: root.optional("collector", collector)?,
            })
        })
    }
}

fn entries<T>(node: &Node, read: impl Fn(&str) -> Result<T, Fault>) -> Read<Vec<T>> {
    list_of(node, |item| {
        read(&item.text()?).map_err(|fault| item.fail(fault))
    })
}

fn collector(node: &Node) -> Read<Collector> {
    let url = |node: &Node| {
        let text = node.text()?;
        match Url::parse(&text) {
            Ok(url) if matches!(url.scheme(), "http" | "https") => Ok(text),
            _ => Err(node.fail(Fault::Address)),
        }
    };
    if node.entries().is_err() {
        return Ok(Collector::new(url(node)?, false, Default::default()));
    }
    node.only_keys(&["url", "arguments", "headers"])?;
    let headers = node.optional("headers", |node| {
        node.entries()?
            .iter()
            .map(|(name, value)| Ok((name.clone(), Secret::new(value.text()?))))
            .collect()
    })?;
    Ok(Collector::new(
        url(node.required("url")?)?,
        node.optional("arguments", Node::flag)?.unwrap_or(false),
        headers.unwrap_or_default(),
    ))
}
