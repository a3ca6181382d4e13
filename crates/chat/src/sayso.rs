//! Builds the parts of the application, and has the operations that involve more than one of them.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use sayso_gate::Gate;
use sayso_mcp::Hub;
use sayso_store::Store;

use crate::admin::collectors::Collectors;
use crate::admin::doctor::Doctor;
use crate::admin::projects::Projects;
use crate::admin::providers::Providers;
use crate::admin::rules::RuleStore;
use crate::admin::servers::Servers;
use crate::admin::settings::{SettingChange, Settings, SettingsStore};
use crate::approvals::answer::Approvals;
use crate::approvals::routes::Routes;
use crate::approvals::runner::Runner;
use crate::bus::Bus;
use crate::chats::conversation::{Conversation, ConversationPart, Piece};
use crate::chats::list::{Chat, Chats};
use crate::error::{Error, Result};
use crate::event::{Event, Topic};
use crate::history::calls::{History, abridged};
use crate::options::{ChatOptions, Language};
use crate::roles::RoleFinder;
use crate::skills::Skills;
use crate::tour;
use crate::turn::start::Draft;
use crate::turn::state::Turns;
use crate::undo::Undo;
use crate::watch::Watcher;

const HOUSEKEEPING_WAIT: Duration = Duration::from_secs(1);

/// The application, open on one data folder. Cloning it is cheap.
#[derive(Clone)]
pub struct Sayso(pub(crate) Arc<Parts>);

pub(crate) struct Parts {
    pub store: Store,
    pub gate: Gate,
    pub hub: Hub,
    pub bus: Bus,
    pub preferences: SettingsStore,
    pub providers: Providers,
    pub chats: Chats,
    pub rules: RuleStore,
    pub servers: Servers,
    pub history: History,
    pub collectors: Collectors,
    pub routes: Routes,
    pub approvals: Approvals,
    pub runner: Runner,
    pub turns: Turns,
    pub watcher: Watcher,
    pub doctor: Doctor,
    pub undo: Undo,
}

impl Parts {
    pub fn role_finder(&self) -> RoleFinder {
        RoleFinder::new(&self.gate, &self.hub)
    }

    pub fn projects(&self) -> Projects<'_> {
        Projects {
            servers: &self.servers,
            approvals: &self.approvals,
        }
    }

    /// Each part gets a handle on the earlier parts that it uses.
    fn new(store: Store, hub: Hub, bus: Bus) -> Self {
        let gate = Gate::new(store.clone());
        let preferences = SettingsStore {
            store: store.clone(),
        };
        let providers = Providers {
            store: store.clone(),
            bus: bus.clone(),
        };
        let chats = Chats {
            store: store.clone(),
            bus: bus.clone(),
            skills: Skills {
                store: store.clone(),
                bus: bus.clone(),
            },
        };
        let rules = RuleStore {
            store: store.clone(),
            chats: chats.clone(),
            gate: gate.clone(),
            hub: hub.clone(),
            bus: bus.clone(),
        };
        let servers = Servers {
            chats: chats.clone(),
            hub: hub.clone(),
            bus: bus.clone(),
            hosts: Arc::default(),
        };
        let collectors = Collectors {
            store: store.clone(),
            bus: bus.clone(),
        };
        let history = History {
            chats: chats.clone(),
            store: store.clone(),
            gate: gate.clone(),
            hub: hub.clone(),
            preferences: preferences.clone(),
            collectors: collectors.clone(),
            bus: bus.clone(),
            stop_export: Arc::default(),
        };
        let routes = Routes::new(chats.clone(), gate.clone(), hub.clone());
        let approvals = Approvals {
            store: store.clone(),
            gate: gate.clone(),
            chats: chats.clone(),
            routes: routes.clone(),
            rules: rules.clone(),
            bus: bus.clone(),
            asked: Arc::default(),
        };
        let runner = Runner {
            routes: routes.clone(),
            approvals: approvals.clone(),
            bus: bus.clone(),
            stops: Arc::default(),
        };
        let turns = Turns {
            store: store.clone(),
            chats: chats.clone(),
            providers: providers.clone(),
            preferences: preferences.clone(),
            routes: routes.clone(),
            approvals: approvals.clone(),
            runner: runner.clone(),
            bus: bus.clone(),
            stops: Arc::default(),
            unstored: Arc::default(),
        };
        let watcher = Watcher {
            store: store.clone(),
            turns: turns.clone(),
            approvals: approvals.clone(),
            servers: servers.clone(),
            history: history.clone(),
            bus: bus.clone(),
        };
        let doctor = Doctor {
            store: store.clone(),
            gate: gate.clone(),
            hub: hub.clone(),
            providers: providers.clone(),
            collectors: collectors.clone(),
        };
        let undo = Undo {
            store: store.clone(),
            gate: gate.clone(),
            bus: bus.clone(),
        };
        Self {
            store,
            gate,
            hub,
            bus,
            preferences,
            providers,
            chats,
            rules,
            servers,
            history,
            collectors,
            routes,
            approvals,
            runner,
            turns,
            watcher,
            doctor,
            undo,
        }
    }
}

impl Sayso {
    /// Opens the data and tidies up after any process that died. No server starts until one is needed.
    /// `forms` says whether someone is there to fill in the forms that servers ask for.
    pub async fn open(
        options: sayso_store::Options,
        forms: bool,
        sink: impl Fn(Event) + Send + Sync + 'static,
    ) -> Result<Self> {
        let store = Store::open(options).await?;
        let mut hub_options = sayso_mcp::Options::default();
        hub_options.forms = forms;
        let hub = Hub::new(store.clone(), hub_options);
        let bus = Bus::new(store.clone(), sink);
        let parts = Parts::new(store, hub, bus);
        parts.turns.recover().await?;
        Ok(Self(Arc::new(parts)))
    }

