//! Released items that have been superseded. Sayso itself uses none of them.

use std::path::Path;

use sayso_apps::{Agent, Carried};

use crate::error::{Error, Result};

/// Adds the rules in one of an agent's permission files to `carried`.
#[deprecated = "use `sayso_apps::read_permissions`"]
pub fn read_permissions(
    agent: Agent,
    path: &Path,
    bytes: &[u8],
    carried: &mut Carried,
) -> Result<()> {
    sayso_apps::read_permissions(agent, path, bytes, carried)
        .map_err(|error| Error::Permissions(error.to_string()))
}
