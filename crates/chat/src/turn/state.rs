//! The state that all steps of a turn share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sayso_store::Store;
use tokio_util::sync::CancellationToken;

use crate::admin::providers::Providers;
use crate::admin::settings::SettingsStore;
use crate::approvals::answer::Approvals;
use crate::approvals::routes::Routes;
use crate::approvals::runner::Runner;
use crate::bus::Bus;
use crate::chats::list::Chats;
use crate::error::Problem;
use crate::event::Ending;

/// Where a turn stands when nobody is driving it.
#[derive(Debug, Clone, PartialEq)]
pub enum Rest {
    /// A call waits for the user's answer.
    Waiting,
    /// The turn is over.
    Finished(Ending),
}

/// Runs turns. Its methods are spread over this folder, one file for each stage.
#[derive(Clone)]
pub(crate) struct Turns {
    pub store: Store,
    pub chats: Chats,
    pub providers: Providers,
    pub preferences: SettingsStore,
    pub routes: Routes,
    pub approvals: Approvals,
    pub runner: Runner,
    pub bus: Bus,
    /// The token that stops each turn which this process drives, by chat id.
    pub stops: Arc<Mutex<HashMap<String, CancellationToken>>>,
    /// The error for each turn whose end could not be written to the database, by chat id.
    pub unstored: Arc<Mutex<HashMap<String, Problem>>>,
}
