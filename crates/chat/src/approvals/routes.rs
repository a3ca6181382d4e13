//! Which gate and which servers a call goes through. A tour has its own.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sayso_core::{client, locked};
use sayso_gate::{AgentRun, Gate, Target};
use sayso_mcp::{Hub, Server, Transport};
use sayso_policy::Reason;
use sayso_store::CallRecord;

use crate::chats::list::{Chat, Chats};
use crate::error::Result;
use crate::tour;

/// A gate and the servers behind it, with the name that its calls are recorded under.
#[derive(Clone)]
pub(crate) struct Route {
    pub client: &'static str,
    pub gate: Gate,
    pub hub: Hub,
    pub chats: Chats,
}

/// What the gate needs to decide a call again, as it is now.
pub(crate) struct DecisionInputs {
    pub route: Route,
    pub target: Target,
    pub cautions: Vec<Reason>,
}

/// The main route, and one for each tour.
#[derive(Clone)]
pub(crate) struct Routes {
    pub main: Route,
    /// Each tour's route, by its chat's id.
    tours: Arc<Mutex<HashMap<String, Route>>>,
}

impl Route {
    pub async fn target(&self, chat: Option<&Chat>, server: &str, tool: &str) -> Result<Target> {
        self.chats.target(&self.hub, chat, server, tool).await
    }
}

impl Routes {
    pub fn new(chats: Chats, gate: Gate, hub: Hub) -> Self {
        Self {
            main: Route {
                client: client::CHAT,
                gate,
                hub,
                chats,
            },
            tours: Arc::default(),
        }
    }

    /// The route of a chat's calls, or with no chat the main one. None of the user's servers is started.
    pub async fn of_chat(&self, chat: Option<&Chat>) -> Result<Route> {
        let Some(chat) = chat.filter(|chat| chat.tour) else {
            return Ok(self.main.clone());
        };
        let folder = tour::prepare_folder(chat)?;
        let gate = self.main.gate.under(tour::policy(&folder)?, None);
        let mut options = sayso_mcp::Options::default();
        let path = folder.to_string_lossy().into_owned();
        options.only = Some(("sample".to_owned(), Server::new(Transport::Folder { path })));
        let new = || Route {
            client: client::TOUR,
            gate,
            hub: Hub::new(self.main.chats.store.clone(), options),
            chats: self.main.chats.clone(),
        };
        let route = locked(&self.tours)
            .entry(chat.id.clone())
            .or_insert_with(new)
            .clone();
        route.hub.sync().await?;
        Ok(route)
    }

    /// Looks up a recorded call's route, tool and cautions as they are now.
    pub async fn decision_inputs(&self, call: &CallRecord) -> Result<DecisionInputs> {
        // The chat of a call that has ended may have been deleted.
        let chat = match &call.chat_id {
            Some(chat_id) if call.status.is_open() => Some(self.main.chats.chat(chat_id).await?),
            _ => None,
        };
        let route = self.of_chat(chat.as_ref()).await?;
        if let (Some(run), Some(held)) = (AgentRun::of(call), &call.held) {
            let target = sayso_hook::current_target(
                &call.client,
                &call.server,
                &call.tool,
                &held.arguments,
                &run.project,
            );
            let route = Route {
                gate: route.gate.for_agent(run),
                ..route
            };
            return Ok(DecisionInputs {
                route,
                target,
                cautions: Vec::new(),
            });
        }
        let server = route.hub.server_of_call(call).await?;
        let target = route.target(chat.as_ref(), &server, &call.tool).await?;
        Ok(DecisionInputs {
            route,
            target,
            cautions: chat.map(|chat| chat.cautions()).unwrap_or_default(),
        })
    }

    pub async fn end_tour(&self, chat_id: &str) {
        let route = locked(&self.tours).remove(chat_id);
        if let Some(route) = route {
            route.hub.shut_down().await;
        }
        let _ = std::fs::remove_dir_all(tour::sample_folder(chat_id));
    }

    pub async fn shut_down(&self) {
        let hubs: Vec<Hub> = locked(&self.tours)
            .values()
            .chain([&self.main])
            .map(|route| route.hub.clone())
            .collect();
        futures::future::join_all(hubs.iter().map(Hub::shut_down)).await;
    }
}
