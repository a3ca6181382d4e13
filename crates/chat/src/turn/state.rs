//! The state that all steps of a turn share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sayso_store::Store;
use tokio_util::sync::CancellationToken;

use crate::admin::providers::Providers;
use crate::admin::settings::Preferences;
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
    Waiting,
    Finished(Ending),
}

#[derive(Clone)]
pub(crate) struct Turns {
    pub store: Store,
    pub chats: Chats,
    pub providers: Providers,
    pub preferences: Preferences,
    pub routes: Routes,
    pub approvals: Approvals,
    pub runner: Runner,
    pub bus: Bus,
    /// By chat: how to stop each turn that this process drives.
    pub stops: Arc<Mutex<HashMap<String, CancellationToken>>>,
    /// By chat: why the end of a turn has not been stored yet.
    pub unstored: Arc<Mutex<HashMap<String, Problem>>>,
}
