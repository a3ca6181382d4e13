//! Finds and opens the data folder.

use std::sync::Arc;

use anyhow::Result;
use sayso_chat::{Error, Event, Sayso};
use sayso_policy::Policy;

/// Opens the data and starts the log. `sink` gets every event.
pub async fn open(sink: impl Fn(Event) + Send + Sync + 'static) -> Result<Sayso> {
    let sayso = Sayso::open(sayso_store::Options::from_environment()?, false, sink).await?;
    sayso_chat::start_logging(sayso.data_folder());
    Ok(sayso)
}

/// Opens the data and runs `work`. However that ends, the servers that it started are stopped.
pub async fn with_data(work: impl AsyncFnOnce(&Sayso) -> Result<()>) -> Result<()> {
    let sayso = open(|_| {}).await?;
    let outcome = tokio::select! {
        outcome = work(&sayso) => outcome,
        () = sayso_chat::told_to_quit() => Err(anyhow::anyhow!("the command was interrupted before it finished")),
    };
    sayso.shut_down().await;
    outcome
}

/// The data in `folder`, or else where it usually is.
pub fn data_in(folder: Option<std::path::PathBuf>) -> Result<sayso_store::Options> {
    Ok(match folder {
        Some(folder) => sayso_store::Options::from_environment_in(std::path::absolute(folder)?),
        None => sayso_store::Options::from_environment()?,
    })
}

/// The stored policy. It is an error if that cannot be read.
pub async fn readable_policy(sayso: &Sayso) -> Result<Arc<Policy>> {
    Ok(sayso.policy().await?.map_err(Error::BrokenRules)?)
}
