//! Calls that the server runs as tasks. Each stays running until the client has learnt how its task ended.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use sayso_gate::{Outcome, Receipt};
use sayso_mcp::TaskReport;
use serde_json::{Value, json};

use crate::response::Response;

/// How many tasks are followed at once. A client may never ask about them again.
const MAX_FOLLOWED: usize = 1024;
const NOT_FOLLOWED: &str = "The server ran this call as a background task, and the app stopped checking on it before it finished.";
const NOT_FETCHED: &str = "The background task completed, but the app did not fetch its result.";

/// What the client asks of a task.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TaskRequest {
    Status,
    Result,
    Cancel,
}

#[derive(Default)]
pub(crate) struct Tasks(HashMap<String, Followed>);

struct Followed {
    receipt: Receipt,
    began: Instant,
    completed: Option<Instant>,
}

pub(crate) type Ended = (Receipt, Outcome);

impl Followed {
    fn give_up(self) -> Ended {
        let outcome = match self.completed {
            Some(_) => Outcome::Result(json!({"content": [{"type": "text", "text": NOT_FETCHED}]})),
            None => Outcome::Unknown(NOT_FOLLOWED.to_owned()),
        };
        (self.receipt, outcome)
    }
}

impl Tasks {
    /// Starts to follow a task. Returns a call that is given up to make room: the oldest, or an earlier one with the
    /// same task id.
    pub fn follow(&mut self, id: String, receipt: Receipt) -> Option<Ended> {
        let followed = Followed {
            receipt,
            began: Instant::now(),
            completed: None,
        };
        if let Some(displaced) = self.0.insert(id, followed) {
            return Some(displaced.give_up());
        }
        if self.0.len() <= MAX_FOLLOWED {
            return None;
        }
        let oldest = self.0.iter().min_by_key(|(_, task)| task.began)?.0.clone();
        self.0.remove(&oldest).map(Followed::give_up)
    }

    /// Takes in what the server says of a task.
    pub fn take_report(&mut self, report: &Value) -> Option<Ended> {
        let report = TaskReport::of(report)?;
        let task = self.0.get_mut(report.id)?;
        if report.status() == "completed" {
            task.completed.get_or_insert_with(Instant::now);
        }
        let outcome = report.outcome()?;
        Some((self.0.remove(report.id)?.receipt, outcome))
    }

    /// Takes in the server's answer to what the client has asked of the task `id`.
    pub fn answered(
        &mut self,
        id: &str,
        asked: TaskRequest,
        response: Response<'_>,
    ) -> Option<Ended> {
        if !self.0.contains_key(id) {
            return None;
        }
        let outcome = match asked {
            // The client may ask again, after an answer that was lost or that says it asked too early.
            TaskRequest::Result if response.is_bad_request() => return None,
            TaskRequest::Result => match response.outcome() {
                Outcome::Unknown(_) => return None,
                outcome => outcome,
            },
            TaskRequest::Status => return self.take_report(&response.result()?),
            TaskRequest::Cancel => match response.result()? {
                report if report.get("status").is_some() && TaskReport::of(&report).is_some() => {
                    return self.take_report(&report);
                }
                _ => Outcome::Cancelled,
            },
        };
        Some((self.0.remove(id)?.receipt, outcome))
    }

    /// Ends the calls whose tasks completed at least this long ago, and whose results the client has not fetched.
    pub fn expire(&mut self, ask_timeout: Duration) -> Vec<Ended> {
        let is_old = |_: &String, task: &mut Followed| {
            task.completed.is_some_and(|at| at.elapsed() >= ask_timeout)
        };
        self.0
            .extract_if(is_old)
            .map(|(_, task)| task.give_up())
            .collect()
    }

    pub fn give_up(&mut self) -> Vec<Ended> {
        self.0.drain().map(|(_, task)| task.give_up()).collect()
    }
}
