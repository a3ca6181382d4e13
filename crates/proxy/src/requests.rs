//! The requests that have no answer yet: the client's, and Sayso's own to either side.

use std::collections::HashMap;

use sayso_gate::Receipt;
use sayso_mcp::jsonrpc::Id;
use serde_json::Value;
use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;

use crate::tasks::Asked;

pub(crate) enum Request {
    /// So many that the proxy only passes on. A client may give those the same id.
    Plain(usize),
    ListTools {
        cursor: Option<String>,
    },
    /// A call that the server has not heard of. The token withdraws it.
    Unsent(CancellationToken),
    Call(Receipt),
    ReadResource(Receipt),
    Task {
        id: String,
        asked: Asked,
    },
}

#[derive(Default)]
pub(crate) struct OpenRequests(HashMap<Id, Request>);

impl OpenRequests {
    /// Two answers under one id could not be told apart, and one call's outcome would be recorded for another.
    pub fn is_free(&self, id: &Id, for_plain: bool) -> bool {
        self.get(id)
            .is_none_or(|open| for_plain && matches!(open, Request::Plain(_)))
    }

    pub fn get(&self, id: &Id) -> Option<&Request> {
        self.0.get(id)
    }

    pub fn insert(&mut self, id: Id, request: Request) {
        match (self.0.get_mut(&id), request) {
            (Some(Request::Plain(count)), Request::Plain(more)) => *count += more,
            (_, request) => drop(self.0.insert(id, request)),
        }
    }

    /// The request, with its id as the client spelt it.
    pub fn take(&mut self, id: &Id) -> Option<(Id, Request)> {
        let (id, request) = self.0.remove_entry(id)?;
        if let Request::Plain(count @ 2..) = request {
            self.0.insert(id.clone(), Request::Plain(count - 1));
            return Some((id, Request::Plain(1)));
        }
        Some((id, request))
    }

    pub fn take_all(&mut self) -> Vec<(Id, Request)> {
        self.0.drain().collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Sayso's own requests to one side. Each side has its own, so that neither can answer for the other.
pub(crate) struct OwnRequests<T> {
    /// Starts their ids.
    prefix: String,
    count: u64,
    waiting: HashMap<String, oneshot::Sender<T>>,
}

impl<T> Default for OwnRequests<T> {
    fn default() -> Self {
        Self {
            prefix: format!("sayso-{}-", sayso_core::new_id()),
            count: 0,
            waiting: HashMap::new(),
        }
    }
}

impl<T> OwnRequests<T> {
    /// A new id, and where what its response says will arrive.
    pub fn add(&mut self) -> (Value, oneshot::Receiver<T>) {
        let (sender, response) = oneshot::channel();
        self.count += 1;
        let id = Value::from(format!("{}{}", self.prefix, self.count));
        self.waiting.retain(|_, waiting| !waiting.is_closed());
        self.waiting.insert(id.to_string(), sender);
        (id, response)
    }

    pub fn owns(&self, id: &Id) -> bool {
        id.key().contains(&self.prefix)
    }

    pub fn answer(&mut self, id: &Id, said: T) {
        if let Some(waiting) = self.waiting.remove(id.key()) {
            let _ = waiting.send(said);
        }
    }
}
