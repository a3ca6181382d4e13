//! Keeps one server connected. Each has a task of its own, so a broken one harms no other.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use rmcp::model::{ProtocolVersion, SubscriptionFilter, Tool};
use rmcp::{Peer, RoleClient};
use sayso_policy::{Redactor, ToolSpec};
use sayso_store::Collection;
use serde_json::json;
use tokio::sync::watch;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use crate::Trouble;
use crate::auth::secrets::Secrets;
use crate::hub::connect::{Connection, Connector};
use crate::hub::handler::Handler;
use crate::hub::seen::{self, LastSeen};
use crate::hub::stored::Stored;
use crate::paging::{self, Page, Pages};
use crate::transport::errors::classify;
use crate::transport::lenient;
use crate::transport::log::Log;
use crate::{Confined, Listing, until_forbidden};

/// `npx` and `uvx` may have to download the server first.
const START_SECONDS: u32 = 90;
const MAX_RESTARTS: u32 = 5;
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
/// Once a server has run for this long, its count of restarts begins again.
const STABLE_AFTER: Duration = Duration::from_secs(60);
const MAX_PAGES: usize = 100;
const MAX_TOOLS: usize = 2_000;
/// The least time between two readings of the tool list, however often a server announces a change.
const REFRESH_GAP: Duration = Duration::from_millis(100);

/// A server that is connected.
#[derive(Clone)]
pub(crate) struct Connected {
    pub peer: Peer<RoleClient>,
    pub handler: Handler,
    pub tools: Arc<Vec<ToolSpec>>,
    pub task_only: Arc<HashSet<String>>,
    /// When the list has to be read again, for a server that gives it a lifetime and announces no changes.
    pub fresh_until: Option<Instant>,
    pub secrets: Arc<Secrets>,
    pub redactor: Redactor,
    pub confined: Option<Arc<Confined>>,
}

#[derive(Clone, Default)]
pub(crate) struct State {
    pub live: Option<Connected>,
    pub starting: bool,
    /// A live server has one too when it refused a call for want of a sign-in.
    pub trouble: Option<Trouble>,
}

pub(crate) struct Supervisor {
    pub handler: Handler,
    pub stored: Stored,
    pub state: watch::Sender<State>,
    pub log: Arc<Log>,
    pub stop: CancellationToken,
}

impl Supervisor {
    pub async fn run(self) {
        let mut restarts = 0;
        loop {
            let started = Instant::now();
            let Some((trouble, was_ready)) = self.serve().await else {
                return;
            };
            tracing::warn!(server = ?self.handler.server, was_ready, "server stopped");
            restarts = if was_ready && started.elapsed() > STABLE_AFTER {
                1
            } else {
                restarts + 1
            };
            // A server that has never been ready probably has wrong settings, so trying again would not help.
            let again = (was_ready || restarts > 1)
                && restarts <= MAX_RESTARTS
                && !matches!(
                    trouble,
                    Trouble::SignIn { .. } | Trouble::TokenRejected | Trouble::Forbidden { .. }
                );
            self.publish(State {
                live: None,
                starting: again,
                trouble: Some(trouble),
            });
            if !again {
                return;
            }
            let backoff = tokio::time::sleep(FIRST_BACKOFF * 2u32.pow(restarts - 1));
            if self.stop.run_until_cancelled(backoff).await.is_none() {
                return;
            }
        }
    }

    fn publish(&self, state: State) {
        self.state.send_replace(state);
        self.handler.hub.changed();
    }

