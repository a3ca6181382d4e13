//! Follows a call that its server runs as a task, under revision 2025-11-25 or 2026-07-28.

use std::collections::HashSet;
use std::time::Duration;

use rmcp::model::{ClientRequest, CustomRequest, InputRequests};
use rmcp::service::PeerRequestOptions;
use sayso_gate::Outcome;
use serde_json::{Value, json};

use crate::CallProgress;
use crate::hub::active_call::ActiveCall;
use crate::transport::lenient::{outcome_of_error, outcome_of_result, result_of};

const DEFAULT_POLL_INTERVAL_MS: u64 = 1000;

/// What a server says of a task, in a result or a notification.
#[derive(Clone, Copy)]
pub struct TaskReport<'a> {
    /// The id that the server gave the task.
    pub id: &'a str,
    report: &'a Value,
}

impl<'a> TaskReport<'a> {
    /// Reads a task object. Returns `None` if it has no `taskId`.
    pub fn of(report: &'a Value) -> Option<Self> {
        Some(Self {
            id: report.get("taskId")?.as_str()?,
            report,
        })
    }

    /// The task that the server started, if it answered a call with a task instead of a result.
    pub fn begun_by(result: &'a Value) -> Option<Self> {
        if result.get("resultType").is_some_and(|kind| kind == "task") {
            return Self::of(result);
        }
        // A result with content is the answer itself, even if it has a member called `task`.
        if result.pointer("/content/0").is_some() {
            return None;
        }
        Self::of(result.get("task")?)
    }

    /// The task's status as the server wrote it, such as `working`. It is empty if the report has none.
    pub fn status(self) -> &'a str {
        self.text("status").unwrap_or_default()
    }

    fn text(self, key: &str) -> Option<&'a str> {
        self.report.get(key)?.as_str()
    }

    /// The call's outcome, if the report gives it. Under 2025-11-25 a completed task has none, since its result has to
    /// be fetched.
    pub fn outcome(self) -> Option<Outcome> {
        match (
            self.status(),
            self.report.get("result"),
            self.report.get("error"),
        ) {
            ("completed", Some(result), _) => Some(outcome_of_result(result.clone())),
            ("failed", _, Some(error)) => Some(outcome_of_error(error)),
            ("failed", ..) => Some(Outcome::Error(
                self.text("statusMessage")
                    .unwrap_or("The task failed.")
                    .to_owned(),
            )),
            ("cancelled", ..) => Some(Outcome::Cancelled),
            _ => None,
        }
    }

    fn pause(self) -> Duration {
        let asked = ["pollIntervalMs", "pollInterval"]
            .iter()
            .find_map(|key| self.report.get(key)?.as_u64());
        Duration::from_millis(asked.unwrap_or(DEFAULT_POLL_INTERVAL_MS).clamp(50, 30_000))
    }
}

impl ActiveCall<'_> {
    /// Follows a task to its end. It has no time limit for as long as the server answers for it.
    pub async fn run_task(
        &mut self,
        begun: &Value,
        report: &mut impl FnMut(CallProgress),
    ) -> Outcome {
        let Some(task) = TaskReport::begun_by(begun) else {
            return outcome_of_result(begun.clone());
        };
        let is_modern = begun.get("taskId").is_some();
        let (Ok(outcome) | Err(outcome)) = self.follow(task, is_modern, report).await;
        if self.stop.is_cancelled() {
            let request = CustomRequest::new("tasks/cancel", Some(json!({"taskId": task.id})));
            let cancel = self
                .live
                .peer
                .send_request(ClientRequest::CustomRequest(request));
            let _ = tokio::time::timeout(Duration::from_secs(1), cancel).await;
        }
        outcome
    }

    async fn follow(
        &mut self,
        begun: TaskReport<'_>,
        is_modern: bool,
        report: &mut impl FnMut(CallProgress),
    ) -> Result<Outcome, Outcome> {
        let params = json!({"taskId": begun.id});
        let mut answered = HashSet::new();
        // The task may have had its effect, whatever the server now says of it.
        let lost = |outcome| match outcome {
            Outcome::Error(why) => Outcome::Unknown(format!(
                "The server stopped reporting on the background task: {why}"
            )),
            other => other,
        };
        loop {
            let now = self
                .task_request("tasks/get", params.clone(), report)
                .await
                .map_err(lost)?;
            let task = TaskReport::of(&now).ok_or_else(|| lost(Outcome::Error(String::new())))?;
            if !is_modern && matches!(task.status(), "completed" | "failed" | "input_required") {
                // This waits for the end, and brings the server's questions meanwhile.
                let result = self.task_request("tasks/result", params, report).await;
                return match (result, task.outcome()) {
                    (Ok(result), Some(failed))
                        if result.get("isError").is_none_or(|flag| flag != true) =>
                    {
                        Ok(failed)
                    }
                    (Ok(result), _) => Ok(outcome_of_result(result)),
                    (Err(outcome), failed) => Err(failed.unwrap_or(outcome)),
                };
            }
            if let Some(outcome) = task.outcome() {
                return Ok(outcome);
            }
            if task.status() == "completed" {
                return Ok(Outcome::Result(json!({"content": []})));
            }
            let asked = now
                .get("inputRequests")
                .cloned()
                .map(serde_json::from_value::<InputRequests>);
            let mut asked = asked.and_then(Result::ok).unwrap_or_default();
            asked.retain(|key, _| answered.insert(key.clone()));
            if !asked.is_empty() {
                let update =
                    json!({"taskId": begun.id, "inputResponses": self.responses(asked).await?});
                self.task_request("tasks/update", update, report)
                    .await
                    .map_err(lost)?;
            }
            if let Some(message) = task.text("statusMessage") {
                report(CallProgress {
                    message: Some(message.to_owned()),
                    ..CallProgress::default()
                });
            }
            let pause = tokio::time::sleep(task.pause());
            self.stop
                .run_until_cancelled(pause)
                .await
                .ok_or(Outcome::Cancelled)?;
        }
    }

    async fn task_request(
        &mut self,
        method: &'static str,
        params: Value,
        report: &mut impl FnMut(CallProgress),
    ) -> Result<Value, Outcome> {
        let request = ClientRequest::CustomRequest(CustomRequest::new(method, Some(params)));
        let sent = self
            .live
            .peer
            .send_cancellable_request(request, PeerRequestOptions::no_options());
        let sent = sent.await.map_err(|error| self.outcome(&error))?;
        self.answer(sent, report).await.map(result_of)
    }
}
