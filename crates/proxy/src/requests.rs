//! The requests that have no answer yet: the client's, and Sayso's own to either side.

use std::collections::{HashMap, HashSet, VecDeque};

use sayso_gate::Receipt;
use sayso_mcp::jsonrpc::Id;
use serde_json::Value;
use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;

use crate::rpc::Meta;
use crate::tasks::TaskRequest;

/// How many cancelled requests are remembered, in case the server still answers them.
const MAX_CANCELLED: usize = 256;

pub(crate) enum Request {
    /// Requests whose answers the proxy does not read, and how many of them share the id.
    Plain(usize),
    ListTools {
        cursor: Option<String>,
        meta: Box<Meta>,
    },
    /// A call that has not been sent to the server. Cancelling the token withdraws it.
    Unsent(CancellationToken),
    Call(Receipt),
    ReadResource(Receipt),
    Task {
        id: String,
        asked: TaskRequest,
    },
}

/// The client's requests that have not been answered yet.
#[derive(Default)]
pub(crate) struct OpenRequests {
    by_id: HashMap<Id, Request>,
    /// The open ids that the client has used in both types at once, such as `13` and `"13"`.
    used_in_both_types: HashSet<Id>,
    /// The latest requests that were cancelled after they had reached the server.
    cancelled: VecDeque<Id>,
    has_seen_string_id: bool,
    has_seen_other_id: bool,
}

impl OpenRequests {
    /// Whether a new request may take this id. Two answers with one id cannot be told apart, so only requests whose
    /// answers the proxy does not read may share one.
    pub fn is_free(&self, id: &Id, for_plain: bool) -> bool {
        match self.by_id.get(id) {
            None => true,
            Some(open) => for_plain && matches!(open, Request::Plain(_)),
        }
    }

    pub fn insert(&mut self, id: Id, request: Request) {
        self.note_other_type(&id);
        match (self.by_id.get_mut(&id), request) {
            (Some(Request::Plain(count)), Request::Plain(more)) => *count += more,
            (_, request) => {
                self.by_id.insert(id, request);
            }
        }
    }

    fn note_other_type(&mut self, id: &Id) {
        if id.is_string() {
            self.has_seen_string_id = true;
        } else {
            self.has_seen_other_id = true;
        }
        // Nearly every client keeps to one type, and then there is nothing to look up.
        if self.has_seen_string_id
            && self.has_seen_other_id
            && let Some(other) = id.in_other_type()
            && self.by_id.contains_key(&other)
        {
            self.used_in_both_types.extend([id.clone(), other]);
        }
    }

    /// Removes a request, and returns it with its id as the client spelt it.
    pub fn take(&mut self, id: &Id) -> Option<(Id, Request)> {
        let (id, request) = self.by_id.remove_entry(id)?;
        if let Request::Plain(count @ 2..) = request {
            self.by_id.insert(id.clone(), Request::Plain(count - 1));
            return Some((id, Request::Plain(1)));
        }
        if !self.used_in_both_types.is_empty() {
            self.used_in_both_types.remove(&id);
        }
        Some((id, request))
    }

    /// Removes a request that the client has cancelled.
    pub fn cancel(&mut self, id: &Id) -> Option<Request> {
        let (id, request) = self.take(id)?;
        if !matches!(request, Request::Unsent(_)) {
            if self.cancelled.len() == MAX_CANCELLED {
                self.cancelled.pop_front();
            }
            self.cancelled.push_back(id);
        }
        Some(request)
    }

    /// Removes the request that a response of the server's is for.
    ///
    /// Some servers answer `13` with `"13"`, or the reverse. Such a response counts unless the client has itself used
    /// the id in that type, in which case it may be a late or repeated answer to that other request.
    pub fn take_answered(&mut self, id: &Id) -> Answered {
        if self.is_unsent(id) {
            return Answered::UnsentCall;
        }
        if let Some((id, request)) = self.take(id) {
            return Answered::Request(id, request);
        }
        let Some(other) = id.in_other_type() else {
            return Answered::Nothing;
        };
        if self.is_unsent(&other) {
            return Answered::UnsentCall;
        }
        if self.used_in_both_types.contains(&other) || self.cancelled.contains(id) {
            return Answered::Nothing;
        }
        match self.take(&other) {
            Some((id, request)) => Answered::Request(id, request),
            None => Answered::Nothing,
        }
    }

    fn is_unsent(&self, id: &Id) -> bool {
        matches!(self.by_id.get(id), Some(Request::Unsent(_)))
    }

    pub fn take_all(&mut self) -> Vec<(Id, Request)> {
        self.used_in_both_types.clear();
        self.by_id.drain().collect()
    }

    pub fn is_empty(&self) -> bool {
        self.by_id.is_empty()
    }
}

/// What a response of the server's is for.
pub(crate) enum Answered {
    /// An open request, with its id as the client spelt it.
    Request(Id, Request),
    /// A call that the server has not been sent, and so cannot answer. The call stays open.
    UnsentCall,
    Nothing,
}

/// Sayso's own requests to one side. Each side has its own, so that neither can answer for the other.
pub(crate) struct OwnRequests<T> {
    /// The random start of every id, which neither side can guess.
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
    /// Returns the id for a new request, and a receiver for its answer.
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

    pub fn answer(&mut self, id: &Id, answer: T) {
        if let Some(waiting) = self.waiting.remove(id.key()) {
            let _ = waiting.send(answer);
        }
    }
}