    /// Runs the server once. Returns what ended it and whether it had become ready, or `None` if it was told to stop.
    async fn serve(&self) -> Option<(Trouble, bool)> {
        let starting =
            tokio::time::timeout(Duration::from_secs(START_SECONDS.into()), self.start());
        let (connection, live) = match self.stop.run_until_cancelled(starting).await? {
            Ok(Ok(started)) => started,
            Ok(Err(trouble)) => return Some((trouble, false)),
            Err(_) => {
                return Some((
                    Trouble::Silent {
                        seconds: START_SECONDS,
                    },
                    false,
                ));
            }
        };
        let Connection {
            service,
            mut process,
        } = connection;
        tracing::info!(server = ?self.handler.server, tools = live.tools.len(), "server ready");
        self.publish(State {
            live: Some(live.clone()),
            ..State::default()
        });
        let close = service.cancellation_token();
        let mut closed = std::pin::pin!(service.waiting());
        let exited = async {
            match &mut process {
                Some(process) => {
                    // Its last answer may still be in the pipe.
                    if process.exited().await.is_ok() {
                        tokio::time::sleep(REFRESH_GAP).await;
                    }
                }
                None => std::future::pending().await,
            }
        };
        let is_closed = tokio::select! {
            _ = &mut closed => true,
            () = exited => false,
            () = self.stop.cancelled() => false,
            _ = self.follow_changes(&live) => false,
            _ = until_forbidden(|| self.check_permitted()) => false,
        };
        self.state.send_replace(State {
            starting: true,
            ..State::default()
        });
        close.cancel();
        if !is_closed {
            let _ = tokio::time::timeout(Duration::from_secs(1), closed).await;
        }
        let status = match process {
            Some(process) => process.end().await,
            None => None,
        };
        let trouble = self
            .check_permitted()
            .err()
            .unwrap_or_else(|| Trouble::Exited {
                status: status.and_then(|status| status.code()),
                detail: self.log.tail(),
            });
        if self.stop.is_cancelled() {
            return None;
        }
        Some((trouble, true))
    }

    /// Checks the server against the managed policy. The tour's sample server is exempt, since the user did not choose
    /// it.
    fn check_permitted(&self) -> Result<(), Trouble> {
        if self.handler.hub.is_fixed() {
            return Ok(());
        }
        self.stored.server.check_permitted()
    }

    async fn start(&self) -> Result<(Connection, Connected), Trouble> {
        self.check_permitted()?;
        let Handler { server, hub, .. } = &self.handler;
        let unstartable = |error: crate::Error| Trouble::CannotStart {
            detail: error.to_string(),
        };
        let secrets = if hub.is_fixed() {
            Secrets::default()
        } else {
            Secrets::load(&hub.store, Collection::Servers, server)
                .await
                .map_err(unstartable)?
        };
        let seen: Option<LastSeen> = hub
            .store
            .record(Collection::Tools, server)
            .await
            .unwrap_or_default();
        let connector = Connector {
            handler: &self.handler,
            transport: &self.stored.server.transport,
            confined: self.stored.server.confined.as_ref(),
            secrets: &secrets,
            log: &self.log,
        };
        let connection = connector
            .connect(seen.is_some_and(|seen| seen.legacy))
            .await;
        let connection = connection.map_err(|trouble| secrets.explain(trouble))?;
        let live = Connected {
            peer: connection.service.peer().clone(),
            handler: self.handler.clone(),
            tools: Arc::default(),
            task_only: Arc::default(),
            fresh_until: None,
            confined: connection
                .process
                .as_ref()
                .and_then(|process| process.follower()),
            redactor: secrets.redactor(),
            secrets: Arc::new(secrets),
        };
        let read = self.with_tools(&live).await;
        Ok((
            connection,
            read.map_err(|trouble| live.secrets.explain(trouble))?,
        ))
    }

