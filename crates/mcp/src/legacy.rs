//! How release 0.1 guarded another app's stdio servers. Sayso itself uses none of it.
#![expect(deprecated)]

use std::path::{Path, PathBuf};

use sayso_apps::unmasked_app_servers;
use serde::Serialize;
use ts_rs::TS;

use crate::{AppServer, Error, GuardPlan, Result};

/// One stdio server of another app.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
#[deprecated = "use `AppServer`"]
pub struct GuardChange {
    /// The server's name in the app's config.
    pub name: String,
    /// Whether it runs behind the proxy now. The change goes the other way.
    pub guarded: bool,
    /// Its command line now.
    pub before: Vec<String>,
    /// Its command line after the change.
    pub after: Vec<String>,
}

fn changeable(path: &Path) -> Result<Vec<AppServer>> {
    let mut servers = unmasked_app_servers(path, &sayso_store::default_folder()?)?;
    servers.retain(|server| !server.remote && server.obstacle.is_none());
    Ok(servers)
}

/// What guarding, or unguarding, each stdio server in a config would change.
#[deprecated = "use `app_servers`"]
pub fn guard_changes(path: &Path) -> Result<Vec<GuardChange>> {
    let change = |AppServer {
                      name,
                      guarded,
                      before,
                      after,
                      ..
                  }| GuardChange {
        name,
        guarded,
        before,
        after,
    };
    Ok(changeable(path)?.into_iter().map(change).collect())
}

/// Makes the change that was shown, in the file as it is now. Returns where the old file was copied to.
#[deprecated = "use `GuardPlan`"]
pub fn apply_guard_change(path: &Path, name: &str, before: &[String]) -> Result<PathBuf> {
    let shown = changeable(path)?
        .into_iter()
        .find(|server| server.name == name && server.before == before);
    let mut plan = GuardPlan::open(path, &sayso_store::default_folder()?)?;
    plan.toggle(&shown.ok_or(Error::ChangedAgain)?.id, None)?;
    plan.write()
}