    /// Ends every server. A turn in progress is left as a crash would leave it, for the next start to find.
    pub async fn shut_down(&self) {
        self.0.bus.closing.cancel();
        self.0.history.stop_export();
        self.0.routes.shut_down().await;
        self.0.store.close().await;
    }

    /// The folder that holds the database and the logs.
    pub fn data_folder(&self) -> &Path {
        self.0.store.folder()
    }

    /// Adds an empty chat. It keeps the provider that it starts with, even if the default changes.
    pub async fn new_chat(&self, mut options: ChatOptions) -> Result<Chat> {
        options.provider = Some(self.0.providers.provider_for(&options).await?.name);
        self.0.chats.add("", false, &options).await
    }

    /// Adds a chat with scripted replies that shows the gate at work, and starts its turn.
    pub async fn start_tour(&self, language: Language) -> Result<Chat> {
        let (title, request) = tour::opening(language);
        let options = ChatOptions {
            language: Some(language),
            ..ChatOptions::default()
        };
        let chat = self.0.chats.add(title, true, &options).await?;
        self.0.turns.send(&chat.id, Draft::text(request)).await?;
        Ok(chat)
    }

    /// The last `limit` messages of the version in view, with long arguments and results abridged.
    pub async fn conversation(&self, chat_id: &str, limit: u32) -> Result<Conversation> {
        let part = self.conversation_after(chat_id, limit, None).await?;
        Ok(part.conversation)
    }

    /// Like [`Self::conversation`], but if the message `after` is among those, it returns only the ones that follow.
    pub(crate) async fn conversation_after(
        &self,
        chat_id: &str,
        limit: u32,
        after: Option<i64>,
    ) -> Result<ConversationPart> {
        let Parts { store, chats, .. } = &*self.0;
        let row = chats.chat_row(chat_id).await?;
        let later = match after {
            Some(after) => store.messages_after(chat_id, row.head, after).await?,
            None => None,
        };
        let later = later.filter(|later| *later <= limit);
        let mut conversation = chats
            .read_conversation(row, later.unwrap_or(limit), abridged)
            .await?;
        let mut finder = self.0.role_finder();
        for message in &mut conversation.messages {
            for piece in &mut message.pieces {
                if let Piece::Call { call } = piece {
                    finder.complete_summary(&mut **call).await;
                }
            }
        }
        let chat = &mut conversation.chat;
        chat.ending = self.0.turns.unstored_ending(chat_id).or(chat.ending.take());
        Ok(ConversationPart {
            conversation,
            continues: later.is_some(),
        })
    }

    /// Stops the chat's turn and deletes its messages and snapshots. Its calls stay in history.
    ///
    /// The chat is gone at once. If the erasing of its messages is interrupted, calling this again finishes it.
    pub async fn delete_chat(&self, id: &str) -> Result<()> {
        let store = self.0.store.clone();
        if !store.is_removing_chat(id).await? {
            let tour = self.0.chats.chat_row(id).await?.tour;
            self.0.turns.stop(id).await?;
            self.0.turns.rest(id).await?;
            if !store.begin_removing_chat(id).await? {
                return Err(Error::Busy);
            }
            if tour {
                self.0.routes.end_tour(id).await;
            }
            store.announce().await;
        }
        let gate = self.0.gate.clone();
        let erase = async move {
            let swept = gate.sweep_snapshots().await;
            store.erase_removed().await?;
            Ok(swept?)
        };
        let erased = self.do_housekeeping(erase).await;
        self.0.bus.emit(Event::Changed {
            topic: Topic::Chats,
        });
        erased
    }

    /// Replaces all settings, which undoes any change made since they were read. [`Self::change_setting`] does not.
    pub async fn save_settings(&self, settings: &Settings) -> Result<()> {
        self.0.preferences.save(settings).await?;
        self.0.bus.changed(Topic::Settings).await;
        self.apply_retention().await
    }

    /// Changes one setting, and leaves the others as they are stored.
    pub async fn change_setting(&self, change: SettingChange) -> Result<()> {
        let is_retention = matches!(
            change,
            SettingChange::KeepDays(_) | SettingChange::UndoBudget(_) | SettingChange::UndoDays(_)
        );
        self.0.preferences.change(change).await?;
        self.0.bus.changed(Topic::Settings).await;
        if is_retention {
            self.apply_retention().await?;
        }
        Ok(())
    }

    async fn apply_retention(&self) -> Result<()> {
        let history = self.0.history.clone();
        self.do_housekeeping(async move { history.prune_and_tell().await })
            .await
    }

    /// Waits for `work`. A host, as the window is, waits only for a moment, and lets the rest go on in the background.
    async fn do_housekeeping(
        &self,
        work: impl Future<Output = Result<()>> + Send + 'static,
    ) -> Result<()> {
        if !self.0.servers.hosts.load(Relaxed) {
            return work.await;
        }
        let task = self.0.bus.spawn(async {
            let outcome = work.await;
            outcome.inspect_err(
                |error| tracing::warn!(%error, "housekeeping will be tried again later"),
            )
        });
        match tokio::time::timeout(HOUSEKEEPING_WAIT, task).await {
            Ok(Ok(Some(outcome))) => outcome,
            _ => Ok(()),
        }
    }
}