    /// Reads the tool list, stores it, and returns `live` with those tools.
    async fn with_tools(&self, live: &Connected) -> Result<Connected, Trouble> {
        let peer = &live.peer;
        let info = peer.peer_info();
        let read_page = |params| async move {
            let page = peer.list_tools(params).await?;
            Ok(Page::new(page.tools, page.next_cursor, page.ttl_ms))
        };
        let pages = Pages::new(|tool: &Tool| &tool.name);
        let (fresh_until, listed) = match paging::read_all(pages, MAX_PAGES, read_page).await {
            Ok(pages) => (pages.fresh_until(), pages.into_items()),
            Err(_)
                if info
                    .as_ref()
                    .is_some_and(|info| info.capabilities.tools.is_none()) =>
            {
                (None, Vec::new())
            }
            Err(error) => return Err(classify(&error)),
        };
        if listed.len() > MAX_TOOLS {
            return Err(Trouble::Protocol {
                detail: format!("it lists over {MAX_TOOLS} tools"),
            });
        }
        let mut listing = Listing::read(listed.iter().map(|tool| lenient::original(json!(tool))));
        listing
            .tools
            .retain(|tool| !listing.not_for_models.contains(&tool.name));
        // Its calls do not go to the server: see `command.rs`.
        listing
            .tools
            .extend(self.stored.server.commands.then(sayso_commands::definition));
        let seen = LastSeen {
            tools: listing.tools,
            legacy: !is_modern(peer),
            broken: listing.broken,
            titles: listing.titles,
            instructions: info
                .and_then(|info| info.instructions.clone())
                .unwrap_or_default(),
        };
        let Handler { server, hub, .. } = &self.handler;
        if !hub.is_fixed() {
            let remembered = seen::remember(&hub.store, server, &seen).await;
            remembered.map_err(|error| Trouble::CannotStart {
                detail: error.to_string(),
            })?;
        }
        Ok(Connected {
            task_only: Arc::new(if seen.legacy {
                listing.task_only
            } else {
                HashSet::new()
            }),
            tools: Arc::new(seen.tools),
            fresh_until: if announces_changes(peer) {
                None
            } else {
                fresh_until.map(Instant::from_std)
            },
            ..live.clone()
        })
    }

    /// Reads the tool list again whenever it changes. Returns only if that fails, since the old list can then no longer
    /// be trusted.
    async fn follow_changes(&self, live: &Connected) {
        let subscribe = async {
            let mut failures = 0;
            while announces_changes(&live.peer) && is_modern(&live.peer) {
                let filter = SubscriptionFilter::builder().tools_list_changed().build();
                let began = Instant::now();
                let subscribed = live.peer.listen(filter).await;
                // A change may have gone by since the last one ended.
                if failures > 0 {
                    self.handler.tools_changed.notify_one();
                }
                if let Ok(mut subscription) = subscribed {
                    while let Ok(Some(_)) = subscription.next().await {
                        self.handler.tools_changed.notify_one();
                    }
                }
                failures = if began.elapsed() > STABLE_AFTER {
                    1
                } else {
                    failures + 1
                };
                tokio::time::sleep(
                    (FIRST_BACKOFF * 2u32.saturating_pow(failures - 1)).min(STABLE_AFTER),
                )
                .await;
            }
            std::future::pending::<()>().await;
        };
        let refresh = async {
            loop {
                self.handler.tools_changed.notified().await;
                // Until the new list is in, calls wait rather than be judged by the old one.
                self.state.send_modify(|state| state.starting = true);
                let reading = tokio::time::timeout(
                    Duration::from_secs(START_SECONDS.into()),
                    self.with_tools(live),
                );
                let Ok(Ok(fresh)) = reading.await else { return };
                self.publish(State {
                    live: Some(fresh),
                    ..State::default()
                });
                tokio::time::sleep(REFRESH_GAP).await;
            }
        };
        tokio::select! { () = subscribe => {}, () = refresh => {} }
    }
}

fn is_modern(peer: &Peer<RoleClient>) -> bool {
    peer.peer_info().is_some_and(|info| {
        info.protocol_version.as_str() >= ProtocolVersion::V_2026_07_28.as_str()
    })
}

fn announces_changes(peer: &Peer<RoleClient>) -> bool {
    peer.peer_info()
        .and_then(|info| info.capabilities.tools.as_ref()?.list_changed)
        == Some(true)
}
