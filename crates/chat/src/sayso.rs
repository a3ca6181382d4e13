//! Puts the parts together, and does the few things that take more than one of them.

use std::path::Path;
use std::sync::Arc;

use sayso_gate::Gate;
use sayso_mcp::Hub;
use sayso_store::Store;

use crate::admin::collectors::Sending;
use crate::admin::doctor::Doctor;
use crate::admin::providers::Providers;
use crate::admin::rules::RuleBook;
use crate::admin::servers::Servers;
use crate::admin::settings::{Preferences, SettingChange, Settings};
use crate::approvals::answer::Approvals;
use crate::approvals::routes::Routes;
use crate::approvals::runner::Runner;
use crate::bus::Bus;
use crate::chats::conversation::Conversation;
use crate::chats::list::{Chat, Chats};
use crate::error::{Error, Result};
use crate::event::{Event, Topic};
use crate::history::calls::{History, abridged};
use crate::options::{ChatOptions, Language};
use crate::tour;
use crate::turn::start::Draft;
use crate::turn::state::Turns;
use crate::watch::Watcher;

/// Cloning it is cheap.
#[derive(Clone)]
pub struct Sayso(pub(crate) Arc<Parts>);

pub(crate) struct Parts {
    pub store: Store,
    pub gate: Gate,
    pub hub: Hub,
    pub bus: Bus,
    pub preferences: Preferences,
    pub providers: Providers,
    pub chats: Chats,
    pub rules: RuleBook,
    pub servers: Servers,
    pub history: History,
    pub sending: Sending,
    pub routes: Routes,
    pub approvals: Approvals,
    pub runner: Runner,
    pub turns: Turns,
    pub watcher: Watcher,
    pub doctor: Doctor,
}

impl Parts {
    fn new(store: Store, hub: Hub, bus: Bus) -> Self {
        let gate = Gate::new(store.clone());
        // Each part gets a handle on those before it that it needs, and starts with empty state of its own.
        macro_rules! part {
            ($type:ident { $($uses:ident),* $(; $($state:ident),*)? }) => {
                $type { $($uses: $uses.clone(),)* $($($state: Arc::default(),)*)? }
            };
        }
        let preferences = part!(Preferences { store });
        let providers = part!(Providers { store, bus });
        let chats = part!(Chats { store, bus });
        let rules = part!(RuleBook { gate, hub, bus });
        let servers = part!(Servers { hub, bus; hosts });
        let sending = part!(Sending { store, bus });
        let history = part!(History { store, gate, hub, preferences, sending, bus; stop_export });
        let routes = Routes::new(chats.clone(), gate.clone(), hub.clone());
        let approvals = part!(Approvals { store, gate, chats, routes, rules, bus; asked });
        let runner = part!(Runner { routes, approvals, bus; stops });
        let turns = part!(Turns { store, chats, providers, preferences, routes, approvals, runner, bus; stops, unstored });
        let watcher = part!(Watcher {
            store,
            turns,
            approvals,
            servers,
            history,
            bus
        });
        let doctor = part!(Doctor {
            store,
            gate,
            hub,
            providers,
            sending
        });
        Self {
            doctor,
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
            sending,
            routes,
            approvals,
            runner,
            turns,
            watcher,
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
        let (hub, bus) = (
            Hub::new(store.clone(), hub_options),
            Bus::new(store.clone(), sink),
        );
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

    pub fn data_folder(&self) -> &Path {
        self.0.store.folder()
    }

    /// The chat stays with the provider that it starts with, whatever the default becomes.
    pub async fn new_chat(&self, mut options: ChatOptions) -> Result<Chat> {
        options.provider = Some(self.0.providers.provider_for(&options).await?.name);
        self.0.chats.add("", false, &options).await
    }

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
        let chat = &mut conversation.chat;
        chat.ending = self.0.turns.unstored_ending(chat_id).or(chat.ending.take());
        Ok(conversation)
    }

    /// Stops any turn first. The record of the chat's calls stays.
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

    /// Replaces them all, and so undoes any change since they were read. [`Self::change_setting`] does not.
    pub async fn save_settings(&self, settings: &Settings) -> Result<()> {
        self.0.preferences.save(settings).await?;
        self.settings_changed().await
    }

    pub async fn change_setting(&self, change: SettingChange) -> Result<()> {
        self.0.preferences.change(change).await?;
        self.settings_changed().await
    }

    async fn settings_changed(&self) -> Result<()> {
        let pruned = self.0.history.prune().await?;
        self.0
            .bus
            .changed(if pruned > 0 {
                Topic::Anything
            } else {
                Topic::Settings
            })
            .await;
        Ok(())
    }
}
