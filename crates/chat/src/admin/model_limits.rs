//! Asks providers for their models' limits, and keeps the answers.

use std::time::Duration;

use sayso_llm::{Client, Error, Limits, Provider};
use sayso_store::{Store, now};
use serde::{Deserialize, Serialize};

use crate::error::Result;

/// A chat does not wait longer for limits that it can do without.
const TIMEOUT: Duration = Duration::from_secs(5);
const FRESH_MS: i64 = 60 * 60 * 1000;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Known {
    limits: Limits,
    checked_at: i64,
}

fn setting_name(provider: &Provider) -> Result<String> {
    let url = provider.url("")?;
    let origin = url.origin().ascii_serialization();
    Ok(format!("limits {origin}{} {}", url.path(), provider.model))
}

/// The limits that were last reported for the provider's model.
pub(crate) async fn known(store: &Store, provider: &Provider) -> Result<Limits> {
    let known: Option<Known> = store.setting(&setting_name(provider)?).await?;
    Ok(known.unwrap_or_default().limits)
}

/// Asks for the limits again, unless a hosted provider has been asked within the hour. A local server is always asked,
/// because its model may have been loaded with another window since. If it does not answer, the old limits stay.
///
/// `client` is awaited only if the provider is asked, because making one reads the key and the system's certificates.
pub(crate) async fn refresh(
    store: &Store,
    provider: &Provider,
    client: impl Future<Output = Result<Client>>,
) -> Result<()> {
    let name = setting_name(provider)?;
    let known: Known = store.setting(&name).await?.unwrap_or_default();
    let is_fresh = (0..FRESH_MS).contains(&(now() - known.checked_at));
    if is_fresh && !provider.is_on_this_machine() {
        return Ok(());
    }
    let client = client.await?;
    let limits = match tokio::time::timeout(TIMEOUT, client.limits()).await {
        Ok(Ok(limits)) => limits,
        // A wrong key or a lost connection may be put right at once, and the request for a reply reports it.
        Ok(Err(Error::BadKey { .. } | Error::Unreachable { .. })) => return Ok(()),
        _ => known.limits,
    };
    if !is_fresh || limits != known.limits {
        let checked_at = now();
        store
            .set_setting(&name, &Known { limits, checked_at })
            .await?;
    }
    Ok(())
}
