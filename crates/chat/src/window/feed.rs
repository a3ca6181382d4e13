//! Turns events into batches for the page, each with the results that the page has to read again.

use std::collections::{BTreeMap, BTreeSet};

use sayso_policy::RoleValue;
use sayso_store::Changed;
use serde::Serialize;
use ts_rs::TS;

use super::{Command, Data, commands};
use crate::event::{Event, Topic};
use crate::roles::CallLike;
use crate::sayso::Sayso;

/// Events as the page gets them.
#[derive(Debug, Clone, Serialize, TS)]
#[ts(rename = "EventBatch")]
#[non_exhaustive]
pub struct Batch {
    /// In the order in which they happened.
    pub events: Vec<Event>,
    /// The commands whose cached results these events have put out of date.
    #[ts(type = "Array<keyof Commands>")]
    pub stale: Vec<&'static str>,
    /// For each `approval-requested` event, by call id: the values in the call's arguments that have a role.
    pub roles: BTreeMap<String, Vec<RoleValue>>,
    /// The commands whose results are out of date only if their `chat_id` is among `chats`.
    #[ts(type = "Array<keyof Commands>")]
    pub stale_in_chats: Vec<&'static str>,
    /// The ids of the chats that have changed.
    pub chats: BTreeSet<String>,
}

/// Makes the batches for one page. It asks the store what has changed since the last batch, so that an agent's call does
/// not make the page read its chat or its settings again.
#[derive(Default)]
pub struct Feed {
    /// The number of the last change that the page has been told of.
    last_change: Option<i64>,
}

impl Feed {
    /// `desktop` has the commands that the caller adds to Sayso's own.
    pub async fn batch(&mut self, sayso: &Sayso, events: Vec<Event>, desktop: &[Command]) -> Batch {
        let changes_nothing = events
            .iter()
            .all(|event| Data::changed_by(event).is_empty());
        let changes = if changes_nothing {
            Some(Vec::new())
        } else {
            self.changes(sayso).await
        };
        Batch::with_changes(sayso, events, desktop, changes).await
    }

    /// Returns `None` if there is no telling what has changed.
    async fn changes(&mut self, sayso: &Sayso) -> Option<Vec<Changed>> {
        let store = &sayso.0.store;
        let Some(last) = &mut self.last_change else {
            self.last_change = store.last_change().await.ok();
            return None;
        };
        let changes = store.changed_after(*last).await.ok()?;
        *last = changes
            .iter()
            .fold(*last, |last, (number, _)| last.max(*number));
        Some(changes.into_iter().map(|(_, changed)| changed).collect())
    }
}

impl Batch {
    /// Makes a batch that marks everything as stale that its events may have changed. A [`Feed`] is more exact.
    pub async fn new(sayso: &Sayso, events: Vec<Event>, desktop: &[Command]) -> Self {
        Self::with_changes(sayso, events, desktop, None).await
    }

    async fn with_changes(
        sayso: &Sayso,
        mut events: Vec<Event>,
        desktop: &[Command],
        changes: Option<Vec<Changed>>,
    ) -> Self {
        let (changed, chats) = match changes {
            Some(changes) => exactly_changed(&events, changes),
            None => (possibly_changed(&events), BTreeSet::new()),
        };
        let all = commands::COMMANDS.iter().chain(desktop);
        let (stale, fresh): (Vec<&Command>, Vec<&Command>) =
            all.partition(|command| command.reads.iter().any(|data| changed.contains(data)));
        let in_chats = fresh
            .iter()
            .filter(|command| !chats.is_empty() && command.reads.contains(&Data::OneChat));
        let stale_in_chats = in_chats.map(|command| command.name).collect();
        let mut finder = sayso.0.role_finder();
        let mut roles = BTreeMap::new();
        for event in &mut events {
            if let Event::ApprovalRequested(approval) = event {
                finder.complete_summary(&mut **approval).await;
                let values = finder.roles(approval.parts()).await;
                roles.insert(approval.call_id.clone(), values);
            }
        }
        Self {
            events,
            stale: stale.iter().map(|command| command.name).collect(),
            roles,
            stale_in_chats,
            chats,
        }
    }
}

fn possibly_changed(events: &[Event]) -> Vec<Data> {
    let mut changed: Vec<Data> = events.iter().flat_map(Data::changed_by).copied().collect();
    let is_in_chats = |data: &Data| matches!(data, Data::Chats | Data::Messages | Data::Calls);
    if changed.iter().any(is_in_chats) {
        changed.push(Data::OneChat);
    }
    changed
}

/// Returns the data that has changed, and the ids of the chats that have.
fn exactly_changed(events: &[Event], changes: Vec<Changed>) -> (Vec<Data>, BTreeSet<String>) {
    let mut changed = Vec::new();
    let mut chats = BTreeSet::new();
    for event in events {
        match event {
            // The store tracks everything else that another process can change.
            Event::Changed {
                topic: Topic::Anything,
            } => changed.push(Data::Calls),
            _ => changed.extend(Data::changed_by(event)),
        }
        // A turn's ending is shown even if it could not be stored.
        if let Event::TurnFinished { chat_id, .. } = event {
            chats.insert(chat_id.clone());
        }
    }
    for change in changes {
        match change {
            Changed::Chat(id) => {
                changed.extend([Data::Chats, Data::Messages]);
                chats.insert(id);
            }
            Changed::Rules => changed.push(Data::Rules),
            Changed::Settings => changed.push(Data::Settings),
            _ => changed.extend([Data::Servers, Data::Settings]),
        }
    }
    (changed, chats)
}
