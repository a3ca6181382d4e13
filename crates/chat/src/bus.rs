//! How the parts tell the listener, each other and other processes that something has happened.

use std::sync::Arc;

use sayso_store::Store;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use crate::event::{Event, Topic};

/// Carries events to this process's listener, and announces changes to other processes.
#[derive(Clone)]
pub(crate) struct Bus {
    store: Store,
    sink: Arc<dyn Fn(Event) + Send + Sync>,
    /// Signals whenever a call may have been answered.
    pub answers: watch::Sender<()>,
    /// Cancelled when Sayso shuts down.
    pub closing: CancellationToken,
}

impl Bus {
    pub fn new(store: Store, sink: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self {
            store,
            sink: Arc::new(sink),
            answers: watch::Sender::default(),
            closing: CancellationToken::new(),
        }
    }

    pub fn emit(&self, event: Event) {
        (self.sink)(event);
    }

    /// Tells this process's listener, and every other process, that something was stored.
    pub async fn changed(&self, topic: Topic) {
        self.emit(Event::Changed { topic });
        self.store.announce().await;
    }

    /// Wakes whatever waits for an answer, here and in other processes.
    pub async fn answered(&self) {
        self.answers.send_replace(());
        self.store.announce().await;
    }

    /// Runs `work` in the background until it ends or Sayso shuts down.
    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl Future<Output = T> + Send + 'static,
    ) -> JoinHandle<Option<T>> {
        tokio::spawn(self.closing.clone().run_until_cancelled_owned(work))
    }
}
