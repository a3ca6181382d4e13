//! Holds Sayso for the window, and carries its events there.

use std::sync::Arc;
use std::time::Duration;

use sayso_chat::{Event, Problem, Sayso};
use tauri::ipc::Channel;
use tauri::{AppHandle, Manager};
use tokio::sync::{OnceCell, mpsc, watch};

/// Events are sent in batches, at most this often, however fast a model streams.
const FRAME: Duration = Duration::from_millis(16);
const MAX_BATCH: usize = 10_000;

#[derive(Clone)]
pub struct App {
    pub handle: AppHandle,
    sayso: Arc<OnceCell<Sayso>>,
    events: mpsc::UnboundedSender<Event>,
    page: watch::Sender<Option<Channel<Vec<Event>>>>,
}

impl App {
    /// Opens the data in the background, while the window loads.
    pub fn start(handle: AppHandle) -> Self {
        let (events, mut inbox) = mpsc::unbounded_channel();
        let app = Self { handle, sayso: Arc::default(), events, page: watch::Sender::new(None) };
        let page = app.page.subscribe();
        tauri::async_runtime::spawn(async move {
            let mut batch = Vec::new();
            while inbox.recv_many(&mut batch, MAX_BATCH).await > 0 {
                // A page that is not listening yet reads the current state when it loads.
                let batch = std::mem::take(&mut batch);
                page.borrow().as_ref().map(|page| page.send(batch));
                tokio::time::sleep(FRAME).await;
            }
        });
        let starting = app.clone();
        tauri::async_runtime::spawn(async move {
            let _ = starting.sayso().await;
            sayso_chat::told_to_quit().await;
            starting.handle.app_handle().exit(0);
        });
        app
    }

    /// If the data cannot be opened, each command says why, and the next one tries again.
    pub async fn sayso(&self) -> Result<&Sayso, Problem> {
        let open = async || {
            let events = self.events.clone();
            let sayso =
                Sayso::open(sayso_store::Options::from_environment()?, true, move |event| drop(events.send(event)))
                    .await?;
            sayso_chat::start_logging(sayso.store().folder());
            tracing::info!(version = env!("CARGO_PKG_VERSION"), "window opened");
            sayso.watch(true);
            Ok(sayso)
        };
        self.sayso.get_or_try_init(open).await
    }

    pub fn subscribe(&self, page: Channel<Vec<Event>>) {
        self.page.send_replace(Some(page));
    }

    pub async fn shut_down(&self) {
        if let Some(sayso) = self.sayso.get() {
            sayso.shut_down().await;
        }
    }
}
