//! Builds the parts of the application, and has the operations that involve more than one of them.

use std::path::Path;
use std::sync::Arc;

use sayso_gate::Gate;
use sayso_mcp::Hub;
use sayso_store::Store;

use crate::admin::collectors::Collectors;
use crate::admin::doctor::Doctor;
use crate::admin::providers::Providers;
use crate::admin::rules::RuleStore;
use crate::admin::servers::Servers;
use crate::admin::settings::{SettingChange, Settings, SettingsStore};
use crate::approvals::answer::Approvals;
use crate::approvals::routes::Routes;
use crate::approvals::runner::Runner;
use crate::bus::Bus;
use crate::chats::conversation::{Conversation, Piece};
use crate::chats::list::{Chat, Chats};
use crate::error::{Error, Result};
use crate::event::{Event, Topic};
use crate::history::calls::{History, abridged};
use crate::options::{ChatOptions, Language};
use crate::roles::RoleFinder;
use crate::tour;
use crate::turn::start::Draft;
use crate::turn::state::Turns;
use crate::watch::Watcher;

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
}

impl Parts {
    pub fn role_finder(&self) -> RoleFinder {
        RoleFinder::new(&self.gate, &self.hub)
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
        };
        let rules = RuleStore {
            store: store.clone(),
            chats: chats.clone(),
            gate: gate.clone(),
            hub: hub.clone(),
            bus: bus.clone(),
        };
        let servers = Servers {
            hub: hub.clone(),
            bus: bus.clone(),
            hosts: Arc::default(),
        };
        let collectors = Collectors {
            store: store.clone(),
            bus: bus.clone(),
        };
        let history = History {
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
        let mut conversation = self
            .0
            .chats
            .read_conversation(chat_id, limit, abridged)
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
        Ok(conversation)
    }

    /// Stops the chat's turn and deletes its messages. Its calls stay in history.
    pub async fn delete_chat(&self, id: &str) -> Result<()> {
        let tour = self.0.chats.chat_row(id).await?.tour;
        self.0.turns.stop(id).await?;
        self.0.turns.rest(id).await?;
        if !self.0.store.remove_chat(id).await? {
            return Err(Error::Busy);
        }
        if tour {
            self.0.routes.end_tour(id).await;
        }
        self.0.bus.changed(Topic::Chats).await;
        Ok(())
    }

    /// Replaces all settings, which undoes any change made since they were read. [`Self::change_setting`] does not.
    pub async fn save_settings(&self, settings: &Settings) -> Result<()> {
        self.0.preferences.save(settings).await?;
        self.settings_changed().await
    }

    /// Changes one setting, and leaves the others as they are stored.
    pub async fn change_setting(&self, change: SettingChange) -> Result<()> {
        self.0.preferences.change(change).await?;
        self.settings_changed().await
    }

    async fn settings_changed(&self) -> Result<()> {
        let pruned = self.0.history.prune().await?;
        let topic = if pruned > 0 {
            Topic::Anything
        } else {
            Topic::Settings
        };
        self.0.bus.changed(topic).await;
        Ok(())
    }
}
