//! What a hub shares with the task of each of its servers.

use sayso_store::Store;
use tokio::sync::watch;

use crate::Server;
use crate::hub::questions::Questions;

/// How a [`Hub`](crate::Hub) behaves. The default uses the stored servers and declines every form.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether someone is there to fill in the forms that servers ask for.
    pub forms: bool,
    /// One server that stands in for the stored ones. Nothing is stored about it.
    pub only: Option<(String, Server)>,
}

pub(crate) struct Shared {
    pub store: Store,
    pub options: Options,
    pub questions: Questions,
    /// Ticks when a server's health, its tools or the open questions change.
    pub changes: watch::Sender<()>,
}

impl Shared {
    pub fn changed(&self) {
        self.changes.send_replace(());
    }

    /// Whether the hub has one given server instead of the stored ones.
    pub fn is_fixed(&self) -> bool {
        self.options.only.is_some()
    }
}
