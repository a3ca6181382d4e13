//! Holds Sayso for the window, and carries its events there.

use std::sync::Arc;
use std::time::Duration;

use sayso_chat::window::{Batch, Feed};
use sayso_chat::{Event, Problem, Sayso};
use tauri::ipc::Channel;
use tauri::{AppHandle, Manager};
use tokio::sync::{OnceCell, mpsc, watch};
use tokio::time::{Instant, timeout_at};

/// Tokens and progress are sent in batches, at most this often, however fast they come. Other events do not wait.
const FRAME: Duration = Duration::from_millis(33);
/// Events that follow each other this closely are drawn together.
const COALESCE_WINDOW: Duration = Duration::from_millis(1);
const MAX_BATCH: usize = 10_000;

#[derive(Clone)]
pub struct App {
    pub handle: AppHandle,
    sayso: Arc<OnceCell<Sayso>>,
    events: mpsc::UnboundedSender<Event>,
    page: watch::Sender<Option<Channel<Batch>>>,
}

impl App {
    /// Opens the data in the background, while the window loads.
    pub fn start(handle: AppHandle) -> Self {
        let (events, inbox) = mpsc::unbounded_channel();
        let app = Self {
            handle,
            sayso: Arc::default(),
            events,
            page: watch::Sender::new(None),
        };
        tauri::async_runtime::spawn(forward(inbox, app.clone()));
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
            let handle = self.handle.clone();
            let sayso = Sayso::open(
                sayso_store::Options::from_environment()?,
                true,
                move |event| match event {
                    Event::Summoned => crate::desktop::raise(&handle),
                    event => drop(events.send(event)),
                },
            )
            .await?;
            sayso_chat::start_logging(sayso.data_folder());
            tracing::info!(version = env!("CARGO_PKG_VERSION"), "window opened");
            sayso.watch(true);
            Ok(sayso)
        };
        self.sayso.get_or_try_init(open).await
    }

    /// Shows a window that started hidden, unless Sayso is set to stay in the tray and there is one.
    pub async fn show_unless_in_tray(self) {
        let settings = async { Ok::<_, Problem>(self.sayso().await?.settings().await?) };
        match settings.await {
            Ok(settings) if settings.stay_in_tray => crate::tray::wait_for_tray(&self.handle).await,
            _ => crate::desktop::raise(&self.handle),
        }
    }

    pub fn subscribe(&self, page: Channel<Batch>) {
        self.page.send_replace(Some(page));
    }

    pub async fn shut_down(&self) {
        if let Some(sayso) = self.sayso.get() {
            sayso.shut_down().await;
        }
    }
}

/// Collects events into batches, and sends them to the page.
async fn forward(mut inbox: mpsc::UnboundedReceiver<Event>, app: App) {
    let can_wait = |event: &Event| {
        use Event::{CallProgress, Changed, ExportProgress, ReasoningDelta, TextDelta};
        matches!(
            event,
            TextDelta { .. }
                | ReasoningDelta { .. }
                | CallProgress { .. }
                | ExportProgress { .. }
                | Changed { .. }
        )
    };
    let mut batch = Vec::new();
    let mut feed = Feed::default();
    let mut sent = Instant::now();
    while inbox.recv_many(&mut batch, MAX_BATCH).await > 0 {
        let mut due = sent + FRAME;
        let mut seen = 0;
        while batch.len() < MAX_BATCH {
            if !batch[seen..].iter().all(can_wait) {
                due = due.min(Instant::now() + COALESCE_WINDOW);
            }
            seen = batch.len();
            if !matches!(
                timeout_at(due, inbox.recv_many(&mut batch, MAX_BATCH)).await,
                Ok(1..)
            ) {
                break;
            }
        }
        let events = std::mem::take(&mut batch);
        if let Ok(sayso) = app.sayso().await {
            let batch = feed.batch(sayso, events, crate::commands::COMMANDS).await;
            // A page that is not listening yet reads the current state when it loads.
            if let Some(page) = &*app.page.borrow() {
                let _ = page.send(batch);
            }
        }
        sent = Instant::now();
    }
}
