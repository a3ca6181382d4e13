//! Reads a managed policy: a policy file with some further keys.

use sayso_core::Secret;
use url::Url;

use super::node::{Node, Read};
use super::{Keys, list_of, parse_with, read_policy};
use crate::managed::{Address, ServerPattern};
use crate::{Action, Collector, Fault, ManagedPolicy, Policy, PolicyError};

#[rustfmt::skip]
const TOP: Keys = Keys {
    all: &[
        "version", "default_action", "rules", "safeguards", "servers", "providers", "require_confinement", "collector",
    ],
    in_version_1: 3,
};

impl ManagedPolicy {
    pub fn parse(bytes: &[u8]) -> Result<Self, PolicyError> {
        parse_with(bytes, |text| {
            let (root, policy) = read_policy(text, &TOP, 2)?;
            // What it does not say, it has no say in.
            let mut document = policy.document().clone();
            document.safeguards &= root.get("safeguards").is_some();
            if root.get("default_action").is_none() {
                document.default_action = Action::Allow;
            }
            Ok(Self {
                policy: Policy::new(document)?,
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
        let is_web = |text: &String| {
            Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
        };
        Some(node.text()?)
            .filter(is_web)
            .ok_or_else(|| node.fail(Fault::Address))
    };
    if node.entries().is_err() {
        return Ok(Collector::new(url(node)?, false, Default::default()));
    }
    node.only_keys(&["url", "arguments", "headers"], 3)?;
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
