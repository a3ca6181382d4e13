//! What calls have changed in files, and taking it back.

pub(crate) mod changes;
pub(crate) mod comparison;
mod created;
pub(crate) mod note;
pub(crate) mod output;
pub(crate) mod report;
pub(crate) mod restore;
pub(crate) mod selection;

use sayso_gate::Gate;
use sayso_store::Store;

use crate::bus::Bus;

#[derive(Clone)]
pub(crate) struct Undo {
    pub store: Store,
    pub gate: Gate,
    pub bus: Bus,
}

fn snapshot_error(cause: std::io::Error) -> crate::Error {
    match cause.kind() {
        std::io::ErrorKind::StorageFull => sayso_store::Error::Full.into(),
        _ => sayso_gate::Error::Snapshots(cause.to_string()).into(),
    }
}
