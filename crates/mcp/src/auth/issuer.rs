//! Binds the secret of a pre-registered OAuth client to the authorization server that issued it.
//!
//! An MCP server names its own authorization server, and could later name one that it controls to be sent the secret. So
//! the first authorization server that accepts a secret is recorded, and the secret goes to no other.

use std::collections::BTreeMap;

use sayso_store::{Collection, Store};

use crate::{Error, Result};

/// One server's issuers, by a keyed digest of the secret. Proxies that share a name may each bring a secret.
type Issuers = BTreeMap<String, String>;

async fn load(store: &Store, server: &str) -> sayso_store::Result<Issuers> {
    let issuers = store.record(Collection::ClientIssuers, server).await?;
    Ok(issuers.unwrap_or_default())
}

async fn digest(store: &Store, secret: &str) -> sayso_store::Result<String> {
    store
        .keyed_digest(&format!("client secret\n{secret}"))
        .await
}

/// Records that `secret` belongs to `issuer`, unless it is bound already.
pub(crate) async fn bind(
    store: &Store,
    server: &str,
    secret: &str,
    issuer: &str,
) -> sayso_store::Result<()> {
    let digest = digest(store, secret).await?;
    let mut issuers = load(store, server).await?;
    issuers.entry(digest).or_insert_with(|| issuer.to_owned());
    store
        .put_record(Collection::ClientIssuers, server, &issuers, None)
        .await
}

/// Fails if `secret` is bound to another issuer than this one.
pub(crate) async fn check(store: &Store, server: &str, secret: &str, issuer: &str) -> Result<()> {
    let digest = digest(store, secret).await?;
    match load(store, server).await?.get(&digest) {
        Some(bound) if bound.trim_end_matches('/') != issuer.trim_end_matches('/') => {
            Err(Error::SignIn(format!(
                "your OAuth client was registered with {bound}, but the server now signs in through {issuer}, so Sayso did not send the client's secret. If you expected this change, register a client there and enter its ID and secret"
            )))
        }
        _ => Ok(()),
    }
}
